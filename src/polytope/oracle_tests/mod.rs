//! Holds each built-in oracle against a list of its polytope's vertices, made by brute force.

mod combinatorial;
mod enumerate;
mod general;
mod networks;
mod rounded;
mod unbounded;
mod weights;

use super::Polytope;
use super::shape::{Equalities, Oracle, Shape};
use crate::kernel::bounded::{AT_LOWER, AT_UPPER, FREE};
use crate::kernel::dense;
use crate::kernel::vector::Vector;
use fastrand::Rng;

/// A few roundings: what "exact" means for a sum of some dozen terms.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// A polytope's standard form and one oracle, which stays warm from call to call.
struct Probe {
    lower: Vec<f64>,
    upper: Vec<f64>,
    rows: Vec<Vec<f64>>,
    totals: Vec<f64>,
    two_level: bool,
    /// The share of the largest cost below which the oracle need not see a difference.
    blur: f64,
    oracle: Box<dyn Oracle>,
}

impl Probe {
    fn new(polytope: &Polytope) -> Self {
        let shape = polytope.shape();
        let width = shape.width();
        let (mut lower, mut upper) = (vec![0.0; width], vec![f64::INFINITY; width]);
        shape.bounds(&mut lower, &mut upper);
        let (rows, totals) = dense_equalities(&*shape);
        let two_level = shape.is_two_level();
        let blur = if shape.name() == "general polytope" { 1e-22 } else { 0.0 };
        Self { lower, upper, rows, totals, two_level, blur, oracle: shape.oracle().unwrap() }
    }

    /// The oracle's answer, checked to lie in the face.
    fn vertex(&mut self, cost: &[f64], face: Option<&[u8]>) -> Vec<f64> {
        let mut vertex = Vector::zeros(cost.len()).unwrap();
        self.oracle.minimise(cost, face, vertex.slot(0..cost.len())).unwrap();
        let z = vertex.values().to_vec();
        assert!((0..z.len()).all(|i| self.lower[i] <= z[i] && z[i] <= self.upper[i]), "{z:?}");
        assert!(face.is_none_or(|face| self.holds(face, &z)), "{z:?} is outside {face:?}");
        let size =
            self.rows.iter().fold(0.0, |most, row| dense::dot_and_terms(row, &z).1.max(most));
        for (row, total) in self.rows.iter().zip(&self.totals) {
            let miss = (dense::dot(row, &z) - total).abs();
            assert!(miss <= 1e-13 * size, "a row is off by {miss:e} where terms reach {size:e}");
        }
        z
    }

    fn holds(&self, face: &[u8], z: &[f64]) -> bool {
        (0..z.len()).all(|i| match face[i] {
            AT_LOWER => z[i] == self.lower[i],
            AT_UPPER => z[i] == self.upper[i],
            _ => true,
        })
    }

    /// The smallest face that holds all the points.
    fn face_of(&self, points: &[Vec<f64>]) -> Vec<u8> {
        let all_at = |i: usize, bound: &[f64]| points.iter().all(|z| z[i] == bound[i]);
        let state = |i| match (all_at(i, &self.lower), all_at(i, &self.upper)) {
            (true, _) => AT_LOWER,
            (_, true) => AT_UPPER,
            _ => FREE,
        };
        (0..self.lower.len()).map(state).collect()
    }

    /// A cost of any scale: plain, with ties, zero, mixed, or all but constant on the polytope.
    fn awkward_cost(&self, rng: &mut Rng) -> Vec<f64> {
        let kind = rng.usize(..6);
        let mut cost: Vec<f64> = (0..self.lower.len())
            .map(|_| match kind {
                0 => f64::from(rng.i32(-1..=1)),
                1 => 0.0,
                2 => rng.f64() * if rng.usize(..4) == 0 { 1e30 } else { 1e-30 },
                3 => 1e-12 * rng.f64(),
                _ => 2.0 * rng.f64() - 1.0,
            })
            .collect();
        if kind == 3 {
            self.rows.iter().for_each(|row| dense::add_scaled(&mut cost, rng.f64(), row));
        }
        let scales = if kind == 2 { &[1.0][..] } else { &[1.0, 1.0, 1.0, 1e-9, 1e-300, 1e300] };
        dense::scale(&mut cost, scales[rng.usize(..scales.len())]);
        cost
    }

    /// Calls the oracle with and without faces in turn, and compares it with `vertices`.
    fn assert_finds_the_cheapest(&mut self, vertices: &[Vec<f64>], rng: &mut Rng) {
        if self.two_level {
            self.assert_two_levels(vertices);
        }
        for call in 0..40 {
            let cost = self.awkward_cost(rng);
            let mut pick = |_| vertices[rng.usize(..vertices.len())].clone();
            let corners: Vec<_> = (0..1 + call / 2 % 4).map(&mut pick).collect();
            let face = (call % 2 == 1).then(|| self.face_of(&corners));
            let z = self.vertex(&cost, face.as_deref());
            assert!(vertices.iter().any(|v| distance(v, &z) < 1e-9), "{z:?} is no vertex");
            let (value, terms) = dense::dot_and_terms(&cost, &z);
            for rival in vertices.iter().filter(|v| face.as_ref().is_none_or(|f| self.holds(f, v)))
            {
                let (other, other_terms) = dense::dot_and_terms(&cost, rival);
                let slack = ROUNDING * (terms + other_terms) + self.blur * dense::max_abs(&cost);
                assert!(value <= other + slack, "{rival:?} beats {z:?} at {cost:?} in {face:?}");
            }
        }
    }

    /// Holds the oracle against every basic solution of the polytope's own standard form.
    fn assert_exact(polytope: &Polytope, rng: &mut Rng) {
        let mut probe = Self::new(polytope);
        let vertices = enumerate::vertices(&probe);
        probe.assert_finds_the_cheapest(&vertices, rng);
    }

    /// Holds two oracles of one standard form to the same costs, on sets too large to enumerate.
    fn assert_agrees_with(mut self, mut other: Self, rng: &mut Rng) {
        let mut seen = vec![];
        for call in 0..60 {
            let cost = self.awkward_cost(rng);
            let face = (call % 2 == 1).then(|| self.face_of(&seen[rng.usize(..seen.len())..]));
            let [ours, theirs] = [&mut self, &mut other].map(|p| p.vertex(&cost, face.as_deref()));
            let [a, b] = [&ours, &theirs].map(|z| dense::dot_and_terms(&cost, z));
            let slack = ROUNDING * (a.1 + b.1) + other.blur * dense::max_abs(&cost);
            assert!((a.0 - b.0).abs() <= slack, "{a:?} against {b:?} at call {call}");
            seen.push(ours);
        }
    }

    fn assert_two_levels(&self, vertices: &[Vec<f64>]) {
        for (i, (&lower, &upper)) in self.lower.iter().zip(&self.upper).enumerate() {
            let highest = vertices.iter().map(|z| z[i]).fold(lower, f64::max);
            let top = if upper.is_finite() { upper } else { highest };
            let on_a_level = |z: &Vec<f64>| z[i] == lower || (z[i] - top).abs() < 1e-12;
            assert!(vertices.iter().all(on_a_level), "coordinate {i} has a third level");
        }
    }
}

/// A small multiple of 1/4. Sums of these are exact and often tie, which makes degenerate sets.
fn quarters(rng: &mut Rng, range: std::ops::RangeInclusive<i32>) -> f64 {
    f64::from(rng.i32(range)) / 4.0
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

fn dense_equalities(shape: &dyn Shape) -> (Vec<Vec<f64>>, Vec<f64>) {
    match shape.equalities() {
        Equalities::None | Equalities::Unknown => (vec![], vec![]),
        Equalities::Sum(total) => (vec![vec![1.0; shape.width()]], vec![total]),
        Equalities::Rows { columns, totals } => {
            let mut rows = vec![vec![0.0; shape.width()]; totals.len()];
            (0..shape.width()).for_each(|k| columns.line(k).for_each(|(i, a)| rows[i][k] = a));
            (rows, totals.to_vec())
        }
    }
}
