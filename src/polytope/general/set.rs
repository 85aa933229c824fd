//! What is settled when a general polytope is built.

use super::form::Form;
use super::redundant::{self, Redundant};
use super::start::{Basis, Extent};
use super::{conflict, groups, near};
use crate::error::{Error, ErrorKind, Result};
use crate::kernel::memory;
use crate::linear::simplex::{engine, program::Program};
use crate::polytope::constraints::{Constraints, Interval};

pub(crate) struct General {
    pub(super) stated: Constraints,
    pub(super) redundant: Vec<Redundant>,
    pub(super) form: Form,
    pub(super) program: Program,
    pub(super) near: Basis,
    pub(super) extent: Extent,
}

impl General {
    /// The set of `stated`, which `sides` and `bounds` may put more simply.
    pub(crate) fn new(
        stated: Constraints,
        sides: &mut [Interval],
        bounds: &[Interval],
    ) -> Result<Self> {
        let rows = stated.rows.lines();
        memory::available(engine::footprint(sides.len(), bounds.len(), rows.values.len()))?;
        let mut form = Form::new(&stated, sides, bounds)?;
        let redundant = redundant::remove(&stated, sides, bounds, form.columns.lines())?;
        if !redundant.is_empty() {
            form = Form::new(&stated, sides, bounds)?;
        }
        let explained = |error: Error| {
            let clause = (error.kind() == ErrorKind::Empty).then(|| conflict::clause(&stated));
            match clause.flatten() {
                Some(clause) => Error::new(ErrorKind::Empty, format!("{error}. {clause}")),
                None => error,
            }
        };
        let near = near::least_point(&stated, &mut form).map_err(explained)?;
        redundant
            .iter()
            .try_for_each(|row| row.require_at(&stated, &near.point))
            .map_err(explained)?;
        let mut program = form.program()?;
        if let Some(factors) = groups::evening_factors(&program, &near, form.n)? {
            form = form.with_rows_times(&factors)?;
            program = form.program()?;
        }
        let extent = Extent::find(&form, &program, &near)?;
        Ok(Self { stated, redundant, form, program, near, extent })
    }
}
