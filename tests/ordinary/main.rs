//! Problems as people state them, with default options and answers known in closed form.

#[path = "../problems/mod.rs"]
mod problems;

mod boundary;
mod honesty;
mod scales;
mod unbounded;
