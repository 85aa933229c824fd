//! The flow that is nearest to a point, by Newton's method on the prices of the nodes.
//!
//! For any prices, each arc *wishes* for its entry of the point plus the prices at its ends, and
//! carries that within its bounds. The right prices balance the nodes. Only the arcs between their
//! bounds enter the Newton equations, and a damping term stands in for those that are about to.

use super::{layout::Layout, pricing::Pricing};
use crate::error::Result;
use crate::kernel::precision::{DRIFT, MAX_DRIFT};
use crate::kernel::{dense, memory};

const MAX_STEPS: usize = 200;
/// The damping, in arcs at each node, shrinks by this factor after a whole step, down to the least.
const EASING: f64 = 4.0;
const LEAST_DAMPING: f64 = 1e-9;
/// What conjugate gradients may leave of the imbalance while arcs come and go, and afterwards.
const ROUGH: f64 = 0.1;
const FINE: f64 = 1e-3;
/// A node's terms count as at least this share of the largest.
const LEAST_SHARE: f64 = 1e-3;
const SEARCH_PASSES: usize = 30;

/// A column of the equalities. Its entries are 1, -1 or 0.
#[derive(Clone, Copy)]
struct Arc {
    nodes: [u32; 2],
    signs: [f32; 2],
}

impl Arc {
    #[inline]
    fn dot(self, prices: &[f64]) -> f64 {
        let term = |end: usize| f64::from(self.signs[end]) * prices[self.nodes[end] as usize];
        term(0) + term(1)
    }

    #[inline]
    fn add_to(self, amount: f64, out: &mut [f64]) {
        (0..2).for_each(|end| out[self.nodes[end] as usize] += f64::from(self.signs[end]) * amount);
    }
}

struct Dual<'a> {
    layout: &'a Layout,
    arcs: Vec<Arc>,
    wishes: Vec<f64>,
    free: Vec<Arc>,
    /// By node: what it lacks, the size of its terms, and its free arcs.
    lack: Vec<f64>,
    terms: Vec<f64>,
    degrees: Vec<f64>,
    step: Vec<f64>,
    /// The arcs whose flow the step would change, and the speed of their wishes.
    moving: Vec<(usize, f64)>,
}

/// The point of the set that is nearest to `z - cost`, which leaves its prices. `None` if the
/// equalities are no network's, or the method fails.
pub(crate) fn nearest_flow(
    layout: &Layout,
    pricing: &mut Pricing,
    [z, cost]: [&[f64]; 2],
) -> Result<Option<Vec<f64>>> {
    let (columns, mut arcs) = (pricing.columns(), memory::with_capacity(z.len())?);
    for j in 0..z.len() {
        let mut arc = Arc { nodes: [0; 2], signs: [0.0; 2] };
        for (end, (node, sign)) in columns.line(j).enumerate() {
            if end > 1 || (sign.abs() != 1.0 && sign != 0.0) {
                return Ok(None);
            }
            (arc.nodes[end], arc.signs[end]) = (node as u32, sign as f32);
        }
        arcs.push(arc);
    }
    let wishes =
        memory::collected((0..z.len()).map(|j| z[j] - cost[j] + arcs[j].dot(&pricing.prices)))?;
    let (free, moving) = (memory::with_capacity(z.len())?, memory::with_capacity(z.len())?);
    let [lack, terms, degrees, step] = [0; 4].map(|_| memory::copied(&pricing.totals));
    let mut dual = Dual {
        layout,
        arcs,
        wishes,
        free,
        lack: lack?,
        terms: terms?,
        degrees: degrees?,
        step: step?,
        moving,
    };
    let (mut damping, mut length, mut before) = (1.0_f64, 0.0, (f64::INFINITY, 0));
    for _ in 0..MAX_STEPS {
        layout.alarm.heed()?;
        let error = dual.advance(length, &pricing.totals);
        if error <= DRIFT / 2.0 || (error <= MAX_DRIFT / 4.0 && error > before.0 / 2.0) {
            (0..z.len()).for_each(|j| dual.wishes[j] = dual.carried(j, dual.wishes[j]));
            return Ok(Some(dual.wishes));
        }
        let is_settled = before.1 == dual.free.len();
        before = (error, dual.free.len());
        dual.find_step(damping, if is_settled { FINE } else { ROUGH })?;
        length = dual.search();
        if length == 0.0 {
            break;
        }
        dense::add_scaled(&mut pricing.prices, length, &dual.step);
        damping = if length > 0.5 {
            (damping / EASING).max(LEAST_DAMPING)
        } else {
            damping * length.recip().min(EASING)
        };
    }
    pricing.prices.fill(0.0);
    Ok(None)
}

impl Dual<'_> {
    #[inline]
    fn carried(&self, j: usize, wish: f64) -> f64 {
        let (lower, upper) = (self.layout.lower[j], self.layout.upper[j]);
        if wish < lower {
            lower
        } else if wish > upper {
            upper
        } else {
            wish
        }
    }

    /// Goes this far along the step. Returns the largest imbalance, as a share of its terms.
    fn advance(&mut self, length: f64, totals: &[f64]) -> f64 {
        self.lack.copy_from_slice(totals);
        self.terms.iter_mut().zip(totals).for_each(|(terms, total)| *terms = total.abs());
        self.degrees.fill(0.0);
        self.free.clear();
        for (j, &arc) in self.arcs.iter().enumerate() {
            self.wishes[j] += length * arc.dot(&self.step);
            let flow = self.carried(j, self.wishes[j]);
            if flow != 0.0 || self.wishes[j] == 0.0 {
                let (sizes, is_free) =
                    (Arc { signs: arc.signs.map(f32::abs), ..arc }, flow == self.wishes[j]);
                arc.add_to(-flow, &mut self.lack);
                sizes.add_to(flow.abs(), &mut self.terms);
                sizes.add_to(f64::from(is_free), &mut self.degrees);
                self.free.extend(is_free.then_some(arc));
            }
        }
        let least = (LEAST_SHARE * dense::max_abs(&self.terms)).max(f64::MIN_POSITIVE);
        let shares =
            self.lack.iter().zip(&self.terms).map(|(lack, terms)| lack.abs() / terms.max(least));
        if dense::first_not_finite(&self.lack).is_some() {
            f64::NAN
        } else {
            shares.fold(0.0, f64::max)
        }
    }

    /// Conjugate gradients, until the imbalance has shrunk to this `share`.
    fn find_step(&mut self, damping: f64, share: f64) -> Result<()> {
        let (size, nodes) = (dense::max_abs(&self.lack), self.lack.len());
        let mut left = memory::collected(self.lack.iter().map(|lack| lack / size))?;
        let (mut way, mut image, mut energy) =
            (memory::zeros(nodes)?, memory::zeros(nodes)?, f64::INFINITY);
        self.degrees.iter_mut().for_each(|degree| *degree = (*degree + damping).recip());
        self.step.fill(0.0);
        for _ in 0..2 * nodes {
            self.layout.alarm.heed()?;
            dense::set_product(&mut image, &left, &self.degrees);
            let before = std::mem::replace(&mut energy, dense::dot(&image, &left));
            dense::scale(&mut way, energy / before);
            dense::add_scaled(&mut way, 1.0, &image);
            dense::set_scaled(&mut image, damping, &way);
            self.free.iter().for_each(|arc| arc.add_to(arc.dot(&way), &mut image));
            let length = energy / dense::dot(&way, &image);
            dense::add_scaled(&mut self.step, length * size, &way);
            dense::add_scaled(&mut left, -length, &image);
            if dense::max_abs(&left) <= share || !length.is_finite() {
                break;
            }
        }
        Ok(())
    }

    /// The length, up to 1, at which the imbalance along the step is about gone; 0 on failure.
    fn search(&mut self) -> f64 {
        self.moving.clear();
        for (j, (arc, &wish)) in self.arcs.iter().zip(&self.wishes).enumerate() {
            let speed = arc.dot(&self.step);
            if self.carried(j, wish + speed) != self.carried(j, wish) {
                self.moving.push((j, speed));
            }
        }
        let first = dense::dot(&self.step, &self.lack);
        let left_after = |length: f64| {
            let taken = |&(j, speed): &(usize, f64)| {
                speed
                    * (self.carried(j, self.wishes[j] + length * speed)
                        - self.carried(j, self.wishes[j]))
            };
            1.0 - self.moving.iter().map(taken).sum::<f64>() / first
        };
        let (mut low, mut high) = ((0.0, 1.0), (1.0, left_after(1.0)));
        if high.1 >= -0.1 {
            return 1.0;
        }
        for _ in (0..SEARCH_PASSES).filter(|_| first > 0.0) {
            let length = low.0 + (high.0 - low.0) * (low.1 / (low.1 - high.1)).clamp(0.1, 0.9);
            match left_after(length) {
                -0.1..=0.3 => return length,
                left if left > 0.0 => low = (length, left),
                left => high = (length, left),
            }
        }
        low.0
    }
}
