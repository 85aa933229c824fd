//! The mean negative log-likelihood of a mixture.

use super::matrix::Matrix;
use super::{Formula, Hessian, Model, Objective};
use crate::error::Result;
use crate::kernel::vector::Vector;
use crate::kernel::{dense, memory};

/// Below this size, four terms of its series give `c - log(1 + c)` to more digits than a logarithm.
const SMALL: f64 = 1e-3;

impl Objective {
    /// The mean of `-log((Lx)[i])` over the rows of `L`, and infinity unless all those are positive.
    /// A row may hold one sample's likelihood under each component, or one period's gross returns.
    pub fn mixture(likelihoods: &Matrix) -> Result<Self> {
        Self::built_in(likelihoods.columns, Mixture(likelihoods.clone()))
    }
}

struct Mixture(Matrix);

impl Formula for Mixture {
    fn name(&self) -> &'static str {
        "mixture"
    }

    fn outline(&self) -> Option<Hessian<'_>> {
        Some(Hessian::Gram(&self.0, 0.0))
    }

    fn shuns_vertices(&self) -> bool {
        true
    }

    fn model(&self) -> Result<Box<dyn Model>> {
        let Matrix { rows, columns, .. } = self.0;
        Ok(Box::new(MixtureModel {
            matrix: self.0.clone(),
            fitted: memory::zeros(rows)?,
            shares: memory::zeros(rows)?,
            spare: Vector::zeros(rows)?,
            change: Vector::zeros(columns)?,
            last: (f64::NAN, (0.0, 0.0)),
        }))
    }
}

struct MixtureModel {
    matrix: Matrix,
    /// `Lx`, and `L` times the direction over that.
    fitted: Vec<f64>,
    shares: Vec<f64>,
    spare: Vector,
    change: Vector,
    /// The last step along the line, and its bend.
    last: (f64, (f64, f64)),
}

impl Model for MixtureModel {
    fn evaluate(&mut self, x: &Vector, gradient: &mut [f64], threads: usize) -> f64 {
        self.matrix.times(x, &mut self.spare, threads);
        self.fitted.copy_from_slice(self.spare.values());
        let count = self.fitted.len() as f64;
        if self.fitted.iter().any(|&fit| fit <= 0.0) {
            gradient.fill(f64::NAN);
            return f64::INFINITY;
        }
        self.spare.dense_mut().iter_mut().for_each(|fit| *fit = -1.0 / count / *fit);
        self.matrix.transposed_times(&self.spare, &mut self.change, threads);
        gradient.copy_from_slice(self.change.values());
        -dense::exact_sum(self.fitted.iter().map(|fit| fit.ln())) / count
    }

    fn aim(&mut self, direction: &Vector, threads: usize) -> Result<Option<f64>> {
        self.matrix.times(direction, &mut self.spare, threads);
        let pairs = self.spare.values().iter().zip(&self.fitted);
        self.shares.iter_mut().zip(pairs).for_each(|(share, (speed, fit))| *share = speed / fit);
        self.last.0 = f64::NAN;
        Ok(None)
    }

    fn bend(&mut self, step: f64) -> (f64, f64) {
        if self.last.0 != step {
            let (mut above, mut growth) = (0.0, 0.0);
            for share in &self.shares {
                let c = step * share;
                above += match c.abs() < SMALL {
                    true => c * c * (0.5 - c * (1.0 / 3.0 - c * (0.25 - c * 0.2))),
                    false => c - (1.0 + c).max(0.0).ln(),
                };
                growth += share * c / (1.0 + c);
            }
            let count = self.shares.len() as f64;
            self.last = (step, (above / count, growth / count));
        }
        self.last.1
    }

    fn roots(&mut self) -> &[f64] {
        let (scale, roots) = ((self.fitted.len() as f64).sqrt().recip(), self.spare.dense_mut());
        roots.iter_mut().zip(&self.fitted).for_each(|(root, fit)| *root = scale / fit);
        roots
    }

    fn advance(&mut self, step: f64, _: &Vector, gradient: &mut [f64], threads: usize) {
        let (count, rows) = (self.fitted.len() as f64, self.fitted.iter_mut().zip(&self.shares));
        for (out, (fit, share)) in self.spare.dense_mut().iter_mut().zip(rows) {
            *fit *= 1.0 + step * share;
            *out = step * share / count / *fit;
        }
        self.matrix.transposed_times(&self.spare, &mut self.change, threads);
        self.change.add_to(gradient, 1.0);
    }
}
