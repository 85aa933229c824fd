//! Multipliers are the rates at which the minimum changes with the limits of the constraints.

mod problems;

use dicg::{ErrorKind, Objective, Polytope, Solver, Status};
use fastrand::Rng;
use problems::dot;
use problems::stated::{INF, Row, general, polyhedron};

const STEP: f64 = 1e-6;

fn draw(rng: &mut Rng, n: usize) -> Vec<f64> {
    (0..n).map(|_| 2.0 * rng.f64() - 1.0).collect()
}

fn solved(set: &Polytope, target: &[f64]) -> Solver {
    let mut solver = Solver::new(set, &Objective::distance(target).unwrap()).unwrap();
    solver.set_number("gap_rel", 1e-13).unwrap();
    assert!(matches!(solver.solve().unwrap(), Status::Converged | Status::Stalled));
    solver
}

/// Moves all limits of the set `moved(0)` at once: the rows' and then the variables', at `speeds`.
#[track_caller]
fn rates_agree(moved: impl Fn(f64) -> Polytope, speeds: &[f64], target: &[f64]) {
    let found = solved(&moved(0.0), target).multipliers().unwrap();
    let all = [found.rows, found.bounds].concat();
    assert_eq!(all.len(), speeds.len());
    let least = |t| solved(&moved(t), target).number("value").unwrap();
    let (rate, claimed) = ((least(STEP) - least(-STEP)) / (2.0 * STEP), dot(&all, speeds));
    assert!((rate - claimed).abs() <= 1e-4 * (1.0 + rate.abs()), "{rate} and {claimed}: {all:?}");
}

fn along(start: &[f64], t: f64, speeds: &[f64]) -> Vec<f64> {
    start.iter().zip(speeds).map(|(start, speed)| start + t * speed).collect()
}

#[test]
fn rows_and_bounds_of_every_kind_have_their_rates() {
    for seed in 0..200 {
        let (rng, n) = (&mut Rng::with_seed(seed), 7);
        let (inside, target) = (draw(rng, n), along(&[0.0; 7], 4.0, &draw(rng, n)));
        // Without other rows the set is a box or a budget.
        let row = |k: u64| {
            let factor = 10_f64.powi(rng.i32(-3..=3)) * if rng.bool() { 1.0 } else { -1.0 };
            let (single, shape) = (rng.usize(..n), k % (1 + seed % 4));
            let entry = |j| match shape {
                0 => f64::from(j == single),
                1 => 1.0,
                _ => rng.f64() - 0.5,
            };
            let entries = along(&[0.0; 7], factor, &(0..n).map(entry).collect::<Vec<_>>());
            let (at, room) = (dot(&entries, &inside), factor.abs() * (0.1 + rng.f64()));
            let (low, high) = match rng.u8(..4) {
                0 if shape > 1 => (at, at),
                1 => (at - room, INF),
                2 => (-INF, at + room),
                _ => (at - room, at + room),
            };
            (Row { entries, low, high }, factor)
        };
        let (rows, factors): (Vec<_>, Vec<_>) = (0..6).map(row).unzip();
        let mut speeds = draw(rng, 6 + n);
        speeds.iter_mut().zip(factors).for_each(|(speed, factor)| *speed *= factor);
        let is_bounded = rng.bool();
        let upper = if is_bounded { 1.5 } else { INF };
        let moved = |t: f64| {
            let shifted = |(row, speed): (&Row, &f64)| Row {
                low: row.low + t * speed,
                high: row.high + t * speed,
                ..row.clone()
            };
            let rows: Vec<_> = rows.iter().zip(&speeds).map(shifted).collect();
            let [lower, upper] = [-1.5, upper].map(|end| along(&[end; 7], t, &speeds[6..]));
            (if is_bounded && seed % 3 == 0 { general } else { polyhedron })(&rows, &lower, &upper)
        };
        rates_agree(moved, &speeds, &target);
    }
}

#[test]
fn named_sets_and_their_products_have_their_rates() {
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let (target, s) = (along(&[0.3; 6], 2.0, &draw(rng, 6)), draw(rng, 6));
        let ends = |end, t| along(&[end; 6], t, &s);
        rates_agree(|t| Polytope::cuboid(&ends(0.0, t), &ends(1.0, t)).unwrap(), &s, &target);
        for at_most in [false, true] {
            let moved =
                |t| Polytope::budget(&ends(0.0, t), &ends(1.0, t), 2.5 + t, at_most).unwrap();
            rates_agree(moved, &[&[1.0], &s[..]].concat(), &target);
        }
        let moved = |t| {
            let factors = [Polytope::simplex(2, 1.0 + t), Polytope::subsimplex(4, 1.0 - 2.0 * t)];
            Polytope::product(&factors.map(Result::unwrap)).unwrap()
        };
        rates_agree(moved, &[&[1.0, -2.0][..], &[0.0; 6]].concat(), &target);

        let speeds = [s[0] + s[1], s[2], s[0], s[1], s[2], 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
        let moved = |t| {
            let amounts = along(&[1.3, 0.9, 0.4, 1.1, 0.7], t, &speeds);
            Polytope::transportation(&amounts[..2], &amounts[2..]).unwrap()
        };
        rates_agree(moved, &speeds, &target);

        let speeds = [s[0], s[1], s[2], -s[0] - s[1] - s[2], 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
        let moved = |t| {
            let supply = along(&[1.3, 0.2, -0.4, -1.1], t, &speeds);
            Polytope::flow(&[0, 0, 0, 1, 1, 2], &[1, 2, 3, 2, 3, 3], Some(&[0.8; 6]), &supply)
                .unwrap()
        };
        rates_agree(moved, &speeds, &target);
    }
}

#[test]
fn of_two_opposite_rows_the_one_that_holds_the_point_has_the_multiplier() {
    let rows = [
        Row { entries: vec![1.0, 2.0], low: -INF, high: 1.0 },
        Row { entries: vec![-2.0, -4.0], low: -INF, high: -2.0 },
    ];
    let set = general(&rows, &[-9.0; 2], &[9.0; 2]);
    for (target, expected) in [([2.0, 2.0], [-1.0, 0.0]), ([0.0, -2.0], [0.0, -0.5])] {
        let found = solved(&set, &target).multipliers().unwrap();
        assert!(problems::distance(&found.rows, &expected) <= 1e-9, "{found:?}");
    }
}

#[test]
fn they_are_refused_without_rows_or_a_gradient() {
    let mut ball = solved(&Polytope::l1_ball(2, 1.0).unwrap(), &[2.0, 1.0]);
    assert_eq!(ball.multipliers().unwrap_err().kind(), ErrorKind::Unsuited);
    let mut simplex = solved(&Polytope::simplex(2, 1.0).unwrap(), &[2.0, 1.0]);
    simplex.set_start(&[0.5, 0.5]).unwrap();
    assert_eq!(simplex.multipliers().unwrap_err().kind(), ErrorKind::Invalid);
}
