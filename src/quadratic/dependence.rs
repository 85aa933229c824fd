//! Which rows may follow from the equalities, by one factorisation. It clears the rest.

use super::system::{Softening, System};
use crate::error::Result;
use crate::kernel::compressed::{Compressed, SparseLines};
use crate::kernel::{alarm::Alarm, dense, memory};

/// Combinations of rows of length 1 count as vanishing if their squared length is below this. It is
/// above what rounding the entries to single precision leaves.
const SOFTNESS: f64 = 1e-12;
/// Solves that each shrink what does not vanish, and the most of them while that goes on.
const ROUNDS: usize = 3;
const MOST_ROUNDS: usize = 12;
/// A row with less weight than this takes no part in a combination.
const NO_PART: f64 = 1e-9;
/// A row that changes by this along a direction of usual entries is no sum of equalities.
const CHANGE: f64 = 1e-4;

/// Those of the `equalities` and then of the `others` among `rows`, whose entries are near 1, that
/// may take part in a sum that vanishes. `None` if that cannot be told.
pub(crate) fn suspects(
    rows: SparseLines,
    [equalities, others]: [&[usize]; 2],
    alarm: &Alarm,
) -> Result<Option<[Vec<usize>; 2]>> {
    let (width, height) = (rows.width, equalities.len());
    let length = |&i: &usize| rows.line(i).map(|entry| entry.1 * entry.1).sum::<f64>().sqrt();
    let lengths = &memory::collected(equalities.iter().map(length))?;
    let row = |k: usize| rows.line(equalities[k]).map(move |(j, a)| (k, j, a / lengths[k]));
    let entries = || (0..height).flat_map(row);
    let matrix = Compressed::from_entries(height, width, entries)?;
    let none = Compressed::from_entries(width, width, std::iter::empty)?;
    let mut system = System::new(none, memory::filled(width, 1.0)?, matrix)?;
    system.alarm = alarm.clone();
    let mut softening = Softening { balance: 1.0, softness: [SOFTNESS; 2] };
    if !system.is_affordable() || !system.factorise(&mut softening)? {
        return Ok(None);
    }
    // What is left of arbitrary vectors: a direction along the equalities, and a vanishing sum of them.
    let arbitrary = |k: usize| dense::irregular(k as u64);
    let mut along = memory::collected((0..width + height).map(arbitrary))?;
    let mut sum = memory::copied(&along)?;
    for _ in 0..ROUNDS {
        along[width..].fill(0.0);
        system.solve(&mut along);
    }
    for round in 0..MOST_ROUNDS {
        let before = dense::sum_and_terms(&sum[width..]).1;
        sum[..width].fill(0.0);
        dense::scale(&mut sum, softening.softness[1]);
        system.solve(&mut sum);
        let after = dense::sum_and_terms(&sum[width..]).1;
        if after < NO_PART || (round + 1 >= ROUNDS && after > before / 2.0) {
            break;
        }
    }
    let mut others = memory::copied(others)?;
    others.retain(|&i| rows.dot(i, &along).abs() < CHANGE);
    along.fill(0.0);
    others.iter().for_each(|&i| rows.line(i).for_each(|(j, a)| along[j] += arbitrary(i) * a));
    system.solve(&mut along);
    let mut kept = memory::collected(0..height)?;
    kept.retain(|&k| sum[width + k].abs().max(along[width + k].abs()) > NO_PART);
    kept.iter_mut().for_each(|k| *k = equalities[*k]);
    Ok(Some([kept, others]))
}
