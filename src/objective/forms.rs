//! Matrices in the forms in which other solvers' users hold them.

use super::matrix::{Entries, Matrix, Order};
use crate::error::{Result, fail};
use crate::kernel::compressed::Compressed;
use crate::kernel::{memory, require};

/// Signed indices, which count from `base`.
#[derive(Clone, Copy)]
pub(crate) struct Indices<'a, I> {
    pub(crate) name: &'static str,
    pub(crate) given: &'a [I],
    pub(crate) base: i64,
}

impl<I: Copy + Into<i64>> Indices<'_, I> {
    /// Counted from 0, if each is one of the first `count`.
    pub(crate) fn below(self, count: usize) -> Result<Vec<usize>> {
        let (Self { name, given, base }, mut found) =
            (self, memory::with_capacity(self.given.len())?);
        for (k, index) in given.iter().map(|&index| index.into()).enumerate() {
            match usize::try_from(index.saturating_sub(base)) {
                Ok(index) if index < count => found.push(index),
                _ => {
                    let last = count as i64 - 1 + base;
                    fail!(Invalid, "{name}[{k}] is {index}; it must be from {base} to {last}")
                }
            }
        }
        Ok(found)
    }
}

impl Matrix {
    /// From places that are in range. Repeated entries are summed.
    pub(crate) fn triplets(
        [rows, columns]: [usize; 2],
        [row, column]: [&[usize]; 2],
        values: &[f64],
    ) -> Result<Self> {
        require::finite("values", values)?;
        let entries = || (0..values.len()).map(|k| (column[k], row[k], values[k]));
        Self::stored(
            rows,
            columns,
            Order::Columns,
            Compressed::from_entries(columns, rows, entries)?,
        )
    }

    /// The symmetric matrix of which this is one triangle, with the diagonal. It may be either, but
    /// the other must be zero.
    pub fn mirrored(&self) -> Result<Self> {
        let n = self.rows;
        if self.columns != n {
            fail!(Invalid, "the matrix is {n} by {}; a triangle must be square", self.columns);
        }
        self.require_finite()?;
        let above = self.nonzeros().find(|at| at.0 < at.1);
        if let (Some(above), Some(below)) = (above, self.nonzeros().find(|at| at.0 > at.1)) {
            fail!(
                Invalid,
                "the matrix is no triangle: it has entries in row {}, column {} and in row {}, column {}",
                above.0,
                above.1,
                below.0,
                below.1
            );
        }
        let mirror =
            || self.nonzeros().filter(|at| at.0 != at.1).map(|(i, j, entry)| (j, i, entry));
        let both = || self.nonzeros().chain(mirror());
        if let Entries::Sparse(_) = self.entries() {
            return Self::stored(n, n, Order::Columns, Compressed::from_entries(n, n, both)?);
        }
        let mut square = memory::zeros(n * n)?;
        both().for_each(|(i, j, entry)| square[i * n + j] = entry);
        Self::stored(n, n, Order::Columns, (square, n))
    }

    pub(crate) fn by_rows(&self) -> Result<Compressed> {
        self.require_finite()?;
        Compressed::from_entries(self.rows, self.columns, || self.nonzeros())
    }

    /// Each with its row and its column.
    fn nonzeros(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let line = move |k: usize| {
            let (dense, sparse) = match self.entries() {
                Entries::Dense(lines) => (lines.line(k), None),
                Entries::Sparse(lines) => (&[][..], Some(lines.line(k))),
            };
            let entries = dense.iter().copied().enumerate().chain(sparse.into_iter().flatten());
            entries.filter(|at| at.1 != 0.0).map(move |(i, entry)| {
                let (row, column) = self.order.lines(k, i);
                (row, column, entry)
            })
        };
        (0..self.order.lines(self.rows, self.columns).0).flat_map(line)
    }
}
