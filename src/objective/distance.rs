//! Half the squared distance to a point, whose minimiser is the point's projection.

use super::{Formula, Hessian, Model, Objective};
use crate::error::Result;
use crate::kernel::vector::Vector;
use crate::kernel::{dense, memory, require};
use std::sync::Arc;

impl Objective {
    /// `|x - point|^2 / 2`.
    pub fn distance(point: &[f64]) -> Result<Self> {
        let point = memory::copied(point)?;
        require::finite("point", &point)?;
        Self::built_in(point.len(), Distance(Arc::new(point)))
    }
}

#[derive(Clone)]
struct Distance(Arc<Vec<f64>>);

impl Formula for Distance {
    fn name(&self) -> &'static str {
        "distance"
    }

    fn hessian(&self) -> Option<Hessian<'_>> {
        Some(Hessian::Identity(self.0.len()))
    }

    fn model(&self) -> Result<Box<dyn Model>> {
        Ok(Box::new(self.clone()))
    }
}

impl Model for Distance {
    fn evaluate(&mut self, x: &Vector, gradient: &mut [f64], _: usize) -> f64 {
        dense::set_difference(gradient, x.values(), &self.0);
        dense::dot(gradient, gradient) / 2.0
    }

    fn aim(&mut self, direction: &Vector, _: usize) -> Result<Option<f64>> {
        Ok(Some(direction.squared_norm()))
    }

    fn advance(&mut self, step: f64, direction: &Vector, gradient: &mut [f64], _: usize) {
        direction.add_to(gradient, step);
    }
}
