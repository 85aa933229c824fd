//! The point of a convex hull nearest to a target, by nonnegative least squares.
//!
//! Give each point the column `(point - target, 1)`. The nonnegative combination of the columns
//! nearest to `(0, 1)` has, once they are scaled to add up to 1, the weights that are sought.

use crate::error::Result;
use crate::kernel::lines::Lines;
use crate::kernel::precision::ROUNDING;
use crate::kernel::scale::normaliser;
use crate::kernel::{dense, memory};

/// The method ends after about one round for each point that it keeps. Rounding could make it
/// circle, so it gets this many times as long.
const PATIENCE: usize = 10;

/// Writes the weights, of which at most one more than the dimension are nonzero, into zeros.
pub(super) fn nearest_weights(points: Lines, target: &[f64], weights: &mut [f64]) -> Result<()> {
    let mut active = Active::new(points, target)?;
    let mut residual = memory::zeros(target.len() + 1)?;
    for _ in 0..PATIENCE * weights.len().min(residual.len()) {
        active.residual(&mut residual);
        let pulls = (0..weights.len()).filter(|&k| weights[k] == 0.0);
        let pulls = pulls.map(|k| (k, active.dot_column(k, &residual)));
        let Some((entering, _)) =
            pulls.filter(|pull| pull.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))
        else {
            break;
        };
        if !(active.push(entering)? && active.rebalance(weights)?) {
            break;
        }
    }
    let total = dense::exact_sum(weights.iter().copied());
    weights.iter_mut().for_each(|weight| *weight /= total);
    Ok(())
}

/// The points in use, with a QR factorisation of their columns.
struct Active<'a> {
    points: Lines<'a>,
    target: &'a [f64],
    /// Applied before and after the target is subtracted, against overflow and for balance with
    /// the columns' last entry.
    scales: [f64; 2],
    members: Vec<usize>,
    /// Q, one orthonormal column after another.
    basis: Vec<f64>,
    /// R, by columns down to the diagonal.
    triangle: Vec<f64>,
    scratch: Vec<f64>,
}

impl<'a> Active<'a> {
    fn new(points: Lines<'a>, target: &'a [f64]) -> Result<Self> {
        let first = normaliser(dense::max_abs(points.values).max(dense::max_abs(target)));
        let offsets = points.values.iter().zip(target.iter().cycle());
        let reach = offsets.fold(0.0, |most, (p, t)| (first * p - first * t).abs().max(most));
        Ok(Self {
            points,
            target,
            scales: [first, normaliser(reach)],
            members: Vec::new(),
            basis: Vec::new(),
            triangle: Vec::new(),
            scratch: memory::zeros(target.len() + 1)?,
        })
    }

    fn column(&self, k: usize) -> impl Iterator<Item = f64> + use<'a> {
        let [first, second] = self.scales;
        let offsets = self.points.line(k).iter().zip(self.target);
        offsets.map(move |(p, t)| second * (first * p - first * t)).chain([1.0])
    }

    fn dot_column(&self, k: usize, other: &[f64]) -> f64 {
        self.column(k).zip(other).map(|(a, b)| a * b).sum()
    }

    /// What the columns in use leave of `(0, 1)`.
    fn residual(&self, out: &mut [f64]) {
        out.fill(0.0);
        out[self.target.len()] = 1.0;
        remove_span(&self.basis, out, |_, _| {});
    }

    /// Adds a point, unless its column depends on those in use.
    fn push(&mut self, k: usize) -> Result<bool> {
        let (count, start, column) = (self.members.len(), self.triangle.len(), self.column(k));
        self.scratch.iter_mut().zip(column).for_each(|(out, entry)| *out = entry);
        let length = dense::dot(&self.scratch, &self.scratch).sqrt();
        memory::resize(&mut self.triangle, start + count, 0.0)?;
        remove_span(&self.basis, &mut self.scratch, |j, part| self.triangle[start + j] += part);
        let new = dense::dot(&self.scratch, &self.scratch).sqrt();
        if new <= ROUNDING * length {
            self.triangle.truncate(start);
            return Ok(false);
        }
        memory::reserve(&mut self.basis, (count + 1) * self.scratch.len())?;
        self.basis.extend(self.scratch.iter().map(|entry| entry / new));
        memory::push(&mut self.triangle, new)?;
        memory::push(&mut self.members, k)?;
        Ok(true)
    }

    /// Leaves in `scratch` the members' least-squares weights, of any sign.
    fn fit(&mut self) {
        let height = self.scratch.len();
        for (fit, column) in self.scratch.iter_mut().zip(self.basis.chunks(height)) {
            *fit = column[height - 1];
        }
        for j in (0..self.members.len()).rev() {
            let column = &self.triangle[j * (j + 1) / 2..][..=j];
            let weight = self.scratch[j] / column[j];
            dense::add_scaled(&mut self.scratch[..j], -weight, column);
            self.scratch[j] = weight;
        }
    }

    /// Moves the weights towards the fit, dropping each point whose weight reaches 0 on the way.
    /// Returns false if the newest point is of no use.
    fn rebalance(&mut self, weights: &mut [f64]) -> Result<bool> {
        self.fit();
        if self.scratch[self.members.len() - 1] <= 0.0 {
            return Ok(false);
        }
        loop {
            let fits = || self.members.iter().copied().zip(self.scratch.iter().copied());
            let shares = fits().filter(|fit| fit.1 <= 0.0);
            let shares = shares.map(|(k, fit)| (k, weights[k] / (weights[k] - fit)));
            let Some((leaving, share)) = shares.min_by(|a, b| a.1.total_cmp(&b.1)) else {
                fits().for_each(|(k, fit)| weights[k] = fit);
                return Ok(true);
            };
            fits().for_each(|(k, fit)| {
                weights[k] = (weights[k] + share * (fit - weights[k])).max(0.0)
            });
            weights[leaving] = 0.0;
            self.drop_unweighted(weights)?;
            self.fit();
        }
    }

    fn drop_unweighted(&mut self, weights: &mut [f64]) -> Result<()> {
        let kept = self.members.iter().take_while(|&&k| weights[k] > 0.0).count();
        let later = memory::copied(&self.members[kept..])?;
        self.members.truncate(kept);
        self.basis.truncate(kept * self.scratch.len());
        self.triangle.truncate(kept * (kept + 1) / 2);
        for k in later {
            if weights[k] > 0.0 && !self.push(k)? {
                weights[k] = 0.0;
            }
        }
        Ok(())
    }
}

/// Takes the parts along orthonormal columns out of `vector`, and reports each. It goes round
/// twice, since the first round leaves rounding errors as large as a small remainder.
fn remove_span(basis: &[f64], vector: &mut [f64], mut report: impl FnMut(usize, f64)) {
    for _ in 0..2 {
        for (j, column) in basis.chunks(vector.len()).enumerate() {
            let part = dense::dot(column, vector);
            dense::add_scaled(vector, -part, column);
            report(j, part);
        }
    }
}
