//! The convex hull of given points: a simplex of weights in its inner coordinates.

use super::Polytope;
use super::lift::Lift;
use super::nearest::nearest_weights;
use super::shape::{Equalities, Oracle, Shape};
use super::simplex::SimplexOracle;
use crate::error::{Result, fail};
use crate::kernel::lines::Lines;
use crate::kernel::{dense, memory, require};
use std::sync::Arc;

impl Polytope {
    /// The convex hull of points with `n` entries each, which follow one another in `points`.
    /// They may repeat, and need not be vertices.
    pub fn hull(n: usize, points: &[f64]) -> Result<Self> {
        let (n, entries) = (require::size("n", n)?, points.len());
        if entries == 0 || !entries.is_multiple_of(n) {
            fail!(
                Invalid,
                "points has length {entries}; it must be a positive multiple of n = {n}"
            );
        }
        memory::available(require::within_limit("the length of points", entries)?)?;
        require::finite("points", points)?;
        Ok(Self::of(Hull { n, points: memory::copied(points)? }))
    }
}

struct Hull {
    n: usize,
    points: Vec<f64>,
}

impl Hull {
    fn points(&self) -> Lines<'_> {
        Lines { values: &self.points, width: self.n }
    }
}

impl Shape for Hull {
    fn name(&self) -> &'static str {
        "convex hull"
    }

    fn dimension(&self) -> usize {
        self.n
    }

    fn width(&self) -> usize {
        self.points.len() / self.n
    }

    fn lift(&self) -> Lift<'_> {
        Lift::Points(self.points())
    }

    fn equalities(&self) -> Equalities<'_> {
        Equalities::Sum(1.0)
    }

    fn is_two_level(&self) -> bool {
        true
    }

    /// The weights of the hull's point nearest to `x`. They are always feasible, so only
    /// [`Shape::violation`] tells whether `x` is.
    fn embed(&self, x: &[f64], z: &mut [f64]) -> Result<()> {
        nearest_weights(self.points(), x, z)
    }

    /// The largest entry of the difference between `x` and the nearest point of the hull.
    fn violation(&self, x: &[f64]) -> Result<Option<f64>> {
        let (mut weights, mut nearest) = (memory::zeros(self.width())?, memory::zeros(self.n)?);
        self.embed(x, &mut weights)?;
        self.lift().to_user(&weights, &mut nearest);
        dense::add_scaled(&mut nearest, -1.0, x);
        Ok(Some(dense::max_abs(&nearest)))
    }

    fn oracle(self: Arc<Self>) -> Result<Box<dyn Oracle>> {
        Ok(Box::new(SimplexOracle { radius: 1.0 }))
    }
}
