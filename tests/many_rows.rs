//! Sets with many rows: limits that reach into their linear programs, and why one is empty.

use dicg::{ErrorKind, Objective, Polytope, Solver, Status};

const INF: f64 = f64::INFINITY;

/// Each row is its entries by variable, and its sides. The variables lie between 0 and 1.
type Row = (Vec<(usize, f64)>, f64, f64);

fn in_cube(n: usize, rows: &[Row]) -> dicg::Result<Polytope> {
    let mut start = vec![0];
    rows.iter().for_each(|row| start.push(start[start.len() - 1] + row.0.len()));
    let (column, values): (Vec<_>, Vec<_>) = rows.iter().flat_map(|row| row.0.clone()).unzip();
    let (low, high): (Vec<_>, Vec<_>) = rows.iter().map(|row| (row.1, row.2)).unzip();
    Polytope::general(&start, &column, &values, &low, &high, &vec![0.0; n], &vec![1.0; n])
}

#[test]
fn an_empty_set_names_one_conflict_and_no_row_beyond_it() {
    // Each run of five variables rises by `rise` from one to the next; some cannot.
    let runs = |rise: &dyn Fn(usize) -> f64| {
        let row = |k: usize| {
            let j = 5 * (k / 4) + k % 4;
            (vec![(j, -1.0), (j + 1, 1.0)], rise(k / 4), INF)
        };
        in_cube(200, &(0..160).map(row).collect::<Vec<_>>()).unwrap_err()
    };
    let error = runs(&|run| if run == 3 { 0.3 } else { 0.2 });
    let expected = "These conflict: rows 12, 13, 14, 15; the lower bounds of variables 15; the upper bounds of variables 19";
    assert!(error.kind() == ErrorKind::Empty && error.to_string().ends_with(expected), "{error}");
    let message = runs(&|_| 0.3).to_string();
    let named = message.split_once("These conflict:").unwrap().1;
    assert_eq!((named.matches(',').count(), named.matches(';').count()), (3, 2), "{message}");
}

#[test]
fn a_solve_that_is_cut_short_in_a_linear_program_keeps_its_point_and_can_go_on() {
    let (rng, n) = (&mut fastrand::Rng::with_seed(1), 500);
    let row = |_| {
        let entries: Vec<_> = (0..20).map(|_| (rng.usize(..n), rng.f64() - 0.5)).collect();
        let total = entries.iter().map(|entry| entry.1 / 2.0).sum();
        (entries, total, total)
    };
    let set = in_cube(n, &(0..250).map(row).collect::<Vec<_>>()).unwrap();
    let target: Vec<_> = (0..n).map(|_| rng.f64()).collect();
    let objective = Objective::distance(&target).unwrap();
    let mut whole = Solver::new(&set, &objective).unwrap();
    assert_eq!(whole.solve().unwrap(), Status::Converged);
    let least = whole.number("value").unwrap();
    for method in ["auto", "alternating", "corrective"] {
        let mut solver = Solver::new(&set, &objective).unwrap();
        solver.set_text("method", method).unwrap();
        solver.set_number("time_limit", 0.0).unwrap();
        assert_eq!(solver.solve().unwrap(), Status::TimeLimit, "{method}");
        assert!(set.violation(solver.solution().unwrap()).unwrap() <= 1e-10, "{method}");
        assert!(solver.number("value").unwrap() >= least, "{method}");
        assert!(solver.number("lower_bound").unwrap() <= least, "{method}");
        solver.set_text("method", "auto").unwrap();
        solver.set_number("time_limit", INF).unwrap();
        assert_eq!(solver.solve().unwrap(), Status::Converged, "{method}");
        assert!((solver.number("value").unwrap() - least).abs() <= 1e-8 * least, "{method}");
    }
}
