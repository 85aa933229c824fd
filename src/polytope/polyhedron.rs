//! Any set of linear constraints, as the quickest shape that holds them.

use super::Polytope;
use super::budget::Budget;
use super::constraints::{ALL, Constraints, Interval, divided};
use super::cuboid::Cuboid;
use super::general::set::General;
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
        let (mut sides, mut bounds) =
            (memory::copied(&stated.sides)?, memory::copied(&stated.bounds)?);
        let (mut sum, mut is_simple) = (ALL, true);
        for (i, sides) in sides.iter_mut().enumerate().filter(|row| *row.1 != ALL) {
            let terms = stated.rows.lines().line(i).filter(|term| term.1 != 0.0);
            let count = terms.clone().count();
            match terms.clone().next() {
                None if sides[0] <= 0.0 && 0.0 <= sides[1] => {}
                Some((j, entry)) if count == 1 && narrow(&mut bounds[j], *sides, entry) => {
                    *sides = ALL
                }
                Some((_, entry)) if count == bounds.len() && count > 1 => {
                    is_simple &=
                        terms.clone().all(|term| term.1 == entry) && narrow(&mut sum, *sides, entry)
                }
                _ => is_simple = false,
            }
        }
        if !is_simple {
            return Ok(Self::of(General::new(stated, &mut sides, &bounds)?));
        }
        let end = |k: usize| memory::collected(bounds.iter().map(|ends| ends[k]));
        let (lower, upper, stated) = (end(0)?, end(1)?, (!sides.is_empty()).then_some(stated));
        Ok(match sum {
            ALL => Self::of(Cuboid { lower, upper, stated }),
            _ => Self::of(Budget::new(&lower, &upper, sum, stated)?),
        })
    }
}

/// Narrows `range` to the values whose product with `entry` lies within `sides`. If there is none
/// it returns `false`, and leaves the verdict to the linear program.
fn narrow(range: &mut Interval, sides: Interval, entry: f64) -> bool {
    let [low, high] = divided(sides, entry);
    let [low, high] = [range[0].max(low), range[1].min(high)];
    let has_values = low <= high && low < f64::INFINITY && high > f64::NEG_INFINITY;
    if has_values {
        *range = [low, high];
    }
    has_values
}
