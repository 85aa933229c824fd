//! Steep objectives, generous bounds, raw units, and solutions that give no scale.

use crate::problems::dot;
use crate::problems::stated::*;
use dicg::{Objective, Polytope, Solver, Status};

/// The line through these is `1.1 + 1.1 t`, with residuals -0.1, 0.8, -1.3 and 0.6.
const HEIGHTS: [f64; 4] = [1.0, 3.0, 2.0, 5.0];
const LINE_MISFIT: f64 = 1.35;

fn line_design() -> Vec<Vec<f64>> {
    (0..4).map(|t| vec![1.0, f64::from(t)]).collect()
}

fn cube(n: usize, radius: f64) -> Polytope {
    Polytope::cuboid(&vec![-radius; n], &vec![radius; n]).unwrap()
}

#[test]
fn exponentials_that_overflow_within_the_set_are_minimised() {
    for (rate, radius) in [(1.0, 1e3), (50.0, 10.0), (700.0, 1e6), (30.0, INF)] {
        let function = separable(move |i, x| {
            let (growth, pull) = ((rate * x).exp(), i as f64 + 2.0);
            (growth - pull * rate * x, rate * (growth - pull))
        });
        let best = [2.0, 3.0, 4.0].map(|pull: f64| pull.ln() / rate);
        for start in [None, Some(&[100.0 / rate, -5.0, 0.0][..])] {
            solve(&between(3, -radius, radius), &function.objective(3), start, &[])
                .reaches(function.at(&best).0, 1e-9)
                .is_at(&best, 0.0, 1e-6);
        }
    }
}

#[test]
fn exponentials_that_overflow_within_a_hundredth_of_the_start_are_minimised() {
    // Each term is least, at 1, where its exponent is 0.
    let design = [vec![-1e5, 2.0], vec![-2e5, -1.0], vec![1e5, 1.0]];
    let best = [1e-5, 2.0];
    let offsets = design.clone().map(|row| dot(&row, &best));
    let loss = regression(&design, move |k, t| {
        let t = t - offsets[k];
        (t.exp() - t, t.exp() - 1.0)
    });
    solve(&between(2, 0.0, 1e4), &loss.objective(2), None, &[]).reaches(3.0, 1e-9);
}

#[test]
fn a_generous_ball_does_not_loosen_the_tolerance_of_another_factor() {
    let factors = [cube(1, 1e3), Polytope::l1_ball(2, 1e9).unwrap()];
    let distance = Objective::distance(&[100.0, 1.0, 2.0]).unwrap();
    let mut solver = Solver::new(&Polytope::product(&factors).unwrap(), &distance).unwrap();
    solver.set_text("method", "alternating").unwrap();
    solver.set_number("max_iterations", 1e4).unwrap();
    let (status, value) = (solver.solve().unwrap(), solver.number("value").unwrap());
    assert!(status != Status::Converged || value < 1e-6, "converged at {value}");
}

#[test]
fn poisson_regression_fits_the_mean_of_each_group() {
    // An intercept, and a dose in raw units that is 0 or 250. The groups' means are 4 and 900.
    let counts = [3.0, 5.0, 4.0, 880.0, 905.0, 915.0];
    let design: Vec<_> = (0..6).map(|k| vec![1.0, 250.0 * f64::from(k >= 3)]).collect();
    let loss = regression(&design, move |k, t| (t.exp() - counts[k] * t, t.exp() - counts[k]));
    let best = [4_f64.ln(), 225_f64.ln() / 250.0];
    for set in [cube(2, 10.0), cube(2, 1e12), between(2, -INF, INF), between(2, 0.0, INF)] {
        solve(&set, &loss.objective(2), None, &[])
            .reaches(loss.at(&best).0, 1e-7)
            .is_at(&best, 0.0, 1e-5);
    }
}

#[test]
fn a_line_fit_takes_1e12_for_infinity() {
    let generous = Row { entries: vec![1.0, 2.0], low: -1e12, high: 1e12 };
    for set in [cube(2, 1e12), general(&[generous], &[0.0; 2], &[1e12; 2])] {
        for objective in least_squares(&line_design(), &HEIGHTS) {
            solve(&set, &objective, None, &[])
                .reaches(LINE_MISFIT, 1e-12)
                .is_at(&[1.1; 2], 1e-7, 0.0);
        }
    }
}

#[test]
fn a_start_1e12_away_leads_to_the_same_fit() {
    for set in [cube(2, 1e12), between(2, -INF, INF)] {
        for objective in least_squares(&line_design(), &HEIGHTS) {
            for start in [[1e12, 1e12], [-1e12, 1e12], [0.0, -1e12]] {
                solve(&set, &objective, Some(&start), &[])
                    .reaches(LINE_MISFIT, 1e-12)
                    .is_at(&[1.1; 2], 1e-7, 0.0);
            }
        }
    }
}

fn columns_in_far_apart_units_are_fitted_on(set: &Polytope) {
    // The fourth difference is orthogonal to every cubic, so it is the residual.
    let residual = [1.0, -4.0, 6.0, -4.0, 1.0];
    for units in [[1.0, 1e4, 1e8], [1e-6, 1.0, 1e6], [1e-12, 1e-6, 1.0]] {
        let row = |t: i32| (0..3).map(|j| f64::from(t.pow(j as u32)) * units[j]).collect();
        let design: Vec<Vec<f64>> = (0..5).map(row).collect();
        let best = [2.0 / units[0], 3.0 / units[1], 0.5 / units[2]];
        let target: Vec<f64> = (0..5).map(|k| dot(&design[k], &best) + residual[k]).collect();
        for objective in least_squares(&design, &target) {
            solve(set, &objective, None, &[]).reaches(35.0, 1e-9).is_at(&best, 0.0, 1e-5);
        }
    }
}

#[test]
fn columns_in_far_apart_units_are_fitted_in_a_generous_box() {
    columns_in_far_apart_units_are_fitted_on(&cube(3, 1e13));
}

#[test]
fn columns_in_far_apart_units_are_fitted_without_bounds() {
    columns_in_far_apart_units_are_fitted_on(&between(3, 0.0, INF));
    columns_in_far_apart_units_are_fitted_on(&between(3, -INF, INF));
}

#[test]
fn a_line_is_fitted_to_unix_times() {
    let design: Vec<_> = (0..50).map(|k| vec![1.0, 1.7e9 + 60.0 * f64::from(k)]).collect();
    let minutes: Vec<f64> = (0..50).map(f64::from).collect();
    for objective in least_squares(&design, &minutes) {
        solve(&between(2, -INF, INF), &objective, None, &[]).reaches(0.0, 1e-6);
    }
}

#[test]
fn built_in_squares_fit_a_line_whose_gram_matrix_has_lost_it() {
    for (first, count) in [(3.7e7, 176), (8.41e8, 21), (2e6, 40)] {
        let design: Vec<_> = (0..count).map(|k| vec![1.0, first + f64::from(k)]).collect();
        let [_, built_in] = least_squares(&design, &(0..count).map(f64::from).collect::<Vec<_>>());
        solve(&between(2, -INF, INF), &built_in, None, &[]).reaches(0.0, 1e-6);
    }
}

#[test]
fn a_minimum_of_0_at_the_origin_is_converged() {
    let [callback, built_in] = quadratic(&gram(&line_design()), &[0.0; 2]);
    let quartic = separable(|_, x| (x.powi(4), 4.0 * x.powi(3))).objective(2);
    let cancelling = separable(|_, x| (x.exp() - 1.0 - x, x.exp() - 1.0)).objective(2);
    for objective in [callback, built_in, quartic, cancelling] {
        for set in [cube(2, 1.0), between(2, -INF, INF), between(2, 0.0, INF)] {
            for start in [None, Some(&[0.7, 0.2][..])] {
                let answer = solve(&set, &objective, start, &[]);
                assert!(answer.reaches(0.0, 1e-12).evaluations <= 1000.0, "{answer:?}");
            }
        }
    }
}

#[test]
fn the_ends_of_an_efficient_frontier_are_converged() {
    let returns = [0.031, 0.117, 0.083, 0.052];
    let entry = |i: usize, j: usize| {
        0.01 * (i + 1) as f64 * (j + 1) as f64 * 0.3_f64.powi(i.abs_diff(j) as i32)
    };
    let covariance: Vec<Vec<f64>> = (0..4).map(|i| (0..4).map(|j| entry(i, j)).collect()).collect();
    // In each case one portfolio alone has the return.
    for (cap, only, is_highest) in [
        (1.0, [0.0, 1.0, 0.0, 0.0], true),
        (1.0, [1.0, 0.0, 0.0, 0.0], false),
        (0.4, [0.0, 0.4, 0.4, 0.2], true),
    ] {
        let target = dot(&returns, &only);
        let risk = (0..4).map(|i| only[i] * dot(&covariance[i], &only)).sum::<f64>() / 2.0;
        for high in [target, if is_highest { INF } else { target }] {
            let rows =
                [Row::equal(&[1.0; 4], 1.0), Row { entries: returns.into(), low: target, high }];
            for objective in quadratic(&covariance, &[0.0; 4]) {
                solve(&general(&rows, &[0.0; 4], &[cap; 4]), &objective, None, &[])
                    .reaches(risk, 1e-12)
                    .is_at(&only, 1e-10, 0.0);
            }
        }
    }
}
