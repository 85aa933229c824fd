//! The LP solver that takes over where no good basis is known: microlp, or HiGHS if it is built in.
//!
//! Its answer only serves as a start, so neither its tolerances nor its verdicts are relied on.

use super::program::Program;
use super::solve::{End, pivot_limit};
use super::state::Simplex;
use crate::error::Result;
use crate::kernel::memory;

/// A face comes from a point that is feasible to 1e-10 at worst, which is a hundred thousand
/// roundings. This leeway allows for that with some to spare.
const MOST_LEEWAY: f64 = 1e7;

/// The words that a polytope and its LP solver may need; the solver would abort if they ran out.
pub(crate) fn footprint(rows: usize, columns: usize, entries: usize) -> usize {
    (rows + columns).saturating_mul(128).saturating_add(entries.saturating_mul(32))
}

/// The pivots from the last basis after which the LP solver is the quicker way.
fn patience(program: &Program) -> usize {
    let (rows, width) = (program.rows(), program.width());
    // HiGHS starts from the vertex reached so far. microlp starts from nothing, which takes
    // longer than any pivoting that is getting anywhere.
    if cfg!(feature = "highs") { 2 * rows + width / 4 + 4 } else { 20 * (rows + width) }
}

/// Pivots on from the last basis of a program that has points, with help if that gets nowhere.
pub(crate) fn optimise(program: &Program, simplex: &mut Simplex) -> Result<End> {
    if let end @ (End::Optimal | End::Ray(_)) =
        simplex.solve(program, patience(program), MOST_LEEWAY)?
    {
        return Ok(end);
    }
    consult(program, simplex, true)?;
    simplex.alarm.heed()?;
    simplex.solve(program, pivot_limit(program), MOST_LEEWAY)
}

/// Moves `simplex` to the LP solver's optimum, and tells if it found one. With `warm` the values in
/// `simplex` are a good start.
pub(crate) fn consult(program: &Program, simplex: &mut Simplex, warm: bool) -> Result<bool> {
    memory::available(footprint(program.rows(), program.width(), program.columns().values.len()))?;
    let is_finite = |answer: &Answer| answer.point.iter().all(|value| value.is_finite());
    let Some(Answer { point, tight }) = answer(program, simplex, warm)?.filter(is_finite) else {
        return Ok(false);
    };
    simplex.adopt(program, &point, |j| tight.get(j) == Some(&true))?;
    Ok(true)
}

struct Answer {
    point: Vec<f64>,
    /// The columns with no reduced cost; empty if the solver does not tell.
    tight: Vec<bool>,
}

#[cfg(not(feature = "highs"))]
fn answer(program: &Program, simplex: &Simplex, _warm: bool) -> Result<Option<Answer>> {
    use microlp::{ComparisonOp, OptimizationDirection, Problem};

    let mut problem = Problem::new(OptimizationDirection::Minimize);
    simplex.alarm.left().into_iter().for_each(|left| problem.set_time_limit(left));
    let add = |j| problem.add_var(simplex.cost[j], (simplex.lower[j], simplex.upper[j]));
    let variables = memory::collected((0..program.width()).map(add))?;
    let rows = program.columns().transposed()?;
    for (i, &total) in program.totals.iter().enumerate() {
        let terms = rows.lines().line(i).filter_map(|(j, entry)| Some((*variables.get(j)?, entry)));
        problem.add_constraint(terms, ComparisonOp::Eq, total);
    }
    let Some(solution) = problem.solve().ok().and_then(|outcome| outcome.into_solution().ok())
    else {
        return Ok(None);
    };
    let point = memory::collected(variables.iter().map(|&variable| solution.var_value(variable)))?;
    Ok(Some(Answer { point, tight: Vec::new() }))
}

/// A HiGHS model may not pass between threads, as a solver may, so each call builds its own and
/// hands it the vertex reached so far.
#[cfg(feature = "highs")]
fn answer(program: &Program, simplex: &Simplex, warm: bool) -> Result<Option<Answer>> {
    use highs::{ColProblem, HighsModelStatus, Model};

    // HiGHS counts in 32-bit signed integers.
    if i32::try_from(program.columns().values.len() + program.width()).is_err() {
        return Ok(None);
    }
    let mut problem = ColProblem::new();
    let rows =
        memory::collected(program.totals.iter().map(|&total| problem.add_row(total..=total)))?;
    for j in 0..program.width() {
        let entries = program.columns().line(j).map(|(i, entry)| (rows[i], entry));
        problem.add_column(simplex.cost[j], simplex.lower[j]..=simplex.upper[j], entries);
    }
    let solve = || {
        let mut model = Model::try_new(problem).ok()?;
        model.make_quiet();
        model.try_set_option("threads", 1).ok()?;
        model.try_set_option("solver", "simplex").ok()?;
        if warm {
            model
                .try_set_solution(Some(&simplex.value[..program.width()]), None, None, None)
                .ok()?;
        }
        model.try_solve().ok().filter(|solved| solved.status() == HighsModelStatus::Optimal)
    };
    let Some(solution) = solve().map(|solved| solved.get_solution()) else { return Ok(None) };
    let tight = memory::collected(solution.dual_columns().iter().map(|&reduced| reduced == 0.0))?;
    Ok(Some(Answer { point: memory::copied(solution.columns())?, tight }))
}
