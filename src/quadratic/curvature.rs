//! The part of a Hessian that is too dense to store: a few outer products, added and subtracted.

use crate::error::Result;
use crate::kernel::cholesky::Cholesky;
use crate::kernel::{dense, memory};

/// `V V' - W W'`, with as many columns in `V` as in `W`.
#[derive(Default)]
pub(crate) struct LowRank {
    width: usize,
    /// A column of `V`, then one of `W`, and so on.
    columns: Vec<f64>,
}

impl LowRank {
    pub(crate) fn clear(&mut self, width: usize) {
        self.columns.clear();
        self.width = width;
    }

    pub(super) fn columns(&self) -> std::slice::ChunksExact<'_, f64> {
        self.columns.chunks_exact(self.width.max(1))
    }

    fn sign(k: usize) -> f64 {
        [1.0, -1.0][k % 2]
    }

    /// `out += self v`.
    pub(super) fn add_product(&self, v: &[f64], out: &mut [f64]) {
        for (k, column) in self.columns().enumerate() {
            dense::add_scaled(out, Self::sign(k) * dense::dot(column, v), column);
        }
    }

    /// Adds the sizes of the terms of that product, if each entry of `v` is as large as `sizes`.
    pub(super) fn add_terms(&self, sizes: &[f64], out: &mut [f64]) {
        for column in self.columns() {
            let terms = dense::dot_and_terms(column, sizes).1;
            out.iter_mut().zip(column).for_each(|(out, entry)| *out += terms * entry.abs());
        }
    }

    /// The update of Broyden, Fletcher, Goldfarb and Shanno, after which `diagonal` plus this
    /// takes `step` to `change`. It is left out unless both curve upwards along the step.
    pub(super) fn update(&mut self, diagonal: &[f64], step: &[f64], change: &[f64]) -> Result<()> {
        let mut image = memory::zeros(self.width)?;
        dense::set_product(&mut image, diagonal, step);
        let plain = dense::dot(&image, step);
        self.add_product(step, &mut image);
        let (seen, expected) = (dense::dot(step, change), dense::dot(step, &image));
        if seen > 0.0 && expected > f64::EPSILON.sqrt() * plain {
            let length = self.columns.len() + 2 * self.width;
            memory::reserve(&mut self.columns, length)?;
            for (column, curvature) in [(change, seen), (&image[..], expected)] {
                let factor = curvature.sqrt().recip();
                self.columns.extend(column.iter().map(|entry| entry * factor));
            }
        }
        Ok(())
    }
}

/// Turns solves with a matrix into solves with that matrix plus a [`LowRank`], by the formula of
/// Woodbury.
#[derive(Default)]
pub(super) struct Correction {
    order: usize,
    /// The solution for each column.
    solved: Vec<f64>,
    /// The small system `[P, C; C', C' P^-1 C - S]`: the factors of `P` and `S`, and `P^-1 C`.
    plus: Cholesky,
    minus: Cholesky,
    coupling: Vec<f64>,
    weights: Vec<f64>,
}

impl Correction {
    /// For the columns times the root of `scale`. Returns whether the sum is definite.
    pub(super) fn prepare(
        &mut self,
        (added, scale): (&LowRank, f64),
        order: usize,
        mut solve: impl FnMut(&mut [f64]),
    ) -> Result<bool> {
        let pairs = added.columns().len() / 2;
        self.order = order;
        self.solved.clear();
        memory::resize(&mut self.solved, 2 * pairs * order, 0.0)?;
        memory::resize(&mut self.coupling, pairs * pairs, 0.0)?;
        memory::resize(&mut self.weights, 2 * pairs, 0.0)?;
        if pairs == 0 {
            return Ok(true);
        }
        for (column, solved) in added.columns().zip(self.solved.chunks_exact_mut(order)) {
            dense::set_scaled(&mut solved[..column.len()], scale, column);
            solve(solved);
        }
        let product = |k: usize, l: usize| {
            let width = added.width;
            dense::dot(&added.columns[k * width..][..width], &self.solved[l * order..][..width])
        };
        self.plus.fill(pairs, |i, j| product(2 * i, 2 * j))?;
        if !self.plus.is_definite(1.0) {
            return Ok(false);
        }
        let cross = (0..pairs * pairs).map(|k| product(2 * (k % pairs), 2 * (k / pairs) + 1));
        let cross = memory::collected(cross)?;
        self.coupling.copy_from_slice(&cross);
        self.coupling.chunks_exact_mut(pairs).for_each(|column| self.plus.solve(column));
        self.minus.fill(pairs, |i, j| {
            dense::dot(&cross[i * pairs..][..pairs], &self.coupling[j * pairs..][..pairs])
                - product(2 * i + 1, 2 * j + 1)
        })?;
        Ok(self.minus.is_definite(1.0))
    }

    /// Corrects `x`, which solves the system without `added`.
    pub(super) fn apply(&mut self, added: &LowRank, x: &mut [f64]) {
        let pairs = self.weights.len() / 2;
        if pairs == 0 {
            return;
        }
        for (k, column) in added.columns().enumerate() {
            self.weights[k % 2 * pairs + k / 2] = dense::dot(column, &x[..column.len()]);
        }
        let (plus, minus) = self.weights.split_at_mut(pairs);
        let coupling = || self.coupling.chunks_exact(pairs);
        minus.iter_mut().zip(coupling()).for_each(|(w, column)| *w = dense::dot(column, plus) - *w);
        self.minus.solve(minus);
        self.plus.solve(plus);
        minus.iter().zip(coupling()).for_each(|(w, column)| dense::add_scaled(plus, -w, column));
        for (k, solved) in self.solved.chunks_exact(self.order).enumerate() {
            dense::add_scaled(x, -self.weights[k % 2 * pairs + k / 2], solved);
        }
    }
}
