//! The Hessian of an objective that is a sum of functions of one variable each, learnt from steps.

use crate::error::Result;
use crate::kernel::memory;
use crate::kernel::precision::{HUGE, ROUNDING, SINGLE};
use crate::run::point::Point;

/// After a step that shows variables to be coupled, this many must agree with a diagonal again.
const PROBATION: u32 = 20;

pub(crate) struct Diagonal {
    entries: Vec<f64>,
    /// The point and its gradient before a step.
    z: Vec<f64>,
    cost: Vec<f64>,
    doubts: u32,
}

impl Diagonal {
    /// All 0 at first, so that the first step moves all that can gain, and shows their curvatures.
    pub(crate) fn new(n: usize) -> Result<Self> {
        let [entries, z, cost] = [memory::zeros(n)?, memory::zeros(n)?, memory::zeros(n)?];
        Ok(Self { entries, z, cost, doubts: 0 })
    }

    /// `None` while the objective seems to have no diagonal Hessian.
    pub(crate) fn entries(&self) -> Option<&[f64]> {
        (self.doubts == 0).then_some(&self.entries)
    }

    /// Of the terms of the gradient's entry `i`.
    pub(crate) fn size(&self, point: &Point, i: usize) -> f64 {
        point.cost()[i].abs() + self.entries().map_or(0.0, |all| all[i] * point.z()[i].abs())
    }

    pub(crate) fn leave(&mut self, point: &Point) {
        self.z.copy_from_slice(point.z());
        self.cost.copy_from_slice(point.cost());
    }

    /// Changes each entry as little as the step from the point that was left demands. No slope of
    /// such an objective changes unless its variable does, and then the same way.
    pub(crate) fn arrive(&mut self, point: &Point) {
        let (mut work, mut contrary) = (0.0, 0.0);
        for (i, entry) in self.entries.iter_mut().enumerate() {
            let (step, change) = (point.z()[i] - self.z[i], point.cost()[i] - self.cost[i]);
            let noise = ROUNDING * (self.cost[i].abs() + *entry * self.z[i].abs());
            work += change * change;
            if change * step <= 0.0 && change.abs() > noise {
                contrary += change * change;
            } else if step != 0.0 {
                let [least, most] =
                    [-noise, noise].map(|noise| (change.abs() + noise) / step.abs());
                *entry = entry.max(least).min(most).min(HUGE);
            }
        }
        self.doubts =
            if contrary > SINGLE * work { PROBATION } else { self.doubts.saturating_sub(1) };
    }
}
