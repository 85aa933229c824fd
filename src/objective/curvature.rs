//! The search for a direction in which a quadratic curves downwards, within a budget.
//!
//! Budgets count multiplications. Whatever suggests a direction, it counts only once
//! [`Quadratic::is_downward`] has confirmed it.

use super::matrix::Entries;
use super::quadratic::{Downward, Findings, Quadratic};
use super::symmetry;
use crate::error::Result;
use crate::kernel::cholesky::Cholesky;
use crate::kernel::compressed::{Compressed, SparseLines};
use crate::kernel::vector::Vector;
use crate::kernel::{dense, memory};

/// The shift of the diagonal, in units of its rounding, that a convex matrix must survive.
const SHIFT: f64 = 2.0;
/// The passes over vectors in a step of conjugate gradients.
const PASSES: usize = 10;
/// Fewer steps than this find little that the worst pair does not, and cost as much as a short solve.
const FEWEST_STEPS: f64 = 8.0;

impl Quadratic {
    /// The cost of a product with a dense vector.
    pub(crate) fn product_cost(&self) -> f64 {
        (self.matrix.values().len() + PASSES * self.scales.len()) as f64
    }

    /// Adds to the `findings` after a solve that ended at `x`. The whole space is searched once. Of a
    /// matrix that is checked where it is read, only the lines that `x` uses are looked at.
    pub(crate) fn search(&self, findings: &mut Findings, x: &[f64], budget: f64) -> Result<()> {
        let (n, is_whole) = (self.scales.len(), self.matrix.is_checked);
        if findings.downward.is_some() || (is_whole && findings.is_searched) {
            return Ok(());
        }
        if is_whole {
            findings.downward = self.worst_pair(|i| i)?;
        } else {
            memory::resize(&mut findings.is_read, n, false)?;
            let is_new = |i: usize| x[i] != 0.0 && !findings.is_read[i];
            if (0..n).any(is_new) {
                symmetry::require_among(&self.matrix, &self.scales, x, is_new)?;
                findings.downward = self.worst_pair(|i| if is_new(i) { n } else { 0 })?;
                findings.is_read.iter_mut().zip(x).for_each(|(is_read, x)| *is_read |= *x != 0.0);
            }
        }
        let is_affordable = budget >= FEWEST_STEPS * self.product_cost();
        if !findings.is_searched && findings.downward.is_none() && is_affordable {
            let axes = Compressed::from_entries(n, n, || (0..n).map(|k| (k, k, 1.0)))?;
            findings.downward = self.search_span(axes.lines(), budget)?;
        }
        findings.is_searched = true;
        Ok(())
    }

    /// Searches the span of `directions`, which may depend on each other.
    pub(crate) fn search_span(
        &self,
        directions: SparseLines,
        budget: f64,
    ) -> Result<Option<Downward>> {
        let mut span = Span::new(self, directions)?;
        if factorisation_cost(directions.count()) <= budget {
            return span.factorise();
        }
        let step_cost = self.product_cost() + 2.0 * directions.values.len() as f64;
        span.conjugate_gradients((budget / step_cost) as usize)
    }

    /// Tries the diagonal entry and the 2 by 2 minor that are the most negative beside their scales.
    /// It reads each line as far as its `reach`.
    fn worst_pair(&self, reach: impl Fn(usize) -> usize) -> Result<Option<Downward>> {
        let n = self.scales.len();
        let weights = memory::collected(self.scales.iter().map(|scale| scale.recip()))?;
        let scaled_diagonal = |i: usize| self.diagonal[i] * weights[i] * weights[i];
        let lowest = (0..n).min_by(|&i, &j| scaled_diagonal(i).total_cmp(&scaled_diagonal(j)));
        let (mut most, mut pair) = (1.0, None);
        for i in 0..n {
            let bar = most * self.scales[i];
            let mut consider = |(j, entry): (usize, f64)| {
                let size = entry.abs() * weights[i] * weights[j];
                if j < reach(i) && j != i && size > most {
                    (most, pair) = (size, Some([(i, 1.0), (j, -entry.signum())]));
                }
            };
            match self.matrix.entries() {
                Entries::Sparse(lines) => lines.line(i).for_each(consider),
                Entries::Dense(lines) => {
                    let line = &lines.line(i)[..reach(i)];
                    let beyond = line
                        .get(i + 1..)
                        .map_or(0.0, |rest| dense::max_abs_product(rest, &weights[i + 1..]));
                    if dense::max_abs_product(&line[..i.min(line.len())], &weights).max(beyond)
                        > bar
                    {
                        line.iter().copied().enumerate().for_each(&mut consider);
                    }
                }
            }
        }
        let single = lowest.map(|i| [(i, 1.0), (i, 0.0)]);
        let (mut direction, mut product) = (Vector::zeros(n)?, Vector::zeros(n)?);
        for signs in [single, pair].into_iter().flatten() {
            direction.clear();
            signs.into_iter().for_each(|(i, sign)| *direction.entry(i) += sign * weights[i]);
            if let Some(found) = self.confirm(&mut direction, &mut product) {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Takes `direction` if it curves downwards, and leaves its product with `Q`.
    fn confirm(&self, direction: &mut Vector, product: &mut Vector) -> Option<Downward> {
        let curvature = self.form(direction, product, 1);
        self.is_downward(direction, curvature).then(|| Downward {
            curvature: curvature / direction.squared_norm(),
            direction: std::mem::take(direction),
        })
    }
}

pub(crate) const fn factorisation_cost(order: usize) -> f64 {
    let order = order as f64;
    order * order * order / 6.0
}

/// A quadratic in the coordinates of some directions, each scaled so that its rounding is 1. The
/// units of the variables then play no part.
struct Span<'a> {
    quadratic: &'a Quadratic,
    directions: SparseLines<'a>,
    weights: Vec<f64>,
    direction: Vector,
    product: Vector,
}

impl<'a> Span<'a> {
    fn new(quadratic: &'a Quadratic, directions: SparseLines<'a>) -> Result<Self> {
        let n = directions.width;
        let (mut direction, product) = (Vector::zeros(n)?, Vector::zeros(n)?);
        let weights = memory::collected((0..directions.count()).map(|k| {
            direction.clear();
            directions.line(k).for_each(|(i, value)| *direction.entry(i) = value);
            let rounding = quadratic.rounding(&direction);
            if rounding > 0.0 { rounding.sqrt().recip() } else { 0.0 }
        }))?;
        Ok(Self { quadratic, directions, weights, direction, product })
    }

    fn set_direction(&mut self, coordinates: impl IntoIterator<Item = (usize, f64)>) {
        self.direction.clear();
        for (k, coordinate) in coordinates {
            let amount = coordinate * self.weights[k];
            self.directions
                .line(k)
                .for_each(|(i, value)| *self.direction.entry(i) += amount * value);
        }
    }

    fn confirm(&mut self, coordinates: &[f64]) -> Option<Downward> {
        self.set_direction(coordinates.iter().copied().enumerate());
        self.quadratic.confirm(&mut self.direction, &mut self.product)
    }

    /// Coordinate `k` of the last product.
    fn image(&self, k: usize) -> f64 {
        self.weights[k] * self.directions.dot(k, self.product.values())
    }

    /// The complete test.
    fn factorise(&mut self) -> Result<Option<Downward>> {
        let (order, mut cholesky) = (self.weights.len(), Cholesky::default());
        cholesky.fill(order, |_, _| 0.0)?;
        for k in 0..order {
            self.set_direction([(k, 1.0)]);
            self.quadratic.form(&self.direction, &mut self.product, 1);
            cholesky.column(k).iter_mut().zip(k..).for_each(|(out, l)| *out = self.image(l));
        }
        if cholesky.is_definite(SHIFT) {
            return Ok(None);
        }
        Ok(self.confirm(&cholesky.failed_direction()?))
    }

    /// They meet negative curvature at the step at which Lanczos's method would find a negative
    /// eigenvalue, and need no stored basis to give its direction.
    fn conjugate_gradients(&mut self, steps: usize) -> Result<Option<Downward>> {
        let order = self.weights.len();
        let mut residual = memory::collected((0..order).map(|k| dense::irregular(k as u64)))?;
        let (mut way, mut image) = (memory::copied(&residual)?, memory::zeros(order)?);
        let mut size = dense::dot(&residual, &residual);
        for _ in 0..steps.min(order) {
            if let Some(found) = self.confirm(&way) {
                return Ok(Some(found));
            }
            (0..order).for_each(|k| image[k] = self.image(k) + SHIFT * way[k]);
            dense::add_scaled(&mut residual, -size / dense::dot(&way, &image), &image);
            let before = std::mem::replace(&mut size, dense::dot(&residual, &residual));
            // A residual this small has no part left along any eigenvector.
            if !size.is_finite() || size < f64::EPSILON {
                break;
            }
            dense::scale(&mut way, size / before);
            dense::add_scaled(&mut way, 1.0, &residual);
        }
        Ok(None)
    }
}
