//! Linear minimisation that knows no polytope.

pub(crate) mod assignment;
pub(crate) mod graph;
pub(crate) mod network_simplex;
pub(crate) mod simplex;
