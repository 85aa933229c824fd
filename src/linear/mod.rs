//! Linear minimisation that knows no polytope.

pub(crate) mod assignment;
pub(crate) mod graph;
pub(crate) mod implied;
pub(crate) mod network_simplex;
pub(crate) mod simplex;

/// Up to this many rows a linear program takes a few dozen pivots, each a pass over the matrix, and
/// a face's equalities fit in a small dense factor. Beyond, sparse factorisations are the quicker way.
pub(crate) const FEW_ROWS: usize = 32;
