//! Steps that know the Hessian: right answers in a number of steps that conditioning does not change.

mod problems;

use dicg::ndarray::{Array2, ShapeBuilder};
use dicg::{ErrorKind, Matrix, Objective, Order, Polytope, Solver, Status};
use fastrand::Rng;
use problems::stated::{Row, general, gram, matrix, regression, solve};
use problems::{distance, dot, noise};

/// Rows whose neighbouring entries are much alike, with some zeros.
fn alike(rng: &mut Rng, height: usize, n: usize) -> Vec<Vec<f64>> {
    let row = |_| {
        let smooth = noise(rng, n).into_iter().scan(0.0, |last, fresh| {
            *last = 0.95 * *last + fresh;
            Some(*last)
        });
        smooth.map(|entry| if entry.abs() < 0.5 { 0.0 } else { entry }).collect()
    };
    (0..height).map(row).collect()
}

/// By rows, by columns, and sparse.
fn forms(rows: &[Vec<f64>]) -> [Matrix; 3] {
    let (height, n) = (rows.len(), rows[0].len());
    let by_columns = Array2::from_shape_fn((height, n).f(), |(i, j)| rows[i][j]);
    let (mut start, mut index, mut values) = (vec![0], vec![], vec![]);
    for row in rows {
        index.extend((0..n).filter(|&j| row[j] != 0.0));
        values.extend(row.iter().filter(|&&entry| entry != 0.0));
        start.push(index.len());
    }
    let sparse = Matrix::sparse(height, n, Order::Rows, &start, &index, &values);
    [matrix(rows), Matrix::dense(by_columns).unwrap(), sparse.unwrap()]
}

fn sets(rng: &mut Rng, n: usize) -> [Polytope; 5] {
    let (lower, upper) = (vec![0.0; n], vec![0.1; n]);
    let mut rows = vec![Row::equal(&vec![1.0; n], 1.0)];
    for entries in [0; 6].map(|_| noise(rng, n)) {
        let mean = entries.iter().sum::<f64>() / n as f64;
        rows.push(Row { entries, low: mean - 0.02, high: mean + 0.02 });
    }
    let thirds = vec![Polytope::simplex(n / 3, 0.5).unwrap(); 3];
    let simple = [
        Polytope::simplex(n, 1.0),
        Polytope::l1_ball(n, 2.0),
        Polytope::cuboid(&lower, &upper),
        Polytope::product(&thirds),
    ];
    let [a, b, c, d] = simple.map(Result::unwrap);
    [a, b, c, d, general(&rows, &lower, &upper)]
}

/// Converged in at most so many steps, with a gap that the polytope's own oracle confirms.
#[track_caller]
fn least(set: &Polytope, objective: &Objective, most: f64) -> f64 {
    let mut solver = Solver::new(set, objective).unwrap();
    assert_eq!(solver.solve().unwrap(), Status::Converged, "{set:?}");
    let (x, gradient) = (solver.solution().unwrap(), solver.gradient().unwrap());
    let [value, steps] = ["value", "iterations"].map(|name| solver.number(name).unwrap());
    let gap = dot(gradient, x) - dot(gradient, &set.vertex(gradient).unwrap());
    assert!(gap <= 1e-8 * (1.0 + value.abs()) && steps <= most, "{set:?}: {gap}, {steps}");
    assert!(set.violation(x).unwrap() <= 1e-10, "{set:?}");
    value
}

#[test]
fn every_form_of_a_wide_regression_reaches_one_minimum_in_few_steps() {
    for (seed, height, n) in [(0, 8, 30), (1, 40, 150), (2, 90, 600)] {
        let rng = &mut Rng::with_seed(seed);
        let rows = alike(rng, height, n);
        let target: Vec<_> = noise(rng, height).iter().map(|entry| 5.0 * entry).collect();
        let labels: Vec<_> = target.iter().map(|entry| entry.signum()).collect();
        let linear: Vec<_> =
            (0..n).map(|j| -(0..height).map(|i| rows[i][j] * target[i]).sum::<f64>()).collect();
        for set in sets(rng, n) {
            let quadratic = Objective::quadratic(&matrix(&gram(&rows)), &linear).unwrap();
            let expected = least(&set, &quadratic, 40.0) + dot(&target, &target) / 2.0;
            let losses = forms(&rows).map(|form| {
                let squares =
                    least(&set, &Objective::least_squares(&form, &target, 0.0).unwrap(), 40.0);
                assert!((squares - expected).abs() <= 1e-8 * (1.0 + expected), "{seed}, {set:?}");
                least(&set, &Objective::logistic(&form, &labels, 1e-3).unwrap(), 40.0)
            });
            assert!(losses.iter().all(|loss| (loss - losses[0]).abs() <= 1e-9), "{seed}, {set:?}");
        }
    }
}

fn likelihoods(rng: &mut Rng, height: usize, n: usize) -> Vec<Vec<f64>> {
    let row = |sample: f64| {
        (0..n).map(|j| (-(12.0 * j as f64 / n as f64 - 6.0 - 4.0 * sample).powi(2)).exp()).collect()
    };
    noise(rng, height).into_iter().map(row).collect()
}

#[test]
fn a_mixture_agrees_with_its_formula_and_products_spare_evaluations() {
    let (height, n) = (300, 120);
    let (rows, set) =
        (likelihoods(&mut Rng::with_seed(0), height, n), Polytope::simplex(n, 1.0).unwrap());
    let count = height as f64;
    let plain =
        regression(&rows, move |_, fit| (-fit.ln() / count, -1.0 / fit / count)).objective(n);
    let slow = solve(&set, &plain, None, &[]);
    for form in forms(&rows) {
        slow.reaches(least(&set, &Objective::mixture(&form).unwrap(), 40.0), 1e-8);
    }
    let exact = plain.with_hessian(move |x, v, product| {
        product.fill(0.0);
        for row in &rows {
            let weight = dot(row, v) / dot(row, x).powi(2) / count;
            product.iter_mut().zip(row).for_each(|(out, entry)| *out += weight * entry);
        }
        Ok(())
    });
    let quick = solve(&set, &exact.unwrap(), None, &[]);
    assert!(quick.reaches(slow.value, 1e-8).evaluations < 0.7 * slow.evaluations);

    // Wrong products cost time and nothing else, and a failure keeps the point.
    for wrong in [f64::NAN, -1.0, 0.0, 1e9] {
        let objective = plain.with_hessian(move |_, v, product| {
            product.iter_mut().zip(v).for_each(|(out, v)| *out = wrong * v);
            Ok(())
        });
        solve(&set, &objective.unwrap(), None, &[]).reaches(slow.value, 1e-8);
    }
    let mut solver =
        Solver::new(&set, &plain.with_hessian(|_, _, _| Err("no".into())).unwrap()).unwrap();
    assert_eq!(solver.solve().unwrap_err().kind(), ErrorKind::Callback);
    assert!(set.violation(solver.solution().unwrap()).unwrap() <= 1e-10);
}

#[test]
fn a_mixture_finds_its_domain_or_says_that_it_has_none() {
    let n = 50;
    let mut rows: Vec<Vec<f64>> =
        (0..n).map(|i| (0..n).map(|j| f64::from(i == j)).collect()).collect();
    let set = Polytope::simplex(n, 1.0).unwrap();
    solve(&set, &Objective::mixture(&matrix(&rows)).unwrap(), None, &[]).is_at(
        &[0.02; 50],
        1e-9,
        0.0,
    );
    rows[7].fill(0.0);
    let mut solver = Solver::new(&set, &Objective::mixture(&matrix(&rows)).unwrap()).unwrap();
    assert_eq!(solver.solve().unwrap_err().kind(), ErrorKind::NotFinite);
}

#[test]
fn a_projection_onto_a_network_takes_one_step_at_any_scale() {
    for (seed, scale) in [(0, 1e-3), (1, 1.0), (2, 1e3)] {
        let rng = &mut Rng::with_seed(seed);
        let margins: Vec<_> = (0..30).map(|_| 0.1 + rng.f64()).collect();
        let plans = Polytope::transportation(&margins, &margins).unwrap();
        for set in [plans, Polytope::birkhoff(30).unwrap()] {
            let point: Vec<_> = noise(rng, 900).iter().map(|entry| scale * entry).collect();
            let objective = Objective::distance(&point).unwrap();
            let (value, x) = (least(&set, &objective, 1.0), solve(&set, &objective, None, &[]).x);
            assert!((distance(&x, &point).powi(2) / 2.0 - value).abs() <= 1e-9 * value);
        }
    }
}

#[test]
fn sparse_products_have_the_same_bits_on_any_number_of_threads() {
    let rng = &mut Rng::with_seed(0);
    let [_, _, sparse] = forms(&alike(rng, 2000, 500));
    let objective = Objective::least_squares(&sparse, &noise(rng, 2000), 0.0).unwrap();
    let set = Polytope::cuboid(&[-1.0; 500], &[1.0; 500]).unwrap();
    let [one, three] = [1.0, 3.0].map(|threads| {
        solve(&set, &objective, None, &[("threads", threads), ("max_iterations", 5.0)]).x
    });
    assert_eq!(one, three);
}

#[test]
fn a_singular_quadratic_does_not_follow_its_rounding_to_generous_bounds() {
    for seed in 0..10 {
        let (rng, n) = (&mut Rng::with_seed(seed), 150);
        let rows = alike(rng, 4, n);
        let linear: Vec<_> = (0..n).map(|j| rows[0][j] - rows[1][j]).collect();
        let objective = Objective::quadratic(&matrix(&gram(&rows)), &linear).unwrap();
        let set = Polytope::cuboid(&[-1e9; 150], &[1e9; 150]).unwrap();
        solve(&set, &objective, None, &[("max_iterations", 500.0)]).reaches(-1.0, 1e-9);
    }
}
