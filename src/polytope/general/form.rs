//! The user's constraints in the standard form `{z : Az = b, lower <= z <= upper}`.

use crate::error::{Result, fail};
use crate::kernel::bounded::Bounds;
use crate::kernel::compressed::{Compressed, SparseLines};
use crate::kernel::memory;
use crate::kernel::precision::ROUNDING;
use crate::kernel::scale::{normaliser, power_of_two};
use crate::linear::simplex::program::Program;
use crate::polytope::constraints::{ALL, Constraints, Interval, with_slack};
use std::sync::Arc;

/// A side this many times beyond all that its row can add up to is dropped. The margin keeps
/// rounding out of that verdict.
const OUT_OF_REACH: f64 = 1e3;

/// Rounds of balancing; the factors change little after the first few.
const BALANCING_ROUNDS: usize = 8;

/// The standard form: the user's variables, then a slack for each inequality.
pub(super) struct Form {
    pub(super) n: usize,
    pub(super) columns: Arc<Compressed>,
    pub(super) totals: Vec<f64>,
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    /// For each row, which of the user's it is, and what that was multiplied by.
    pub(super) origin: Vec<(usize, f64)>,
}

impl Form {
    /// Rows with no entry or no side within reach say nothing, and are left out.
    pub(super) fn new(
        stated: &Constraints,
        sides: &[Interval],
        bounds: &[Interval],
    ) -> Result<Self> {
        let matrix = stated.rows.lines();
        let (n, rows) = (matrix.width, matrix.count());
        let (mut lower, mut upper) =
            (memory::with_capacity(n + rows)?, memory::with_capacity(n + rows)?);
        for &[low, high] in bounds {
            lower.push(low);
            upper.push(high);
        }
        let (mut totals, mut origin) = (memory::with_capacity(rows)?, memory::with_capacity(rows)?);
        let mut entries = memory::with_capacity(matrix.values.len() + rows)?;
        for (i, &given) in sides.iter().enumerate() {
            let terms = || matrix.line(i).filter(|entry| entry.1 != 0.0);
            let [low, high] = within_reach(stated, i, given, bounds)?;
            if [low, high] == ALL {
                continue;
            }
            let largest = terms().fold(0.0, |most, entry| entry.1.abs().max(most));
            let (row, scale) = (totals.len(), normaliser(largest));
            entries.extend(terms().map(|(j, a)| (j, row, scale * a)));
            let (total, slack) = with_slack([scale * low, scale * high]);
            if low < high {
                entries.push((lower.len(), row, 1.0));
                lower.push(slack[0]);
                upper.push(slack[1]);
            }
            totals.push(total);
            origin.push((i, scale));
        }
        let columns =
            Compressed::from_entries(lower.len(), totals.len(), || entries.iter().copied())?;
        let factors = balancing_factors(columns.lines())?;
        Self { n, columns: Arc::new(columns), totals, lower, upper, origin }
            .with_rows_times(&factors)
    }

    /// With the same matrix and other limits, unless some row now needs a place or a slack.
    pub(super) fn moved(
        &self,
        stated: &Constraints,
        sides: &[Interval],
        bounds: &[Interval],
    ) -> Result<Option<Self>> {
        let (mut lower, mut upper) = (memory::copied(&self.lower)?, memory::copied(&self.upper)?);
        bounds.iter().enumerate().for_each(|(j, &ends)| [lower[j], upper[j]] = ends);
        let (mut totals, mut slack) = (memory::with_capacity(self.totals.len())?, self.n);
        for (i, &given) in sides.iter().enumerate() {
            let (ends, row) = (within_reach(stated, i, given, bounds)?, totals.len());
            let Some(&(_, scale)) = self.origin.get(row).filter(|origin| origin.0 == i) else {
                if ends == ALL { continue } else { return Ok(None) }
            };
            let (total, room) = with_slack(ends.map(|end| scale * end));
            let column = (slack < lower.len()).then(|| self.columns.lines().line(slack));
            match column.and_then(|mut column| column.next()).filter(|entry| entry.0 == row) {
                Some((_, entry)) => {
                    [lower[slack], upper[slack]] = room.map(|end| end / entry);
                    slack += 1;
                }
                None if ends[0] < ends[1] => return Ok(None),
                None => {}
            }
            totals.push(total);
        }
        let (columns, origin) = (self.columns.clone(), memory::copied(&self.origin)?);
        Ok(Some(Self { n: self.n, columns, totals, lower, upper, origin }))
    }

    pub(super) fn program(&self) -> Result<Program> {
        Program::new(self.columns.lines(), &self.totals, self.bounds())
    }

    pub(super) fn bounds(&self) -> Bounds<'_> {
        Bounds { lower: &self.lower, upper: &self.upper }
    }

    /// Serves to give the rows terms of like size, whatever the units of their variables. The solver
    /// judges all residuals by the largest row, and would otherwise overlook those of the small ones.
    pub(super) fn with_rows_times(mut self, factors: &[f64]) -> Result<Self> {
        let columns = self.columns.lines();
        let entries = || {
            let all =
                (0..columns.count()).flat_map(|j| columns.line(j).map(move |(i, a)| (j, i, a)));
            all.map(|(j, i, entry)| (j, i, entry * factors[i]))
        };
        self.columns = Arc::new(Compressed::from_entries(columns.count(), columns.width, entries)?);
        for (i, factor) in factors.iter().enumerate() {
            self.totals[i] *= factor;
            self.origin[i].1 *= factor;
        }
        Ok(self)
    }
}

/// Those of row `i`'s sides that say something within the `bounds`.
fn within_reach(
    stated: &Constraints,
    i: usize,
    [low, high]: Interval,
    bounds: &[Interval],
) -> Result<Interval> {
    let terms = stated.rows.lines().line(i).filter(|entry| entry.1 != 0.0);
    let reach =
        terms.clone().map(|(j, a)| a.abs() * f64::max(-bounds[j][0], bounds[j][1])).sum::<f64>();
    let far = OUT_OF_REACH * reach;
    if low.max(-high) > far && low.max(-high) > far + stated.rounding(i, 0.0) {
        fail!(
            Empty,
            "the set is empty: within the bounds, row {i} cannot lie between {low:?} and {high:?}"
        );
    }
    let kept = [if low < -far { ALL[0] } else { low }, if high > far { ALL[1] } else { high }];
    Ok(if terms.count() == 0 { ALL } else { kept })
}

/// Row factors that, with suitable column factors, bring the geometric mean of each row and column
/// to 1, which undoes the user's units. Each row arrives with its largest entry near 1.
fn balancing_factors(columns: SparseLines) -> Result<Vec<f64>> {
    let logs = memory::collected(columns.values.iter().map(|entry| entry.abs().log2()))?;
    let logs = SparseLines { values: &logs, ..columns };
    // An entry that is rounding beside its row's largest is no matter of units, and has no say.
    let stray = ROUNDING.log2();
    let counted = || (0..logs.count()).map(|j| logs.line(j).filter(|entry| entry.1 > stray));
    let (mut shift, mut excess) = (memory::zeros(logs.width)?, memory::zeros(logs.width)?);
    let mut count = memory::zeros(logs.width)?;
    counted().flatten().for_each(|(i, _)| count[i] += 1.0);
    for _ in 0..BALANCING_ROUNDS {
        for column in counted() {
            let sum: f64 = column.clone().map(|(i, log)| log + shift[i]).sum();
            let mean = sum / column.clone().count() as f64;
            column.for_each(|(i, log)| excess[i] += log + shift[i] - mean);
        }
        for (i, shift) in shift.iter_mut().enumerate() {
            *shift -= std::mem::take(&mut excess[i]) / f64::max(count[i], 1.0);
        }
    }
    memory::collected(shift.iter().map(|shift| power_of_two(shift.round() as i32)))
}
