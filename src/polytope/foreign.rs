//! A polytope known only through the caller's oracle.

use super::Polytope;
use super::shape::{Answerer, Equalities, Foreign, Oracle, OracleFn, OracleKind, Shape, SweepFn};
use crate::blocks::{store::require_weights, sweep::Sweep};
use crate::error::{CallbackError, Result, fail};
use crate::kernel::{memory, require};
use std::sync::Arc;

impl Polytope {
    /// `{Ax = b, lower <= x <= upper}`, known through `oracle(cost, face, vertex)`, which writes a
    /// vertex that minimises `cost` into the zeroed `vertex`. `face[i]` is 0 (free), 1 (held at
    /// its lower bound) or 2 (held at its upper bound). Bounds may be infinite. `two_level` says
    /// that each variable with a lower bound takes at most one other value at the vertices.
    pub fn oracle(
        lower: &[f64],
        upper: &[f64],
        kind: OracleKind,
        two_level: bool,
        oracle: impl Fn(&[f64], Option<&[u8]>, &mut [f64]) -> Result<(), CallbackError>
        + Send
        + Sync
        + 'static,
    ) -> Result<Self> {
        let oracle: Box<OracleFn> = Box::new(oracle);
        Self::foreign(lower.len(), Some(lower), Some(upper), kind, two_level, Some(oracle))
    }

    /// Without an `oracle`, vertices are asked for.
    pub(crate) fn foreign(
        n: usize,
        lower: Option<&[f64]>,
        upper: Option<&[f64]>,
        kind: OracleKind,
        two_level: bool,
        oracle: Option<Box<OracleFn>>,
    ) -> Result<Self> {
        memory::available(2 * require::size("n", n)?)?;
        let lower = lower.map_or_else(|| memory::zeros(n), memory::copied)?;
        let upper = upper.map_or_else(|| memory::filled(n, f64::INFINITY), memory::copied)?;
        require::ordered("", &lower, &upper)?;
        let oracle = Answerer::Vertices(oracle);
        Ok(Self::of(Arc::new(Foreign { lower, upper, kind, two_level, oracle })))
    }

    /// The points `weights[0] x0 + weights[1] x1 + ...` in `n` variables, where each `x` comes from
    /// the polytope of its own block. `oracle(cost, sweep)` gives every block a vertex of least
    /// cost through [`Sweep::set`]. Unless `signed`, no vertex has a negative entry, and so no
    /// point has one, not even by rounding.
    pub fn blocks(
        n: usize,
        weights: &[f64],
        signed: bool,
        oracle: impl Fn(&[f64], &mut Sweep) -> Result<(), CallbackError> + Send + Sync + 'static,
    ) -> Result<Self> {
        Self::sum_of_blocks(n, memory::copied(weights)?, signed, Some(Box::new(oracle)))
    }

    /// Without an `oracle`, sweeps are asked for.
    pub(crate) fn sum_of_blocks(
        n: usize,
        weights: Vec<f64>,
        signed: bool,
        oracle: Option<Box<SweepFn>>,
    ) -> Result<Self> {
        memory::available(2 * require::size("n", n)?)?;
        require::size("the number of blocks", weights.len())?;
        require_weights(&weights)?;
        Ok(Self::of(Arc::new(Foreign {
            lower: memory::filled(n, if signed { f64::NEG_INFINITY } else { 0.0 })?,
            upper: memory::filled(n, f64::INFINITY)?,
            kind: OracleKind::Plain,
            two_level: false,
            oracle: Answerer::Sweeps(oracle, weights),
        })))
    }
}

impl Shape for Arc<Foreign> {
    fn name(&self) -> &'static str {
        match self.oracle {
            Answerer::Vertices(_) => "polytope of the caller's oracle",
            Answerer::Sweeps(..) => "sum of blocks",
        }
    }

    fn dimension(&self) -> usize {
        self.lower.len()
    }

    fn bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.copy_from_slice(&self.lower);
        upper.copy_from_slice(&self.upper);
    }

    fn equalities(&self) -> Equalities<'_> {
        Equalities::Unknown
    }

    fn is_two_level(&self) -> bool {
        self.two_level
    }

    fn foreign(&self) -> Option<&Arc<Foreign>> {
        Some(self)
    }

    fn oracle(self: Arc<Self>) -> Result<Box<dyn Oracle>> {
        fail!(Unsuited, "the caller's oracle cannot stand in for a built-in one")
    }
}
