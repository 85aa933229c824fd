//! The dense Cholesky factorisation `L L'` of a symmetric matrix, in a workspace that is reused.
//!
//! The loops are our own because `faer`'s blocked ones keep a buffer for each thread, whose
//! allocation aborts when it fails.

use super::{memory, simd};
use crate::error::Result;

/// Columns subtracted in one pass, which then loads and stores its target that much less often.
const GROUP: usize = 4;

#[derive(Default)]
pub(crate) struct Cholesky {
    order: usize,
    /// Column after column, of which only the lower triangle is used. In a factor the diagonal
    /// holds reciprocals, and the column of a dropped pivot is zero.
    entries: Vec<f64>,
    /// What each row and column was multiplied by.
    scales: Vec<f64>,
}

impl Cholesky {
    /// Takes the matrix that has `entry(row, column)` for `row >= column`. Allocates only for an
    /// order above all earlier ones.
    pub(crate) fn fill(
        &mut self,
        order: usize,
        mut entry: impl FnMut(usize, usize) -> f64,
    ) -> Result<()> {
        memory::resize(&mut self.entries, order.saturating_mul(order), 0.0)?;
        memory::resize(&mut self.scales, order, 0.0)?;
        self.order = order;
        for j in 0..order {
            self.column(j).iter_mut().zip(j..).for_each(|(out, i)| *out = entry(i, j));
        }
        Ok(())
    }

    /// Column `j` from the diagonal down, for adding to a matrix that is not yet factorised.
    #[inline]
    pub(crate) fn column(&mut self, j: usize) -> &mut [f64] {
        &mut self.entries[j * self.order..][j..self.order]
    }

    /// Factorises a positive semidefinite matrix, scaled to a unit diagonal, and returns its rank.
    /// A row is dropped unless its pivot exceeds `threshold`. The pivot is the squared sine of the
    /// angle between the row and the span of those before it, so of dependent rows the last goes.
    pub(crate) fn factorise(&mut self, threshold: f64) -> usize {
        let m = self.order;
        for j in 0..m {
            let diagonal = self.entries[j * m + j];
            self.scales[j] = if diagonal > 0.0 { diagonal.sqrt().recip() } else { 0.0 };
        }
        for j in 0..m {
            let column = self.entries[j * m..][j..m].iter_mut();
            column.zip(&self.scales[j..]).for_each(|(a, scale)| *a = *a * scale * self.scales[j]);
        }
        eliminate_all(&mut self.entries, m, threshold)
    }

    /// Overwrites a right-hand side with the solution, which is 0 in the dropped rows.
    pub(crate) fn solve(&self, x: &mut [f64]) {
        debug_assert_eq!(x.len(), self.order);
        x.iter_mut().zip(&self.scales).for_each(|(x, scale)| *x *= scale);
        substitute_forwards(&self.entries, self.order, x);
        substitute_backwards(&self.entries, self.order, self.order, x);
        x.iter_mut().zip(&self.scales).for_each(|(x, scale)| *x *= scale);
    }

    /// Whether the matrix, unscaled, is positive definite with `shift` added to its diagonal. If so,
    /// [`Cholesky::solve`] solves with that sum. Either way the matrix is overwritten.
    pub(crate) fn is_definite(&mut self, shift: f64) -> bool {
        self.scales.fill(1.0);
        (0..self.order).all(|j| {
            self.column(j)[0] += shift;
            eliminate_one(&mut self.entries, self.order, j)
        })
    }

    /// After [`Cholesky::is_definite`] has said no: a direction in which the shifted matrix does
    /// not curve upwards.
    pub(crate) fn failed_direction(&self) -> Result<Vec<f64>> {
        let (m, mut x) = (self.order, memory::zeros(self.order)?);
        if let Some(failed) = (0..m).find(|j| self.entries[j * m + j] == 0.0) {
            x[failed] = 1.0;
            substitute_backwards(&self.entries, m, failed, &mut x);
        }
        Ok(x)
    }
}

/// Turns column `j` into that of the factor, given those before it. Returns whether it is kept.
#[inline(always)]
fn eliminate(entries: &mut [f64], m: usize, j: usize, threshold: f64) -> bool {
    let (done, rest) = entries.split_at_mut(j * m);
    let column = &mut rest[j..m];
    let earlier = |k: usize| &done[k * m + j..][..m - j];
    for k in (0..j - j % GROUP).step_by(GROUP) {
        let [a, b, c, d] = [earlier(k), earlier(k + 1), earlier(k + 2), earlier(k + 3)];
        let (p, q, r, s) = (a[0], b[0], c[0], d[0]);
        for ((((out, a), b), c), d) in column.iter_mut().zip(a).zip(b).zip(c).zip(d) {
            *out -= (p * a + q * b) + (r * c + s * d);
        }
    }
    for a in (j - j % GROUP..j).map(earlier) {
        column.iter_mut().zip(a).for_each(|(out, entry)| *out -= a[0] * entry);
    }
    let kept = column[0] > threshold;
    if kept {
        let reciprocal = column[0].sqrt().recip();
        column.iter_mut().for_each(|entry| *entry *= reciprocal);
        column[0] = reciprocal;
    } else {
        column.fill(0.0);
    }
    kept
}

simd! {
    fn eliminate_all(entries: &mut [f64], m: usize, threshold: f64) -> usize {
        let mut rank = 0;
        for j in 0..m {
            rank += usize::from(eliminate(entries, m, j, threshold));
        }
        rank
    }

    fn eliminate_one(entries: &mut [f64], m: usize, j: usize) -> bool {
        eliminate(entries, m, j, 0.0)
    }

    fn substitute_forwards(factor: &[f64], m: usize, x: &mut [f64]) {
        for j in 0..m {
            let column = &factor[j * m..][j..m];
            let solved = x[j] * column[0];
            x[j] = solved;
            x[j + 1..].iter_mut().zip(&column[1..]).for_each(|(x, entry)| *x -= solved * entry);
        }
    }
}

/// Solves for the first `count` entries of `x`, given the rest.
fn substitute_backwards(factor: &[f64], m: usize, count: usize, x: &mut [f64]) {
    for j in (0..count).rev() {
        let column = &factor[j * m..][j..m];
        x[j] = (x[j] - super::dense::short_dot(&column[1..], &x[j + 1..])) * column[0];
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::dense::{dot, irregular};

    #[test]
    fn solves_in_any_units_and_drops_zero_and_dependent_rows() {
        let mut cholesky = Cholesky::default();
        for m in [70, 0, 1, 2, 5, 9] {
            let row = |i: usize| -> Vec<f64> {
                let unit = if i == 1 { 0.0 } else { 1e10_f64.powi(i as i32 % 5 - 2) };
                let source = if i == 4 { 2 } else { i };
                (0..2 * m).map(|k| unit * irregular((2 * m * source + k) as u64)).collect()
            };
            let rows: Vec<_> = (0..m).map(row).collect();
            let gram = |i: usize, j: usize| dot(&rows[i], &rows[j]);
            let kept = |i: &usize| ![1, 4].contains(i);
            let answer = |i: usize| if kept(&i) { gram(i, i).sqrt().recip() } else { 0.0 };
            let mut x: Vec<f64> =
                (0..m).map(|i| (0..m).map(|j| gram(i, j) * answer(j)).sum()).collect();
            cholesky.fill(m, gram).unwrap();
            assert_eq!(cholesky.factorise(1e-12), (0..m).filter(kept).count());
            cholesky.solve(&mut x);
            assert!((0..m).all(|i| (x[i] - answer(i)).abs() <= 1e-10 * answer(i)), "{x:?}");
        }
    }

    #[test]
    fn definiteness_turns_at_the_least_eigenvalue() {
        let m = 50;
        let least = 2.0 - 2.0 * (std::f64::consts::PI / (m + 1) as f64).cos();
        let mut cholesky = Cholesky::default();
        for (shift, definite) in [(1e-9 - least, true), (-1e-9 - least, false)] {
            cholesky.fill(m, |i, j| [2.0, -1.0, 0.0][(i - j).min(2)]).unwrap();
            assert_eq!(cholesky.is_definite(shift), definite);
        }
    }
}
