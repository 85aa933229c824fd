//! Small inputs of the kinds that break solvers like this one.

mod problems;

use dicg::ndarray::array;
use dicg::{ErrorKind, Matrix, Objective, OracleKind, Polytope, Solver, Status};
use problems::functions::Function;
use problems::{METHODS, distance};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const INSIDE: [f64; 3] = [0.5, 0.3, 0.2];
const CORNER: [f64; 3] = [1.0, 0.0, 0.0];

fn triangle() -> Polytope {
    Polytope::simplex(3, 1.0).unwrap()
}

fn solver(polytope: &Polytope, objective: &Objective, method: &str, start: &[f64]) -> Solver {
    let mut solver = Solver::new(polytope, objective).unwrap();
    solver.set_text("method", method).unwrap();
    solver.set_start(start).unwrap();
    solver
}

fn towards(target: &[f64]) -> Objective {
    Function::distance_to(target).objective(target.len())
}

#[track_caller]
fn refused<T: std::fmt::Debug>(result: dicg::Result<T>, kind: ErrorKind, words: &[&str]) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    assert!(words.iter().all(|word| error.to_string().contains(word)), "{error}");
}

/// A triangle whose oracle lets `answer` turn the costs and the face into a vertex.
fn own_triangle(
    kind: OracleKind,
    two_level: bool,
    answer: fn(&[f64], Option<&[u8]>) -> [f64; 3],
) -> Polytope {
    let oracle = move |cost: &[f64], face: Option<&[u8]>, vertex: &mut [f64]| {
        vertex.copy_from_slice(&answer(cost, face));
        Ok(())
    };
    Polytope::oracle(&[0.0; 3], &[f64::INFINITY, 1.0, f64::INFINITY], kind, two_level, oracle)
        .unwrap()
}

fn cheapest(cost: &[f64], face: Option<&[u8]>) -> [f64; 3] {
    let allowed =
        (0..3).filter(|&i| face.is_none_or(|face| face[i] == 2 || (face[i] == 0 && face[1] != 2)));
    let best = allowed.min_by(|&i, &j| cost[i].total_cmp(&cost[j]));
    std::array::from_fn(|i| f64::from(Some(i) == best))
}

#[test]
fn the_gap_belongs_to_the_returned_point() {
    for method in METHODS {
        let mut solver =
            solver(&Polytope::simplex(2, 1.0).unwrap(), &towards(&[0.9, 0.1]), method, &[1.0, 0.0]);
        solver.set_number("gap_abs", 0.25).unwrap();
        assert_eq!(solver.solve().unwrap(), Status::Converged);
        assert_eq!(solver.solution().unwrap(), [1.0, 0.0]);
        assert!((solver.number("gap").unwrap() - 0.2).abs() < 1e-15);
        assert!((solver.number("lower_bound").unwrap() + 0.19).abs() < 1e-15);
    }
}

#[test]
fn after_any_failure_at_any_call_the_last_good_point_is_kept_and_the_solve_carries_on() {
    let target = [0.3, 0.25, 0.2, 0.15, 0.1];
    let rows = (0..5).map(|k| (0..5).map(|i| f64::from(i <= k)).collect()).collect();
    let function = Function::of_rows("", rows, target.to_vec(), |t| (t * t / 2.0, t));
    for (method, failing_from, fault) in
        every(&["auto", "dyadic", "alternating", "away", "corrective"], 2..7, 0..3)
    {
        let (calls, broken) = (AtomicUsize::new(0), Arc::new(AtomicUsize::new(failing_from)));
        let (from, inner) = (broken.clone(), function.clone());
        let objective = Objective::callback(5, move |x, gradient| match fault {
            _ if calls.fetch_add(1, Relaxed) < from.load(Relaxed) => Ok(inner.write(x, gradient)),
            0 => Ok(inner.at(x).0),
            1 => Err("out of paper".into()),
            _ => std::panic::resume_unwind(Box::new("on fire")),
        });
        let start = [0.0, 0.0, 0.0, 0.0, 1.0];
        let mut solver =
            solver(&Polytope::simplex(5, 1.0).unwrap(), &objective.unwrap(), method, &start);
        let (kind, word) = [
            (ErrorKind::NotFinite, "gradient"),
            (ErrorKind::Callback, "out of paper"),
            (ErrorKind::Panic, "on fire"),
        ][fault];
        refused(solver.solve(), kind, &[word]);

        let (value, gradient) = function.at(solver.solution().unwrap());
        assert!((solver.solution().unwrap().iter().sum::<f64>() - 1.0).abs() < 1e-15);
        assert_eq!(
            (solver.number("value").unwrap(), solver.gradient().unwrap()),
            (value, &gradient[..])
        );
        assert!(value <= function.at(&start).0 && value <= solver.number("gap").unwrap());

        broken.store(usize::MAX, Relaxed);
        assert_eq!(solver.solve().unwrap(), Status::Converged, "{method}");
        assert!(distance(solver.solution().unwrap(), &target) < 1e-6);
    }
}

fn every<'a>(
    methods: &[&'a str],
    a: std::ops::Range<usize>,
    b: std::ops::Range<usize>,
) -> Vec<(&'a str, usize, usize)> {
    let pairs = a.flat_map(|a| b.clone().map(move |b| (a, b)));
    pairs.flat_map(|(a, b)| methods.iter().map(move |&method| (method, a, b))).collect()
}

#[test]
fn an_oracle_that_maximises_is_named_whatever_the_start() {
    let dearest =
        |cost: &[f64], face: Option<&[u8]>| cheapest(&[-cost[0], -cost[1], -cost[2]], face);
    for kind in [OracleKind::Faces, OracleKind::Penalty, OracleKind::Plain] {
        for target in [INSIDE, [-0.5, -0.7, -0.8]] {
            for start in [Some(CORNER), Some([0.2, 0.2, 0.6]), None] {
                let mut solver =
                    Solver::new(&own_triangle(kind, false, dearest), &towards(&target)).unwrap();
                start.inspect(|start| solver.set_start(start).unwrap());
                refused(solver.solve(), ErrorKind::Oracle, &["oracle"]);
            }
        }
    }
}

#[test]
fn an_oracle_that_breaks_its_promises_is_named_with_the_coordinate() {
    let solve = |polytope| solver(&polytope, &towards(&INSIDE), "auto", &CORNER).solve();
    let ignores_face = own_triangle(OracleKind::Faces, false, |cost, _| cheapest(cost, None));
    refused(solve(ignores_face), ErrorKind::Oracle, &["oracle left the face", "vertex["]);
    let too_large = own_triangle(OracleKind::Plain, false, |_, _| [0.0, 1.5, 0.0]);
    refused(solve(too_large), ErrorKind::Oracle, &["oracle", "vertex[1] = 1.5", "bounds"]);
    let between = own_triangle(OracleKind::Faces, true, |cost, face| {
        if face.is_some() { cheapest(cost, face) } else { [0.0, 0.5, 0.5] }
    });
    refused(solve(between), ErrorKind::Oracle, &["2-level", "vertex[1] = 0.5"]);
    let not_a_number = own_triangle(OracleKind::Plain, false, |_, _| [0.0, 0.0, f64::NAN]);
    refused(solve(not_a_number), ErrorKind::Oracle, &["vertex[2] = NaN"]);
}

#[test]
fn a_method_that_does_not_suit_is_refused_with_the_reason() {
    let plain = own_triangle(OracleKind::Plain, true, cheapest);
    let mut solver = solver(&plain, &towards(&INSIDE), "alternating", &CORNER);
    refused(solver.solve(), ErrorKind::Unsuited, &["alternating", "faces"]);
    solver.set_text("method", "auto").unwrap();
    assert_eq!(solver.solve().unwrap(), Status::Converged);

    let unflagged = own_triangle(OracleKind::Faces, false, cheapest);
    refused(
        self::solver(&unflagged, &towards(&INSIDE), "dyadic", &CORNER).solve(),
        ErrorKind::Unsuited,
        &["2-level"],
    );
}

#[test]
fn an_asymmetric_q_is_refused_and_negative_curvature_voids_the_bound() {
    let dense = Matrix::dense(array![[1.0, 0.5, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]).unwrap();
    refused(Objective::quadratic(&dense, &[0.0; 3]), ErrorKind::Invalid, &["not symmetric", "0.5"]);
    let triangle_only =
        Matrix::sparse(2, 2, dicg::Order::Rows, &[0, 2, 3], &[0, 1, 1], &[2.0, 1.0, 2.0]).unwrap();
    refused(
        Objective::quadratic(&triangle_only, &[0.0; 2]),
        ErrorKind::Invalid,
        &["not symmetric"],
    );

    let concave = Matrix::dense(array![[1.0, 0.0], [0.0, -2.0]]).unwrap();
    let (edge, concave) =
        (Polytope::simplex(2, 1.0).unwrap(), Objective::quadratic(&concave, &[-5.0, 0.0]).unwrap());
    refused(
        solver(&edge, &concave, "auto", &[1.0, 0.0]).solve(),
        ErrorKind::NotConvex,
        &["negative curvature"],
    );
    let saddle = Matrix::dense(array![[1.0, 3.0, 3.0], [3.0, 1.0, 0.0], [3.0, 0.0, 1.0]]).unwrap();
    for method in METHODS.into_iter().filter(|&method| method != "face_monotone") {
        let mut solver = solver(
            &triangle(),
            &Objective::quadratic(&saddle, &[5.0, 0.0, 0.0]).unwrap(),
            method,
            &CORNER,
        );
        refused(solver.solve(), ErrorKind::NotConvex, &["negative curvature"]);
        solver.set_number("max_iterations", 0.0).unwrap();
        refused(solver.solve(), ErrorKind::NotConvex, &["earlier solve"]);
        assert_eq!(solver.number("gap").unwrap(), f64::INFINITY);
        assert_eq!(solver.number("lower_bound").unwrap(), f64::NEG_INFINITY);
    }
}

#[test]
fn a_start_is_repaired_if_off_by_rounding_and_refused_if_further() {
    let single = [0.1_f32, 0.7, 0.2].map(f64::from);
    for polytope in [triangle(), own_triangle(OracleKind::Faces, false, cheapest)] {
        let mut solver = solver(&polytope, &towards(&INSIDE), "auto", &single);
        solver.set_number("max_iterations", 0.0).unwrap();
        assert_eq!(solver.solve().unwrap(), Status::IterationLimit);
        let x = solver.solution().unwrap();
        assert!((x.iter().sum::<f64>() - 1.0).abs() < 1e-15 && distance(x, &single) < 1e-7);

        let before = x.to_vec();
        let outcome = solver.set_start(&[0.6, 0.6, 0.0]).and_then(|()| solver.solve());
        refused(outcome, ErrorKind::Invalid, &["start is outside"]);
        assert_eq!(solver.solution().unwrap(), before);
        refused(solver.set_start(&[1.1, -0.1, 0.0]), ErrorKind::Invalid, &["start", "x["]);
        refused(solver.set_start(&[f64::NAN; 3]), ErrorKind::Invalid, &["start[0] is NaN"]);
    }
}

#[test]
fn an_objective_that_is_infinite_on_the_boundary_needs_no_start() {
    // The minimum of -sum w log x over a simplex is at x = w / sum w.
    let barrier = Function::new("", |x| {
        ((0..3).map(|i| -INSIDE[i] * x[i].ln()).sum(), (0..3).map(|i| -INSIDE[i] / x[i]).collect())
    });
    for polytope in [
        triangle(),
        own_triangle(OracleKind::Faces, true, cheapest),
        own_triangle(OracleKind::Plain, false, cheapest),
    ] {
        let mut solver = Solver::new(&polytope, &towards(&[2.0, 0.0, 0.0])).unwrap();
        solver.solve().unwrap();
        solver.set_objective(&barrier.objective(3)).unwrap();
        assert_eq!(solver.solve().unwrap(), Status::Converged);
        let mut solver = Solver::new(&polytope, &barrier.objective(3)).unwrap();
        assert_eq!(solver.solve().unwrap(), Status::Converged);
        assert!(distance(solver.solution().unwrap(), &INSIDE) < 1e-7);
        solver.set_start(&CORNER).unwrap();
        refused(solver.solve(), ErrorKind::NotFinite, &["value is inf", "start"]);
    }
}

#[test]
fn bounds_that_are_not_dyadic_are_met_exactly() {
    let cuboid = Polytope::cuboid(&[0.1, -0.3, 0.7, 0.2], &[0.7, 0.9, 1.3, 0.2]).unwrap();
    for method in ["auto", "dyadic", "alternating", "di_pairwise", "di_away"] {
        let mut solver =
            solver(&cuboid, &towards(&[-1.0, 0.4, 5.0, 1.0]), method, &[0.7, -0.3, 0.7, 0.2]);
        assert_eq!(solver.solve().unwrap(), Status::Converged);
        let x = solver.solution().unwrap();
        assert_eq!((x[0], x[2], x[3]), (0.1, 1.3, 0.2), "{method}");
        assert!((x[1] - 0.4).abs() < 1e-7);
    }
}

#[test]
fn bad_options_are_quoted() {
    let mut solver = Solver::new(&triangle(), &towards(&INSIDE)).unwrap();
    refused(solver.set_number("gap", 1.0), ErrorKind::Invalid, &["\"gap\"", "gap_abs"]);
    refused(solver.set_number("gap_abs", -1.0), ErrorKind::Invalid, &["gap_abs", "-1"]);
    refused(solver.set_number("max_iterations", 2.5), ErrorKind::Invalid, &["2.5", "whole"]);
    refused(solver.set_text("method", "newton"), ErrorKind::Invalid, &["\"newton\"", "dyadic"]);
    refused(solver.set_text("gap_rel", "1,5"), ErrorKind::Invalid, &["\"1,5\""]);
    refused(solver.number("valeu"), ErrorKind::Invalid, &["\"valeu\"", "value"]);
    refused(solver.solution(), ErrorKind::Invalid, &["no point"]);
    refused(
        Solver::new(&triangle(), &towards(&[0.0; 4])),
        ErrorKind::Invalid,
        &["4 variables", "3"],
    );
}

#[test]
fn a_plain_oracle_may_be_of_a_round_set() {
    let oracle = |cost: &[f64], _: Option<&[u8]>, vertex: &mut [f64]| {
        let length = problems::dot(cost, cost).sqrt();
        vertex.iter_mut().zip(cost).for_each(|(vertex, cost)| *vertex = -cost / length);
        Ok(())
    };
    let unbounded = [f64::NEG_INFINITY, f64::INFINITY].map(|bound| [bound; 3]);
    let ball =
        Polytope::oracle(&unbounded[0], &unbounded[1], OracleKind::Plain, false, oracle).unwrap();
    for (target, nearest) in [([-3.0, 0.0, -4.0], [-0.6, 0.0, -0.8]), (INSIDE, INSIDE)] {
        for start in [CORNER, nearest] {
            let mut solver = solver(&ball, &towards(&target), "auto", &start);
            assert_eq!(solver.solve().unwrap(), Status::Converged);
            assert!(distance(solver.solution().unwrap(), &nearest) < 1e-6);
        }
    }
}

#[test]
fn generous_bounds_and_steep_walls_do_not_loosen_the_default_tolerance() {
    let wall = |shift: f64| {
        Function::new("", move |x| {
            let height = (x[0] - shift).exp();
            (height - 10.0 * x[0], vec![height - 10.0])
        })
    };
    let quartic = Function::new("", |x| ((x[0] - 1.0).powi(4), vec![4.0 * (x[0] - 1.0).powi(3)]));
    let slope = Function::new("", |x| (x[0], vec![1.0]));
    let table = [
        (wall(0.0), [0.0, 400.0], 0.0, 10_f64.ln(), 1e-6),
        (wall(1000.0), [1000.0, 1600.0], 1000.0, 1000.0 + 10_f64.ln(), 1e-5),
        (quartic, [-1e4, 1e4], 0.0, 1.0, 1e-3),
        (Function::distance_to(&[2.0]), [-1e10, 1e10], 0.0, 2.0, 1e-6),
        (Function::distance_to(&[0.0]), [-1.0, 1.0], 0.3, 0.0, 1e-9),
        (Function::distance_to(&[2.0]), [-1.0, 5.0], 5e-324, 2.0, 1e-9),
        (slope, [1e13, 1e13 + 1.0], 1e13 + 1.0, 1e13, 0.0),
    ];
    for (function, [lower, upper], start, best, within) in table {
        let mut solver = solver(
            &Polytope::cuboid(&[lower], &[upper]).unwrap(),
            &function.objective(1),
            "auto",
            &[start],
        );
        assert_eq!(solver.solve().unwrap(), Status::Converged, "{best}");
        assert!((solver.solution().unwrap()[0] - best).abs() <= within, "{:?}", solver.solution());
    }
}

#[test]
fn an_oracles_faults_and_small_coordinates_are_not_lost_beside_large_numbers() {
    let corner = |cost: &[f64], face: Option<&[u8]>, vertex: &mut [f64]| {
        let rises = |i: usize| cost[i] < 0.0 && face.is_none_or(|face| face[i] == 0);
        vertex.copy_from_slice(&[1e10 * f64::from(rises(0)), f64::from(rises(1))]);
        Ok(())
    };
    let strip =
        Polytope::oracle(&[0.0; 2], &[f64::INFINITY; 2], OracleKind::Plain, true, corner).unwrap();
    let linear = Function::new("", |x| (-1e-10 * x[0] - x[1], vec![-1e-10, -1.0]));
    let mut solver = solver(&strip, &linear.objective(2), "auto", &[0.0; 2]);
    assert_eq!(solver.solve().unwrap(), Status::Converged);
    assert_eq!(solver.solution().unwrap(), [1e10, 1.0]);

    let dearest = own_triangle(OracleKind::Plain, false, |cost, face| {
        cheapest(&[-cost[0], -cost[1], -cost[2]], face)
    });
    let outcome =
        self::solver(&dearest, &towards(&INSIDE.map(|x| x - 1e6)), "auto", &CORNER).solve();
    assert_ne!(outcome.ok(), Some(Status::Converged));
}
