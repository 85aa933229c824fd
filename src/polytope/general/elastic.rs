//! The point that misses the rows by the least weighted sum, by an interior-point method.

use super::form::Form;
use crate::error::Result;
use crate::kernel::compressed::Compressed;
use crate::kernel::{alarm::Alarm, bounded::Bounds, memory};
use crate::quadratic::program::{Problem, Quadratic, Quality};

pub(super) struct Elastic {
    /// In inner coordinates, and within the bounds.
    pub(super) point: Vec<f64>,
    /// By row: the size of the miss, and how fast the sum changes with the total.
    pub(super) misses: Vec<f64>,
    pub(super) prices: Vec<f64>,
}

/// `None` if the method fails, or would take too long.
pub(super) fn least_miss(
    form: &Form,
    weight: impl Fn(usize) -> f64,
    alarm: &Alarm,
) -> Result<Option<Elastic>> {
    let (own, width, height) = (form.columns.lines(), form.lower.len(), form.totals.len());
    let entries = || {
        let misses = (0..2 * height).map(|k| (width + k, k / 2, [1.0, -1.0][k % 2]));
        (0..width).flat_map(|j| own.line(j).map(move |(i, a)| (j, i, a))).chain(misses)
    };
    let all = width + 2 * height;
    let mut program =
        Quadratic::new(Compressed::from_entries(all, height, entries)?.lines(), None)?;
    let padded =
        |ends: &[f64], end| memory::collected((0..all).map(|j| *ends.get(j).unwrap_or(&end)));
    let (lower, upper) = (padded(&form.lower, 0.0)?, padded(&form.upper, f64::INFINITY)?);
    let cost = (0..all).map(|j| j.checked_sub(width).map_or(0.0, |k| weight(k / 2)));
    let (cost, mut point) = (memory::collected(cost)?, memory::zeros(all)?);
    let bounds = Bounds { lower: &lower, upper: &upper };
    program.listen(alarm);
    program.pose(Problem { totals: &form.totals, bounds, cost: &cost, centre: &point });
    if !program.is_affordable() || program.solve_far()? == Quality::None {
        return Ok(None);
    }
    let mut prices = memory::zeros(height)?;
    program.point(bounds, &mut point);
    program.prices(&mut prices);
    let misses = memory::collected(point[width..].chunks(2).map(|both| (both[0] - both[1]).abs()))?;
    point.truncate(width);
    Ok(Some(Elastic { point, misses, prices }))
}
