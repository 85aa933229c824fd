//! Copies of some columns of `A`, weighted so that their dot products are entries of `A'WA`.

use super::{SPARSE_COST, TILE_SPEED, retain, stock};
use crate::error::Result;
use crate::kernel::compressed::{Compressed, SparseLines, gathered_dot};
use crate::kernel::{dense, memory, tiles};
use crate::objective::matrix::{Entries, Matrix, Order};

/// A variable and the sign that it enters with. A slack has the sign 0.
pub(crate) type Variable = (usize, f64);

/// Rows that are read together, so that each column is written a cache line at a time.
const BAND: usize = 8;
/// Room for so many entries is made in advance.
const SMALL: usize = 1 << 18;

#[derive(Default)]
pub(super) struct Pack {
    height: usize,
    is_sparse: bool,
    /// For each column its entries, and their rows if it is sparse.
    values: Vec<Vec<f64>>,
    rows: Vec<Vec<u32>>,
    /// Buffers of columns that have left.
    idle: Vec<Vec<f64>>,
    /// A sparse matrix that is stored by rows, by its columns.
    transposed: Option<Compressed>,
    counts: Vec<f64>,
}

impl Pack {
    /// Makes room for `count` columns of a dense matrix that is small.
    pub(super) fn reserve(&mut self, count: usize, matrix: &Matrix) -> Result<()> {
        if matches!(matrix.entries(), Entries::Sparse(_))
            || count.saturating_mul(matrix.rows) > SMALL
        {
            return Ok(());
        }
        self.height = matrix.rows;
        memory::reserve(&mut self.values, count)?;
        stock(&mut self.idle, count, matrix.rows)
    }

    pub(super) fn forget_matrix(&mut self) {
        (self.height, self.is_sparse, self.transposed) = (0, false, None);
    }

    pub(super) fn height(&self) -> usize {
        self.height
    }

    pub(super) fn retain(&mut self, kept: &[bool]) -> Result<()> {
        for (column, _) in self.values.iter_mut().zip(kept).filter(|pair| !pair.1) {
            memory::push(&mut self.idle, std::mem::take(column))?;
        }
        retain(&mut self.values, kept);
        retain(&mut self.rows, kept);
        Ok(())
    }

    /// Adds the columns of these `variables`, times the `roots` of the weights if there are any.
    pub(super) fn extend(
        &mut self,
        matrix: &Matrix,
        roots: &[f64],
        variables: &[Variable],
    ) -> Result<()> {
        let first = self.values.len();
        (self.height, self.is_sparse) =
            (matrix.rows, matches!(matrix.entries(), Entries::Sparse(_)));
        for _ in variables {
            let mut column = self.idle.pop().unwrap_or_default();
            column.clear();
            memory::reserve(&mut column, if self.is_sparse { 0 } else { matrix.rows })?;
            memory::push(&mut self.values, column)?;
        }
        let new = &mut self.values[first..];
        match (matrix.entries(), matrix.order) {
            (Entries::Dense(lines), Order::Columns) => {
                for (column, &(j, sign)) in new.iter_mut().zip(variables) {
                    let line = lines.line(j).iter();
                    match roots {
                        [] => column.extend(line.map(|entry| sign * entry)),
                        _ => {
                            column.extend(line.zip(roots).map(|(entry, root)| sign * root * entry))
                        }
                    }
                }
            }
            (Entries::Dense(lines), Order::Rows) => {
                for (top, band) in (0..).step_by(BAND).zip(lines.values.chunks(BAND * lines.width))
                {
                    let weights: [_; BAND] =
                        std::array::from_fn(|i| *roots.get(top + i).unwrap_or(&1.0));
                    let weights = &weights[..band.len() / lines.width];
                    for (column, &(j, sign)) in new.iter_mut().zip(variables) {
                        let entry =
                            |(i, weight): (usize, &f64)| sign * weight * band[i * lines.width + j];
                        column.extend(weights.iter().enumerate().map(entry));
                    }
                }
            }
            (Entries::Sparse(lines), order) => {
                if order == Order::Rows && self.transposed.is_none() {
                    self.transposed = Some(lines.transposed()?);
                }
                let lines = self.transposed.as_ref().map_or(lines, Compressed::lines);
                for (column, &(j, sign)) in new.iter_mut().zip(variables) {
                    let line = lines.line(j).take(if sign == 0.0 { 0 } else { usize::MAX });
                    memory::reserve(column, line.len())?;
                    column
                        .extend(line.clone().map(|(i, a)| sign * a * roots.get(i).unwrap_or(&1.0)));
                    memory::push(&mut self.rows, memory::collected(line.map(|at| at.0 as u32))?)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn squared_norm(&self, k: usize) -> f64 {
        dense::dot(&self.values[k], &self.values[k])
    }

    /// The work of a product with column `k`.
    pub(super) fn cost(&self, k: usize) -> f64 {
        self.values[k].len() as f64 * if self.is_sparse { SPARSE_COST } else { 1.0 }
    }

    #[inline]
    pub(super) fn dot(&self, k: usize, other: &[f64]) -> f64 {
        let Some(rows) = self.rows.get(k) else { return dense::dot(&self.values[k], other) };
        gathered_dot(rows, &self.values[k], |i| other[i as usize])
    }

    #[inline]
    pub(super) fn add_to(&self, k: usize, weight: f64, out: &mut [f64]) {
        let Some(rows) = self.rows.get(k) else {
            return dense::add_scaled(out, weight, &self.values[k]);
        };
        rows.iter().zip(&self.values[k]).for_each(|(&i, entry)| out[i as usize] += weight * entry);
    }

    /// The work of [`Pack::add_dots`].
    pub(super) fn cost_of_dots(&mut self, first: usize) -> Result<f64> {
        let [old, all] = [first, self.values.len()].map(|count| (count * count) as f64 / 2.0);
        if !self.is_sparse || old == all {
            return Ok((all - old) * self.height as f64 / TILE_SPEED);
        }
        self.counts.clear();
        memory::resize(&mut self.counts, self.height, 0.0)?;
        self.rows.iter().flatten().for_each(|&i| self.counts[i as usize] += 1.0);
        let pairs = dense::dot(&self.counts, &self.counts) / 2.0 * (1.0 - old / all);
        Ok(SPARSE_COST * (3.0 * pairs + 8.0 * dense::sum(&self.counts)))
    }

    /// See [`tiles::add_dots`].
    pub(super) fn add_dots(&self, first: usize, out: &mut [Vec<f64>]) -> Result<()> {
        if !self.is_sparse {
            tiles::add_dots(&self.values, first, out);
            return Ok(());
        }
        let column = |k: usize| {
            self.rows[k].iter().zip(&self.values[k]).map(move |(&i, &a)| (i as usize, k, a))
        };
        let count = self.values.len();
        let by_rows = Compressed::from_entries(self.height, count, || (0..count).flat_map(column))?;
        let by_rows: SparseLines = by_rows.lines();
        for (k, out) in (first..).zip(out) {
            for (i, _, weight) in column(k) {
                by_rows.line(i).take_while(|at| at.0 <= k).for_each(|(j, a)| out[j] += weight * a);
            }
        }
        Ok(())
    }
}
