//! Loops over a point that lies between bounds.

use super::vector::Vector;
use super::{LANES, by_lanes, dense, larger, map_by_lanes, simd, smaller, total};
use std::ops::Range;

/// In a face: the coordinate may move.
pub(crate) const FREE: u8 = 0;
/// In a face: the coordinate is held at its lower bound.
pub(crate) const AT_LOWER: u8 = 1;
/// In a face: the coordinate is held at its upper bound.
pub(crate) const AT_UPPER: u8 = 2;

/// Coordinates whose rooms differ by this share block a step together.
pub(crate) const TIE: f64 = 1e-13;

#[derive(Clone, Copy)]
pub(crate) struct Bounds<'a> {
    pub(crate) lower: &'a [f64],
    pub(crate) upper: &'a [f64],
}

/// The Frank-Wolfe gap `cost . (x - vertex)`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Gap {
    pub(crate) value: f64,
    /// The sum of `|cost| (|x| + |vertex|)` where `x` and the vertex differ. Rounding blurs the
    /// gap by about this many machine epsilons.
    pub(crate) terms: f64,
}

impl Gap {
    pub(crate) const UNKNOWN: Self = Self { value: f64::INFINITY, terms: 0.0 };
}

impl std::ops::AddAssign for Gap {
    fn add_assign(&mut self, other: Self) {
        self.value += other.value;
        self.terms += other.terms;
    }
}

/// What [`advance`] found.
#[derive(Clone, Copy, Default)]
pub(crate) struct Placed {
    pub(crate) moved: bool,
    /// Some coordinate would have passed its bound by more than the snap, and was held back.
    pub(crate) outside: bool,
}

#[inline(always)]
fn gap_terms(cost: f64, x: f64, vertex: f64) -> f64 {
    if x == vertex { 0.0 } else { cost.abs() * (x.abs() + vertex.abs()) }
}

/// Entries of a gap that are worked out before they are added up. The compiler gives SIMD to a
/// loop with conditions only if it has no sums of doubles in it.
const STAGE: usize = 256;

/// Adds up a gap whose values and terms `fill` writes, a range of at most [`STAGE`] at a time.
#[inline(always)]
fn staged_gap(
    n: usize,
    mut fill: impl FnMut(Range<usize>, &mut [f64; STAGE], &mut [f64; STAGE]),
) -> Gap {
    let (mut values, mut terms, mut gap) = ([0.0; STAGE], [0.0; STAGE], Gap::default());
    for first in (0..n).step_by(STAGE) {
        let len = STAGE.min(n - first);
        fill(first..first + len, &mut values, &mut terms);
        gap += Gap { value: dense::sum(&values[..len]), terms: dense::sum(&terms[..len]) };
    }
    gap
}

#[inline(always)]
fn room_of(x: f64, direction: f64, lower: f64, upper: f64) -> f64 {
    let distance = if direction > 0.0 { upper - x } else { x - lower };
    if direction == 0.0 { f64::INFINITY } else { distance / direction.abs() }
}

/// The new coordinate, and how far beyond the snap it would have passed its bound.
#[inline(always)]
fn advanced(x: f64, change: f64, lower: f64, upper: f64, snap: f64) -> (f64, f64) {
    let bound = if change > 0.0 { upper } else { lower };
    let left = (bound - x).abs() - change.abs();
    let near = snap * change.abs();
    (if left <= near { bound } else { x + change }, -left - near)
}

simd! {
    /// The smallest face that holds `x`.
    pub(crate) fn face_of(x: &[f64], bounds: Bounds<'_>, face: &mut [u8]) {
        for (((face, x), lower), upper) in face.iter_mut().zip(x).zip(bounds.lower).zip(bounds.upper) {
            *face = if x <= lower { AT_LOWER } else if x >= upper { AT_UPPER } else { FREE };
        }
    }

    pub(crate) fn gap(cost: &[f64], x: &[f64], vertex: &[f64]) -> Gap {
        staged_gap(x.len(), #[inline(always)] |range, values, terms| {
            let (cost, x, vertex) = (&cost[range.clone()], &x[range.clone()], &vertex[range]);
            for i in 0..x.len().min(STAGE) {
                values[i] = cost[i] * (x[i] - vertex[i]);
                terms[i] = gap_terms(cost[i], x[i], vertex[i]);
            }
        })
    }

    fn dense_room(x: &[f64], direction: &[f64], bounds: Bounds<'_>) -> f64 {
        let mut least = [f64::INFINITY; LANES];
        by_lanes([x, direction, bounds.lower, bounds.upper], |lane, [x, d, lower, upper]| {
            least[lane] = smaller(least[lane], room_of(x, d, lower, upper));
        });
        least.into_iter().fold(f64::INFINITY, smaller)
    }

    fn dense_advance(
        x: &[f64], step: f64, direction: &[f64], bounds: Bounds<'_>, snap: f64, out: &mut [f64],
    ) -> Placed {
        let (mut moved, mut beyond) = ([0.0; LANES], [0.0; LANES]);
        map_by_lanes([x, direction, bounds.lower, bounds.upper], out, |lane, [x, d, lower, upper]| {
            let (next, excess) = advanced(x, step * d, lower, upper, snap);
            moved[lane] = larger(moved[lane], (next - x).abs());
            beyond[lane] = larger(beyond[lane], excess);
            next
        });
        Placed { moved: total(moved) > 0.0, outside: total(beyond) > 0.0 }
    }

    /// Over a box: the forward vertex minus the away vertex, and the gap, in one pass.
    pub(crate) fn box_pairwise(cost: &[f64], x: &[f64], bounds: Bounds<'_>, out: &mut [f64]) -> Gap {
        staged_gap(x.len(), #[inline(always)] |range, values, terms| {
            let [cost, x, lower, upper] = [cost, x, bounds.lower, bounds.upper].map(|all| &all[range.clone()]);
            let out = &mut out[range];
            for i in 0..out.len().min(STAGE) {
                let (cost, x, lower, upper) = (cost[i], x[i], lower[i], upper[i]);
                let (forward, opposite) = if cost < 0.0 { (upper, lower) } else { (lower, upper) };
                values[i] = cost * (x - forward);
                terms[i] = gap_terms(cost, x, forward);
                out[i] = if (x == forward) | (cost == 0.0) { 0.0 } else { forward - opposite };
            }
        })
    }

    /// Over a simplex, in one pass: the first cheapest coordinate, the first dearest positive one,
    /// and the gap.
    pub(crate) fn simplex_extremes(cost: &[f64], x: &[f64], radius: f64) -> (usize, usize, Gap) {
        // SIMD finds the extreme values of each stretch; only the winning stretches are searched.
        const STRETCH: usize = 512;
        let (mut cheapest, mut dearest) = ((f64::INFINITY, 0), (f64::NEG_INFINITY, 0));
        let (mut value, mut terms) = ([0.0; LANES], [0.0; LANES]);
        for (k, (cost, x)) in cost.chunks(STRETCH).zip(x.chunks(STRETCH)).enumerate() {
            let (mut least, mut most) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
            by_lanes([cost, x], |lane, [cost, x]| {
                least[lane] = smaller(least[lane], cost);
                most[lane] = larger(most[lane], if x > 0.0 { cost } else { f64::NEG_INFINITY });
                value[lane] += cost * x;
                terms[lane] += (cost * x).abs();
            });
            let least = least.into_iter().fold(f64::INFINITY, smaller);
            let most = most.into_iter().fold(f64::NEG_INFINITY, larger);
            cheapest = if least < cheapest.0 { (least, k * STRETCH) } else { cheapest };
            dearest = if most > dearest.0 { (most, k * STRETCH) } else { dearest };
        }
        let forward = (cheapest.1..x.len()).find(|&i| cost[i] == cheapest.0).unwrap_or(0);
        let away = (dearest.1..x.len()).find(|&i| cost[i] == dearest.0 && x[i] > 0.0).unwrap_or(forward);
        let (cost, x) = (cost[forward], x[forward]);
        let gap = Gap {
            value: (total(value) - cost * x) + cost * (x - radius),
            terms: (total(terms) - (cost * x).abs()) + gap_terms(cost, x, radius),
        };
        (forward, away, gap)
    }

    /// For each coordinate at a bound, what it gains for each unit that it moves off; 0 if it
    /// would lose. Infinity for a free one.
    pub(crate) fn pulls(cost: &[f64], x: &[f64], bounds: Bounds<'_>, out: &mut [f64]) {
        let inputs = cost.iter().zip(x).zip(bounds.lower).zip(bounds.upper);
        for (out, (((&cost, x), lower), upper)) in out.iter_mut().zip(inputs) {
            let (rise, fall) = (if x < upper { -cost } else { 0.0 }, if x > lower { cost } else { 0.0 });
            *out = if (x < upper) & (x > lower) { f64::INFINITY } else { larger(larger(rise, fall), 0.0) };
        }
    }

    /// The sum of the free coordinates' `values`, and their number.
    pub(crate) fn sum_over_free(values: &[f64], x: &[f64], bounds: Bounds<'_>) -> (f64, f64) {
        let (mut sum, mut count) = ([0.0; LANES], [0.0; LANES]);
        by_lanes([values, x, bounds.lower, bounds.upper], |lane, [value, x, lower, upper]| {
            let weight = if (x < upper) & (x > lower) { 1.0 } else { 0.0 };
            sum[lane] += weight * value;
            count[lane] += weight;
        });
        (total(sum), total(count))
    }

    /// The first index of the least value.
    pub(crate) fn first_least(values: &[f64]) -> usize {
        let mut least = [f64::INFINITY; LANES];
        by_lanes([values], |lane, [value]| least[lane] = smaller(least[lane], value));
        let least = least.into_iter().fold(f64::INFINITY, smaller);
        values.iter().position(|&value| value == least).unwrap_or(0)
    }
}

/// The longest step from `x` along `direction` that respects the bounds.
pub(crate) fn room(x: &[f64], direction: &Vector, bounds: Bounds) -> f64 {
    let d = direction.values();
    let Some(support) = direction.support() else {
        return dense_room(x, d, bounds);
    };
    let rooms = support.iter().map(|&i| room_of(x[i], d[i], bounds.lower[i], bounds.upper[i]));
    rooms.fold(f64::INFINITY, smaller)
}

/// Writes `x + step * direction`, never beyond a bound. A coordinate that ends within `snap` times
/// its move from one is put on it.
pub(crate) fn advance(
    x: &[f64],
    step: f64,
    direction: &Vector,
    bounds: Bounds,
    snap: f64,
    out: &mut [f64],
) -> Placed {
    let d = direction.values();
    let Some(support) = direction.support() else {
        return dense_advance(x, step, d, bounds, snap, out);
    };
    let mut placed = Placed::default();
    out.copy_from_slice(x);
    for &i in support {
        let (next, excess) = advanced(x[i], step * d[i], bounds.lower[i], bounds.upper[i], snap);
        placed.moved |= next != x[i];
        placed.outside |= excess > 0.0;
        out[i] = next;
    }
    placed
}
