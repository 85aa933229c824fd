//! Coordinate descent on the model, which finds the face for little where the Hessian is benign.
//!
//! The equalities must be sums. They are held by a price and a mild penalty, and mended at the end.

use super::program::Program;
use crate::error::Result;
use crate::kernel::{dense, memory};

/// The penalty's curvature over that of a usual coordinate. With more the steps shrink, and with
/// less the price lags behind.
const PENALTY: f64 = 0.05;
/// The work of looking at a coordinate.
const VISIT: f64 = 40.0;
/// Each pass takes up what the coordinates that met a bound in the last have left.
const PASSES: usize = 4;

#[derive(Default)]
pub(super) struct Sweeps {
    order: Vec<usize>,
    turns: u64,
    /// For each sum, and then for the members in none.
    sums: Vec<Sum>,
    /// The columns times the move from the start, while the block is not written out.
    image: Vec<f64>,
}

#[derive(Clone, Copy, Default)]
struct Sum {
    price: f64,
    penalty: f64,
    excess: f64,
    /// What takes up the excess.
    weight: f64,
}

/// What one sweep did.
pub(super) struct Sweep {
    pub(super) gain: f64,
    pub(super) work: f64,
    /// The coordinates that met a bound or left one.
    pub(super) changes: usize,
}

impl Sweeps {
    pub(super) fn reserve(&mut self, count: usize, rows: usize, height: usize) -> Result<()> {
        memory::reserve(&mut self.order, count)?;
        memory::reserve(&mut self.sums, rows + 1)?;
        memory::reserve(&mut self.image, height)
    }

    /// At the program's start.
    pub(super) fn begin(&mut self, program: &Program) -> Result<()> {
        let (count, block) = (program.z.len(), &program.block);
        self.order.clear();
        memory::reserve(&mut self.order, count)?;
        self.order.extend(0..count);
        self.image.clear();
        memory::resize(&mut self.image, block.pack.height(), 0.0)?;
        self.sums.clear();
        memory::resize(&mut self.sums, program.prices.len() + 1, Sum::default())?;
        for (&i, curvature) in program.sums.iter().zip(&block.diagonal).filter(|at| *at.1 > 0.0) {
            self.sums[i].weight += curvature.recip();
            self.sums[i].penalty += PENALTY;
        }
        for (sum, &price) in self.sums.iter_mut().zip(program.prices.iter().chain([&0.0])) {
            (sum.price, sum.penalty) =
                (price, if sum.weight > 0.0 { sum.penalty / sum.weight } else { 0.0 });
        }
        self.sums[program.prices.len()].penalty = 0.0;
        Ok(())
    }

    pub(super) fn sweep(&mut self, program: &mut Program) -> Sweep {
        self.shuffle();
        let Program { block, lower, upper, start, cost, z, gradient, synced, sums, .. } = program;
        let (is_written, count) = (block.is_written(), z.len() as f64);
        let mut done = Sweep { gain: 0.0, work: VISIT * count, changes: 0 };
        for &k in &self.order {
            let (sum, ridge) =
                (&mut self.sums[sums[k]], block.ridge * block.variables()[k].1.abs());
            let own = match is_written {
                true => gradient[k],
                false => cost[k] + block.pack.dot(k, &self.image) + ridge * (z[k] - start[k]),
            };
            let (slope, curvature) =
                (own - sum.price + sum.penalty * sum.excess, block.diagonal[k] + sum.penalty);
            let (old, new) = (z[k], (z[k] - slope / curvature).max(lower[k]).min(upper[k]));
            let work = if is_written { count } else { block.pack.cost(k) };
            done.work += if is_written { 0.0 } else { work };
            if new == old || curvature <= 0.0 || !new.is_finite() {
                continue;
            }
            let (step, is_held) = (new - old, |z: f64| z == lower[k] || z == upper[k]);
            if is_written {
                dense::add_scaled(gradient, step, &block.square[k]);
                synced[k] = new;
            } else {
                block.pack.add_to(k, step, &mut self.image);
            }
            (z[k], sum.excess) = (new, sum.excess + step);
            done.gain -= step * (slope + step * curvature / 2.0);
            done.work += work;
            done.changes += usize::from(is_held(old) || is_held(new));
        }
        self.sums.iter_mut().for_each(|sum| sum.price -= sum.penalty * sum.excess);
        done
    }

    /// In a fixed order, neighbours that are alike would slow each other down.
    fn shuffle(&mut self) {
        for k in 1..self.order.len() {
            self.turns += 1;
            let other = (dense::irregular(self.turns).abs() * (k + 1) as f64) as usize;
            self.order.swap(k, other.min(k));
        }
    }

    /// Makes the sums hold: by the free coordinates, or else by going back part of the way.
    pub(super) fn finish(&mut self, program: &mut Program) {
        let rows = program.prices.len();
        (0..rows).for_each(|i| program.prices[i] = self.sums[i].price);
        for pass in (0..=PASSES).filter(|_| rows > 0) {
            program.measure_rows();
            let share = |program: &Program, sum: &Sum, k: usize| match program
                .misses
                .get(program.sums[k])
            {
                Some(miss) if pass == PASSES => {
                    ((program.start[k] - program.z[k]) * miss.signum()).max(0.0)
                }
                Some(_) if program.is_free(k) && sum.penalty > 0.0 => {
                    (program.block.diagonal[k] + sum.penalty).recip()
                }
                _ => 0.0,
            };
            self.sums.iter_mut().for_each(|sum| sum.weight = 0.0);
            for (k, &i) in program.sums.iter().enumerate() {
                program.spare[k] = share(program, &self.sums[i], k);
                self.sums[i].weight += program.spare[k];
            }
            for (k, &i) in program.sums.iter().enumerate().filter(|at| program.spare[at.0] > 0.0) {
                let step = program.misses[i] * (program.spare[k] / self.sums[i].weight);
                program.z[k] = (program.z[k] + step).max(program.lower[k]).min(program.upper[k]);
            }
        }
    }
}
