//! The pivots of the simplex method. While some basic value is beyond a bound they reduce the sum
//! of the excesses, and after that the cost.

use super::pricing::{Entering, Exchange};
use super::program::Program;
use super::state::Simplex;
use crate::error::Result;
use crate::kernel::dense;

/// An entry of the direction below this share of the largest is taken for zero: as a pivot it
/// would leave the basis all but singular.
const ZERO_PIVOT: f64 = 1e-11;

/// Why a run of pivots stopped.
#[derive(Clone, Copy)]
pub(crate) enum Stop {
    /// No column improves.
    Best,
    /// Nothing stops this column.
    Ray(usize),
    Paused,
}

/// A basic value on its way to a bound.
#[derive(Clone, Copy)]
struct Approach {
    place: usize,
    bound: f64,
    distance: f64,
    speed: f64,
}

impl Simplex {
    /// Takes at most `most` pivots, and returns their number.
    pub(crate) fn descend(&mut self, program: &Program, most: usize) -> Result<(usize, Stop)> {
        let floor = self.price_floor();
        let (mut taken, mut last) = (0, None);
        loop {
            let Some(entering) = self.price(program, floor, last) else {
                return Ok((taken, Stop::Best));
            };
            if taken == most {
                return Ok((taken, Stop::Paused));
            }
            self.direction.fill(0.0);
            program.columns().line(entering.column).for_each(|(i, a)| self.direction[i] = a);
            self.factor.solve(&mut self.direction);
            let block = self.block(entering);
            let Entering { column, sense } = entering;
            let far = if sense > 0.0 { self.upper[column] } else { self.lower[column] };
            let span = (far - self.value[column]).abs();
            last = match block.filter(|block| block.distance / block.speed < span) {
                Some(block) => Some(self.exchange(entering, block)?),
                None if span.is_infinite() => return Ok((taken, Stop::Ray(column))),
                None => {
                    self.advance(sense * span);
                    self.value[column] = far;
                    None
                }
            };
            taken += 1;
        }
    }

    /// The bound that a basic value meets next; one that is beyond a bound stops on its way back.
    fn approach(&self, place: usize, sense: f64, least_speed: f64) -> Option<Approach> {
        let (j, velocity) = (self.factor.basic[place], -sense * self.direction[place]);
        if velocity.abs() <= least_speed {
            return None;
        }
        let (value, lower, upper) = (self.value[j], self.lower[j], self.upper[j]);
        let to_lower = if velocity > 0.0 { value < lower } else { value <= upper };
        let bound = if to_lower { lower } else { upper };
        let distance = (bound - value) * velocity.signum();
        (0.0..f64::INFINITY).contains(&distance).then_some(Approach {
            place,
            bound,
            distance,
            speed: velocity.abs(),
        })
    }

    /// Of the values that reach a bound first, but for noise, the fastest: it is the safest pivot.
    fn block(&self, entering: Entering) -> Option<Approach> {
        let least_speed = ZERO_PIVOT * dense::max_abs(&self.direction);
        let all = || {
            (0..self.noise.len())
                .filter_map(|place| self.approach(place, entering.sense, least_speed))
        };
        let longest = all()
            .map(|a| (a.distance + self.noise[a.place]) / a.speed)
            .fold(f64::INFINITY, f64::min);
        let first = all().filter(|a| a.distance / a.speed <= longest);
        let merit = |a: &Approach| a.speed * self.whim(a.place);
        first.max_by(|a, b| merit(a).total_cmp(&merit(b)))
    }

    /// Moves the basic values as the entering column changes by `step`.
    fn advance(&mut self, step: f64) {
        self.stalled = if step == 0.0 { self.stalled + 1 } else { 0 };
        for place in 0..self.noise.len() {
            let (j, change) = (self.factor.basic[place], -step * self.direction[place]);
            if change != 0.0 {
                let was_inside = self.clearance(j) >= 0.0;
                self.value[j] += change;
                let near = self.noise[place];
                if self.clearance(j) <= near && (was_inside || self.clearance(j) >= -near) {
                    self.snap(j);
                }
            }
        }
    }

    /// Moves until `block` stops the column, which then takes its place.
    fn exchange(
        &mut self,
        Entering { column, sense }: Entering,
        block: Approach,
    ) -> Result<Exchange> {
        let (place, step) = (block.place, sense * block.distance / block.speed);
        let leaving = self.factor.basic[place];
        self.advance(step);
        self.factor.replace(place, column, &self.direction)?;
        self.value[leaving] = block.bound;
        self.value[column] =
            (self.value[column] + step).max(self.lower[column]).min(self.upper[column]);
        self.noise[place] = f64::EPSILON * self.value[column].abs();
        (self.is_basic[leaving], self.is_basic[column]) = (false, true);
        Ok(Exchange { place, leaving })
    }
}
