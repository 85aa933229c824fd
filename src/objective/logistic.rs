//! The mean logistic loss with a ridge.

use super::least_squares::Regression;
use super::matrix::Matrix;
use super::{Formula, Hessian, Model, Objective};
use crate::error::{Result, fail};
use crate::kernel::vector::Vector;
use crate::kernel::{dense, memory};
use std::sync::Arc;

impl Objective {
    /// The mean of `log(1 + exp(-labels[i] (Ax)[i]))` over the rows of `A`, plus
    /// `ridge |x|^2 / 2`. Each label is 1 or -1.
    pub fn logistic(matrix: &Matrix, labels: &[f64], ridge: f64) -> Result<Self> {
        let data = Regression::new(matrix, "labels", labels, ridge)?;
        if let Some(i) = labels.iter().position(|label| label.abs() != 1.0) {
            fail!(Invalid, "labels[{i}] is {:?}; each label must be 1 or -1", labels[i]);
        }
        Self::built_in(matrix.columns, Logistic(data))
    }
}

struct Logistic(Arc<Regression>);

impl Formula for Logistic {
    fn name(&self) -> &'static str {
        "logistic loss"
    }

    fn outline(&self) -> Option<Hessian<'_>> {
        Some(Hessian::Gram(&self.0.matrix, self.0.ridge))
    }

    fn model(&self) -> Result<Box<dyn Model>> {
        let Matrix { rows, columns, .. } = self.0.matrix;
        let scores = || {
            Ok::<_, crate::Error>(Scores {
                values: memory::zeros(rows)?,
                slopes: memory::zeros(rows)?,
                loss: 0.0,
            })
        };
        Ok(Box::new(LogisticModel {
            data: self.0.clone(),
            current: scores()?,
            trial: scores()?,
            trial_step: f64::NAN,
            image: Vector::zeros(rows)?,
            slope: 0.0,
            ridge_curvature: 0.0,
            change: Vector::zeros(columns)?,
        }))
    }
}

/// `Ax` at some point, the loss there, and its derivative by each entry.
struct Scores {
    values: Vec<f64>,
    slopes: Vec<f64>,
    loss: f64,
}

impl Scores {
    fn update(&mut self, labels: &[f64]) {
        /// Factors of at most 2 that are multiplied before one logarithm is taken of them all.
        const BATCH: usize = 512;
        let weight = 1.0 / labels.len() as f64;
        let mut loss = 0.0;
        let batches =
            self.values.chunks(BATCH).zip(labels.chunks(BATCH)).zip(self.slopes.chunks_mut(BATCH));
        for ((scores, labels), slopes) in batches {
            // The product less 1, which keeps its digits when all the losses are tiny.
            let mut excess = 0.0;
            for ((score, label), slope) in scores.iter().zip(labels).zip(slopes) {
                let margin = score * label;
                let odds = (-margin.abs()).exp();
                excess += odds + excess * odds;
                loss += (-margin).max(0.0);
                *slope = -weight * label * if margin > 0.0 { odds } else { 1.0 } / (1.0 + odds);
            }
            loss += excess.ln_1p();
        }
        self.loss = weight * loss;
    }
}

struct LogisticModel {
    data: Arc<Regression>,
    current: Scores,
    trial: Scores,
    trial_step: f64,
    /// `A` times the direction.
    image: Vector,
    /// Of the loss alone, along the line at the current point.
    slope: f64,
    ridge_curvature: f64,
    change: Vector,
}

impl LogisticModel {
    fn try_step(&mut self, step: f64) {
        if std::mem::replace(&mut self.trial_step, step) != step {
            self.trial.values.copy_from_slice(&self.current.values);
            self.image.add_to(&mut self.trial.values, step);
            self.trial.update(&self.data.observed);
        }
    }
}

impl Model for LogisticModel {
    fn evaluate(&mut self, x: &Vector, gradient: &mut [f64], threads: usize) -> f64 {
        self.data.matrix.times(x, &mut self.image, threads);
        self.current.values.copy_from_slice(self.image.values());
        self.current.update(&self.data.observed);
        self.image.dense_mut().copy_from_slice(&self.current.slopes);
        self.data.pull_back(&self.image, x, &mut self.change, threads);
        gradient.copy_from_slice(self.change.values());
        self.current.loss + self.data.ridge * x.squared_norm() / 2.0
    }

    fn aim(&mut self, direction: &Vector, threads: usize) -> Result<Option<f64>> {
        self.data.matrix.times(direction, &mut self.image, threads);
        self.slope = self.image.dot(&self.current.slopes);
        self.ridge_curvature = self.data.ridge * direction.squared_norm();
        self.trial_step = f64::NAN;
        Ok(None)
    }

    fn bend(&mut self, step: f64) -> (f64, f64) {
        self.try_step(step);
        let ridge = step * self.ridge_curvature;
        let above = self.trial.loss - self.current.loss - step * self.slope;
        (above + step * ridge / 2.0, self.image.dot(&self.trial.slopes) - self.slope + ridge)
    }

    fn roots(&mut self) -> &[f64] {
        let count = self.current.slopes.len() as f64;
        for (root, slope) in self.trial.slopes.iter_mut().zip(&self.current.slopes) {
            let chance = slope.abs() * count;
            *root = (chance * (1.0 - chance).max(f64::EPSILON) / count).sqrt();
        }
        self.trial_step = f64::NAN;
        &self.trial.slopes
    }

    fn advance(&mut self, step: f64, direction: &Vector, gradient: &mut [f64], threads: usize) {
        self.try_step(step);
        let per_step = self.image.dense_mut();
        dense::set_difference(per_step, &self.trial.slopes, &self.current.slopes);
        dense::scale(per_step, 1.0 / step);
        self.data.pull_back(&self.image, direction, &mut self.change, threads);
        self.change.add_to(gradient, step);
        std::mem::swap(&mut self.current, &mut self.trial);
    }
}
