//! What is claimed when the objective is not convex or is wrong, or the solve is cut short.

use crate::problems::METHODS;
use crate::problems::functions::Function;
use crate::problems::stated::*;
use dicg::{CallbackError, ErrorKind, Objective, Polytope, Solver, Status};
use std::sync::{Arc, Mutex};

fn saddle() -> [Objective; 2] {
    quadratic(&[vec![1.0, 2.0], vec![2.0, 1.0]], &[0.1, 0.0])
}

#[test]
fn a_built_in_saddle_is_refused_even_from_a_local_minimum() {
    let error = try_solve(&between(2, -1.0, 1.0), &saddle()[1], Some(&[1.0, -1.0]), &[]);
    assert_eq!(error.unwrap_err().kind(), ErrorKind::NotConvex);
}

#[test]
fn without_the_promise_of_convexity_a_local_minimum_is_stationary_and_has_no_bound() {
    for objective in saddle() {
        for (start, corner) in [([0.8, -0.6], [1.0, -1.0]), ([-0.6, 0.8], [-1.0, 1.0])] {
            let answer =
                solve(&between(2, -1.0, 1.0), &objective, Some(&start), &[("convex", 0.0)]);
            answer.is_at(&corner, 0.0, 0.0);
            assert_eq!((answer.status, answer.lower_bound), (Status::Stationary, -INF));
        }
    }
}

#[test]
fn without_the_promise_of_convexity_rosenbrocks_valley_is_followed_to_its_end() {
    let rosenbrock = Function::new("Rosenbrock", |x| {
        let (across, along) = (x[1] - x[0] * x[0], 1.0 - x[0]);
        let gradient = vec![-400.0 * across * x[0] - 2.0 * along, 200.0 * across];
        (100.0 * across * across + along * along, gradient)
    });
    for set in [between(2, -2.0, 2.0), between(2, -INF, INF)] {
        let answer = solve(&set, &rosenbrock.objective(2), Some(&[-1.2, 1.0]), &[("convex", 0.0)]);
        answer.is_at(&[1.0; 2], 1e-5, 0.0);
        assert_eq!((answer.status, answer.lower_bound), (Status::Stationary, -INF));
    }
}

#[test]
fn a_callback_that_contradicts_convexity_along_a_step_gets_no_bound() {
    let concave = separable(|_, x| (-x * x, -2.0 * x)).objective(3);
    let answer =
        solve(&Polytope::simplex(3, 1.0).unwrap(), &concave, Some(&[0.4, 0.25, 0.35]), &[]);
    assert_eq!((answer.status, answer.lower_bound), (Status::Stationary, -INF), "{answer:?}");
}

#[test]
fn a_callback_that_contradicts_convexity_across_steps_gets_no_bound() {
    // The value at the start is -0.025, and the tangent at (1, -1) puts it above 0.53.
    let answer = solve(&between(2, -1.0, 1.0), &saddle()[0], Some(&[0.3, -0.2]), &[]);
    assert_eq!((answer.status, answer.lower_bound), (Status::Stationary, -INF), "{answer:?}");
}

#[test]
fn a_wrong_gradient_never_converges_and_never_leads_uphill() {
    // The objective is the sum of (x - 1)^2.
    let slopes: [fn(f64) -> f64; 3] = [|x| 2.0 * (1.0 - x), |x| x - 0.3, |x| 2.0 * (x + 1.0)];
    for slope in slopes {
        let function = separable(move |_, x| ((x - 1.0).powi(2), slope(x)));
        for set in [between(3, -2.0, 2.0), between(3, -INF, INF)] {
            let start = [0.9, 0.8, 0.7];
            let answer = solve(&set, &function.objective(3), Some(&start), &[]);
            assert_eq!(answer.status, Status::Stalled, "{answer:?}");
            let ceiling = function.at(&start).0 + 1e-12;
            assert!(answer.shown.iter().all(|&value| value <= ceiling), "{answer:?}");
            assert!(answer.value <= ceiling && answer.lower_bound <= 0.0, "{answer:?}");
        }
    }
}

/// Solves with a callback that works for so many `calls`, and compares the result with the lowest
/// value that the callback gave.
fn ends_at_the_lowest_point_seen(calls: usize, max_iterations: f64) {
    let design: Vec<Vec<f64>> = (0..8)
        .map(|k| (0..5).map(|j| f64::from(k * j + k + 2 * j).sin() * 3.0).collect())
        .collect();
    let squares =
        regression(&design, |k, t| ((t - 0.1 * k as f64).powi(2), 2.0 * (t - 0.1 * k as f64)));
    let steep = regression(&design, |k, t| (t.exp() - k as f64 * t, t.exp() - k as f64));
    let sets = [Polytope::simplex(5, 1.0).unwrap(), between(5, -3.0, 3.0), between(5, 0.0, INF)];
    let mut faults = Vec::new();
    for method in METHODS.into_iter().filter(|&method| method != "dyadic") {
        for (case, (set, function)) in
            sets.iter().flat_map(|set| [(set, &squares), (set, &steep)]).enumerate()
        {
            let seen = Arc::new(Mutex::new(Vec::new()));
            let (record, inner) = (seen.clone(), function.clone());
            let objective = Objective::callback(5, move |x, gradient| {
                let mut seen = record.lock().unwrap();
                if seen.len() == calls {
                    return Err(CallbackError::from("out of order"));
                }
                seen.push(inner.write(x, gradient));
                Ok(seen[seen.len() - 1])
            });
            let mut solver = Solver::new(set, &objective.unwrap()).unwrap();
            solver.set_text("method", method).unwrap();
            solver.set_number("max_iterations", max_iterations).unwrap();
            solver.set_start(&[0.2; 5]).unwrap();
            let outcome = solver.solve().map_err(|error| error.kind());
            assert!(matches!(outcome, Ok(_) | Err(ErrorKind::Callback)), "{method}: {outcome:?}");
            let value = function.at(solver.solution().unwrap()).0;
            let lowest = seen.lock().unwrap().iter().copied().fold(INF, f64::min);
            if value > lowest + 1e-12 * lowest.abs() || solver.number("value").unwrap() != value {
                faults.push(format!("{method}, case {case}: {outcome:?} at {value}, not {lowest}"));
            }
        }
    }
    assert!(faults.is_empty(), "{calls} calls, {max_iterations} steps:\n{}", faults.join("\n"));
}

#[test]
fn at_an_iteration_limit_the_result_is_the_lowest_point_seen() {
    for limit in (0..12).chain([20, 50, 300]) {
        ends_at_the_lowest_point_seen(usize::MAX, f64::from(limit));
    }
}

#[test]
fn after_a_callback_fails_the_result_is_the_lowest_point_seen() {
    for calls in 1..40 {
        ends_at_the_lowest_point_seen(calls, 1000.0);
    }
}
