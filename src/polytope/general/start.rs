//! What is settled once, when the set is built: a point near the origin, and how far the set reaches.

use super::engine;
use super::form::Form;
use super::program::Program;
use super::simplex::{End, Simplex};
use crate::error::{Error, ErrorKind, Result, fail};
use crate::kernel::compressed::Compressed;
use crate::kernel::{dense, memory};

/// Constraints that disagree by more than this many times the rounding of their data, some 1e-11
/// of their terms, admit no point that a solve could keep feasible.
pub(super) const MOST_LEEWAY: f64 = 1e4;

/// Slacks count for little in the size of a point, but enough to keep them off generous bounds.
const SLACK_WEIGHT: f64 = 1.0 / 1024.0;

/// Far more pivots than a simplex method needs, which are a few for each row and column.
pub(super) fn pivot_limit(program: &Program) -> usize {
    100 * (program.rows() + program.width())
}

/// A point in inner coordinates, and columns from which the simplex method can start there.
pub(super) struct Basis {
    pub(super) point: Vec<f64>,
    basic: Vec<usize>,
}

impl Basis {
    /// The point whose variables, in the program's units, have the least sum of sizes. No far
    /// bound takes part in finding it, so it also settles whether the set has a point at all.
    pub(super) fn near_origin(form: &Form, program: &Program) -> Result<Self> {
        let (width, n) = (program.width(), form.n);
        // A coordinate that can have either sign is the sum of a part of each sign.
        let mut owner = memory::with_capacity(2 * width)?;
        owner.extend(0..width);
        owner.extend((0..width).filter(|&j| form.lower[j] < 0.0 && 0.0 < form.upper[j]));
        let entries = || {
            let parts = owner.iter().enumerate();
            parts.flat_map(|(k, &j)| form.columns.lines().line(j).map(move |(i, a)| (k, i, a)))
        };
        let of_parts = |side: &[f64]| memory::collected(owner.iter().map(|&j| side[j]));
        let mut parts = Form {
            n,
            columns: Compressed::from_entries(owner.len(), program.rows(), entries)?,
            totals: memory::copied(&form.totals)?,
            lower: of_parts(&form.lower)?,
            upper: of_parts(&form.upper)?,
        };
        (width..owner.len()).for_each(|k| (parts.lower[owner[k]], parts.upper[k]) = (0.0, 0.0));
        let split = Program::new(&parts)?;
        let mut simplex = Simplex::new(&split, &memory::zeros(split.lower.len())?, &[])?;
        for (k, &j) in owner.iter().enumerate() {
            let weight = if j < n { 1.0 } else { SLACK_WEIGHT };
            simplex.cost[k] = if parts.lower[k] < 0.0 { -weight } else { weight };
        }
        engine::consult(&split, &mut simplex, false)?;
        match simplex.solve(&split, pivot_limit(&split), MOST_LEEWAY)? {
            End::Optimal => simplex.clean(&split)?,
            End::Empty(k) => match owner.get(k).filter(|&&j| j < n) {
                Some(j) => fail!(
                    Empty,
                    "the set is empty: the constraints cannot all hold with x[{j}] within its bounds"
                ),
                None => {
                    fail!(Empty, "the set is empty: the rows cannot all hold within the bounds")
                }
            },
            _ => return Err(defeated()),
        }
        let Self { point: shares, mut basic } = Self::of(&simplex, &parts, &split)?;
        let mut point = memory::zeros(width)?;
        owner.iter().zip(shares).for_each(|(&j, share)| point[j] += share);
        basic.iter_mut().for_each(|k| *k = owner[*k]);
        Ok(Self { point, basic })
    }

    fn of(simplex: &Simplex, form: &Form, program: &Program) -> Result<Self> {
        let value = |j| program.unscaled(j, simplex.value[j], form.bounds());
        let mut basic = memory::copied(&simplex.factor.basic)?;
        basic.retain(|&j| j < program.width());
        Ok(Self { point: memory::collected((0..program.width()).map(value))?, basic })
    }

    pub(super) fn simplex(&self, program: &Program) -> Result<Simplex> {
        let scaled = |j: usize| self.point.get(j).map_or(0.0, |value| value / program.unit[j]);
        Simplex::new(
            program,
            &memory::collected((0..program.lower.len()).map(scaled))?,
            &self.basic,
        )
    }
}

fn defeated() -> Error {
    Error::new(ErrorKind::Oracle, "no vertex was found; the constraints are too ill-conditioned")
}

pub(super) struct Extent {
    /// A vertex, if the set is bounded.
    pub(super) far: Basis,
    /// A size that no scaled coordinate of any point exceeds, or why none is known.
    pub(super) radius: Result<f64>,
}

impl Extent {
    pub(super) fn find(form: &Form, program: &Program, near: &Basis) -> Result<Self> {
        let mut simplex = near.simplex(program)?;
        // Coordinates with one bound are all bounded if the sum of their distances from it is.
        for (j, cost) in simplex.cost.iter_mut().enumerate() {
            *cost = f64::from(program.lower[j].is_infinite())
                - f64::from(program.upper[j].is_infinite());
        }
        let unbounded = |j| {
            let message = format!("the set is unbounded: nothing limits x[{j}] along some ray");
            Err(Error::new(ErrorKind::Unbounded, message))
        };
        // With those bounded, a free variable can only escape along a line.
        simplex.take_in_free(program)?;
        let radius = match (0..form.n).find(|&j| program.is_free(j) && !simplex.is_basic[j]) {
            Some(j) => unbounded(j),
            None => match engine::optimise(program, &mut simplex)? {
                End::Optimal => Ok(radius(program, &mut simplex)?),
                End::Ray(column) => unbounded(fastest_variable(&simplex, column, form.n)),
                _ => Err(defeated()),
            },
        };
        Ok(Self { far: Basis::of(&simplex, form, program)?, radius })
    }
}

/// One of the user's variables that changes along the ray of `column`.
pub(super) fn fastest_variable(simplex: &Simplex, column: usize, n: usize) -> usize {
    let moving =
        simplex.factor.basic.iter().copied().zip(simplex.direction.iter().map(|speed| speed.abs()));
    let own = moving.chain([(column, 1.0)]).filter(|entry| entry.0 < n);
    own.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |entry| entry.0)
}

/// A bound on all coordinates, from the vertex that is furthest from the one-sided bounds. It may
/// be crude, since it only ever multiplies errors of double-length arithmetic.
fn radius(program: &Program, simplex: &mut Simplex) -> Result<f64> {
    let one_sided = (0..program.width()).filter(|&j| simplex.cost[j] != 0.0);
    let reach: f64 = one_sided.map(|j| simplex.clearance(j)).sum();
    let bounds = program.lower.iter().chain(&program.upper).filter(|bound| bound.is_finite());
    let bounded = reach + bounds.fold(0.0, |most, bound| bound.abs().max(most));

    // A free variable is a combination of the rows, in which only bounded columns take part.
    let mut sizes = memory::collected(program.totals.iter().map(|total| total.abs()))?;
    let entries = (0..program.width()).flat_map(|j| program.columns().line(j));
    entries.for_each(|(i, entry)| sizes[i] += entry.abs() * bounded);
    let mut radius = bounded;
    for place in (0..program.rows()).filter(|&place| program.is_free(simplex.factor.basic[place])) {
        simplex.work.fill(0.0);
        simplex.work[place] = 1.0;
        simplex.factor.solve_transposed::<1>(simplex.work.as_chunks_mut().0);
        radius = radius.max(dense::dot_and_terms(&simplex.work, &sizes).1);
    }
    // Doubling covers the rounding of all the above.
    Ok(2.0 * radius)
}
