//! Built-in objectives against the same formulas written out as callbacks.

mod problems;

use dicg::ndarray::{Array2, ShapeBuilder, s};
use dicg::{ErrorKind, Matrix, Objective, Order, Polytope, Solver, Status};
use fastrand::Rng;
use problems::functions::Function;
use problems::sets::Set;
use problems::{Problem, dot, noise};

fn random_rows(rng: &mut Rng, rows: usize, columns: usize) -> Vec<Vec<f64>> {
    let thin = |entry: f64| if entry.abs() < 0.6 { 0.0 } else { entry };
    (0..rows).map(|_| noise(rng, columns).into_iter().map(thin).collect()).collect()
}

/// The same matrix in every form; the sparse ones have each entry in two halves, in reverse order.
fn forms(rows: &[Vec<f64>]) -> Vec<Matrix> {
    let (m, n) = (rows.len(), rows[0].len());
    let sparse = |order, count, width, at: &dyn Fn(usize, usize) -> f64| {
        let (mut start, mut index, mut values) = (vec![0], vec![], vec![]);
        for k in 0..count {
            for i in (0..width).rev().chain(0..width).filter(|&i| at(k, i) != 0.0) {
                index.push(i);
                values.push(at(k, i) / 2.0);
            }
            start.push(index.len());
        }
        Matrix::sparse(m, n, order, &start, &index, &values).unwrap()
    };
    vec![
        Matrix::dense(Array2::from_shape_fn((m, n), |(i, j)| rows[i][j])).unwrap(),
        Matrix::dense(Array2::from_shape_fn((m, n).f(), |(i, j)| rows[i][j])).unwrap(),
        Matrix::dense(
            Array2::from_shape_fn((m, 2 * n), |(i, j)| rows[i][j / 2]).slice_move(s![.., ..;2]),
        )
        .unwrap(),
        sparse(Order::Rows, m, n, &|i, j| rows[i][j]),
        sparse(Order::Columns, n, m, &|j, i| rows[i][j]),
    ]
}

/// `sum loss(row index, row . x) + ridge |x|^2 / 2 + linear . x`.
fn written_out(
    rows: &[Vec<f64>],
    ridge: f64,
    linear: &[f64],
    loss: impl Fn(usize, f64) -> (f64, f64) + Send + Sync + 'static,
) -> Function {
    let (rows, linear) = (rows.to_vec(), linear.to_vec());
    Function::new("", move |x| {
        let mut value = ridge * dot(x, x) / 2.0 + dot(&linear, x);
        let mut gradient: Vec<f64> =
            x.iter().zip(&linear).map(|(x, linear)| ridge * x + linear).collect();
        for (i, row) in rows.iter().enumerate() {
            let (term, slope) = loss(i, dot(row, x));
            value += term;
            gradient.iter_mut().zip(row).for_each(|(gradient, entry)| *gradient += slope * entry);
        }
        (value, gradient)
    })
}

fn solves_like(objective: &Objective, function: &Function) {
    let n = objective.dimension();
    let sets = [
        Polytope::simplex(n, 2.0),
        Polytope::l1_ball(n, 1.5),
        Polytope::cuboid(&vec![-0.1; n], &vec![0.2; n]),
    ];
    for set in sets.map(|polytope| Set::built_in("", polytope, 1.0)) {
        let problem = Problem { set, function: function.clone(), start: vec![] };
        for method in ["auto", "dyadic", "alternating", "di_pairwise", "corrective"] {
            let mut solver = Solver::new(&problem.set.polytope, objective).unwrap();
            solver.set_text("method", method).unwrap();
            solver.set_number("gap_abs", 1e-8).unwrap();
            solver.set_number("gap_rel", 0.0).unwrap();
            assert_eq!(solver.solve().unwrap(), Status::Converged, "{method}");
            let x = solver.solution().unwrap();
            let (value, gradient) = function.at(x);
            assert!((problem.gap(x).0 - solver.number("gap").unwrap()).abs() < 1e-12, "{method}");
            assert!((value - solver.number("value").unwrap()).abs() < 1e-12);
            assert!(problems::distance(&gradient, solver.gradient().unwrap()) < 1e-12);
            assert!((problem.set.violation)(x) < 1e-12);
        }
    }
}

#[test]
fn least_squares_and_logistic_loss_match_their_formulas_in_every_form() {
    let rng = &mut Rng::with_seed(7);
    let (rows, target, linear) = (random_rows(rng, 45, 26), noise(rng, 45), noise(rng, 26));
    let labels: Vec<f64> = target.iter().map(|target| target.signum()).collect();
    let (observed, signs) = (target.clone(), labels.clone());
    let squares = written_out(&rows, 0.3, &linear, move |i, t| {
        ((t - observed[i]).powi(2) / 2.0, t - observed[i])
    });
    let logistic = written_out(&rows, 0.01, &[0.0; 26], move |i, t| {
        ((-signs[i] * t).exp().ln_1p() / 45.0, -signs[i] / (1.0 + (signs[i] * t).exp()) / 45.0)
    });
    for matrix in forms(&rows) {
        let objective = Objective::least_squares(&matrix, &target, 0.3).unwrap();
        solves_like(&objective.with_linear(&linear).unwrap(), &squares);
        solves_like(&Objective::logistic(&matrix, &labels, 0.01).unwrap(), &logistic);
    }
}

fn gram(rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let n = rows[0].len();
    (0..n).map(|i| (0..n).map(|j| rows.iter().map(|row| row[i] * row[j]).sum()).collect()).collect()
}

#[test]
fn quadratics_and_distances_match_their_formulas_in_every_form() {
    let rng = &mut Rng::with_seed(8);
    let (rows, linear) = (random_rows(rng, 40, 27), noise(rng, 27));
    for matrix in forms(&gram(&rows)) {
        solves_like(
            &Objective::quadratic(&matrix, &linear).unwrap(),
            &written_out(&rows, 0.0, &linear, |_, t| (t * t / 2.0, t)),
        );
    }
    solves_like(&Objective::distance(&linear).unwrap(), &Function::distance_to(&linear));
}

#[test]
fn a_new_linear_term_is_solved_sooner_from_the_old_solution() {
    let rng = &mut Rng::with_seed(9);
    let (rows, linear) = (random_rows(rng, 80, 60), noise(rng, 60));
    let first = Objective::quadratic(&forms(&gram(&rows))[0], &linear).unwrap();
    let nudged: Vec<f64> =
        linear.iter().zip(noise(rng, 60)).map(|(q, shift)| q * (1.0 + 0.01 * shift)).collect();
    let (second, simplex) =
        (first.with_linear(&nudged).unwrap(), Polytope::simplex(60, 1.0).unwrap());

    let (mut warm, mut cold) =
        (Solver::new(&simplex, &first).unwrap(), Solver::new(&simplex, &second).unwrap());
    warm.solve().unwrap();
    warm.set_objective(&second).unwrap();
    assert_eq!(warm.number("gap").unwrap(), f64::INFINITY);
    assert_eq!(
        (warm.solve().unwrap(), cold.solve().unwrap()),
        (Status::Converged, Status::Converged)
    );
    assert!(problems::distance(warm.solution().unwrap(), cold.solution().unwrap()) < 1e-6);
    assert!(warm.number("evaluations").unwrap() < cold.number("evaluations").unwrap());
}

#[test]
fn the_number_of_threads_does_not_change_a_bit() {
    let rng = &mut Rng::with_seed(10);
    let (rows, labels) = (
        random_rows(rng, 1203, 701),
        noise(rng, 1203).iter().map(|x| x.signum()).collect::<Vec<_>>(),
    );
    let cuboid = Polytope::cuboid(&[-1.0; 701], &[1.0; 701]).unwrap();
    for order in [false, true] {
        let matrix =
            Matrix::dense(Array2::from_shape_fn((1203, 701).set_f(order), |(i, j)| rows[i][j]))
                .unwrap();
        let objectives = [
            Objective::logistic(&matrix, &labels, 0.1),
            Objective::least_squares(&matrix, &labels, 50.0),
        ];
        for objective in objectives.map(Result::unwrap) {
            let solutions = [1.0, 2.0, 3.0].map(|threads| {
                let mut solver = Solver::new(&cuboid, &objective).unwrap();
                solver.set_number("threads", threads).unwrap();
                assert_eq!(solver.solve().unwrap(), Status::Converged);
                solver.solution().unwrap().to_vec()
            });
            assert!(solutions[0] == solutions[1] && solutions[0] == solutions[2]);
        }
    }
}

#[test]
fn bad_data_are_refused_by_entry() {
    let message = |error: dicg::Error| {
        (error.kind() == ErrorKind::Invalid).then(|| error.to_string()).unwrap()
    };
    let sparse = |start: &[usize], index: &[usize], values: &[f64]| {
        Matrix::sparse(2, 3, Order::Rows, start, index, values)
    };
    assert!(
        message(sparse(&[0, 1, 2], &[0, 3], &[1.0, 1.0]).unwrap_err()).contains("index[1] = 3")
    );
    assert!(message(sparse(&[0, 2, 1], &[0], &[1.0]).unwrap_err()).contains("start[2] = 1"));
    assert!(
        message(sparse(&[1, 2, 3], &[0, 1], &[1.0, 1.0]).unwrap_err()).contains("begin with 0")
    );
    assert!(
        message(sparse(&[0, 1, 2], &[0, 1], &[1.0, f64::NAN]).unwrap_err())
            .contains("values[1] is NaN")
    );
    let hole =
        Array2::from_shape_fn((2, 3).f(), |at| if at == (1, 2) { f64::INFINITY } else { 0.0 });
    assert!(message(Matrix::dense(hole).unwrap_err()).contains("row 1, column 2"));

    let matrix = sparse(&[0, 1, 2], &[0, 1], &[1.0, 1.0]).unwrap();
    assert!(
        message(Objective::logistic(&matrix, &[1.0, 0.0], 0.0).unwrap_err())
            .contains("labels[1] is 0")
    );
    assert!(
        message(Objective::least_squares(&matrix, &[1.0; 3], 0.0).unwrap_err())
            .contains("length 2")
    );
    assert!(
        message(Objective::least_squares(&matrix, &[1.0; 2], -1.0).unwrap_err()).contains("ridge")
    );
    assert!(message(Objective::quadratic(&matrix, &[1.0; 3]).unwrap_err()).contains("square"));
}

#[test]
fn asymmetry_is_mended_if_it_is_rounding_and_refused_if_not_in_any_units() {
    let rng = &mut Rng::with_seed(11);
    let (exact, x) = (gram(&random_rows(rng, 30, 9)), noise(rng, 9));
    for spread in [1.0_f64, 1e4] {
        let unit = |i: usize| spread.powi(i as i32 % 3 - 1);
        let skewed = |share: f64| {
            let mut rows = exact.clone();
            rows[3][6] += share * (exact[3][3] * exact[6][6]).sqrt();
            (0..81).for_each(|k| rows[k / 9][k % 9] *= unit(k / 9) * unit(k % 9));
            rows
        };
        let (rows, point) = (skewed(3e-7), Polytope::cuboid(&x, &x).unwrap());
        for matrix in forms(&rows) {
            let objective = Objective::quadratic(&matrix, &[0.0; 9]).unwrap();
            let mut solver = Solver::new(&point, &objective).unwrap();
            solver.solve().unwrap();
            let mean: f64 = (0..9).map(|j| (rows[3][j] + rows[j][3]) / 2.0 * x[j]).sum();
            assert!((solver.gradient().unwrap()[3] / mean - 1.0).abs() < 1e-14);
        }
        for matrix in forms(&skewed(1e-3)) {
            let message = Objective::quadratic(&matrix, &[0.0; 9]).unwrap_err().to_string();
            assert!(message.contains("3 and 6") && message.contains("by 1.0e-3"), "{message}");
        }
    }
}
