//! Any set of linear constraints, as the quickest shape that holds them.

use super::Polytope;
use super::budget::Budget;
use super::constraints::{ALL, Constraints};
use super::cuboid::Cuboid;
use super::general::set::{General, Purpose};
use super::simplified::Simplified;
use crate::error::Result;
use crate::kernel::memory;

impl Polytope {
    /// As [`Polytope::general`], but the set need not be bounded.
    ///
    /// A row with one entry is taken as a bound. A set that is a box, or a box with limits on the
    /// sum of all variables, is solved as quickly as [`Polytope::cuboid`] or [`Polytope::budget`].
    pub fn polyhedron(
        row_start: &[usize],
        column: &[usize],
        values: &[f64],
        row_lower: &[f64],
        row_upper: &[f64],
        lower: &[f64],
        upper: &[f64],
    ) -> Result<Self> {
        let stated =
            Constraints::new(row_start, column, values, [row_lower, row_upper], [lower, upper])?;
        Self::quickest(stated, Purpose::Construction)
    }

    pub(super) fn quickest(stated: Constraints, purpose: Purpose) -> Result<Self> {
        let simplified = Simplified::of(&stated)?;
        let Some(sum) = simplified.sum else {
            return Ok(Self::of(General::new(stated, simplified, purpose)?));
        };
        let Simplified { sides, bounds, .. } = simplified;
        let end = |k: usize| memory::collected(bounds.iter().map(|ends| ends[k]));
        let (lower, upper, stated) = (end(0)?, end(1)?, (!sides.is_empty()).then_some(stated));
        Ok(match sum {
            ALL => Self::of(Cuboid { lower, upper, stated }),
            _ => Self::of(Budget::new(&lower, &upper, sum, stated)?),
        })
    }
}
