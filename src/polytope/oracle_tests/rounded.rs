//! Data in single precision or printed to ten digits give the set that the exact data give.

use super::general::Constraints;
use super::unbounded::near_origin;
use super::{Probe, dense_equalities, distance};
use crate::kernel::dense;
use crate::{ErrorKind, Polytope, Result};
use fastrand::Rng;

const INFINITY: f64 = f64::INFINITY;

const ROUNDINGS: [fn(f64) -> f64; 2] =
    [|value| f64::from(value as f32), |value| format!("{value:.9e}").parse().unwrap()];

fn draws(count: usize, rng: &mut Rng) -> Vec<f64> {
    (0..count).map(|_| 2.0 * rng.f64() - 1.0).collect()
}

/// Positive numbers of sizes up to `10^decades` apart that add up to 1.
fn shares(count: usize, decades: f64, rng: &mut Rng) -> Vec<f64> {
    let mut shares: Vec<f64> = (0..count).map(|_| 10_f64.powf(-decades * rng.f64())).collect();
    let sum = dense::sum(&shares);
    dense::scale(&mut shares, sum.recip());
    shares
}

fn round(set: &mut Constraints, rounding: fn(f64) -> f64) {
    for (row, sides) in &mut set.rows {
        row.iter_mut().chain(sides).for_each(|value| *value = rounding(*value));
    }
}

/// The least cost, at a vertex that meets the equalities that the solver sees.
fn minimum(polytope: &Polytope, cost: &[f64]) -> f64 {
    let mut padded = cost.to_vec();
    padded.resize(polytope.width(), 0.0);
    dense::dot(&padded, &Probe::new(polytope).vertex(&padded, None))
}

fn assert_empty(built: Result<Polytope>, words: &str) {
    let error = built.unwrap_err();
    assert!(error.kind() == ErrorKind::Empty && error.to_string().contains(words), "{error}");
}

#[test]
fn rounded_combinations_of_rows_do_not_cut_the_set() {
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let rank = rng.usize(1..if seed % 10 == 0 { 60 } else { 10 });
        let n = rank + rng.usize(1..=rank + 5);
        let point = draws(n, rng);
        let through = |row: Vec<f64>| (row.clone(), [dense::dot(&row, &point); 2]);
        let rows: Vec<_> = (0..rank).map(|_| through(draws(n, rng))).collect();
        let mut set = Constraints { rows, bounds: vec![[-2.0, 2.0]; n] };
        let mut cost = draws(n, rng);
        let exact = minimum(&set.polytope().unwrap(), &cost);

        for _ in 0..rng.usize(1..4) {
            let mut sum = vec![0.0; n];
            for _ in 0..[1, 2, rank][rng.usize(..3)] {
                dense::add_scaled(&mut sum, 0.5 + rng.f64(), &set.rows[rng.usize(..rank)].0);
            }
            let (row, [side, _]) = through(sum);
            set.rows.push((row, [side, if rng.bool() { side } else { INFINITY }]));
        }
        rng.shuffle(&mut set.rows);
        let units = set.rescale([0.0, 3.0][rng.usize(..2)], rng);
        round(&mut set, ROUNDINGS[rng.usize(..2)]);
        cost.iter_mut().zip(&units).for_each(|(cost, unit)| *cost /= unit);
        let polytope = set.polytope().unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_eq!(dense_equalities(&*polytope.shape()).1.len(), rank, "seed {seed}");
        assert!((minimum(&polytope, &cost) - exact).abs() < 1e-4 * n as f64, "seed {seed}");
    }
}

#[test]
fn an_equality_may_be_two_rounded_inequalities() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let (point, cost) = (draws(8, rng), draws(8, rng));
        let mut set = Constraints { rows: vec![], bounds: vec![[-2.0, 2.0]; 8] };
        let mut halves = set.clone();
        for _ in 0..3 {
            let row = draws(8, rng);
            let side = dense::dot(&row, &point);
            for factor in [1.0, -0.1 - rng.f64()] {
                halves
                    .rows
                    .push((row.iter().map(|a| factor * a).collect(), [factor * side, INFINITY]));
            }
            set.rows.push((row, [side; 2]));
        }
        rng.shuffle(&mut halves.rows);
        round(&mut halves, ROUNDINGS[rng.usize(..2)]);
        let [exact, found] = [set, halves].map(|set| minimum(&set.polytope().unwrap(), &cost));
        assert!((found - exact).abs() < 1e-5, "seed {seed}");
    }
}

#[test]
fn rows_that_differ_by_more_than_rounding_are_kept_in_any_units() {
    let mut rng = Rng::with_seed(41);
    for trial in 0..100 {
        // The rows' difference says that x[2] = 0.25.
        let tilt = [1e-2, 1e-5][trial % 2];
        let tilted = (vec![1.0, 1.0, 1.0 + tilt], [1.0 + tilt / 4.0; 2]);
        let rows = vec![(vec![1.0; 3], [1.0; 2]), tilted];
        let mut set = Constraints { rows, bounds: vec![[0.0, 1.0]; 3] };
        let units = set.rescale(4.0, &mut rng);
        for sign in [1.0, -1.0] {
            let x = set.polytope().unwrap().vertex(&[0.0, 0.0, sign]).unwrap();
            assert!((x[2] / units[2] - 0.25).abs() < 1e-9, "{x:?} in {set:?}");
        }
    }
}

#[test]
fn a_tiny_entry_that_nothing_cancels_keeps_its_row() {
    let mut rows = vec![(vec![1.0, 1.0, 0.0], [1.0; 2]), (vec![1.0, 1.0, 1e-9], [-INFINITY, 1.5])];
    rows.extend((1..30).map(|k| (vec![f64::from(k), -1.0, 1.0], [-5.0, INFINITY])));
    let set = Constraints { rows, bounds: vec![[0.0, INFINITY]; 3] };
    assert!((minimum(&set.polytope().unwrap(), &[0.0, 0.0, -1.0]) + 5e8).abs() < 1e-5);
}

#[test]
fn the_end_of_an_efficient_frontier_is_the_best_asset() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let mut returns: Vec<f64> = (0..20).map(|_| 0.1 * rng.f64()).collect();
        let (best, top) = (rng.usize(..20), 0.11 + 0.01 * rng.f64());
        returns[best] = top;
        let frontier = |target: f64| {
            let sides = [target, if seed % 2 == 0 { target } else { INFINITY }];
            let rows = vec![(vec![1.0; 20], [1.0; 2]), (returns.clone(), sides)];
            Constraints { rows, bounds: vec![[0.0, INFINITY]; 20] }.polytope()
        };
        let target = ROUNDINGS[rng.usize(..2)](top);
        let polytope = frontier(target).unwrap();
        let asset: Vec<f64> = (0..20).map(|j| f64::from(j == best)).collect();
        let tolerance = if target >= top { 1e-10 } else { 1e-6 };
        for x in [near_origin(&polytope), polytope.vertex(&draws(20, rng)).unwrap()] {
            assert!(distance(&x, &asset) < tolerance, "seed {seed}: {x:?}");
        }
        assert!(polytope.violation(&asset).unwrap() >= target - top);
        assert_empty(frontier(top + 1e-5), "row 1 is off by 1.000e-5");
    }
}

#[test]
fn rounded_margins_give_the_same_plans_as_a_network_and_as_rows() {
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let (sources, sinks) = (rng.usize(2..12), rng.usize(2..12));
        let exact = [sources, sinks].map(|count| shares(count, [1.0, 10.0][rng.usize(..2)], rng));
        let rounding = ROUNDINGS[rng.usize(..2)];
        let [supply, demand] =
            exact.clone().map(|side| side.into_iter().map(rounding).collect::<Vec<_>>());
        let cost = draws(sources * sinks, rng);
        let best = minimum(&Polytope::transportation(&exact[0], &exact[1]).unwrap(), &cost);

        let plans = Polytope::transportation(&supply, &demand).unwrap();
        let totals = dense_equalities(&*plans.shape()).1;
        for (total, given) in totals.iter().zip(supply.iter().chain(&demand)) {
            assert!(
                (total.abs() / given - 1.0).abs() < 6e-8,
                "seed {seed}: {given} became {total}"
            );
        }
        let mut set = Constraints { rows: vec![], bounds: vec![[0.0, INFINITY]; cost.len()] };
        // Sources may also give less, and sinks take more.
        let slack = if seed % 2 == 0 { 0.0 } else { INFINITY };
        let line = |within: &dyn Fn(usize) -> bool| {
            (0..cost.len()).map(|k| f64::from(within(k))).collect()
        };
        set.rows.extend(
            (0..sources).map(|i| (line(&|k| k / sinks == i), [supply[i] - slack, supply[i]])),
        );
        set.rows.extend(
            (0..sinks).map(|j| (line(&|k| k % sinks == j), [demand[j], demand[j] + slack])),
        );
        for polytope in [plans, set.polytope().unwrap()] {
            assert!((minimum(&polytope, &cost) - best).abs() < 1e-6, "seed {seed}");
            assert!(polytope.violation(&polytope.vertex(&cost).unwrap()).unwrap() < 1.2e-7);
        }
    }
}

#[test]
fn each_part_of_a_network_is_mended_by_its_own_size() {
    // One arc from node 0 to 1, and one from 2 to 3.
    let pairs = |capacity: f64, supply: [f64; 4]| {
        Polytope::flow(&[0, 2], &[1, 3], Some(&[1e300, capacity]), &supply)
    };
    let apart = pairs(1.0, [100.0, -100.00001, 0.1, -0.09999999]).unwrap();
    assert!(distance(&Probe::new(&apart).vertex(&[1.0; 2], None), &[100.0, 0.1]) < 1.1e-5);
    assert!((apart.violation(&[100.0, 0.1]).unwrap() - 1e-5).abs() < 1e-12);
    assert_empty(pairs(1.0, [100.0, -100.0, 0.1, -0.09999]), "node 2 off balance by 1.000e-5");

    let narrow = pairs(0.3333333333, [1.0, -1.0, 1.0 / 3.0, -1.0 / 3.0]).unwrap();
    assert_eq!(Probe::new(&narrow).vertex(&[1.0; 2], None), [1.0, 0.3333333333]);
    assert_empty(pairs(0.3333, [1.0, -1.0, 1.0 / 3.0, -1.0 / 3.0]), "off balance by 3.333e-5");
}

#[test]
fn bounds_that_just_miss_the_budget_leave_one_point() {
    let (tenth, third) = (f64::from(0.1_f32), 0.3333333333);
    for at_most in [false, true] {
        let floors = Polytope::budget(&[tenth; 10], &[1e15; 10], 1.0, at_most).unwrap();
        assert_eq!(floors.vertex(&[-1.0; 10]).unwrap(), [tenth; 10]);
        assert_eq!(floors.violation(&[tenth; 10]).unwrap(), 10.0 * tenth - 1.0);
    }
    let caps = Polytope::budget(&[-1e15; 3], &[third; 3], 1.0, false).unwrap();
    assert_eq!(Probe::new(&caps).vertex(&[1.0, 2.0, 3.0], None), [third; 3]);
    assert_eq!(near_origin(&caps), [third; 3]);
    assert_empty(Polytope::budget(&[-1e15; 3], &[0.3333; 3], 1.0, false), "1.000e-4 below");
}

#[test]
fn a_dependent_row_with_another_total_is_named() {
    let rows = [([1.0, 1.0, 0.0], 1.0), ([0.0, 1.0, 1.0], 1.0), ([0.1, 0.3, 0.2], 0.301)];
    let rows = rows.iter().map(|(row, total)| (row.to_vec(), [*total; 2])).collect();
    let mut set = Constraints { rows, bounds: vec![[-INFINITY, INFINITY]; 3] };
    round(&mut set, ROUNDINGS[0]);
    assert_empty(set.polyhedron(), "row 2 cannot");
    assert_empty(set.polyhedron(), "off by 1.000e-3");
}
