//! Polytopes: one file for each kind, and the solver's view of their product.

mod assignment;
mod birkhoff;
mod budget;
mod cuboid;
mod general;
mod graph;
mod hull;
mod k_sparse;
mod knapsack;
mod nearest;
mod network;
#[cfg(test)]
mod oracle_tests;
mod paths;
mod polyhedron;
mod scale;
mod simplex;
mod slack;
mod wide;

pub(crate) mod domain;
pub(crate) mod fence;
pub(crate) mod foreign;
pub(crate) mod layout;
pub(crate) mod lift;
mod membership;
mod normal_equations;
pub(crate) mod projection;
pub(crate) mod residual;
pub(crate) mod shape;
pub(crate) mod tangent;
mod units;

use crate::error::Result;
use crate::exchange::{self, Exchange};
use crate::kernel::{memory, vector::Vector};
use crate::require;
use domain::Domain;
use layout::Layout;
use shape::Shape;
use std::fmt;
use std::sync::Arc;

/// Data that were stored in single precision, or printed to ten digits, may be off by this share of
/// their size: eight roundings, as a few sums and quotients leave. Constraints that disagree by no
/// more than that share of their terms are meant to agree, and are mended when the set is built.
const DATA_PRECISION: f64 = 4.0 * f32::EPSILON as f64;

/// A feasible set. It never changes, and a clone shares its data.
#[derive(Clone)]
pub struct Polytope {
    factors: Arc<Vec<Arc<dyn Shape>>>,
}

impl Polytope {
    fn of(shape: impl Shape + 'static) -> Self {
        Self { factors: Arc::new(vec![Arc::new(shape)]) }
    }

    /// The Cartesian product, whose variables are those of the factors in order.
    pub fn product(factors: &[Self]) -> Result<Self> {
        require::size("the number of factors", factors.len())?;
        let (mut count, mut dimension) = (0, 0);
        for factor in factors {
            count += factor.factors.len();
            dimension = require::size("the product's dimension", dimension + factor.dimension())?;
        }
        let mut shapes = memory::with_capacity(count)?;
        shapes.extend(factors.iter().flat_map(|factor| factor.factors.iter().cloned()));
        Ok(Self { factors: Arc::new(shapes) })
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.factors.iter().map(|shape| shape.dimension()).sum()
    }

    /// A point of the polytope that minimises `cost`: a vertex, unless several points tie.
    /// If the cost falls without end, the error is of the kind `Unbounded`.
    pub fn vertex(&self, cost: &[f64]) -> Result<Vec<f64>> {
        require::vector("cost", cost, self.dimension())?;
        let mut domain = Domain::new(self, Exchange::default())?;
        let mut inner_cost = memory::zeros(domain.layout.width())?;
        let mut vertex = Vector::zeros(inner_cost.len())?;
        domain.layout.to_cost(cost, &mut inner_cost);
        exchange::now(domain.minimise(&inner_cost, None, &mut vertex))?;
        let mut x = memory::zeros(cost.len())?;
        domain.layout.to_user(vertex.values(), &mut x);
        Ok(x)
    }

    /// The largest amount by which `x` breaks a constraint; 0 inside. Of a polytope given by an
    /// oracle, only the bounds are known.
    pub fn violation(&self, x: &[f64]) -> Result<f64> {
        require::vector("x", x, self.dimension())?;
        Layout::new(self)?.violation(x)
    }

    /// The number of inner coordinates.
    pub(crate) fn width(&self) -> usize {
        self.factors.iter().map(|shape| shape.width()).sum()
    }

    /// The shape of a polytope that has one factor.
    #[cfg(test)]
    fn shape(&self) -> Arc<dyn Shape> {
        self.factors[0].clone()
    }
}

impl fmt::Debug for Polytope {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.factors[..] {
            [shape] => write!(out, "{}", shape.name())?,
            shapes => write!(out, "product of {} factors", shapes.len())?,
        }
        write!(out, " in {} variables", self.dimension())
    }
}
