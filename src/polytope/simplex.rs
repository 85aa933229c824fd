//! The simplex, and the two polytopes that are simplices in their inner coordinates: the
//! sub-simplex and the L1 ball.

use super::Polytope;
use super::constraints::Constraints;
use super::lift::{self, Lift};
use super::shape::{Equalities, Oracle, Shape};
use crate::error::Result;
use crate::kernel::bounded::{self, FREE, Gap};
use crate::kernel::vector::Slot;
use crate::kernel::{dense, memory, require};
use std::sync::Arc;

impl Polytope {
    /// `{x >= 0, sum x = radius}` in `n` variables.
    pub fn simplex(n: usize, radius: f64) -> Result<Self> {
        Simplex::polytope(Kind::Plain, n, radius)
    }

    /// `{x >= 0, sum x <= radius}` in `n` variables.
    pub fn subsimplex(n: usize, radius: f64) -> Result<Self> {
        Simplex::polytope(Kind::WithSlack, n, radius)
    }

    /// `{sum |x| <= radius}` in `n` variables.
    pub fn l1_ball(n: usize, radius: f64) -> Result<Self> {
        Simplex::polytope(Kind::Signed, n, radius)
    }
}

#[derive(Clone, Copy)]
enum Kind {
    Plain,
    WithSlack,
    /// Positive parts, negative parts, and a slack that lets points inside the ball be sparse.
    Signed,
}

struct Simplex {
    kind: Kind,
    n: usize,
    radius: f64,
}

impl Simplex {
    fn polytope(kind: Kind, n: usize, radius: f64) -> Result<Polytope> {
        let (n, radius) = (require::size("n", n)?, require::nonnegative("radius", radius)?);
        Ok(Polytope::of(Self { kind, n, radius }))
    }
}

impl Shape for Simplex {
    fn name(&self) -> &'static str {
        match self.kind {
            Kind::Plain => "simplex",
            Kind::WithSlack => "sub-simplex",
            Kind::Signed => "L1 ball",
        }
    }

    fn dimension(&self) -> usize {
        self.n
    }

    fn width(&self) -> usize {
        match self.kind {
            Kind::Plain => self.n,
            Kind::WithSlack => self.n + 1,
            Kind::Signed => 2 * self.n + 1,
        }
    }

    fn lift(&self) -> Lift<'_> {
        match self.kind {
            Kind::Plain | Kind::WithSlack => Lift::Leading,
            Kind::Signed => Lift::Split,
        }
    }

    fn equalities(&self) -> Equalities<'_> {
        Equalities::Sum(self.radius)
    }

    fn is_two_level(&self) -> bool {
        true
    }

    fn embed(&self, x: &[f64], z: &mut [f64]) -> Result<()> {
        match self.kind {
            Kind::Plain => z.copy_from_slice(x),
            Kind::WithSlack => {
                z[..self.n].copy_from_slice(x);
                z[self.n] = self.radius - dense::exact_sum(x.iter().copied());
            }
            Kind::Signed => z[2 * self.n] = self.radius - lift::split(x, z),
        }
        Ok(())
    }

    fn near_origin(&self, z: &mut [f64]) -> Result<bool> {
        if let Kind::WithSlack | Kind::Signed = self.kind {
            z[self.width() - 1] = self.radius;
        }
        Ok(!matches!(self.kind, Kind::Plain))
    }

    fn rows(&self) -> Option<usize> {
        matches!(self.lift(), Lift::Leading).then_some(1)
    }

    fn stated(&self) -> Result<Option<Constraints>> {
        let least = match self.kind {
            Kind::Plain => self.radius,
            Kind::WithSlack => f64::NEG_INFINITY,
            Kind::Signed => return Ok(None),
        };
        let bounds = memory::filled(self.n, [0.0, f64::INFINITY])?;
        Constraints::of_sum(bounds, Some([least, self.radius])).map(Some)
    }

    fn oracle(self: Arc<Self>) -> Result<Box<dyn Oracle>> {
        Ok(Box::new(SimplexOracle { radius: self.radius }))
    }
}

/// The oracle of any shape whose inner coordinates are nonnegative and add up to `radius`.
pub(super) struct SimplexOracle {
    pub(super) radius: f64,
}

impl Oracle for SimplexOracle {
    fn minimise(&mut self, cost: &[f64], face: Option<&[u8]>, mut vertex: Slot) -> Result<()> {
        let cheapest = match face {
            None => Some(bounded::first_least(cost)),
            Some(face) => (0..cost.len())
                .filter(|&i| face[i] == FREE)
                .reduce(|best, i| if cost[i] < cost[best] { i } else { best }),
        };
        // Only a simplex of radius 0 has a point with no free coordinate.
        if let Some(i) = cheapest {
            vertex.set(i, self.radius);
        }
        Ok(())
    }

    fn pairwise(&mut self, cost: &[f64], z: &[f64], mut direction: Slot) -> Option<Gap> {
        let (forward, away, gap) = bounded::simplex_extremes(cost, z, self.radius);
        if cost[forward] < cost[away] {
            direction.set(forward, self.radius);
            direction.set(away, -self.radius);
        }
        Some(gap)
    }
}
