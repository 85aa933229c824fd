//! The point of least size. No far bound takes part in finding it, so it is also the place to judge
//! whether the rows can hold, and to mend their totals if only rounding keeps them from it.

use super::form::Form;
use super::start::{Basis, MOST_LEEWAY, defeated};
use crate::error::{Result, fail};
use crate::kernel::compressed::Compressed;
use crate::kernel::memory;
use crate::kernel::precision::ROUNDING;
use crate::kernel::wide::Wide;
use crate::linear::simplex::solve::pivot_limit;
use crate::linear::simplex::{engine, solve::End, state::Simplex};
use crate::polytope::constraints::Constraints;

/// Slacks count for little in the size of a point, but enough to keep them off generous bounds.
const SLACK_WEIGHT: f64 = 1.0 / 1024.0;

/// A change of a total counts for so much that none is made just to reach a smaller point.
const CHANGE_WEIGHT: f64 = 1e9;

/// A total with this many zero bits at its end, as 1 or 250 have, is hardly the one that was
/// rounded. Changing it counts `ROUND_WEIGHT` times more.
const ROUND_BITS: u32 = 40;
const ROUND_WEIGHT: f64 = 1e3;

/// The point whose variables, in the program's units, have about the least sum of sizes. The totals of
/// `form` become those that it meets.
pub(super) fn least_point(stated: &Constraints, form: &mut Form) -> Result<Basis> {
    let (mut near, mut is_feasible) = least(form, &[])?;
    if !is_feasible {
        let rounding = |&(i, scale): &(usize, f64)| scale * stated.rounding_at(i, &near.point);
        (near, is_feasible) = least(form, &memory::collected(form.origin.iter().map(rounding))?)?;
    }
    if !is_feasible {
        let (best, _) = least(form, &memory::filled(form.totals.len(), f64::INFINITY)?)?;
        let misses = form.origin.iter().zip(rows_at(form, &best.point)?).zip(&form.totals);
        let misses =
            misses.map(|((&(i, scale), row), total)| (i, (row.0.rounded() - total).abs() / scale));
        let share = |&(i, miss): &(usize, f64)| miss / stated.rounding_at(i, &best.point);
        let (i, miss) = misses.max_by(|a, b| share(a).total_cmp(&share(b))).ok_or_else(defeated)?;
        fail!(
            Empty,
            "the set is empty: the rows cannot all hold within the bounds; at the point that comes \
             nearest, row {i} is off by {miss:.3e}"
        );
    }
    for (i, (value, terms)) in rows_at(form, &near.point)?.into_iter().enumerate() {
        if (value.rounded() - form.totals[i]).abs() > ROUNDING * terms {
            form.totals[i] = value.rounded();
        }
    }
    Ok(near)
}

/// Each row's value, and the sum of its terms' sizes.
fn rows_at(form: &Form, point: &[f64]) -> Result<Vec<(Wide, f64)>> {
    let mut rows = memory::filled(form.totals.len(), (Wide::default(), 0.0))?;
    for (j, &value) in point.iter().enumerate() {
        for (i, entry) in form.columns.lines().line(j) {
            rows[i].0.add_product(entry, Wide::of(value));
            rows[i].1 += (entry * value).abs();
        }
    }
    Ok(rows)
}

/// The least point when total `i` may change by up to `give[i]`, and whether there is one. If not,
/// the point is within the bounds and as near to the rows as the pivots came.
fn least(form: &Form, give: &[f64]) -> Result<(Basis, bool)> {
    // The changes are further coordinates. One that can have either sign has a part for each.
    let width = form.lower.len();
    let mut parts = memory::with_capacity(2 * (width + give.len()))?;
    let own = form.lower.iter().copied().zip(form.upper.iter().copied());
    for (j, (low, high)) in own.chain(give.iter().map(|&most| (-most, most))).enumerate() {
        match low < 0.0 && 0.0 < high {
            true => parts.extend([(j, 0.0, high), (j, low, 0.0)]),
            false => parts.push((j, low, high)),
        }
    }
    let entries = || {
        let (own, changes) = parts.split_at(parts.partition_point(|part| part.0 < width));
        let column = |(k, part): (usize, &(usize, f64, f64))| {
            form.columns.lines().line(part.0).map(move |(i, a)| (k, i, a))
        };
        let changes = (own.len()..).zip(changes).map(|(k, part)| (k, part.0 - width, 1.0));
        own.iter().enumerate().flat_map(column).chain(changes)
    };
    let split = Form {
        columns: Compressed::from_entries(parts.len(), form.totals.len(), entries)?,
        totals: memory::copied(&form.totals)?,
        lower: memory::collected(parts.iter().map(|part| part.1))?,
        upper: memory::collected(parts.iter().map(|part| part.2))?,
        origin: Vec::new(),
        n: form.n,
    };
    let program = split.program()?;
    let mut simplex = Simplex::new(&program, &memory::zeros(program.lower.len())?, &[])?;
    for (cost, &(j, low, _)) in simplex.cost.iter_mut().zip(&parts) {
        let weight = match j.checked_sub(width).map(|i| form.totals[i].to_bits().trailing_zeros()) {
            Some(ROUND_BITS..) => ROUND_WEIGHT * CHANGE_WEIGHT,
            Some(_) => CHANGE_WEIGHT,
            None if j < form.n => 1.0,
            None => SLACK_WEIGHT,
        };
        *cost = if low < 0.0 { -weight } else { weight };
    }
    if engine::consult(&program, &mut simplex, false)? && give.is_empty() {
        // That point is small enough, and proving it least can take many pivots.
        simplex.cost.fill(0.0);
    }
    let is_feasible = match simplex.solve(&program, pivot_limit(&program), MOST_LEEWAY)? {
        End::Optimal => true,
        End::Empty => false,
        _ => return Err(defeated()),
    };

    let Basis { point: shares, mut basic } = Basis::of(&simplex, &split, &program)?;
    let mut point = memory::zeros(width)?;
    for (&(j, low, high), share) in parts.iter().zip(shares).filter(|pair| pair.0.0 < width) {
        point[j] += share.clamp(low, high);
    }
    basic.iter_mut().for_each(|k| *k = parts[*k].0);
    basic.retain(|&j| j < width);
    Ok((Basis { point, basic }, is_feasible))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::dense;

    #[test]
    fn the_lp_solver_leaves_no_pivots_to_do_on_a_plain_program() {
        let (rows, n) = (20, 60);
        let start: Vec<usize> = (0..=rows).map(|i| i * n).collect();
        let index: Vec<usize> = (0..rows * n).map(|k| k % n).collect();
        let values: Vec<f64> = (0..rows * n).map(|k| dense::irregular(k as u64)).collect();
        let (sides, bounds) = ([&[-0.5; 20][..], &[0.5; 20]], [&[-1.0; 60][..], &[1.0; 60]]);
        let stated = Constraints::new(&start, &index, &values, sides, bounds).unwrap();
        let mut form = Form::new(&stated, &stated.sides, &stated.bounds).unwrap();
        let program = form.program().unwrap();
        let mut simplex = least_point(&stated, &mut form).unwrap().simplex(&program).unwrap();
        for (cost, warm) in values.chunks(n).zip([false, true, true]) {
            simplex.cost[..n].iter_mut().zip(cost).for_each(|(out, cost)| *out = cost.powi(3));
            assert!(matches!(simplex.solve(&program, 0, 1.0).unwrap(), End::OutOfPivots));
            engine::consult(&program, &mut simplex, warm).unwrap();
            assert!(matches!(simplex.solve(&program, 0, 1.0).unwrap(), End::Optimal));
        }
    }
}
