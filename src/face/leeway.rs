//! How far each of the user's variables can move on its own.

use super::layout::{Block, Layout};
use crate::error::Result;
use crate::kernel::memory;
use crate::objective::differences::Room;
use crate::polytope::{lift::Lift, shape::Equalities};

const FREE: [f64; 2] = [f64::INFINITY; 2];

impl Layout {
    /// A function from a variable to its room at `z`.
    pub(crate) fn leeway<'a>(&'a self, z: &'a [f64]) -> Result<impl Fn(usize) -> Room + 'a> {
        // How far the other terms of each equality can fall and rise before its slack is used up.
        let mut spare = memory::filled(self.height(), [0.0; 2])?;
        // A variable that rows fix may still move within the bounds as they were stated, and its slope
        // gives those rows their multipliers.
        let mut stated =
            memory::collected(self.lower.iter().zip(&self.upper).map(|(&a, &b)| [a, b]))?;
        for block in &self.blocks {
            if block.own().any(|k| self.lower[k] == self.upper[k])
                && let Some(given) = block.shape.stated()?
            {
                let fixed = block
                    .own()
                    .zip(given.into_bounds())
                    .filter(|at| self.lower[at.0] == self.upper[at.0]);
                fixed.for_each(|(k, ends)| stated[k] = ends);
            }
            let first_slack = match block.shape.lift() {
                Lift::Split => block.inner.start + 2 * block.user.len(),
                _ => block.own().end,
            };
            for (k, slack) in (first_slack..).zip(&z[first_slack..block.inner.end]) {
                let room = [self.upper[k] - slack, slack - self.lower[k]];
                for_each_entry(block, k, |row, entry| spare[row] = oriented(room, entry.recip()));
            }
        }
        Ok(move |i: usize| {
            let block = &self.blocks[self.blocks.partition_point(|block| block.user.end <= i)];
            let k = block.inner.start + (i - block.user.start);
            let within_rows = |k: usize, mut room: [f64; 2]| {
                for_each_entry(block, k, |row, entry| {
                    let allowed = oriented(spare[row], entry);
                    room = [room[0].min(allowed[0]), room[1].min(allowed[1])];
                });
                room
            };
            let ends = [f64::NEG_INFINITY, f64::INFINITY];
            match block.shape.lift() {
                Lift::Leading => {
                    let (ends, x) = (stated[k], z[k]);
                    let in_bounds = [x - ends[0], ends[1] - x];
                    // As large as would alone make up the total of a row.
                    let mut size = ends[1] - ends[0];
                    for_each_entry(block, k, |row, entry| {
                        size = size.min((total(block, row) / entry).abs())
                    });
                    let size = if size.is_finite() { size } else { 0.0 };
                    Room {
                        in_bounds,
                        in_rows: within_rows(k, [x - self.lower[k], self.upper[k] - x]),
                        ends,
                        size,
                    }
                }
                Lift::Split => {
                    let (x, most) = (z[k] - z[k + block.user.len()], self.upper[k]);
                    let (in_bounds, slack) = ([most + x, most - x], within_rows(k, FREE)[1]);
                    let reach = (x.abs() + slack).min(most);
                    Room {
                        in_bounds,
                        in_rows: [reach + x, reach - x],
                        ends: [-most, most],
                        size: 0.0,
                    }
                }
                Lift::Points(_) => Room { in_bounds: FREE, in_rows: [0.0; 2], ends, size: 0.0 },
            }
        })
    }
}

/// The room of a variable, down and up, from that of its multiple by `factor`.
fn oriented([down, up]: [f64; 2], factor: f64) -> [f64; 2] {
    if factor > 0.0 { [down / factor, up / factor] } else { [up / -factor, down / -factor] }
}

/// Visits the equalities that inner coordinate `k` is known to have an entry in.
fn for_each_entry(block: &Block, k: usize, mut visit: impl FnMut(usize, f64)) {
    match block.shape.equalities() {
        Equalities::Sum(_) => visit(block.rows.start, 1.0),
        Equalities::Rows { columns, .. } => columns
            .line(k - block.inner.start)
            .filter(|entry| entry.1 != 0.0)
            .for_each(|(row, entry)| visit(block.rows.start + row, entry)),
        Equalities::None | Equalities::Unknown => {}
    }
}

fn total(block: &Block, row: usize) -> f64 {
    match block.shape.equalities() {
        Equalities::Sum(total) => total,
        Equalities::Rows { totals, .. } => totals[row - block.rows.start],
        Equalities::None | Equalities::Unknown => 0.0,
    }
}
