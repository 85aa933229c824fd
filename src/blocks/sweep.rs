//! The answer of the oracle of a sum of blocks: one sparse vertex for each block.

use super::line::Line;
use crate::error::{Error, ErrorKind, Result, fail};
use crate::kernel::{compressed::entry_count, memory, require};

/// Takes the vertices of one sweep; see [`Polytope::blocks`](crate::Polytope::blocks).
#[derive(Debug, Default)]
pub struct Sweep {
    n: usize,
    is_signed: bool,
    places: Vec<Option<Place>>,
    index: Vec<u32>,
    values: Vec<f64>,
    /// The first refusal, which ends the solve even if the oracle overlooks it.
    fault: Option<(ErrorKind, String)>,
}

/// Where a vertex's indices begin, their count, and where its values begin unless all are 1.
#[derive(Clone, Copy, Debug)]
struct Place(usize, usize, Option<usize>);

impl Sweep {
    /// Gives `block` its vertex, which has `values` at `index`, or with `None` ones. Entries may
    /// come in any order, and repeated ones add up. Each block gets one vertex in each sweep.
    pub fn set(&mut self, block: usize, index: &[usize], values: Option<&[f64]>) -> Result<()> {
        let outcome = self.set_many(block, &[0, index.len()], index, values);
        self.remember(outcome)
    }

    pub(crate) fn remember(&mut self, outcome: Result<()>) -> Result<()> {
        if let (Err(error), None) = (&outcome, &self.fault) {
            self.fault = Some((error.kind(), error.to_string()));
        }
        outcome
    }

    /// For the blocks from `first` on, in compressed form. A failure changes nothing.
    pub(crate) fn set_many(
        &mut self,
        first: usize,
        start: &[usize],
        index: &[usize],
        values: Option<&[f64]>,
    ) -> Result<()> {
        require::length("index", index.len(), entry_count("start", start)?)?;
        require::length("values", values.map_or(index.len(), <[f64]>::len), index.len())?;
        let vertices = || {
            start.windows(2).enumerate().map(|(k, ends)| {
                let range = ends[0]..ends[1];
                let values = values.map(|values| &values[range.clone()]);
                (first.saturating_add(k), &index[range], values.unwrap_or_default())
            })
        };
        vertices().try_for_each(|(block, index, values)| self.check(block, index, values))?;
        let (stored, valued) = (self.index.len(), self.values.len());
        memory::reserve(&mut self.index, stored + index.len())?;
        memory::reserve(&mut self.values, valued + values.map_or(0, <[f64]>::len))?;
        for (block, index, values) in vertices() {
            let is_plain = values.iter().all(|&value| value == 1.0);
            let values_at = (!is_plain).then_some(self.values.len());
            self.places[block] = Some(Place(self.index.len(), index.len(), values_at));
            self.index.extend(index.iter().map(|&i| i as u32));
            self.values.extend_from_slice(if is_plain { &[] } else { values });
        }
        Ok(())
    }

    fn check(&self, block: usize, index: &[usize], values: &[f64]) -> Result<()> {
        let (count, n) = (self.places.len(), self.n);
        match self.places.get(block) {
            None => fail!(Oracle, "there is no block {block}, as there are only {count}"),
            Some(Some(_)) => fail!(Oracle, "block {block} got a second vertex in one sweep"),
            Some(None) => {}
        }
        if let Some(i) = index.iter().find(|&&i| i >= n) {
            fail!(
                Oracle,
                "the vertex of block {block} has the index {i}, which is beyond the {n} variables"
            );
        }
        for (i, value) in index.iter().zip(values) {
            if !value.is_finite() {
                fail!(Oracle, "the vertex of block {block} has {value} at index {i}");
            }
            if *value < 0.0 && !self.is_signed {
                fail!(
                    Oracle,
                    "the vertex of block {block} has {value:?} at index {i}; for negative entries, the blocks must be made signed"
                );
            }
        }
        Ok(())
    }

    /// Empties it for a sweep of `count` blocks in `n` variables.
    pub(crate) fn begin(&mut self, n: usize, count: usize, is_signed: bool) -> Result<()> {
        (self.n, self.is_signed, self.fault) = (n, is_signed, None);
        self.places.clear();
        self.index.clear();
        self.values.clear();
        memory::resize(&mut self.places, count, None)
    }

    pub(crate) fn require_no_fault(&mut self) -> Result<()> {
        self.fault.take().map_or(Ok(()), |(kind, message)| Err(Error::new(kind, message)))
    }

    pub(crate) fn require_all(&self) -> Result<()> {
        match self.places.iter().position(Option::is_none) {
            Some(block) => fail!(Oracle, "the sweep gave no vertex for block {block}"),
            None => Ok(()),
        }
    }

    pub(super) fn vertex(&self, block: usize) -> Line<'_> {
        let Place(at, len, values) = self.places[block].unwrap_or(Place(0, 0, None));
        Line {
            index: &self.index[at..at + len],
            values: values.map_or(&[], |at| &self.values[at..at + len]),
        }
    }
}
