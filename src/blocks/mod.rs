//! Sums of blocks: what a sweep returns, the vertices kept from sweeps, and shifts of weight
//! between them. Nothing here knows an objective or an oracle.

pub(crate) mod exchanges;
mod line;
pub(crate) mod store;
pub(crate) mod sweep;
