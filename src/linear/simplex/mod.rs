//! Linear programs in standard form.
//!
//! An LP solver ([`engine`]) finds a vertex to its own tolerances. The pivots of [`solve`] carry on
//! from there, or from the last basis, until the vertex is optimal to rounding, and their
//! multipliers prove it.

pub(crate) mod engine;
pub(crate) mod factor;
mod pivot;
mod pricing;
pub(crate) mod program;
pub(crate) mod solve;
pub(crate) mod state;
