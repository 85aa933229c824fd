//! Compares a function's change along one direction with the integral of its claimed slope.
//!
//! No single step suits every function, so steps shrink down a ladder. Truncation error per unit
//! step falls along it and rounding error grows; only a wrong gradient stays level.

use super::Random;
use crate::Objective;
use crate::error::{Result, fail};
use crate::exchange::Exchange;
use crate::kernel::precision::{MENDABLE, ROUNDING, SINGLE};
use crate::kernel::{dense, memory};
use crate::objective::evaluator::Evaluator;
use std::ops::Range;

/// The longest step, as a share of the largest entry of x. It is long so that it resolves a
/// function computed in single precision.
const FIRST_STEP: f64 = 1e-2;
/// Each step is this many times shorter than the last, which makes level noise very unlikely.
/// With a whole number, rounded values would give the same quotient on several rungs.
const SHRINK: f64 = 7.3;
/// The last step is then 3e-12 of x, of which four digits survive the addition.
const RUNGS: i32 = 12;
/// Errors on neighbouring rungs are level if they differ by less than this share; truncation and
/// rounding change them severalfold.
const LEVEL: f64 = 0.1;
/// Two level rungs happen by chance in about one ladder of a hundred that noise rules.
const LEVEL_RUNGS: usize = 3;

/// Ways to choose each coordinate's direction, tried in turn until the function is finite.
#[derive(Clone, Copy)]
enum Signs {
    /// At random, but never across 0, where most domains end.
    Mixed,
    /// Towards the middle of x's entries, which leads into a box from any of its corners.
    Inward,
    Outward,
}

pub(super) enum Verdict {
    /// No error stands out from the noise.
    Agrees,
    /// The true slope exceeds the claimed by this much: for one coordinate, its entry's error.
    Differs(f64),
    /// The function is not finite at any step.
    Undefined,
}

/// What one step shows, per unit of its length.
struct Rung {
    error: f64,
    /// What truncation and the least rounding can explain.
    doubt: f64,
    /// The error that even a right gradient may have, if the caller works in single precision.
    allowance: f64,
    value_moved: bool,
}

/// A function and a point at which it is finite.
pub(super) struct Probe {
    evaluator: Evaluator,
    random: Random,
    x: Vec<f64>,
    value: f64,
    pub(super) gradient: Vec<f64>,
    scale: f64,
    middle: f64,
    direction: Vec<f64>,
    /// Equal to `x` between steps.
    trial: Vec<f64>,
    trial_gradient: Vec<f64>,
}

impl Probe {
    /// At `x`, or just inside if that is on the edge of the domain, as 0 is for entropy.
    pub(super) async fn new(objective: &Objective, x: &[f64], exchange: Exchange) -> Result<Self> {
        let n = x.len();
        memory::available(5 * n)?;
        let evaluator = Evaluator::new(objective, exchange)?;
        let (least, most) = x.iter().fold((0.0, 0.0), |(a, b), &x| (x.min(a), x.max(b)));
        let mut probe = Self {
            evaluator,
            random: Random::new(),
            x: memory::copied(x)?,
            value: f64::NAN,
            gradient: memory::zeros(n)?,
            scale: if least < most { most.max(-least) } else { 1.0 },
            middle: least / 2.0 + most / 2.0,
            direction: memory::zeros(n)?,
            trial: memory::copied(x)?,
            trial_gradient: memory::zeros(n)?,
        };
        let value = probe.evaluate().await?;
        if value.is_none() {
            let fault = match dense::first_not_finite(&probe.trial_gradient) {
                Some(i) => format!("gradient[{i}] is {}", probe.trial_gradient[i]),
                None => "the value is not finite".into(),
            };
            let Some(rung) = probe.aim(0..n).await? else {
                fail!(NotFinite, "{fault} at x, and no point near x was found to be finite");
            };
            probe.place(0..n, probe.step(rung));
            probe.x.copy_from_slice(&probe.trial);
        }
        probe.value = if let Some(value) = value { value } else { probe.reevaluate().await? };
        probe.gradient.copy_from_slice(&probe.trial_gradient);
        Ok(probe)
    }

    /// Judges the gradient along a random direction that moves only the coordinates in `range`.
    pub(super) async fn judge(&mut self, range: Range<usize>) -> Result<Verdict> {
        let Some(first) = self.aim(range.clone()).await? else { return Ok(Verdict::Undefined) };
        let (mut allowance, mut ceiling, mut value_moved) = (None, f64::INFINITY, false);
        let (mut last, mut level_rungs) = (0.0, 0);
        for rung in first..RUNGS {
            let Some(rung) = self.measure(range.clone(), self.step(rung)).await? else { continue };
            // A value that no longer moves has run out of digits.
            if value_moved && !rung.value_moved {
                break;
            }
            value_moved = rung.value_moved;
            // An error cannot be much larger than a longer step allowed it to be.
            ceiling = ceiling.min(rung.error.abs() + rung.doubt);
            if ceiling <= *allowance.get_or_insert(rung.allowance) {
                break;
            }
            let clear = rung.doubt < rung.error.abs() && rung.error.abs() < 2.0 * ceiling;
            let level = (rung.error - last).abs() <= LEVEL * rung.error.abs();
            level_rungs = if clear { 1 + if level { level_rungs } else { 0 } } else { 0 };
            last = rung.error;
            if level_rungs == LEVEL_RUNGS {
                let unit = if range.len() == 1 { self.direction[range.start] } else { 1.0 };
                return Ok(Verdict::Differs(rung.error / unit));
            }
        }
        Ok(Verdict::Agrees)
    }

    fn step(&self, rung: i32) -> f64 {
        FIRST_STEP * self.scale / SHRINK.powi(rung)
    }

    /// Chooses the direction, and returns the first rung at which it stays in the domain.
    async fn aim(&mut self, range: Range<usize>) -> Result<Option<i32>> {
        for rung in 0..RUNGS {
            let step = self.step(rung);
            for signs in [Signs::Mixed, Signs::Inward, Signs::Outward] {
                for i in range.clone() {
                    let x = self.x[i];
                    let up = match signs {
                        Signs::Mixed if x.abs() <= step => x >= 0.0,
                        Signs::Mixed => self.random.unit() < 0.5,
                        Signs::Inward => x <= self.middle,
                        Signs::Outward => x > self.middle,
                    };
                    // Lengths differ so that two errors cannot cancel.
                    let length = 1.0 - self.random.unit() / 4.0;
                    self.direction[i] = if up { length } else { -length };
                }
                self.place(range.clone(), step);
                let value = self.evaluate().await?;
                self.place(range.clone(), 0.0);
                if value.is_some() {
                    return Ok(Some(rung));
                }
            }
        }
        Ok(None)
    }

    /// Simpson's rule over one step; its distance from the trapezoid rule bounds its own error.
    async fn measure(&mut self, range: Range<usize>, step: f64) -> Result<Option<Rung>> {
        let (start, start_size) = self.slope(&self.gradient, range.clone(), step);
        let mut samples = [None; 2];
        for (sample, length) in samples.iter_mut().zip([step / 2.0, step]) {
            self.place(range.clone(), length);
            let value = self.evaluate().await?;
            self.place(range.clone(), 0.0);
            *sample =
                value.map(|value| (value, self.slope(&self.trial_gradient, range.clone(), step)));
        }
        let [Some((_, (half, _))), Some((value, (end, end_size)))] = samples else {
            return Ok(None);
        };
        let (simpson, trapezoid) = ((start + 4.0 * half + end) / 6.0, (start + end) / 2.0);
        let rounding = ROUNDING * value.abs().max(self.value.abs()) / step;
        // Near a minimiser the gradient is small, but rounding x still moves it by the curvature.
        let curvature = (end - start).abs() / step / (range.len() as f64).sqrt();
        let size = start_size.max(end_size) + start.abs();
        Ok(Some(Rung {
            error: (value - self.value) / step - simpson,
            doubt: (simpson - trapezoid).abs() + rounding,
            allowance: MENDABLE * size + SINGLE * self.scale * curvature,
            value_moved: value != self.value,
        }))
    }

    /// The slope along the step as rounding leaves it, and the length of the gradient's part.
    fn slope(&self, gradient: &[f64], range: Range<usize>, step: f64) -> (f64, f64) {
        let moved = |i: usize| (self.x[i] + step * self.direction[i]) - self.x[i];
        let slope = range.clone().map(|i| gradient[i] * (moved(i) / step)).sum();
        (slope, gradient[range].iter().fold(0.0, |length: f64, &entry| length.hypot(entry)))
    }

    fn place(&mut self, range: Range<usize>, step: f64) {
        range.for_each(|i| self.trial[i] = self.x[i] + step * self.direction[i]);
    }

    /// The value at the trial point, if it and the gradient are finite.
    async fn evaluate(&mut self) -> Result<Option<f64>> {
        let gradient = &mut self.trial_gradient;
        let value = self.evaluator.evaluate(&self.trial, Some(gradient)).await?;
        Ok((value.is_finite() && dense::first_not_finite(gradient).is_none()).then_some(value))
    }

    async fn reevaluate(&mut self) -> Result<f64> {
        self.evaluate().await?.map_or_else(
            || fail!(NotFinite, "the objective was finite at a point near x, and then was not"),
            Ok,
        )
    }
}
