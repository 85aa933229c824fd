//! An explicit decomposition of the point: stored vertices and their weights.
//!
//! A start that is not a vertex is stored like one, and so is the mix that replaces the two
//! lightest vertices when the memory cap is reached.

use crate::error::Result;
use crate::kernel::bounded::Bounds;
use crate::kernel::{dense, memory, vector::Vector};

/// Whatever the cap, a step needs the point and the new vertex.
const FEWEST: usize = 2;
/// What a vertex costs beyond its entries, in 8-byte words: its slot and the history of its weight.
const WORDS_PER_SLOT: usize = 64;

#[derive(PartialEq)]
struct Atom {
    /// `None` if `values` has all the entries.
    index: Option<Vec<usize>>,
    values: Vec<f64>,
}

impl Atom {
    fn new(entries: &[f64]) -> Result<Self> {
        let nonzeros = entries.iter().filter(|&&value| value != 0.0).count();
        if 2 * nonzeros >= entries.len() {
            return Ok(Self { index: None, values: memory::copied(entries)? });
        }
        let mut index = memory::with_capacity(nonzeros)?;
        index.extend((0..entries.len()).filter(|&i| entries[i] != 0.0));
        Ok(Self {
            values: memory::collected(index.iter().map(|&i| entries[i]))?,
            index: Some(index),
        })
    }

    fn words(&self) -> usize {
        WORDS_PER_SLOT + self.values.len() + self.index.as_ref().map_or(0, Vec::len)
    }

    fn dot(&self, cost: &[f64]) -> f64 {
        match &self.index {
            Some(index) => index.iter().zip(&self.values).map(|(&i, value)| cost[i] * value).sum(),
            None => dense::dot(&self.values, cost),
        }
    }

    fn add_to(&self, out: &mut [f64], scale: f64) {
        match &self.index {
            Some(index) => {
                index.iter().zip(&self.values).for_each(|(&i, value)| out[i] += scale * value)
            }
            None => dense::add_scaled(out, scale, &self.values),
        }
    }
}

/// A vertex keeps its slot for as long as it is stored. An empty slot has weight 0.
#[derive(Default)]
pub(crate) struct ActiveSet {
    slots: Vec<Option<Atom>>,
    pub(crate) weights: Vec<f64>,
    /// Counts the changes after which a slot of positive weight may hold another point.
    pub(crate) epoch: u64,
}

impl ActiveSet {
    pub(crate) fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    pub(crate) fn discard(&mut self) {
        *self = Self { epoch: self.epoch + 1, ..Self::default() };
    }

    /// If there is no decomposition, starts one that is the point `z` alone.
    pub(crate) fn ensure(&mut self, z: &[f64]) -> Result<()> {
        if self.is_empty() {
            let slot = self.store(Atom::new(z)?)?;
            self.weights[slot] = 1.0;
        }
        Ok(())
    }

    pub(crate) fn holds(&self, slot: usize) -> bool {
        self.slots[slot].is_some()
    }

    /// The slots of positive weight, with their weights.
    pub(crate) fn used(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.weights.iter().copied().enumerate().filter(|entry| entry.1 > 0.0)
    }

    /// `out += scale` times the vertex in `slot`.
    pub(crate) fn add_to(&self, slot: usize, out: &mut [f64], scale: f64) {
        if let Some(atom) = &self.slots[slot] {
            atom.add_to(out, scale);
        }
    }

    /// The cost of the vertex in `slot`; 0 if there is none.
    pub(crate) fn cost(&self, slot: usize, cost: &[f64]) -> f64 {
        self.slots[slot].as_ref().map_or(0.0, |atom| atom.dot(cost))
    }

    /// Writes the dearest vertex of positive weight, and returns its slot.
    pub(crate) fn worst(&self, cost: &[f64], out: &mut Vector) -> usize {
        let costs = self.used().map(|(slot, _)| (slot, self.cost(slot, cost)));
        let slot = costs.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |entry| entry.0);
        out.clear();
        self.add_to(slot, out.dense_mut(), 1.0);
        slot
    }

    /// The step away from a vertex that uses up its weight.
    pub(crate) fn room_away_from(&self, slot: usize) -> f64 {
        self.weights[slot]
            / self.used().filter(|entry| entry.0 != slot).fold(0.0, |sum, entry| sum + entry.1)
    }

    /// Follows a step towards a vertex or, if negative, away from it.
    pub(crate) fn shift(&mut self, slot: usize, step: f64, uses_up: bool) {
        if !self.is_empty() {
            dense::scale(&mut self.weights, 1.0 - step);
            self.weights[slot] = if uses_up { 0.0 } else { (self.weights[slot] + step).max(0.0) };
        }
    }

    /// Finds or stores `vertex`, within `mebibytes` in all. Returns its slot and whether it is new.
    pub(crate) fn insert(&mut self, vertex: &Vector, mebibytes: f64) -> Result<(usize, bool)> {
        let atom = Atom::new(vertex.values())?;
        if let Some(slot) = self.slots.iter().position(|stored| stored.as_ref() == Some(&atom)) {
            return Ok((slot, false));
        }
        let allowed = (mebibytes * f64::from(1 << 17)) as usize;
        let is_full = |set: &Self| {
            set.slots.iter().flatten().map(Atom::words).sum::<usize>() + atom.words() > allowed
        };
        if is_full(self) {
            self.prune(0);
        }
        while is_full(self) && self.used().count() >= FEWEST {
            self.merge_lightest(vertex.values().len())?;
        }
        Ok((self.store(atom)?, true))
    }

    /// Drops the vertices of weight 0 if there are more than `spare` of them.
    pub(crate) fn prune(&mut self, spare: usize) {
        if self.slots.iter().flatten().count() > self.used().count() + spare {
            let unused = self.slots.iter_mut().zip(&self.weights).filter(|entry| *entry.1 == 0.0);
            unused.for_each(|(slot, _)| *slot = None);
        }
    }

    /// Writes the point that the weights stand for, after scaling their sum to 1.
    pub(crate) fn compose(&mut self, z: &mut [f64], bounds: Bounds) {
        let total = dense::exact_sum(self.weights.iter().copied());
        dense::scale(&mut self.weights, 1.0 / total);
        z.fill(0.0);
        self.used().for_each(|(slot, weight)| self.add_to(slot, z, weight));
        z.iter_mut().enumerate().for_each(|(i, z)| *z = z.clamp(bounds.lower[i], bounds.upper[i]));
    }

    fn store(&mut self, atom: Atom) -> Result<usize> {
        let slot = self.slots.iter().position(Option::is_none).unwrap_or(self.slots.len());
        if slot == self.slots.len() {
            let capacity = (2 * slot).max(32);
            memory::reserve(&mut self.slots, capacity)?;
            memory::resize(&mut self.weights, capacity, 0.0)?;
            self.slots.resize_with(capacity, || None);
        }
        self.slots[slot] = Some(atom);
        Ok(slot)
    }

    fn merge_lightest(&mut self, width: usize) -> Result<()> {
        let lightest = |except| {
            self.used().filter(|entry| Some(entry) != except).min_by(|a, b| a.1.total_cmp(&b.1))
        };
        let first = lightest(None);
        let (Some(a), Some(b)) = (first, lightest(first.as_ref())) else { return Ok(()) };
        let mut mix = memory::zeros(width)?;
        [a, b].iter().for_each(|&(slot, weight)| self.add_to(slot, &mut mix, weight / (a.1 + b.1)));
        (self.slots[b.0], self.weights[b.0]) = (Some(Atom::new(&mix)?), a.1 + b.1);
        (self.slots[a.0], self.weights[a.0]) = (None, 0.0);
        self.epoch += 1;
        Ok(())
    }
}
