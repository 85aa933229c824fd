//! The bounds at which the objective has been found infinite or infinitely steep.

use super::point::Point;
use crate::error::Result;
use crate::face::layout::Layout;
use crate::kernel::{dense, memory};

/// For each coordinate, its lower and its upper bound; empty until there is a wall.
#[derive(Default)]
pub(crate) struct Walls(Vec<[bool; 2]>);

impl Walls {
    pub(crate) fn exist(&self) -> bool {
        !self.0.is_empty()
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    pub(super) fn reserve(&mut self, width: usize) -> Result<()> {
        memory::reserve(&mut self.0, width)
    }

    /// Whether the lower and the upper bound of coordinate `i` are walls.
    #[inline]
    pub(crate) fn of(&self, i: usize) -> [bool; 2] {
        self.0.get(i).copied().unwrap_or_default()
    }

    /// Makes walls of the bounds that `failed` is on and `good` is not: those whose own gradient entry
    /// is not finite, if there are any.
    pub(super) fn blame(&mut self, layout: &Layout, good: &Point, failed: &Point) -> Result<()> {
        let z = failed.z();
        let landed =
            || (0..z.len()).filter(|&i| z[i] != good.z()[i] && layout.clearance(i, z[i]) == 0.0);
        let shows = |i: usize| {
            dense::first_too_large(&failed.cost()[i..=i], super::point::HEADROOM).is_some()
        };
        let any_shows = landed().any(shows);
        for i in landed().filter(|&i| !any_shows || shows(i)) {
            memory::resize(&mut self.0, z.len(), Default::default())?;
            self.0[i][usize::from(z[i] == layout.upper[i])] = true;
        }
        Ok(())
    }
}
