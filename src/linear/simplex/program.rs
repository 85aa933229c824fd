//! The standard form, with its columns scaled for the linear programs.

use crate::error::{Result, fail};
use crate::kernel::bounded::Bounds;
use crate::kernel::compressed::{Compressed, SparseLines};
use crate::kernel::memory;
use crate::kernel::precision::{HUGE, INFINITE};
use crate::kernel::scale::normaliser;

/// `{z : Az = totals, z within bounds}`, with `A` by columns.
#[derive(Clone, Copy)]
pub(crate) struct Standard<'a> {
    pub(crate) columns: SparseLines<'a>,
    pub(crate) totals: &'a [f64],
    pub(crate) bounds: Bounds<'a>,
}

/// After the inner coordinates, each row has an *artificial* unit column that is fixed at 0. These
/// complete a basis where rows are redundant or no better column is known.
pub(crate) struct Program {
    columns: Compressed,
    pub(crate) totals: Vec<f64>,
    pub(crate) lower: Vec<f64>,
    pub(crate) upper: Vec<f64>,
    /// An inner coordinate is its scaled value times this power of two.
    pub(crate) unit: Vec<f64>,
}

impl Program {
    pub(crate) fn new(form: Standard) -> Result<Self> {
        let (given, rows, width) = (form.columns, form.totals.len(), form.bounds.lower.len());
        let largest = |j| given.line(j).fold(0.0, |most, entry| entry.1.abs().max(most));
        let unit = memory::collected(
            (0..width).map(|j| unit_of(largest(j), form.bounds.upper[j] - form.bounds.lower[j])),
        )?;
        let entries = || {
            let unit = &unit;
            let own =
                (0..width).flat_map(move |j| given.line(j).map(move |(i, a)| (j, i, a * unit[j])));
            own.chain((0..rows).map(|i| (width + i, i, 1.0)))
        };
        let columns = Compressed::from_entries(width + rows, rows, entries)?;
        let bounds = |given: &[f64]| {
            memory::collected(
                (0..width + rows).map(|j| if j < width { given[j] / unit[j] } else { 0.0 }),
            )
        };
        let program = Self {
            totals: memory::copied(form.totals)?,
            lower: bounds(form.bounds.lower)?,
            upper: bounds(form.bounds.upper)?,
            columns,
            unit,
        };
        program.require_in_range(form)?;
        Ok(program)
    }

    fn require_in_range(&self, form: Standard) -> Result<()> {
        let bounds = self
            .lower
            .iter()
            .zip(form.bounds.lower)
            .chain(self.upper.iter().zip(form.bounds.upper));
        let finite = bounds.filter(|(_, given)| given.is_finite()).map(|(scaled, _)| scaled);
        if !finite.chain(&self.totals).all(|value| value.abs() < HUGE) {
            fail!(Invalid, "the entries and the bounds differ too widely in size to be scaled");
        }
        Ok(())
    }

    pub(crate) fn columns(&self) -> SparseLines<'_> {
        self.columns.lines()
    }

    pub(crate) fn rows(&self) -> usize {
        self.totals.len()
    }

    /// The number of columns before the artificial ones.
    pub(crate) fn width(&self) -> usize {
        self.unit.len()
    }

    /// The inner coordinate for a scaled value. Scaling a tiny bound there and back may lose digits.
    pub(crate) fn unscaled(&self, j: usize, value: f64, bounds: Bounds) -> f64 {
        let mut ends = [bounds.lower[j], bounds.upper[j]].into_iter();
        ends.find(|end| end / self.unit[j] == value).unwrap_or(value * self.unit[j])
    }

    pub(crate) fn is_free(&self, j: usize) -> bool {
        self.lower[j].is_infinite() && self.upper[j].is_infinite()
    }
}

/// The unit that brings a column's largest entry near 1. A column of stray entries gets no unit
/// beyond its variable's span, or its scaled cost would drown all the others.
fn unit_of(largest_entry: f64, span: f64) -> f64 {
    normaliser(largest_entry).min(normaliser(span.clamp(1.0, INFINITE).recip()))
}
