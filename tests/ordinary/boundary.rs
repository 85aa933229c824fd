//! Objectives that are infinite or infinitely steep on the boundary, written with no clipping.

use crate::problems::functions::Function;
use crate::problems::stated::*;
use dicg::{Objective, Polytope};

/// `c'x + sum of x ln x`: as written, which is NaN at 0, and with its limit there.
fn entropies(cost: &[f64]) -> [Objective; 2] {
    [false, true].map(|has_limit| {
        let (n, cost) = (cost.len(), cost.to_vec());
        let term = move |x: f64| if has_limit && x == 0.0 { 0.0 } else { x * x.ln() };
        separable(move |i, x| (cost[i] * x + term(x), cost[i] + x.ln() + 1.0)).objective(n)
    })
}

/// The minimum of those over the simplex, and where it is.
fn softmin(cost: &[f64]) -> (f64, Vec<f64>) {
    let total: f64 = cost.iter().map(|cost| (-cost).exp()).sum();
    (-total.ln(), cost.iter().map(|cost| (-cost).exp() / total).collect())
}

#[test]
fn an_entropy_finds_entries_of_1e_minus_21() {
    let cost: Vec<f64> = (0..13).map(|i| 4.0 * f64::from(i)).collect();
    let (least, best) = softmin(&cost);
    assert!(best[12] < 2e-21);
    let by_rows = general(&[Row::equal(&[1.0; 13], 1.0)], &[0.0; 13], &[INF; 13]);
    for set in [Polytope::simplex(13, 1.0).unwrap(), by_rows] {
        for objective in entropies(&cost) {
            solve(&set, &objective, None, &[]).reaches(least, 1e-10).is_at(&best, 0.0, 1e-4);
        }
    }
}

#[test]
fn an_entropy_takes_entries_that_the_constraints_force_to_0() {
    let ones = Row::equal(&[1.0; 4], 1.0);
    let forced_by = |row: Row| general(&[ones.clone(), row], &[0.0; 4], &[INF; 4]);
    let sets = [
        forced_by(Row::equal(&[0.0, 0.0, 1.0, 2.0], 0.0)),
        forced_by(Row::equal(&[3.0, 3.0, 2.0, 1.0], 3.0)),
        Polytope::transportation(&[1.0], &[0.5, 0.5, 0.0, 0.0]).unwrap(),
        Polytope::transportation(&[1.0, 0.0], &[0.5, 0.5]).unwrap(),
    ];
    for set in sets {
        for objective in entropies(&[0.0; 4]) {
            solve(&set, &objective, None, &[]).reaches(-(2_f64.ln()), 1e-10).is_at(
                &[0.5, 0.5, 0.0, 0.0],
                1e-200,
                1e-6,
            );
        }
    }
}

fn is_solved_with_an_upper_bound_of_0(entropy: &Objective) {
    let set = Polytope::budget(&[0.0; 3], &[1.0, 1.0, 0.0], 1.0, false).unwrap();
    solve(&set, entropy, None, &[]).reaches(-(2_f64.ln()), 1e-10).is_at(
        &[0.5, 0.5, 0.0],
        1e-200,
        1e-6,
    );
}

#[test]
fn an_entropy_with_its_limit_takes_an_upper_bound_of_0() {
    is_solved_with_an_upper_bound_of_0(&entropies(&[0.0; 3])[1]);
}

#[test]
fn an_upper_bound_of_0_holds_even_where_the_objective_is_nan() {
    let set = Polytope::budget(&[0.0; 3], &[1.0, 1.0, 0.0], 1.0, false).unwrap();
    let error = try_solve(&set, &entropies(&[0.0; 3])[0], None, &[]).unwrap_err();
    assert_eq!(error.kind(), dicg::ErrorKind::NotFinite, "{error}");
}

#[test]
fn entropic_transport_with_an_empty_bin_is_the_product_of_its_marginals() {
    // Costs that are a sum of a row's and a column's are the same for every plan.
    let (supply, demand) = ([0.6, 0.0, 0.4], [0.2, 0.3, 0.5]);
    let cost: Vec<f64> = (0..9).map(|k| f64::from(k / 3 + 2 * (k % 3))).collect();
    let plan: Vec<f64> = (0..9).map(|k| supply[k / 3] * demand[k % 3]).collect();
    let least = (0..9).filter(|&k| plan[k] > 0.0).map(|k| plan[k] * (cost[k] + plan[k].ln())).sum();
    for objective in entropies(&cost) {
        solve(&Polytope::transportation(&supply, &demand).unwrap(), &objective, None, &[])
            .reaches(least, 1e-10)
            .is_at(&plan, 1e-200, 1e-6);
    }
}

#[test]
fn an_entropy_leaves_a_start_on_or_next_to_the_boundary() {
    let (simplex, cost) = (Polytope::simplex(3, 1.0).unwrap(), [0.0, 1.0, 5.0]);
    let (least, best) = softmin(&cost);
    for start in [[0.0, 0.0, 1.0], [0.5, 0.0, 0.5], [1e-300, 1e-100, 1.0]] {
        for objective in entropies(&cost) {
            solve(&simplex, &objective, Some(&start), &[])
                .reaches(least, 1e-10)
                .is_at(&best, 0.0, 1e-5);
        }
    }
}

/// The sum of `-w sqrt(x)` is least where x is in proportion to `w^2`.
fn square_roots_are_solved_from(start: [f64; 3]) {
    let weights = [1.0, 2.0, 3.0];
    let roots = separable(move |i, x| (-weights[i] * x.sqrt(), -weights[i] / 2.0 / x.sqrt()));
    solve(&Polytope::simplex(3, 1.0).unwrap(), &roots.objective(3), Some(&start), &[])
        .reaches(-(14_f64.sqrt()), 1e-10)
        .is_at(&weights.map(|weight| weight * weight / 14.0), 0.0, 1e-5);
}

#[test]
fn square_roots_leave_a_start_where_their_slope_is_infinite() {
    square_roots_are_solved_from([0.0, 0.0, 1.0]);
    square_roots_are_solved_from([0.5, 0.0, 0.5]);
}

#[test]
fn square_roots_leave_a_start_where_their_slope_is_huge() {
    square_roots_are_solved_from([1e-300, 1e-100, 1.0]);
}

#[test]
fn a_log_determinant_gives_the_optimal_design_for_a_parabola() {
    // On [-1, 1] that is a third of the weight at each of -1, 0 and 1, with determinant 4/27.
    let points: Vec<f64> = (-5..=5).map(|k| f64::from(k) / 5.0).collect();
    let function = Function::new("log det", move |weights| {
        let moment = |p: usize| points.iter().zip(weights).map(|(t, w)| w * t.powi(p as i32)).sum();
        let moments: [f64; 5] = std::array::from_fn(moment);
        let at = |i: usize, j: usize| moments[i % 3 + j % 3];
        let cofactor =
            |i, j| at(i + 1, j + 1) * at(i + 2, j + 2) - at(i + 1, j + 2) * at(i + 2, j + 1);
        let determinant: f64 = (0..3).map(|j| at(0, j) * cofactor(0, j)).sum();
        let slope = |t: &f64| {
            let term = |k: usize| cofactor(k / 3, k % 3) * t.powi((k / 3 + k % 3) as i32);
            -(0..9).map(term).sum::<f64>() / determinant
        };
        (-determinant.ln(), points.iter().map(slope).collect())
    });
    let best: Vec<f64> = (0..11).map(|k| f64::from(k % 5 == 0) / 3.0).collect();
    for start in [None, Some(&[1.0 / 11.0; 11][..])] {
        solve(&Polytope::simplex(11, 1.0).unwrap(), &function.objective(11), start, &[])
            .reaches((27.0_f64 / 4.0).ln(), 1e-9)
            .is_at(&best, 1e-6, 0.0);
    }
}

#[test]
fn a_logarithm_is_minimised_where_its_domain_ends_short_of_the_bounds() {
    let function = separable(|_, x| (3.0 * x - x.ln(), 3.0 - 1.0 / x));
    for set in [between(2, -1.0, 1.0), between(2, -INF, INF)] {
        solve(&set, &function.objective(2), None, &[])
            .reaches(2.0 + 2.0 * 3_f64.ln(), 1e-10)
            .is_at(&[1.0 / 3.0; 2], 1e-6, 0.0);
    }
}
