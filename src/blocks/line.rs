//! A sparse vector of a block. Routes and labellings have only ones, which are not stored.

use crate::error::Result;
use crate::kernel::{compressed::gathered_dot, memory};

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub(super) index: &'a [u32],
    /// Empty if all are 1.
    pub(super) values: &'a [f64],
}

impl Line<'_> {
    #[inline]
    pub(super) fn for_each(self, mut visit: impl FnMut(usize, f64)) {
        match self.values {
            [] => self.index.iter().for_each(|&i| visit(i as usize, 1.0)),
            values => self.index.iter().zip(values).for_each(|(&i, &v)| visit(i as usize, v)),
        }
    }

    #[inline]
    pub(super) fn dot(self, other: &[f64]) -> f64 {
        match self.values {
            [] => self.index.iter().map(|&i| other[i as usize]).sum(),
            values => gathered_dot(self.index, values, |i| other[i as usize]),
        }
    }

    /// The sum of the sizes of the terms of [`Line::dot`].
    pub(super) fn terms(self, other: &[f64]) -> f64 {
        let mut terms = 0.0;
        self.for_each(|i, value| terms += (value * other[i]).abs());
        terms
    }

    #[inline]
    pub(super) fn add_to(self, out: &mut [f64], scale: f64) {
        self.for_each(|i, value| out[i] += scale * value);
    }
}

/// Adds up lines in time that follows their entries.
pub(super) struct Tally {
    /// All zero between sums.
    sums: Vec<f64>,
}

impl Tally {
    pub(super) fn new(n: usize) -> Result<Self> {
        Ok(Self { sums: memory::zeros(n)? })
    }

    /// Appends the nonzeros of the sum of the scaled `parts`, in the order in which they first occur.
    pub(super) fn append(
        &mut self,
        parts: &[(Line, f64)],
        index: &mut Vec<u32>,
        values: &mut Vec<f64>,
    ) -> Result<()> {
        let most = parts.iter().map(|part| part.0.index.len()).sum::<usize>();
        memory::reserve(index, index.len() + most)?;
        memory::reserve(values, values.len() + most)?;
        parts.iter().for_each(|&(line, scale)| line.add_to(&mut self.sums, scale));
        for &i in parts.iter().flat_map(|part| part.0.index) {
            let sum = std::mem::take(&mut self.sums[i as usize]);
            if sum != 0.0 {
                index.push(i);
                values.push(sum);
            }
        }
        Ok(())
    }
}
