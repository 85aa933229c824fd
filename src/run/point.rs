//! A point with its value and gradient, in inner and in the user's coordinates.

use crate::error::{Result, fail};
use crate::face::layout::Layout;
use crate::kernel::{dense, memory};
use crate::objective::evaluator::Evaluator;

/// A gradient within this factor of overflow counts as infinite. Callers do write the largest
/// double for infinity, and sums and differences of gradients must stay finite.
pub(super) const HEADROOM: f64 = 1e12;

pub(crate) struct Point {
    z: Vec<f64>,
    /// The gradient in inner coordinates.
    cost: Vec<f64>,
    value: f64,
    /// The point and the gradient in the user's coordinates, if those differ.
    user: Option<(Vec<f64>, Vec<f64>)>,
}

impl Point {
    pub(super) fn new(layout: &Layout) -> Result<Self> {
        let (width, n) = (layout.width(), layout.dimension);
        let user = if layout.lifted { Some((memory::zeros(n)?, memory::zeros(n)?)) } else { None };
        let mut point =
            Self { z: memory::zeros(width)?, cost: memory::zeros(width)?, value: 0.0, user };
        point.forget_objective();
        Ok(point)
    }

    pub(crate) fn z(&self) -> &[f64] {
        &self.z
    }

    pub(super) fn z_mut(&mut self) -> &mut Vec<f64> {
        &mut self.z
    }

    pub(crate) fn cost(&self) -> &[f64] {
        &self.cost
    }

    pub(crate) fn value(&self) -> f64 {
        self.value
    }

    /// As of the last [`Point::locate`].
    pub(crate) fn x(&self) -> &[f64] {
        self.user.as_ref().map_or(&self.z, |user| &user.0)
    }

    pub(crate) fn gradient(&self) -> &[f64] {
        self.user.as_ref().map_or(&self.cost, |user| &user.1)
    }

    /// Brings the user's coordinates up to date with `z`.
    pub(super) fn locate(&mut self, layout: &Layout) {
        if let Some((x, _)) = &mut self.user {
            layout.to_user(&self.z, x);
        }
    }

    pub(super) fn forget_objective(&mut self) {
        self.value = f64::NAN;
        self.gradient_mut().fill(f64::NAN);
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.z.copy_from_slice(&other.z);
        self.cost.copy_from_slice(&other.cost);
        self.value = other.value;
        if let (Some(user), Some(other)) = (&mut self.user, &other.user) {
            user.0.copy_from_slice(&other.0);
            user.1.copy_from_slice(&other.1);
        }
    }

    /// Evaluates the objective at `z`. Returns whether the value and the gradient are finite.
    pub(super) async fn evaluate(
        &mut self,
        layout: &Layout,
        objective: &mut Evaluator,
    ) -> Result<bool> {
        self.locate(layout);
        let (x, gradient) = match &mut self.user {
            Some((x, gradient)) => (&*x, gradient),
            None => (&self.z, &mut self.cost),
        };
        self.value = match objective.objective.lacks_gradient() {
            // Boxed, since its state would otherwise swell that of every solve.
            true => Box::pin(objective.estimate(x, layout.leeway(&self.z)?, gradient)).await?,
            false => objective.evaluate(x, Some(gradient)).await?,
        };
        self.lift_gradient(layout);
        if dense::first_too_large(&self.cost, HEADROOM).is_none() {
            return Ok(self.value.is_finite());
        }
        // The slope along a coordinate that cannot move does not matter, and may well be infinite.
        for (i, cost) in self.cost.iter_mut().enumerate() {
            if layout.lower[i] == layout.upper[i] && !(*cost * HEADROOM).is_finite() {
                *cost = 0.0;
            }
        }
        Ok(self.value.is_finite() && dense::first_too_large(&self.cost, HEADROOM).is_none())
    }

    /// The error for a point that [`Point::evaluate`] found not finite.
    pub(super) fn not_finite<T>(&self, place: &str) -> Result<T> {
        let gradient = self.gradient();
        match dense::first_too_large(gradient, HEADROOM).filter(|_| self.value.is_finite()) {
            Some(i) => fail!(
                NotFinite,
                "gradient[{i}] is {:?} at {place}; it must be written, and be finite",
                gradient[i]
            ),
            None => fail!(
                NotFinite,
                "the objective's value is {} at {place}; the value and the gradient must be finite there",
                self.value
            ),
        }
    }

    /// Gives this point the value of `origin` plus `change`, and its gradient after `advance`.
    pub(super) fn update(
        &mut self,
        layout: &Layout,
        origin: &Self,
        change: f64,
        advance: impl FnOnce(&mut [f64]),
    ) {
        self.gradient_mut().copy_from_slice(origin.gradient());
        advance(self.gradient_mut());
        self.value = origin.value + change;
        self.lift_gradient(layout);
    }

    /// Gives this point the value of `origin` plus `change`, and the gradient that a quadratic has
    /// `share` of the way from `origin` to the point that this was.
    pub(super) fn interpolate(&mut self, origin: &Self, change: f64, share: f64) {
        dense::interpolate(&mut self.cost, &origin.cost, share);
        self.value = origin.value + change;
    }

    fn gradient_mut(&mut self) -> &mut [f64] {
        self.user.as_mut().map_or(&mut self.cost, |user| &mut user.1)
    }

    fn lift_gradient(&mut self, layout: &Layout) {
        if let Some((_, gradient)) = &self.user {
            layout.to_cost(gradient, &mut self.cost);
        }
    }
}
