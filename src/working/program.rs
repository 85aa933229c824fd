//! The model's data on the working set, and a point of it.

use super::block::Block;
use crate::error::Result;
use crate::kernel::{dense, memory};

/// Minimise `cost . (z - start) + (z - start)' H (z - start) / 2` within the bounds, and with the
/// rows as they are at the start. Vectors have an entry for each member.
#[derive(Default)]
pub(crate) struct Program {
    pub(crate) block: Block,
    pub(crate) lower: Vec<f64>,
    pub(crate) upper: Vec<f64>,
    pub(crate) start: Vec<f64>,
    pub(crate) cost: Vec<f64>,
    /// The equalities, one after another.
    pub(crate) rows: Vec<f64>,
    /// If they are sums that share no member: the one that each is in, or their number for none.
    pub(crate) sums: Vec<usize>,
    pub(crate) z: Vec<f64>,
    /// One for each row.
    pub(crate) prices: Vec<f64>,
    /// What the rows must gain to be as at the start.
    pub(super) misses: Vec<f64>,
    /// The gradient at the point `synced`.
    pub(super) gradient: Vec<f64>,
    pub(super) synced: Vec<f64>,
    pub(super) spare: Vec<f64>,
}

impl Program {
    pub(super) fn reserve(&mut self, count: usize, height: usize) -> Result<()> {
        let Self { lower, upper, start, cost, z, gradient, synced, spare, .. } = self;
        memory::reserve_each([lower, upper, start, cost, z, gradient, synced, spare], count)?;
        memory::reserve_each([&mut self.prices, &mut self.misses], height)?;
        memory::reserve(&mut self.rows, height * count)?;
        memory::reserve(&mut self.sums, count)
    }

    pub(super) fn begin(&mut self) -> Result<()> {
        memory::assign(&mut self.z, &self.start)?;
        memory::assign(&mut self.synced, &self.start)?;
        memory::assign(&mut self.gradient, &self.cost)?;
        memory::resize(&mut self.spare, self.z.len(), 0.0)?;
        memory::resize(&mut self.misses, self.prices.len(), 0.0)
    }

    pub(super) fn is_free(&self, k: usize) -> bool {
        (self.lower[k] < self.z[k]) & (self.z[k] < self.upper[k])
    }

    pub(super) fn row(&self, i: usize) -> &[f64] {
        &self.rows[i * self.z.len()..][..self.z.len()]
    }

    /// Brings the gradient up to the point, from a block that is written out. Returns the work.
    pub(super) fn sync(&mut self) -> f64 {
        let mut count = 0;
        for (row, (z, synced)) in self.block.square.iter().zip(self.z.iter().zip(&mut self.synced))
        {
            if z != synced {
                dense::add_scaled(&mut self.gradient, z - std::mem::replace(synced, *z), row);
                count += 1;
            }
        }
        (count * self.z.len()) as f64
    }

    pub(super) fn measure_rows(&mut self) {
        dense::set_difference(&mut self.spare, &self.start, &self.z);
        for i in 0..self.misses.len() {
            self.misses[i] = dense::dot(self.row(i), &self.spare);
        }
    }

    /// What must be added to the slope towards the point, for the rounding that leads off the rows.
    pub(crate) fn tilt(&mut self) -> f64 {
        self.measure_rows();
        dense::dot(&self.prices, &self.misses)
    }
}
