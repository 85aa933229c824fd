//! Brings groups of rows that share no variable to a like size.
//!
//! The entries say nothing about the size of one such group beside another, and sides and bounds
//! may be far from all points or tiny by accident. So the sizes are measured at vertices.

use super::start::{Basis, MOST_LEEWAY};
use crate::error::Result;
use crate::kernel::precision::INFINITE;
use crate::kernel::scale::normaliser;
use crate::kernel::{dense, memory};
use crate::linear::simplex::program::Program;
use crate::linear::simplex::{engine, solve::End, state::Simplex};

/// Groups whose terms differ by less than this factor are left as they are.
const TELLING_SPREAD: f64 = 100.0;
/// A group whose terms grow to this many times their size near the origin, or to this many units,
/// has bounds that stand for infinity. It counts with the smaller size.
const GENEROUS: f64 = 1e8;

/// The factor for each row that brings its group's terms near the largest group's, if any is due.
pub(super) fn evening_factors(
    program: &Program,
    near: &Basis,
    n: usize,
) -> Result<Option<Vec<f64>>> {
    let group = first_rows(program)?;
    if group.iter().all(|&first| first == 0) {
        return Ok(None);
    }
    let measure = |simplex: &mut Simplex, size: &mut [f64]| {
        simplex.measure_rows(program);
        group.iter().zip(&simplex.sizes).for_each(|(&g, terms)| size[g] = terms.max(size[g]));
    };
    let mut simplex = near.simplex(program, &Default::default())?;
    let (mut close, mut size) = (memory::filled(group.len(), 1.0)?, memory::zeros(group.len())?);
    measure(&mut simplex, &mut close);
    // This fence only makes a polytope of the set. A group that reaches it counts as generous.
    let fence = GENEROUS * GENEROUS.sqrt() * dense::max_abs(&close);
    (0..n).for_each(|j| {
        simplex.confine(j, program.lower[j].max(-fence), program.upper[j].min(fence))
    });
    // The ends of an irregular direction cannot both be much smaller than the set.
    for sign in [1.0, -1.0] {
        for (j, cost) in (0..).zip(&mut simplex.cost[..program.width()]) {
            *cost = sign * dense::irregular(j);
        }
        let End::Optimal = engine::optimise(program, &mut simplex, MOST_LEEWAY)? else {
            return Ok(None);
        };
        measure(&mut simplex, &mut size);
    }
    for (size, close) in size.iter_mut().zip(close) {
        *size = if *size > GENEROUS * close { close } else { *size };
    }
    let largest = dense::max_abs(&size);
    let factor = |&g: &usize| match size[g] {
        0.0 => 1.0,
        size => normaliser((size / largest).max(INFINITE.recip())),
    };
    let factors = memory::collected(group.iter().map(factor))?;
    Ok((dense::max_abs(&factors) >= TELLING_SPREAD).then_some(factors))
}

/// For each row, the first one that a chain of shared variables links it to.
fn first_rows(program: &Program) -> Result<Vec<usize>> {
    fn root(earlier: &mut [usize], mut i: usize) -> usize {
        while earlier[i] != i {
            earlier[i] = earlier[earlier[i]];
            i = earlier[i];
        }
        i
    }
    let mut earlier = memory::collected(0..program.rows())?;
    for j in 0..program.width() {
        let rows = program.columns().line(j).map(|entry| entry.0);
        for (i, next) in rows.clone().zip(rows.skip(1)) {
            let (a, b) = (root(&mut earlier, i), root(&mut earlier, next));
            earlier[a.max(b)] = a.min(b);
        }
    }
    (0..earlier.len()).for_each(|i| earlier[i] = earlier[earlier[i]]);
    Ok(earlier)
}
