//! The same set with other limits of its rows and variables.

use super::Polytope;
use super::constraints::{Constraints, Interval, intervals};
use super::general::set::Purpose;
use super::shape::Aids;
use crate::error::{Result, fail};
use crate::kernel::{memory, require};
use std::sync::Arc;

/// New lower and upper ends. `None` keeps those that there are.
pub(crate) type Ends<'a> = [Option<&'a [f64]>; 2];

impl Polytope {
    /// With new `sides` of the rows and `bounds` of the variables. Factors whose limits stay are
    /// shared, and `None` says that all of them do.
    pub(crate) fn with_limits(
        &self,
        sides: Ends,
        bounds: Ends,
        aids: &mut Aids,
    ) -> Result<Option<Self>> {
        let mut all = memory::with_capacity(self.factors.len())?;
        for shape in self.factors() {
            let Some(stated) = shape.stated()? else {
                fail!(Unsuited, "the {} has no limits that can be changed", shape.name())
            };
            all.push(stated);
        }
        let sides = merged("row_", sides, all.iter().flat_map(|stated| &stated.sides))?;
        let bounds = merged("", bounds, all.iter().flat_map(|stated| &stated.bounds))?;
        let (mut sides, mut bounds, mut has_changed) = (&sides[..], &bounds[..], false);
        let mut factors = memory::copied(self.factors())?;
        for (shape, mut stated) in factors.iter_mut().zip(all) {
            let Constraints { sides: own_sides, bounds: own_bounds, .. } = &mut stated;
            if take(&mut sides, own_sides) | take(&mut bounds, own_bounds) {
                has_changed = true;
                *shape = match shape.with_limits(&stated, aids)? {
                    Some(quick) => quick,
                    None => Self::quickest(stated, Purpose::Update(aids.alarm))?.shape(),
                };
            }
        }
        Ok(has_changed.then(|| Self { factors: Arc::new(factors) }))
    }
}

/// The `given` ends, checked, with the `present` ones for those that are left out.
fn merged<'a>(
    prefix: &str,
    given: Ends,
    present: impl Iterator<Item = &'a Interval> + Clone,
) -> Result<Vec<Interval>> {
    let count = present.clone().count();
    let side = |k: usize, name: &str| -> Result<Vec<f64>> {
        let mut ends = memory::with_capacity(count)?;
        match given[k] {
            Some(given) => {
                require::length(&format!("{prefix}{name}"), given.len(), count)?;
                ends.extend(given);
            }
            None => ends.extend(present.clone().map(|ends| ends[k])),
        }
        Ok(ends)
    };
    intervals(prefix, [&side(0, "lower")?, &side(1, "upper")?])
}

/// Moves the first of `all` into `own`. Returns whether that changed it.
fn take(all: &mut &[Interval], own: &mut [Interval]) -> bool {
    let (first, rest) = all.split_at(own.len());
    let differs = first != own;
    own.copy_from_slice(first);
    *all = rest;
    differs
}
