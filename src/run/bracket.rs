//! Chooses the next trial of a line search from those so far.

use super::gate::Probe;
use crate::kernel::bounded::TIE;

/// The minimiser lies beyond `low`, which the gate would pass, and before `high` if there is one.
pub(super) struct Bracket {
    pub(super) low: Probe,
    before: Probe,
    high: Option<Probe>,
    /// How many trials in a row replaced `high`, or, if negative, `low`.
    streak: i32,
    limit: f64,
    /// The objective is not finite at `limit`. Steps are then chosen by the logarithm of the way
    /// that is left, in which the slope of an entropy is linear.
    is_walled: bool,
}

impl Bracket {
    pub(super) fn new(start: Probe, limit: f64) -> Self {
        Self { low: start, before: start, high: None, streak: 0, limit, is_walled: false }
    }

    /// Whether the next trial is the first that stays short of a wall.
    pub(super) fn is_first_short_of_wall(&self) -> bool {
        self.is_walled && self.streak == 0
    }

    fn position(&self, step: f64) -> f64 {
        if self.is_walled { -(-step / self.limit).ln_1p() } else { step }
    }

    /// Stays far enough from a wall for no coordinate to be put on it.
    fn step_at(&self, position: f64) -> f64 {
        if self.is_walled {
            -self.limit * (-position).exp_m1().max(10.0 * TIE - 1.0)
        } else {
            position.min(self.limit)
        }
    }

    /// Takes in a trial and proposes the next; `None` when `low` is within `precision` of the best.
    pub(super) fn narrow(&mut self, probe: Probe, precision: f64) -> Option<f64> {
        if probe.slope.is_infinite() && probe.step == self.limit {
            self.is_walled = true;
            return Some(self.step_at(self.position(self.low.step) + 2.0));
        }
        let has_not_moved = probe.change == 0.0 && probe.slope == self.low.slope;
        if probe.slope < 0.0 && (probe.passes || has_not_moved) {
            (self.before, self.low, self.streak) = (self.low, probe, self.streak.min(0) - 1);
        } else {
            self.is_walled &= !self.is_first_short_of_wall();
            (self.high, self.streak) = (Some(probe), self.streak.max(0) + 1);
        }
        let low = self.position(self.low.step);
        let Some(high) = self.high else {
            let next = self.step_at(self.further(low));
            return (next > self.low.step).then_some(next);
        };
        let width = self.position(high.step) - low;
        let next = self.step_at(low + width * self.share_towards(high, low, width));
        let is_open = width > precision * if self.is_walled { low.min(1.0) } else { low };
        (is_open && self.low.step < next && next < high.step).then_some(next)
    }

    /// By the secant of the slope, which falls short of a flattening function: so in time, at
    /// least twice as far.
    fn further(&self, low: f64) -> f64 {
        let growth = self.low.slope - self.before.slope;
        let secant = low + (low - self.position(self.before.step)) * -self.low.slope / growth;
        match growth > 0.0 {
            true if self.streak < -2 => secant.max(2.0 * low),
            true => secant,
            false => f64::INFINITY,
        }
    }

    /// How far from `low` to `high` the next trial goes.
    fn share_towards(&self, high: Probe, low: f64, width: f64) -> f64 {
        let (fall, growth) = (-self.low.slope, high.slope - self.low.slope);
        let secant = fall / growth;
        // The slope grows as a power of the step, which the value shows: 1 for a quadratic, far
        // more before a steep wall, and nearly 0 beyond a kink.
        let above_tangent = high.change - self.low.change + (high.step - self.low.step) * fall;
        let is_telling = !self.is_walled && above_tangent > 1e3 * high.noise;
        let power = if is_telling { width * growth / above_tangent - 1.0 } else { 1.0 };
        let modelled = if power > 1.0 {
            secant.powf(power.recip())
        } else {
            secant * 2.0 * power / (power + 1.0)
        };

        // Where the model keeps missing on one side, or there is none, halve the bracket's logarithm.
        let halved = if low > 0.0 {
            1.0 / (1.0 + (1.0 + width / low).sqrt())
        } else {
            0.5_f64.powi(1 << (self.streak - 1).clamp(0, 5))
        };
        match (0.0 < modelled && modelled < 1.0, self.streak) {
            (true, -2..=2) => modelled,
            (true, 3..) => modelled.min(halved),
            _ => halved,
        }
    }
}
