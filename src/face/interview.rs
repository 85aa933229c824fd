//! One solver's dealings with a caller's oracle, whose every answer is checked.

use super::sweeper::Sweeper;
use crate::error::{Error, ErrorKind, Result, fail};
use crate::exchange::{Exchange, Question};
use crate::kernel::bounded::{self, AT_LOWER, AT_UPPER, FREE};
use crate::kernel::precision::SINGLE;
use crate::kernel::{dense, memory, vector::Slot};
use crate::polytope::shape::{Answerer, Foreign, OracleKind};
use std::sync::Arc;

/// A coordinate is put where it belongs if it is this close, relative to the largest value it has
/// had, which is about the accuracy of an LP solver, or relative to the largest of any coordinate.
const OWN_TOLERANCE: f64 = 1e-9;
const SHARED_TOLERANCE: f64 = 1e-12;
/// The penalty on held coordinates grows by this factor until the vertex lies in the face.
const PENALTY_GROWTH: f64 = 16.0;
/// A penalty beyond this many times the costs leaves too few of their digits.
const MAX_PENALTY: f64 = 1e12;

pub(super) struct Interview {
    set: Arc<Foreign>,
    offset: usize,
    exchange: Exchange,
    cost: Vec<f64>,
    vertex: Vec<f64>,
    /// If 2-level: each coordinate's other value, or NaN while it has shown none.
    levels: Vec<f64>,
    /// The multiple of the largest cost that last kept a vertex in its face.
    penalty: f64,
    /// The oracle has returned a vertex clearly better than a feasible point.
    minimises: bool,
    /// The largest coordinate of any point or vertex so far; a mix of them carries its rounding.
    extent: f64,
    /// The same for each coordinate, over the vertices.
    extents: Vec<f64>,
    /// How much worse than another point the last forward vertex was, if not clearly so.
    doubt: f64,
    pub(super) sweeper: Option<Sweeper>,
    /// The last answer was one that the oracle had given before, and took no call.
    pub(super) was_known: bool,
}

impl Interview {
    pub(super) fn new(set: &Arc<Foreign>, offset: usize, exchange: Exchange) -> Result<Self> {
        let n = set.lower.len();
        let known = |&upper: &f64| if upper.is_finite() { upper } else { f64::NAN };
        let levels =
            memory::collected(set.upper[..if set.two_level { n } else { 0 }].iter().map(known))?;
        let (cost, vertex) = (memory::zeros(n)?, memory::zeros(n)?);
        let sweeper = match &set.oracle {
            Answerer::Sweeps(_, weights) => Some(Sweeper::new(n, weights, set.lower[0] < 0.0)?),
            Answerer::Vertices(_) => None,
        };
        Ok(Self {
            set: set.clone(),
            offset,
            exchange,
            cost,
            vertex,
            levels,
            penalty: 4.0,
            minimises: false,
            extent: 0.0,
            extents: memory::zeros(n)?,
            doubt: 0.0,
            sweeper,
            was_known: false,
        })
    }

    pub(super) async fn minimise(
        &mut self,
        cost: &[f64],
        face: Option<&[u8]>,
        mut out: Slot<'_>,
    ) -> Result<()> {
        self.cost.copy_from_slice(cost);
        match face {
            Some(face) if self.set.kind == OracleKind::Penalty => {
                self.call_with_penalty(face).await?
            }
            _ => self.call(face).await?,
        }
        if let Some((i, bound)) = face.and_then(|face| self.hold(face)) {
            let (index, value) = (self.offset + i, self.vertex[i]);
            fail!(
                Oracle,
                "the oracle left the face: vertex[{index}] = {value:?}, but the face holds it at {bound:?}"
            );
        }
        for (i, &value) in self.vertex.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            out.set(i, value);
        }
        Ok(())
    }

    /// Refuses a forward vertex that is clearly worse than the point `x`.
    pub(super) fn judge(&mut self, cost: &[f64], x: &[f64], vertex: &[f64]) -> Result<()> {
        let gap = bounded::gap(cost, x, vertex);
        self.extent = self.extent.max(dense::max_abs(x));
        if gap.value < -SINGLE * (gap.terms + dense::max_abs(cost) * self.extent) {
            fail!(
                Oracle,
                "the oracle does not minimise, or the start is outside its polytope: \
                 its vertex costs {:.3e} more than another point",
                -gap.value
            );
        }
        self.doubt = (-gap.value).max(0.0);
        self.minimises |= gap.value > SINGLE * gap.terms;
        Ok(())
    }

    /// An oracle that maximises shows a gap of 0 at its own vertex. So one that has not yet been
    /// seen to minimise is asked for other vertices, which must not be better. Returns the calls,
    /// and what to add to the gap: twice what a better point was seen to gain, if one was.
    pub(super) async fn cross_check(&mut self, cost: &[f64], best: &[f64]) -> Result<(u64, f64)> {
        let mut doubt = self.doubt;
        if self.minimises || dense::max_abs(cost) == 0.0 {
            return Ok((0, 2.0 * doubt));
        }
        // Shortest-path codes and their like cannot take negative costs, so a plain oracle whose
        // costs are all nonnegative gets them mirrored within that range, and then zeros.
        let keep_sign = self.set.kind == OracleKind::Plain && cost.iter().all(|&cost| cost >= 0.0);
        let top = if keep_sign { dense::max_abs(cost) } else { 0.0 };
        let probes = if keep_sign { &[1.0, 0.0][..] } else { &[1.0] };
        for share in probes {
            self.cost.iter_mut().zip(cost).for_each(|(out, cost)| *out = share * (top - cost));
            match self.call(None).await {
                // The oracle of a ball, say, has no answer for a cost of zero.
                Err(error)
                    if error.kind() == ErrorKind::Oracle && dense::max_abs(&self.cost) == 0.0 =>
                {
                    continue;
                }
                outcome => outcome?,
            }
            let other = std::mem::take(&mut self.vertex);
            let verdict = self.judge(cost, &other, best);
            self.vertex = other;
            verdict?;
            doubt = doubt.max(self.doubt);
        }
        Ok((probes.len() as u64, 2.0 * doubt))
    }

    /// The paper's way to a face, with the smallest penalty that works in place of infinity.
    async fn call_with_penalty(&mut self, face: &[u8]) -> Result<()> {
        let free = self.cost.iter().zip(face).filter(|entry| *entry.1 == FREE);
        let size = free.fold(0.0, |most, (cost, _)| cost.abs().max(most));
        let (size, mut penalty) = (if size > 0.0 { size } else { 1.0 }, self.penalty);
        while penalty <= MAX_PENALTY {
            for (cost, &held) in self.cost.iter_mut().zip(face).filter(|entry| *entry.1 != FREE) {
                *cost = if held == AT_LOWER { penalty * size } else { -penalty * size };
            }
            self.call(None).await?;
            if self.hold(face).is_none() {
                self.penalty = penalty;
                break;
            }
            penalty *= PENALTY_GROWTH;
        }
        Ok(())
    }

    async fn call(&mut self, face: Option<&[u8]>) -> Result<()> {
        if let (Answerer::Sweeps(oracle, _), Some(sweeper)) = (&self.set.oracle, &mut self.sweeper)
        {
            let party = (oracle.as_deref(), &self.exchange, self.offset);
            self.was_known = !sweeper.minimise(party, &self.cost, &mut self.vertex).await?;
        } else if let Answerer::Vertices(Some(oracle)) = &self.set.oracle {
            self.vertex.fill(0.0);
            oracle(&self.cost, face, &mut self.vertex)
                .map_err(|error| Error::callback("oracle", error))?;
        } else {
            memory::assign(&mut self.exchange.desk().face, face.unwrap_or_default())?;
            let question = Question::Vertex { offset: self.offset, on_face: face.is_some() };
            self.exchange.ask(question, &self.cost).await?;
            self.vertex.copy_from_slice(&self.exchange.desk().answer);
        }
        self.clean()
    }

    /// Checks the vertex against its bounds and levels, and removes rounding errors there.
    fn clean(&mut self) -> Result<()> {
        if let Some(i) = dense::first_not_finite(&self.vertex) {
            fail!(Oracle, "the oracle answered vertex[{}] = {}", self.offset + i, self.vertex[i]);
        }
        self.extent = self.extent.max(dense::max_abs(&self.vertex));
        for (i, value) in self.vertex.iter_mut().enumerate() {
            let (index, lower, upper) = (self.offset + i, self.set.lower[i], self.set.upper[i]);
            self.extents[i] = self.extents[i].max(value.abs());
            let tolerance = tolerance(self.extents[i], self.extent);
            if *value < lower - tolerance || *value > upper + tolerance {
                fail!(
                    Oracle,
                    "the oracle answered vertex[{index}] = {value:?}, outside its bounds {lower:?} and {upper:?}"
                );
            }
            *value = value.clamp(lower, upper);
            let Some(level) =
                self.levels.get_mut(i).filter(|_| lower.is_finite() && *value > lower)
            else {
                continue;
            };
            if (*value - *level).abs() <= tolerance {
                *value = *level;
            } else if *value - lower <= tolerance {
                *value = lower;
            } else if level.is_nan() {
                *level = *value;
            } else {
                fail!(
                    Oracle,
                    "the oracle is flagged 2-level, but vertex[{index}] = {value:?} is at neither of its levels {lower:?} and {level:?}"
                );
            }
        }
        Ok(())
    }

    /// Puts held coordinates exactly on their bounds, or finds one that is elsewhere.
    fn hold(&mut self, face: &[u8]) -> Option<(usize, f64)> {
        for (i, &held) in face.iter().enumerate().filter(|entry| *entry.1 != FREE) {
            let bound = if held == AT_UPPER { self.set.upper[i] } else { self.set.lower[i] };
            if (self.vertex[i] - bound).abs() > tolerance(self.extents[i], self.extent) {
                return Some((i, bound));
            }
            self.vertex[i] = bound;
        }
        None
    }
}

fn tolerance(own_extent: f64, shared_extent: f64) -> f64 {
    OWN_TOLERANCE * own_extent + SHARED_TOLERANCE * shared_extent
}
