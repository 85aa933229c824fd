//! A primal simplex method with bounds that carries on from its last basis.
//!
//! It has no absolute tolerance. Between runs of pivots it recomputes the vertex and takes the
//! multipliers out of the cost, both in double length. The pivots then see only small reduced
//! costs, each good to its own last digit, and a vertex that is either on a bound or clear of it.

use super::pivot::Stop;
use super::program::Program;
use super::state::Simplex;
use crate::error::Result;
use crate::kernel::dense;

/// Pivots between factorisations: more would slow each solve with the basis and blur it.
const RUN: usize = 64;

/// How a solve ended.
#[derive(Clone, Copy)]
pub(crate) enum End {
    Optimal,
    /// The columns cannot all be brought within their bounds.
    Empty,
    /// The cost falls for ever along this column; `direction` holds its effect on the basis.
    Ray(usize),
    OutOfPivots,
    /// The basis is so ill-conditioned that its vertex is not finite.
    Overflow,
}

/// Far more pivots than a simplex method needs, which are a few for each row and column.
pub(crate) fn pivot_limit(program: &Program) -> usize {
    100 * (program.rows() + program.width())
}

impl Simplex {
    /// Minimises `cost` within `lower` and `upper`, which it may overstep by up to `most_leeway`
    /// times the noise where they cannot be met.
    pub(crate) fn solve(
        &mut self,
        program: &Program,
        mut pivots: usize,
        most_leeway: f64,
    ) -> Result<End> {
        let mut leeway = 1.0_f64;
        self.forget_multipliers();
        loop {
            if self.factor.updates() >= RUN {
                self.alarm.heed()?;
                self.refactorise(program)?;
            }
            self.settle(program, leeway);
            if dense::first_not_finite(&self.value).is_some() {
                return Ok(End::Overflow);
            }
            self.reduce_cost(program);
            let (taken, stop) = self.descend(program, RUN.min(pivots))?;
            pivots -= taken;
            match (stop, self.is_feasible()) {
                (Stop::Paused, _) if pivots == 0 => return Ok(End::OutOfPivots),
                _ if taken > 0 => {}
                (Stop::Best, true) => return Ok(End::Optimal),
                _ if self.factor.updates() > 0 => self.refactorise(program)?,
                (_, false) if leeway < most_leeway => leeway = most_leeway,
                (_, false) => return Ok(End::Empty),
                (Stop::Ray(j), true) => return Ok(End::Ray(j)),
                (Stop::Paused, true) => return Ok(End::OutOfPivots),
            }
        }
    }
}
