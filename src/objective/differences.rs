//! Gradients by finite differences.
//!
//! Each entry is the slope of the cubic through four values. Its distance from the slope of the
//! parabola through three of them estimates its error. Each variable keeps a step at which that
//! error is about the rounding of the values, so no unit is assumed.

use crate::error::Result;
use crate::kernel::memory;
use crate::kernel::precision::{HUGE, PRINTED, SINGLE};

/// The first step, as a share of the variable. No step that leaves a row is longer than this share
/// of the variable, of its likely size or of 1, and no other longer than the second.
const FIRST: f64 = 1e-5;
const LONGEST: f64 = 1e-3;
/// The shortest step is a few dozen units in the variable's last place.
const SHORTEST: f64 = 1e-14;
/// An error up to this many times the rounding is not worth another try,
const TOLERATED: f64 = 16.0;
/// and each variable gets at most this many tries, whose steps differ by at most this factor.
const TRIES: usize = 12;
const LEAP: f64 = 1e3;

/// How far a variable can go down and up.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    pub(crate) in_bounds: [f64; 2],
    /// Also within all rows.
    pub(crate) in_rows: [f64; 2],
    /// The bounds themselves, which no rounding may pass.
    pub(crate) ends: [f64; 2],
    /// How large its rows or bounds suggest that it can be; 0 if they do not.
    pub(crate) size: f64,
}

pub(super) trait Sampler: Send {
    fn value(&mut self, x: &[f64]) -> impl Future<Output = Result<f64>> + Send;
}

pub(crate) struct Differences {
    /// 0 until one has been tried.
    steps: Vec<f64>,
    errors: Vec<f64>,
    trial: Vec<f64>,
    /// At the last point: the sums of `|g x|`, and of the second derivatives times `x` squared.
    terms: [f64; 2],
    /// Rounding that has shown in the values, though nothing above explains it.
    hidden: f64,
}

#[derive(Clone, Copy)]
struct Fit {
    step: f64,
    slope: f64,
    curvature: f64,
    error: f64,
    /// The largest change of the value.
    range: f64,
    /// Half the last place that the changes have, which shows single precision and cancellation.
    grain: f64,
    /// Some value did not change.
    is_stuck: bool,
}

impl Differences {
    pub(super) fn new(n: usize) -> Result<Self> {
        let [steps, errors, trial] = [memory::zeros(n)?, memory::zeros(n)?, memory::zeros(n)?];
        Ok(Self { steps, errors, trial, terms: [0.0; 2], hidden: 0.0 })
    }

    /// Of the entries of the last estimate.
    pub(super) fn errors(&self) -> &[f64] {
        &self.errors
    }

    /// Leaves an entry as it is if the objective is not finite on either side. That of a variable
    /// with no room is 0.
    pub(super) async fn estimate(
        &mut self,
        sampler: &mut impl Sampler,
        (x, value): (&[f64], f64),
        mut room: impl FnMut(usize) -> Room,
        gradient: &mut [f64],
    ) -> Result<()> {
        self.trial.copy_from_slice(x);
        let mut terms = [0.0; 2];
        // What was seen elsewhere fades, and is found again at the price of one try.
        self.hidden =
            (self.hidden / 2.0).min(SINGLE * (value.abs() + self.terms[0] + self.terms[1]));
        for (i, &x) in x.iter().enumerate() {
            let room = room(i);
            self.errors[i] = 0.0;
            if room.in_bounds[0].max(room.in_bounds[1]) <= 3.0 * SHORTEST * x.abs() {
                gradient[i] = 0.0;
                continue;
            }
            let Some(fit) = self.search(sampler, (i, value), room).await? else { continue };
            (gradient[i], self.errors[i]) = (fit.slope, fit.error + self.noise(value) / fit.step);
            terms = [terms[0] + (fit.slope * x).abs(), terms[1] + (fit.curvature * x * x).abs()];
        }
        self.terms = terms.map(|terms| terms.min(HUGE));
        Ok(())
    }

    fn noise(&self, value: f64) -> f64 {
        (f64::EPSILON * value.abs()).max(self.hidden)
    }

    /// What even single precision would not exceed, with the terms of a variable of this `size`.
    fn most_noise(&self, value: f64, fit: Fit, size: f64) -> f64 {
        let own = (fit.slope.abs() + fit.curvature.abs().min(HUGE) * size) * size;
        SINGLE * (value.abs() + (self.terms[0] + self.terms[1]).max(own))
    }

    /// Tries steps for variable `i`, and keeps the one for next time.
    async fn search(
        &mut self,
        sampler: &mut impl Sampler,
        (i, value): (usize, f64),
        room: Room,
    ) -> Result<Option<Fit>> {
        let size = self.trial[i].abs();
        let first = FIRST * if size > 0.0 { size } else { 1.0 };
        let mut step = if self.steps[i] > 0.0 { self.steps[i] } else { first };
        let (mut best, mut may_grow): (Option<Fit>, _) = (None, true);
        for _ in 0..TRIES {
            step = step.max(SHORTEST * size).max(HUGE.recip());
            let Some(fit) = self.fit(sampler, (i, value), room, step).await? else {
                if best.is_some() {
                    break;
                }
                (step, may_grow) = (step / LEAP, false);
                continue;
            };
            if let Some(longer) = best.filter(|best| best.step >= fit.step) {
                // Truncation shrinks with the step. Rounding grows, until the values stop moving.
                let (seen, most) =
                    (longer.error * longer.step, self.most_noise(value, longer, size));
                if (fit.error >= longer.error || fit.is_stuck) && seen <= most {
                    self.hidden = self.hidden.max(seen / 2.0);
                    self.steps[i] = 4.0 * longer.step;
                    break;
                }
            }
            self.hidden = self.hidden.max(fit.grain.min(self.most_noise(value, fit, size)));
            let (noise, is_held_back) = (self.noise(value), fit.step < step);
            let excess = fit.error * fit.step / noise;
            (best, self.steps[i]) = (Some(fit), fit.step * if excess > 2.0 { 1.0 } else { 2.0 });
            if excess > TOLERATED && fit.error > PRINTED * fit.slope.abs() {
                (step, may_grow) = (fit.step / excess.cbrt().min(LEAP), false);
            } else if may_grow && !is_held_back && PRINTED.sqrt() * fit.range <= noise {
                step = fit.step * LEAP.sqrt();
            } else {
                break;
            }
        }
        Ok(best)
    }

    /// With about this `step`, on both sides of the point if that keeps to the rows, or else on the
    /// better side. `None` if the objective is finite on neither.
    async fn fit(
        &mut self,
        sampler: &mut impl Sampler,
        (i, value): (usize, f64),
        room: Room,
        step: f64,
    ) -> Result<Option<Fit>> {
        let (x, size) = (self.trial[i], self.trial[i].abs().max(room.size).max(1.0));
        let widest = |room: [f64; 2]| room[0].max(room[1]) / 3.0;
        let short = step.min(FIRST * size);
        let (step, space) = match widest(room.in_rows) >= short {
            true => (step.min(LONGEST * size).min(widest(room.in_rows)), room.in_rows),
            false => (short.min(widest(room.in_bounds)), room.in_bounds),
        };
        let way = if space[1] >= space[0] { step } else { -step };
        let behind = space[0].min(space[1]) / step;
        for (nodes, needed) in
            [([1.0, -1.0, 2.0], 1.0), ([1.0, 2.0, 3.0], 0.0), ([-1.0, -2.0, -3.0], 3.0)]
        {
            if behind < needed {
                continue;
            }
            let (mut offsets, mut changes) = ([0.0; 3], [f64::NAN; 3]);
            for k in 0..3 {
                self.trial[i] = (x + nodes[k] * way).clamp(room.ends[0], room.ends[1]);
                let sample = sampler.value(&self.trial).await;
                (offsets[k], self.trial[i]) = ((self.trial[i] - x) / step, x);
                changes[k] = sample? - value;
                if !changes[k].is_finite() {
                    break;
                }
            }
            let fit = cubic(step, offsets, changes);
            if (fit.slope + fit.error).is_finite() {
                return Ok(Some(fit));
            }
        }
        Ok(None)
    }
}

/// By divided differences, from the `changes` of the value at `t` steps from the point.
fn cubic(step: f64, t: [f64; 3], changes: [f64; 3]) -> Fit {
    let first = [0, 1, 2].map(|k| changes[k] / t[k]);
    let second = [1, 2].map(|k| (first[k] - first[0]) / (t[k] - t[0]));
    let correction = (second[1] - second[0]) / (t[2] - t[1]) * t[0] * t[1];
    Fit {
        step,
        slope: (first[0] - second[0] * t[0] + correction) / step,
        curvature: 2.0 * second[0] / step / step,
        error: correction.abs() / step,
        range: changes.into_iter().fold(0.0, |most, change| change.abs().max(most)),
        grain: changes
            .into_iter()
            .filter(|change| change.is_normal())
            .map(last_place)
            .reduce(f64::min)
            .unwrap_or(0.0)
            / 2.0,
        is_stuck: changes.contains(&0.0),
    }
}

/// The worth of the lowest bit that is set.
fn last_place(number: f64) -> f64 {
    let (size, zeros) = (number.abs(), number.to_bits().trailing_zeros().min(52));
    (size.next_up() - size) * (1_u64 << zeros) as f64
}
