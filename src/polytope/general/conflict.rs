//! Explains an empty set by a few rows and bounds that cannot all hold.

use super::elastic::{self, Elastic};
use super::form::Form;
use crate::error::Result;
use crate::kernel::precision::PRINTED;
use crate::kernel::{alarm::Alarm, memory};
use crate::polytope::constraints::{ALL, Constraints};

/// What may be spent on making a conflict smaller, in rows times entries of the programs solved:
/// a second or less.
const BUDGET: usize = 100_000_000;
/// A message names no more than this many of a kind.
const MOST_NAMED: usize = 20;

#[derive(Default)]
struct Conflict {
    rows: Vec<usize>,
    /// The variables whose lower, and whose upper, bounds take part.
    bounds: [Vec<usize>; 2],
}

/// A clause that names a conflict, if one is found. It is made smaller if the caller `is_patient`.
pub(super) fn clause(stated: &Constraints, is_patient: bool, alarm: &Alarm) -> Option<String> {
    let Conflict { rows, bounds: [lower, upper] } =
        smallest(stated, if is_patient { BUDGET } else { 0 }, alarm).ok()??;
    let kinds = [
        ("rows", rows),
        ("the lower bounds of variables", lower),
        ("the upper bounds of variables", upper),
    ];
    let list = |(kind, all): &(&str, Vec<usize>)| {
        let named: Vec<_> = all.iter().take(MOST_NAMED).map(usize::to_string).collect();
        let more = all.len() - named.len();
        format!("{kind} {}", named.join(", "))
            + &if more > 0 { format!(" and {more} more") } else { String::new() }
    };
    let lists: Vec<_> = kinds.iter().filter(|kind| !kind.1.is_empty()).map(list).collect();
    Some(format!("These conflict: {}", lists.join("; ")))
}

/// Leaves out ever shorter stretches of the rows, wherever the rest still conflict. If the budget
/// lasts, every row that remains is needed.
fn smallest(stated: &Constraints, budget: usize, alarm: &Alarm) -> Result<Option<Conflict>> {
    let Some(mut best) = among(stated, &memory::collected(0..stated.sides.len())?, alarm)? else {
        return Ok(None);
    };
    let (mut length, mut spent) = (best.rows.len(), 0_usize);
    while length > 1 {
        length = length.div_ceil(2);
        let mut first = 0;
        while first < best.rows.len() && spent < budget {
            let mut rest = memory::copied(&best.rows)?;
            rest.drain(first..best.rows.len().min(first + length));
            let entries: usize = rest.iter().map(|&i| stated.rows.lines().line(i).len()).sum();
            spent = spent
                .saturating_add((rest.len() + 64).saturating_mul(entries + stated.bounds.len()));
            match among(stated, &rest, alarm)? {
                Some(smaller) => {
                    first = smaller.rows.partition_point(|&i| i < best.rows[first]);
                    best = smaller;
                }
                None => first += length,
            }
        }
    }
    Ok(Some(best))
}

/// Finds the least sum of the amounts by which `rows` are missed. If that is more than rounding,
/// the rows and bounds that have multipliers conflict.
fn among(stated: &Constraints, rows: &[usize], alarm: &Alarm) -> Result<Option<Conflict>> {
    let mut sides = memory::filled(stated.sides.len(), ALL)?;
    rows.iter().for_each(|&i| sides[i] = stated.sides[i]);
    let form = Form::new(stated, &sides, &stated.bounds)?;
    let Some(Elastic { point, misses, prices }) = elastic::least_miss(&form, |_| 1.0, alarm)?
    else {
        return Ok(None);
    };
    let is_missed =
        |(miss, &(i, scale)): (&f64, &(usize, f64))| miss / scale > stated.rounding_at(i, &point);
    if !misses.iter().zip(&form.origin).any(is_missed) {
        return Ok(None);
    }
    let mut conflict = Conflict::default();
    for (&(i, _), price) in form.origin.iter().zip(&prices) {
        if price.abs() > PRINTED {
            memory::push(&mut conflict.rows, i)?;
        }
    }
    for j in 0..form.n {
        let column = form.columns.lines().line(j);
        let (pull, largest) = column
            .fold((0.0, 0.0), |(pull, most), (i, a)| (pull + a * prices[i], a.abs().max(most)));
        if f64::abs(pull) > PRINTED * largest {
            memory::push(&mut conflict.bounds[usize::from(pull > 0.0)], j)?;
        }
    }
    Ok(Some(conflict))
}
