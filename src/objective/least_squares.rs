//! Least squares with a ridge.

use super::matrix::Matrix;
use super::{Formula, Hessian, Model, Objective};
use crate::error::Result;
use crate::kernel::vector::Vector;
use crate::kernel::{dense, memory, require};
use std::sync::Arc;

impl Objective {
    /// `|Ax - target|^2 / 2 + ridge |x|^2 / 2`, with one entry of `target` for each row of `A`.
    pub fn least_squares(matrix: &Matrix, target: &[f64], ridge: f64) -> Result<Self> {
        Self::built_in(
            matrix.columns,
            LeastSquares(Regression::new(matrix, "target", target, ridge)?),
        )
    }
}

/// The data of a loss on `Ax`.
pub(super) struct Regression {
    pub(super) matrix: Matrix,
    pub(super) observed: Vec<f64>,
    pub(super) ridge: f64,
}

impl Regression {
    pub(super) fn new(
        matrix: &Matrix,
        name: &str,
        observed: &[f64],
        ridge: f64,
    ) -> Result<Arc<Self>> {
        require::vector(name, observed, matrix.rows)?;
        let ridge = require::nonnegative("ridge", ridge)?;
        Ok(Arc::new(Self { matrix: matrix.clone(), observed: memory::copied(observed)?, ridge }))
    }

    /// Writes `A' residual + ridge v` into `out`.
    pub(super) fn pull_back(
        &self,
        residual: &Vector,
        v: &Vector,
        out: &mut Vector,
        threads: usize,
    ) {
        self.matrix.transposed_times(residual, out, threads);
        if self.ridge > 0.0 {
            out.add_scaled(self.ridge, v);
        }
    }
}

struct LeastSquares(Arc<Regression>);

impl Formula for LeastSquares {
    fn name(&self) -> &'static str {
        "least squares"
    }

    fn hessian(&self) -> Option<Hessian<'_>> {
        Some(Hessian::Gram(&self.0.matrix, self.0.ridge))
    }

    fn model(&self) -> Result<Box<dyn Model>> {
        let Matrix { rows, columns, .. } = self.0.matrix;
        let (image, change) = (Vector::zeros(rows)?, Vector::zeros(columns)?);
        Ok(Box::new(LeastSquaresModel { data: self.0.clone(), image, change, has_change: false }))
    }
}

struct LeastSquaresModel {
    data: Arc<Regression>,
    /// `A` times the direction, and `A'` times that.
    image: Vector,
    change: Vector,
    has_change: bool,
}

impl Model for LeastSquaresModel {
    fn evaluate(&mut self, x: &Vector, gradient: &mut [f64], threads: usize) -> f64 {
        self.data.matrix.times(x, &mut self.image, threads);
        dense::add_scaled(self.image.dense_mut(), -1.0, &self.data.observed);
        self.data.pull_back(&self.image, x, &mut self.change, threads);
        gradient.copy_from_slice(self.change.values());
        (self.image.squared_norm() + self.data.ridge * x.squared_norm()) / 2.0
    }

    fn aim(&mut self, direction: &Vector, threads: usize) -> Result<Option<f64>> {
        self.has_change =
            self.data.matrix.there_and_back(direction, &mut self.image, &mut self.change, threads);
        Ok(Some(self.image.squared_norm() + self.data.ridge * direction.squared_norm()))
    }

    fn advance(&mut self, step: f64, direction: &Vector, gradient: &mut [f64], threads: usize) {
        if !std::mem::replace(&mut self.has_change, true) {
            self.data.matrix.transposed_times(&self.image, &mut self.change, threads);
        }
        self.change.add_to(gradient, step);
        if self.data.ridge > 0.0 {
            direction.add_to(gradient, step * self.data.ridge);
        }
    }
}
