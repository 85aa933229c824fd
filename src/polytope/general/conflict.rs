//! Explains an empty set by a few rows and bounds that cannot all hold.

use super::form::Form;
use super::start::MOST_LEEWAY;
use crate::error::Result;
use crate::kernel::compressed::Compressed;
use crate::kernel::precision::PRINTED;
use crate::kernel::{bounded::Bounds, memory};
use crate::linear::simplex::solve::{End, pivot_limit};
use crate::linear::simplex::{engine, program::Program, state::Simplex};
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

/// A clause that names a conflict, if one is found.
pub(super) fn clause(stated: &Constraints) -> Option<String> {
    let Conflict { rows, bounds: [lower, upper] } = smallest(stated).ok()??;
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
fn smallest(stated: &Constraints) -> Result<Option<Conflict>> {
    let Some(mut best) = among(stated, &memory::collected(0..stated.sides.len())?)? else {
        return Ok(None);
    };
    let (mut length, mut spent) = (best.rows.len(), 0_usize);
    while length > 1 {
        length = length.div_ceil(2);
        let mut first = 0;
        while first < best.rows.len() && spent < BUDGET {
            let mut rest = memory::copied(&best.rows)?;
            rest.drain(first..best.rows.len().min(first + length));
            let entries: usize = rest.iter().map(|&i| stated.rows.lines().line(i).len()).sum();
            spent = spent
                .saturating_add((rest.len() + 64).saturating_mul(entries + stated.bounds.len()));
            match among(stated, &rest)? {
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
fn among(stated: &Constraints, rows: &[usize]) -> Result<Option<Conflict>> {
    let mut sides = memory::filled(stated.sides.len(), ALL)?;
    rows.iter().for_each(|&i| sides[i] = stated.sides[i]);
    let form = Form::new(stated, &sides, &stated.bounds)?;
    let (own, width, height) = (form.columns.lines(), form.lower.len(), form.totals.len());
    let entries = || {
        let misses = (0..2 * height).map(|k| (width + k, k / 2, [1.0, -1.0][k % 2]));
        (0..width).flat_map(|j| own.line(j).map(move |(i, a)| (j, i, a))).chain(misses)
    };
    let all = width + 2 * height;
    let columns = Compressed::from_entries(all, height, entries)?;
    let padded =
        |ends: &[f64], end| memory::collected((0..all).map(|j| *ends.get(j).unwrap_or(&end)));
    let (lower, upper) = (padded(&form.lower, 0.0)?, padded(&form.upper, f64::INFINITY)?);
    let program =
        Program::new(columns.lines(), &form.totals, Bounds { lower: &lower, upper: &upper })?;
    let mut simplex = Simplex::new(&program, &memory::zeros(all + height)?, &[])?;
    simplex.cost[width..all].fill(1.0);
    engine::consult(&program, &mut simplex, false)?;
    let End::Optimal = simplex.solve(&program, pivot_limit(&program), MOST_LEEWAY)? else {
        return Ok(None);
    };

    let x = memory::collected((0..form.n).map(|j| simplex.value[j] * program.unit[j]))?;
    let is_missed = |(k, &(i, scale)): (usize, &(usize, f64))| {
        let miss = simplex.value[width + 2 * k] + simplex.value[width + 2 * k + 1];
        miss / scale > stated.rounding_at(i, &x)
    };
    if !form.origin.iter().enumerate().any(is_missed) {
        return Ok(None);
    }
    let mut conflict = Conflict::default();
    for (&(i, _), price) in form.origin.iter().zip(&simplex.multipliers) {
        if price.rounded().abs() > PRINTED {
            memory::push(&mut conflict.rows, i)?;
        }
    }
    for j in 0..form.n {
        let pull = program
            .columns()
            .line(j)
            .map(|(i, a)| a * simplex.multipliers[i].rounded())
            .sum::<f64>();
        if pull.abs() > PRINTED {
            memory::push(&mut conflict.bounds[usize::from(pull > 0.0)], j)?;
        }
    }
    Ok(Some(conflict))
}
