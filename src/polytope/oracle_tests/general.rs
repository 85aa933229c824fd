//! The LP oracle: against brute force, against the combinatorial oracles, and on hard data.

use super::{Probe, ROUNDING, distance, enumerate, quarters};
use crate::kernel::dense;
use crate::{ErrorKind, Matrix, Objective, Polytope, Result, Solver, Status};
use fastrand::Rng;
use ndarray::Array2;

const INFINITY: f64 = f64::INFINITY;

/// Dense rows, each with its two sides, and the bounds of each variable.
#[derive(Clone, Debug)]
pub(super) struct Constraints {
    pub(super) rows: Vec<(Vec<f64>, [f64; 2])>,
    pub(super) bounds: Vec<[f64; 2]>,
}

impl Constraints {
    pub(super) fn polytope(&self) -> Result<Polytope> {
        self.build(false)
    }

    pub(super) fn polyhedron(&self) -> Result<Polytope> {
        self.build(true)
    }

    fn build(&self, open: bool) -> Result<Polytope> {
        let n = self.bounds.len();
        let start: Vec<usize> = (0..=self.rows.len()).map(|i| i * n).collect();
        let column: Vec<usize> = (0..self.rows.len() * n).map(|k| k % n).collect();
        let values: Vec<f64> = self.rows.iter().flat_map(|row| row.0.clone()).collect();
        let [low, high] = [0, 1].map(|k| self.rows.iter().map(|row| row.1[k]).collect::<Vec<_>>());
        let [lower, upper] = [0, 1].map(|k| self.bounds.iter().map(|b| b[k]).collect::<Vec<_>>());
        let build = if open { Polytope::polyhedron } else { Polytope::general };
        build(&start, &column, &values, &low, &high, &lower, &upper)
    }

    /// Random constraints that `point` meets, many of them with equality, some of them twice.
    pub(super) fn around(
        point: &[f64],
        rows: usize,
        rng: &mut Rng,
        entry: impl Fn(&mut Rng) -> f64,
    ) -> Self {
        let interval = |rng: &mut Rng, value: f64| {
            let mut reach = || [0.0, 0.0, 0.25, 0.5, 1.0, INFINITY][rng.usize(..6)];
            [value - reach(), value + reach()]
        };
        let mut all =
            Self { rows: vec![], bounds: point.iter().map(|&x| interval(rng, x)).collect() };
        for i in 0..rows {
            let row: Vec<f64> = match rng.usize(..5) {
                0 if i > 0 => all.rows[rng.usize(..i)].0.iter().map(|a| 3.0 * a).collect(),
                _ => point.iter().map(|_| entry(rng)).collect(),
            };
            let sides = interval(rng, dense::dot(&row, point));
            all.rows.push((row, sides));
        }
        all
    }

    /// Changes the units of rows and variables by up to `10^decades` either way, and returns the
    /// factor of each variable.
    pub(super) fn rescale(&mut self, decades: f64, rng: &mut Rng) -> Vec<f64> {
        let mut factor = || 10_f64.powf(decades * (2.0 * rng.f64() - 1.0));
        let units: Vec<f64> = self.bounds.iter().map(|_| factor()).collect();
        self.bounds.iter_mut().zip(&units).for_each(|(bounds, &unit)| dense::scale(bounds, unit));
        for (row, sides) in &mut self.rows {
            let row_unit = factor();
            row.iter_mut().zip(&units).for_each(|(entry, unit)| *entry *= row_unit / unit);
            dense::scale(sides, row_unit);
        }
        units
    }
}

/// A probe's standard form, handed to the LP oracle.
fn as_general(probe: &Probe) -> Probe {
    let rows =
        probe.rows.iter().zip(&probe.totals).map(|(row, &b)| (row.clone(), [b, b])).collect();
    let bounds = probe.lower.iter().zip(&probe.upper).map(|(&low, &high)| [low, high]).collect();
    Probe::new(&Constraints { rows, bounds }.polytope().unwrap())
}

fn small_set(rng: &mut Rng) -> Constraints {
    let point: Vec<f64> = (0..rng.usize(1..=4)).map(|_| quarters(rng, -2..=2)).collect();
    Constraints::around(&point, rng.usize(..=4), rng, |rng| quarters(rng, -2..=2))
}

#[test]
fn general_finds_the_cheapest_vertex() {
    let (mut rng, mut built) = (Rng::with_seed(13), 0);
    for _ in 0..500 {
        match small_set(&mut rng).polytope() {
            Ok(polytope) => {
                Probe::assert_exact(&polytope, &mut rng);
                built += 1;
            }
            Err(error) => assert_eq!(error.kind(), ErrorKind::Unbounded, "{error}"),
        }
    }
    assert!(built > 300, "only {built} sets were accepted");
}

#[test]
fn a_set_is_unbounded_exactly_if_it_reaches_a_distant_fence() {
    let mut rng = Rng::with_seed(14);
    for _ in 0..300 {
        let mut set = small_set(&mut rng);
        let refused = set.polytope().is_err();
        set.bounds.iter_mut().for_each(|b| *b = b.map(|bound| bound.clamp(-4096.0, 4096.0)));
        let corners = enumerate::vertices(&Probe::new(&set.polytope().unwrap()));
        let far = corners.iter().any(|z| dense::max_abs(&z[..set.bounds.len()]) == 4096.0);
        assert_eq!(refused, far, "{set:?}");
    }
}

#[test]
fn shortfall_covers_any_vertex_and_is_tiny_at_the_best() {
    let mut rng = Rng::with_seed(15);
    for _ in 0..200 {
        let Ok(polytope) = small_set(&mut rng).polytope() else { continue };
        let mut probe = Probe::new(&polytope);
        let vertices = enumerate::vertices(&probe);
        // The basis suits the first cost only, and the bound must hold for the second too.
        let costs = [(); 2].map(|()| probe.awkward_cost(&mut rng));
        let z = probe.vertex(&costs[0], None);
        for (k, cost) in costs.iter().enumerate() {
            let best = vertices.iter().map(|v| dense::dot(cost, v)).fold(INFINITY, f64::min);
            let rounding = ROUNDING * dense::max_abs(cost) * (1.0 + dense::max_abs(&z));
            let shortfall = probe.oracle.shortfall(cost, &z).unwrap();
            assert!(dense::dot(cost, &z) - best <= shortfall + rounding);
            assert!(k == 1 || shortfall <= rounding, "{shortfall:e} at {cost:?}");
        }
    }
}

#[test]
fn general_agrees_with_each_combinatorial_oracle() {
    let mut rng = Rng::with_seed(16);
    let tail: Vec<usize> = (0..120).map(|a| a / 4).collect();
    let head: Vec<usize> = tail.iter().map(|&from| (from + rng.usize(1..5)).min(30)).collect();
    let around: Vec<usize> = tail.iter().map(|_| rng.usize(..31)).collect();
    let capacity: Vec<f64> = tail.iter().map(|_| quarters(&mut rng, 1..=8)).collect();
    let polytopes = [
        Polytope::birkhoff(12),
        Polytope::paths(31, &tail, &head, 0, 30),
        Polytope::matching(30, 31, &tail, &around, false),
        Polytope::flow(&tail, &around, Some(&capacity), &[0.0; 31]),
        Polytope::transportation(&[1.0, 2.0, 3.0, 0.5, 1.5, 4.0], &[1.5; 8]),
        Polytope::budget(&[-0.5; 120], &capacity, 10.0, true),
        Polytope::k_sparse(40, 7, 2.0),
    ];
    for polytope in polytopes {
        let probe = Probe::new(&polytope.unwrap());
        let general = as_general(&probe);
        probe.assert_agrees_with(general, &mut rng);
    }
}

#[test]
fn units_do_not_change_the_optimum_of_a_degenerate_set() {
    let compared = (0..200).filter(|&seed| compare_with_other_units(seed)).count();
    assert!(compared > 100, "only {compared} sets were bounded");
}

/// Returns false if the seed's set is unbounded.
fn compare_with_other_units(seed: usize) -> bool {
    let rng = &mut Rng::with_seed(seed as u64);
    let point: Vec<f64> =
        (0..rng.usize(2..40)).map(|_| rng.f64() * f64::from(rng.bool())).collect();
    let (n, density) = (point.len(), [0.15, 0.5, 1.0][seed % 3]);
    let entry = |rng: &mut Rng| if rng.f64() < density { 2.0 * rng.f64() - 1.0 } else { 0.0 };
    let mut set = Constraints::around(&point, rng.usize(1..40), rng, entry);
    let plain = set.polytope();
    let units = set.rescale([0.5, 2.0, 4.0, 6.0][seed % 4], rng);
    let [mut plain, mut scaled] = match [plain, set.polytope()] {
        [Ok(plain), Ok(scaled)] => [Probe::new(&plain), Probe::new(&scaled)],
        [Err(a), Err(b)] if [a.kind(), b.kind()] == [ErrorKind::Unbounded; 2] => return false,
        both => panic!("seed {seed}: {:?}", both.map(Result::err)),
    };
    let mut seen = vec![];
    for _ in 0..10 {
        let mut cost = vec![0.0; plain.lower.len()];
        cost[..n].fill_with(|| 2.0 * rng.f64() - 1.0);
        let (best, terms) = dense::dot_and_terms(&cost, &plain.vertex(&cost, None));
        cost.iter_mut().zip(&units).for_each(|(cost, unit)| *cost /= unit);
        cost.resize(scaled.lower.len(), 0.0);
        let z = scaled.vertex(&cost, None);
        let (error, shortfall) =
            (dense::dot(&cost, &z) - best, scaled.oracle.shortfall(&cost, &z).unwrap());
        let allowed = 1e-11 * (1.0 + terms);
        assert!(
            error.abs() <= allowed && shortfall <= allowed,
            "seed {seed}: {error:e}, {shortfall:e}"
        );

        seen.push(z);
        let face = scaled.face_of(&seen[rng.usize(..seen.len())..]);
        dense::scale(&mut cost, -1.0);
        let within = dense::dot(&cost, &scaled.vertex(&cost, Some(&face)));
        assert!(within <= allowed - best, "seed {seed}: the face's own vertex is cheaper");
    }
    true
}

#[test]
fn a_solve_keeps_every_row_whatever_the_units() {
    let mut solved = 0;
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let n = rng.usize(10..30);
        let point: Vec<f64> = (0..n).map(|_| quarters(rng, -4..=4)).collect();
        let entry = |rng: &mut Rng| if rng.f64() < 0.25 { quarters(rng, -4..=4) } else { 0.0 };
        let mut set = Constraints::around(&point, rng.usize(2..12), rng, entry);
        // A variable that no other row has makes its own a group apart.
        for (j, bounds) in set.bounds.iter_mut().enumerate() {
            *bounds = [point[j] - 1.0, point[j] + 2.0];
            if rng.f64() < 0.3 {
                let row = (0..n).map(|k| f64::from(k == j)).collect();
                set.rows.push((row, std::mem::replace(bounds, [-INFINITY, INFINITY])));
            }
        }
        let (plain, units) = (set.polytope().unwrap(), set.rescale(6.0, rng));
        let data = Array2::from_shape_fn((n, n), |(_, j)| (rng.f64() - 0.5) / units[j]);
        let target: Vec<f64> = (0..n).map(|_| 8.0 * rng.f64() - 4.0).collect();
        let objective = Objective::least_squares(&Matrix::dense(data).unwrap(), &target, 0.0);
        let mut solver = Solver::new(&set.polytope().unwrap(), &objective.unwrap()).unwrap();
        solver.set_number("max_iterations", 300.0).unwrap();
        solved += usize::from(solver.solve().unwrap() == Status::Converged);
        let x: Vec<f64> =
            solver.solution().unwrap().iter().zip(&units).map(|(x, u)| x / u).collect();
        let violation = plain.violation(&x).unwrap();
        assert!(violation <= 1e-9, "seed {seed}: a row is off by {violation:e}");
    }
    assert!(solved > 350, "only {solved} solves converged");
}

#[test]
fn stray_tiny_entries_change_no_optimum() {
    let mut rng = Rng::with_seed(18);
    for trial in 0..300 {
        let mut set = small_set(&mut rng);
        // Zero is inside this set, whatever the entries.
        set.bounds.fill([-1.0, 0.5]);
        set.rows.iter_mut().for_each(|row| row.1 = [-0.25, 0.5]);
        let (n, plain) = (set.bounds.len(), set.polytope().unwrap());
        let zeros = set.rows.iter_mut().flat_map(|row| &mut row.0).filter(|entry| **entry == 0.0);
        zeros.for_each(|entry| *entry = [1e-17, -1e-40, 1e-300][trial % 3]);
        let cost: Vec<f64> = (0..n).map(|_| rng.f64() - 0.5).collect();
        let [a, b] = [plain, set.polytope().unwrap()].map(|set| set.vertex(&cost).unwrap());
        assert!(distance(&a, &b) < 1e-13, "{a:?} became {b:?} in {set:?}");
    }
}
