//! The K-sparse polytope, where a box and an L1 ball meet.

use super::Polytope;
use super::knapsack::Knapsack;
use super::lift::{self, Lift};
use super::shape::{Equalities, Oracle, Shape};
use crate::error::{Result, fail};
use crate::kernel::require;
use std::sync::Arc;

impl Polytope {
    /// `{|x_i| <= radius, sum |x| <= k * radius}` in `n` variables: the hull of the vectors with
    /// at most `k` nonzeros, each `radius` or `-radius`.
    pub fn k_sparse(n: usize, k: usize, radius: f64) -> Result<Self> {
        let n = require::size("n", n)?;
        let (k, radius) = (require::size("k", k.min(n))?, require::nonnegative("radius", radius)?);
        if !(3.0 * n as f64 * radius).is_finite() {
            fail!(Invalid, "radius = {radius:?} is too large: sums of n = {n} entries overflow");
        }
        Ok(Self::of(KSparse { n, k, radius }))
    }
}

/// The inner coordinates are positive parts, negative parts and `k` slacks, all at most `radius`.
/// One slack would do, but with `k` of them the shape is a hypersimplex, which is 2-level.
struct KSparse {
    n: usize,
    k: usize,
    radius: f64,
}

impl KSparse {
    fn total(&self) -> f64 {
        self.k as f64 * self.radius
    }
}

impl Shape for KSparse {
    fn name(&self) -> &'static str {
        "K-sparse polytope"
    }

    fn dimension(&self) -> usize {
        self.n
    }

    fn width(&self) -> usize {
        2 * self.n + self.k
    }

    fn lift(&self) -> Lift<'_> {
        Lift::Split
    }

    fn bounds(&self, _lower: &mut [f64], upper: &mut [f64]) {
        upper.fill(self.radius);
    }

    fn equalities(&self) -> Equalities<'_> {
        Equalities::Sum(self.total())
    }

    fn is_two_level(&self) -> bool {
        true
    }

    fn embed(&self, x: &[f64], z: &mut [f64]) -> Result<()> {
        let unused = self.total() - lift::split(x, z);
        for (filled, slack) in z[2 * self.n..].iter_mut().enumerate() {
            *slack = (unused - filled as f64 * self.radius).clamp(0.0, self.radius);
        }
        Ok(())
    }

    fn near_origin(&self, z: &mut [f64]) -> Result<bool> {
        z[2 * self.n..].fill(self.radius);
        Ok(true)
    }

    fn oracle(self: Arc<Self>) -> Result<Box<dyn Oracle>> {
        Knapsack::oracle(&*self, self.total())
    }
}
