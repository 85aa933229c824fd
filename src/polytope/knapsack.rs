//! The oracle of `{lower <= z <= upper, sum z = total}`: the cheapest coordinates go to their
//! upper bounds, the dearest to their lower ones, and one in between makes up the total.

use super::shape::{Oracle, Shape};
use crate::error::{Result, fail};
use crate::kernel::bounded::{AT_UPPER, Bounds, FREE};
use crate::kernel::dense::exact_sum;
use crate::kernel::memory;
use crate::kernel::vector::Slot;
use crate::kernel::wide::Wide;

/// Bounds and totals arrive rounded (ten times 0.1 is not 1), so sums that differ by this share
/// of their terms' sizes are meant to be equal.
pub(super) const SUM_ROUNDING: f64 = 2.0 * f64::EPSILON;

pub(super) struct Knapsack {
    lower: Vec<f64>,
    upper: Vec<f64>,
    is_bounded: bool,
    packing: Packing,
    tied: Vec<usize>,
}

struct Packing {
    total: f64,
    /// The cost and the index of each free coordinate.
    items: Vec<(f64, usize)>,
}

impl Knapsack {
    /// The oracle of a shape whose inner coordinates add up to `total`.
    pub(super) fn oracle(shape: &dyn Shape, total: f64) -> Result<Box<dyn Oracle>> {
        let width = shape.width();
        let (mut lower, mut upper) = (memory::zeros(width)?, memory::filled(width, f64::INFINITY)?);
        shape.bounds(&mut lower, &mut upper);
        let is_bounded = shape.is_bounded();
        let tied = memory::with_capacity(if is_bounded { 0 } else { width })?;
        let packing = Packing { total, items: memory::with_capacity(width)? };
        Ok(Box::new(Self { lower, upper, is_bounded, packing, tied }))
    }
}

impl Oracle for Knapsack {
    fn minimise(&mut self, cost: &[f64], face: Option<&[u8]>, vertex: Slot) -> Result<()> {
        let bounds @ Bounds { lower, upper } = Bounds { lower: &self.lower, upper: &self.upper };
        if self.is_bounded {
            return self.packing.pack(cost, face, bounds, vertex);
        }
        let held = |i: usize| face.map_or(FREE, |face| face[i]);
        let endless = |side: &[f64], i: usize| held(i) == FREE && side[i].is_infinite();
        let costs = |side| (0..cost.len()).filter(move |&i| endless(side, i)).map(|i| cost[i]);
        let falling = costs(lower).fold(f64::NEG_INFINITY, f64::max);
        let rising = costs(upper).fold(f64::INFINITY, f64::min);
        if falling > rising {
            fail!(Unbounded, "the cost falls without end along a ray that keeps to the budget");
        }
        if falling < rising {
            return self.packing.pack(cost, face, bounds, vertex);
        }
        // The coordinates of this very cost can make up any total, and it is no matter how.
        let (z, tied) = (vertex.dense(), &mut self.tied);
        tied.clear();
        for (i, entry) in z.iter_mut().enumerate() {
            *entry = match held(i) {
                FREE if cost[i] == rising => {
                    tied.push(i);
                    0.0_f64.clamp(lower[i], upper[i])
                }
                FREE if cost[i] < rising => upper[i],
                AT_UPPER => upper[i],
                _ => lower[i],
            };
        }
        make_up(self.packing.total, z, bounds, tied, false);
        Ok(())
    }

    fn minimise_within(
        &mut self,
        cost: &[f64],
        face: Option<&[u8]>,
        fence: Bounds,
        vertex: Slot,
    ) -> Result<()> {
        self.packing.pack(cost, face, fence, vertex)
    }
}

/// Changes the `movers` of `z`, as far as their bounds allow, until `z` adds up to `total`: by
/// equal amounts if `spread`, and otherwise one after another.
pub(super) fn make_up(
    total: f64,
    z: &mut [f64],
    bounds: Bounds,
    movers: &mut [usize],
    spread: bool,
) {
    let mut missing = Wide::of(total);
    z.iter().for_each(|value| missing.add(-value));
    let rounding = SUM_ROUNDING * z.iter().fold(total.abs(), |sum, value| sum + value.abs());
    if spread {
        let end = if missing.rounded() > 0.0 { bounds.upper } else { bounds.lower };
        let room = |i: usize| (end[i] - z[i]).abs();
        movers.sort_unstable_by(|&i, &j| room(i).total_cmp(&room(j)).then(i.cmp(&j)));
    }
    for (done, &i) in movers.iter().enumerate() {
        if missing.rounded().abs() <= rounding {
            return;
        }
        let share = missing.rounded() / if spread { (movers.len() - done) as f64 } else { 1.0 };
        missing.add(z[i]);
        z[i] = snapped(z[i] + share, bounds, i, rounding);
        missing.add(-z[i]);
    }
}

/// `value`, or the bound of coordinate `i` that it is beyond or within `rounding` of.
fn snapped(value: f64, Bounds { lower, upper }: Bounds, i: usize, rounding: f64) -> f64 {
    let (above, below) = (value - lower[i], upper[i] - value);
    let nearer = if above <= below { lower[i] } else { upper[i] };
    if above.min(below) <= rounding { nearer } else { value }
}

impl Packing {
    /// Arranges the items around the one that makes up `needed`, and returns its place.
    ///
    /// This is bisection with a selection at each step, so it takes linear time. It only ever adds
    /// bounds, which lets infinite and huge ones through without cancellation.
    fn split(&mut self, needed: f64, bounds: Bounds) -> usize {
        let (mut first, mut end, mut settled) = (0, self.items.len(), 0.0);
        while end - first > 1 {
            let (open, half) = (&mut self.items[first..end], (end - first) / 2);
            open.select_nth_unstable_by(half, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            let cheap = exact_sum(open[..half].iter().map(|item| bounds.upper[item.1]));
            let dear = exact_sum(open[half..].iter().map(|item| bounds.lower[item.1]));
            if exact_sum([settled, cheap, dear]) >= needed {
                (end, settled) = (first + half, settled + dear);
            } else {
                (first, settled) = (first + half, settled + cheap);
            }
        }
        first
    }

    /// No coordinate that can rise for ever may be as cheap as another that can fall for ever.
    fn pack(
        &mut self,
        cost: &[f64],
        face: Option<&[u8]>,
        bounds: Bounds,
        mut vertex: Slot,
    ) -> Result<()> {
        let mut terms = self.total.abs();
        let mut place = |i: usize, value: f64| {
            if value != 0.0 {
                vertex.set(i, value);
                terms += value.abs();
            }
            value
        };
        self.items.clear();
        let held = (0..cost.len()).filter_map(|i| match face.map_or(FREE, |face| face[i]) {
            FREE => {
                self.items.push((cost[i], i));
                None
            }
            AT_UPPER => Some(-place(i, bounds.upper[i])),
            _ => Some(-place(i, bounds.lower[i])),
        });
        let needed = exact_sum(held.chain([self.total]));
        if self.items.is_empty() {
            return Ok(());
        }
        let split = self.split(needed, bounds);
        let cheap = self.items[..split].iter().map(|&(_, i)| (i, bounds.upper[i]));
        let dear = self.items[split + 1..].iter().map(|&(_, i)| (i, bounds.lower[i]));
        let rest = exact_sum(cheap.chain(dear).map(|(i, bound)| -place(i, bound)).chain([needed]));

        let i = self.items[split].1;
        let value = snapped(rest, bounds, i, SUM_ROUNDING * terms);
        if value != 0.0 {
            vertex.set(i, value);
        }
        Ok(())
    }
}
