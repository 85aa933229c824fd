//! Sets that are not bounded: flat valleys, rays, and what can be proved on them.

use crate::problems::stated::*;
use dicg::{Objective, Polytope, Status};

#[track_caller]
fn falls_without_end(set: &Polytope, objective: &Objective) {
    let answer = solve(set, objective, None, &[]);
    assert_eq!((answer.status, answer.lower_bound), (Status::Unbounded, -INF), "{answer:?}");
    assert!(answer.evaluations <= 200.0 && answer.value < answer.shown[0], "{answer:?}");
    let size = answer.x.iter().fold(0.0, |most, x| x.abs().max(most));
    assert!(set.violation(&answer.x).unwrap() <= 1e-10 * size, "{answer:?}");
}

#[test]
fn nonnegative_least_squares_drops_the_column_that_would_be_negative() {
    // The heights fall with time, so the best line that does not is their mean.
    let design: Vec<_> = (0..4).map(|t| vec![1.0, f64::from(t)]).collect();
    for objective in least_squares(&design, &[5.0, 2.0, 3.0, 1.0]) {
        solve(&between(2, 0.0, INF), &objective, None, &[]).reaches(4.375, 1e-12).is_at(
            &[2.75, 0.0],
            0.0,
            1e-8,
        );
    }
}

#[test]
fn collinear_columns_converge_without_the_point_wandering() {
    // An intercept beside a column for each of three groups. The fit is each group's mean.
    let heights = [1.1, 2.3, 7.9, 1.7, 3.1, 6.1, 0.2, 2.7, 7.3];
    let means = [1.0, 2.7, 7.1];
    let misfit =
        (0..9).map(|k| (heights[k] - means[k % 3]) * (heights[k] - means[k % 3]) / 2.0).sum();
    for intercept in [1.0, 0.1, 1e3 / 3.0] {
        let row = |k: usize| {
            [vec![intercept], (0..3).map(|group| f64::from(k % 3 == group)).collect()].concat()
        };
        let design: Vec<_> = (0..9).map(row).collect();
        for objective in least_squares(&design, &heights) {
            for start in [None, Some(&[3.0, -20.0, 0.5, 11.0][..])] {
                let answer = solve(&between(4, -INF, INF), &objective, start, &[]);
                answer.reaches(misfit, 1e-10).is_at(&[0.0; 4], 1e4, 0.0);
            }
        }
    }
}

#[test]
fn a_singular_quadratic_whose_valley_is_level_is_converged() {
    // (a'x)^2 / 2 - 3 a'x, where rounding alone tilts the valley.
    let along = [0.1, 0.7, -1.0 / 3.0];
    for objective in quadratic(&gram(&[along.into()]), &along.map(|entry| -3.0 * entry)) {
        solve(&between(3, -INF, INF), &objective, None, &[])
            .reaches(-4.5, 1e-10)
            .is_at(&[0.0; 3], 1e3, 0.0);
    }
}

#[test]
fn a_linear_objective_falls_along_a_ray() {
    let ray = polyhedron(&[Row::equal(&[1.0, -2.0, 0.5], 1.0)], &[0.0; 3], &[INF; 3]);
    for set in [between(3, 0.0, INF), between(3, -INF, INF), ray] {
        for objective in quadratic(&vec![vec![0.0; 3]; 3], &[-1.0, 0.5, 2.0]) {
            falls_without_end(&set, &objective);
        }
    }
}

#[test]
fn a_singular_quadratic_falls_along_its_null_space() {
    // Both rows are orthogonal to (1, 1, 1), and the linear term is not.
    let hessian = gram(&[vec![1.0, -0.25, -0.75], vec![0.5, 1.5, -2.0]]);
    for set in [between(3, -INF, INF), between(3, 0.0, INF)] {
        for objective in quadratic(&hessian, &[1.0, -2.0, 0.5]) {
            falls_without_end(&set, &objective);
        }
    }
}

#[test]
fn a_logarithm_falls_without_end_though_its_slope_vanishes() {
    falls_without_end(&between(2, 0.0, INF), &separable(|_, x| (-x.ln(), -1.0 / x)).objective(2));
}

#[test]
fn a_distant_solution_is_not_taken_for_a_ray() {
    let far = [1e15, -3e12];
    for objective in least_squares(&[vec![1.0, 0.0], vec![0.0, 1.0]], &far) {
        solve(&between(2, -INF, INF), &objective, None, &[])
            .reaches(0.0, 1e6)
            .is_at(&far, 0.0, 1e-9);
    }
}

#[test]
fn the_bound_is_minus_infinity_while_the_gradient_descends_along_a_ray() {
    for objective in least_squares(&[vec![1.0, 0.0], vec![0.0, 1.0]], &[3.0, -1.0]) {
        let at = |start: [f64; 2]| {
            solve(&between(2, 0.0, INF), &objective, Some(&start), &[("max_iterations", 0.0)])
        };
        assert_eq!(
            (at([1.0, 1.0]).status, at([1.0, 1.0]).lower_bound),
            (Status::IterationLimit, -INF)
        );
        // Here the gradient is (1, 2), so the tangent is least at the origin: 2.5 - 6.
        assert!((at([4.0, 1.0]).lower_bound + 3.5).abs() < 1e-12);
    }
}

#[test]
fn a_solve_converges_with_no_bound_where_no_point_has_a_zero_gradient() {
    // No double has a square of exactly 2.
    let function = separable(|_, x| (x.max(0.0).powi(3) / 3.0 - 2.0 * x, x.max(0.0) * x - 2.0));
    let root = 2_f64.sqrt();
    let answer = solve(&between(1, -INF, INF), &function.objective(1), None, &[]);
    answer.reaches(-4.0 * root / 3.0, 1e-14).is_at(&[root], 1e-8, 0.0);
    assert_eq!(answer.lower_bound, -INF);
}

#[test]
fn a_fall_from_near_overflow_ends_soon_at_a_minimum_on_the_origin() {
    // Each term exp(t) - t is least at 0, where the value is 1 and all else is rounding.
    for seed in 0..10 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut draw = || (0..6).map(|_| 2.0 * rng.f64() - 1.0).collect::<Vec<_>>();
        let (rows, way): (Vec<_>, _) = ((0..12).map(|_| draw()).collect(), draw());
        let highest = rows.iter().map(|row| crate::problems::dot(row, &way)).fold(0.0, f64::max);
        let start: Vec<_> = way.iter().map(|x| 600.0 * x / highest).collect();
        let objective = regression(&rows, |_, t| (t.exp() - t, t.exp() - 1.0)).objective(6);
        let answer = solve(&between(6, -INF, INF), &objective, Some(&start), &[]);
        answer.reaches(12.0, 1e-12).is_at(&[0.0; 6], 1e-6, 0.0);
        assert!(answer.evaluations <= 8000.0, "{}", answer.evaluations);
    }
}

#[test]
fn a_flat_variable_falls_along_a_row_but_a_sum_of_squares_never_does() {
    let half_plane =
        polyhedron(&[Row { entries: vec![1.0, 2.0], low: 2.0, high: INF }], &[0.0; 2], &[INF; 2]);
    for falling in quadratic(&[vec![1.0, 0.0], vec![0.0, 0.0]], &[0.0, -1.0]) {
        assert_eq!(solve(&half_plane, &falling, None, &[]).status, Status::Unbounded);
    }
    let design: Vec<_> = (0..21).map(|k| vec![1.0, 8.41e8 + f64::from(k)]).collect();
    let [_, squares] = least_squares(&design, &(0..21).map(f64::from).collect::<Vec<_>>());
    let status = solve(&between(2, -INF, INF), &squares, None, &[]).status;
    assert_ne!(status, Status::Unbounded);
}
