//! The bounds at which the objective has been found infinite or infinitely steep.

use super::point::Point;
use crate::error::Result;
use crate::face::layout::Layout;
use crate::kernel::{dense, memory};

#[derive(Clone, Copy, Default, PartialEq)]
enum Standing {
    #[default]
    Open,
    /// The point was on it, among others perhaps, when the objective was not finite.
    Suspected,
    Pardoned,
    /// That happened again after a pardon, or its own gradient entry was the one at fault.
    Proved,
}

/// For each coordinate, its lower and its upper bound; empty until there is a wall.
#[derive(Default)]
pub(crate) struct Walls(Vec<[Standing; 2]>);

impl Walls {
    pub(crate) fn exist(&self) -> bool {
        !self.0.is_empty()
    }

    /// Whether the lower and the upper bound of coordinate `i` are walls.
    #[inline]
    pub(crate) fn of(&self, i: usize) -> [bool; 2] {
        let sides = self.0.get(i).copied().unwrap_or_default();
        sides.map(|side| matches!(side, Standing::Suspected | Standing::Proved))
    }

    /// Gives a suspected wall the benefit of the doubt, once.
    pub(crate) fn pardon(&mut self, i: usize, side: usize) {
        if self.0[i][side] == Standing::Suspected {
            self.0[i][side] = Standing::Pardoned;
        }
    }

    /// Suspects the bounds that `failed` is on and `good` is not: those whose own gradient entry
    /// is not finite, if there are any.
    pub(super) fn blame(&mut self, layout: &Layout, good: &Point, failed: &Point) -> Result<()> {
        let z = failed.z();
        let landed =
            || (0..z.len()).filter(|&i| z[i] != good.z()[i] && layout.clearance(i, z[i]) == 0.0);
        let shows = |i: usize| {
            dense::first_too_large(&failed.cost()[i..=i], super::point::HEADROOM).is_some()
        };
        let any_shows = landed().any(shows);
        let is_specific = any_shows && !(0..z.len()).all(shows);
        for i in landed().filter(|&i| !any_shows || shows(i)) {
            memory::resize(&mut self.0, z.len(), Default::default())?;
            let side = &mut self.0[i][usize::from(z[i] == layout.upper[i])];
            *side = match side {
                Standing::Open | Standing::Suspected if !is_specific => Standing::Suspected,
                _ => Standing::Proved,
            };
        }
        Ok(())
    }
}
