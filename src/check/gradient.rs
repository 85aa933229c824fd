//! The gradient check: which coordinates to move, and which one to blame.

use super::slope::{Probe, Verdict};
use crate::Objective;
use crate::error::{Result, fail};
use crate::exchange::{self, Exchange};
use crate::kernel::require;
use std::ops::Range;

/// The coordinates are judged in this many blocks, so one by one if there are no more than this.
/// More blocks find smaller errors and cost more evaluations.
const BLOCKS: usize = 32;
/// The most blocks that are halved because no direction through them stays in the domain. Without
/// a limit, an awkward corner of the domain would cost evaluations in proportion to n.
const MAX_HALVINGS: usize = 64;

/// Coordinates along which the slope is wrong by `error`.
struct Fault {
    range: Range<usize>,
    error: f64,
}

struct Search {
    probe: Probe,
    halvings: usize,
}

impl Objective {
    /// Compares the gradient at `x` with finite differences of the value. If they disagree, the
    /// error is [`ErrorKind::Gradient`](crate::ErrorKind::Gradient) and names the worst coordinate
    /// found. The number of evaluations grows only with the logarithm of the dimension.
    ///
    /// Unlike a solve, this evaluates **off the polytope**: each coordinate moves by up to 2% of
    /// the largest entry of `x` (of 1, if `x` is 0). Where the function is not defined it should
    /// return infinity or NaN; the check then steps the other way, or less far.
    pub fn check_gradient(&self, x: &[f64]) -> Result<()> {
        require::vector("x", x, self.dimension())?;
        if self.is_asked() {
            fail!(Unsuited, "the gradient check needs a callback; this objective is asked for");
        }
        exchange::now(self.examine(x, Exchange::default()))
    }

    /// The same for an `x` that has been checked, with questions left on `exchange`.
    pub(crate) async fn examine(&self, x: &[f64], exchange: Exchange) -> Result<()> {
        if self.lacks_gradient() {
            fail!(Unsuited, "the objective has only values, and so no gradient to check");
        }
        let mut search = Search { probe: Probe::new(self, x, exchange).await?, halvings: 0 };
        let Some(block) = search.worst(0..x.len(), BLOCKS).await? else { return Ok(()) };
        let Fault { range, error } = search.narrow(block).await?;
        let i = range.start;
        if range.len() > 1 {
            fail!(
                Gradient,
                "gradient[{i}] to gradient[{}] together disagree with finite differences, by {:.3e} along a random direction",
                range.end - 1,
                error.abs()
            );
        }
        let claimed = search.probe.gradient[i];
        fail!(
            Gradient,
            "gradient[{i}] is {claimed:.6e}, but finite differences give {:.6e}; no entry was found to be further off",
            claimed + error
        )
    }
}

impl Search {
    /// Bisects a faulty block down to one coordinate, or as far as its error stays visible.
    async fn narrow(&mut self, mut fault: Fault) -> Result<Fault> {
        while fault.range.len() > 1 {
            let count = if fault.range.len() <= BLOCKS { BLOCKS } else { 2 };
            let Some(part) = self.worst(fault.range.clone(), count).await? else { break };
            fault = part;
        }
        // Bisection follows sums of errors. If a wrong sign or factor spoils every entry, the
        // sums say little, and the worst entry is the largest.
        let sizes = self.probe.gradient.iter().map(|entry| entry.abs()).enumerate();
        let largest = sizes.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |entry| entry.0);
        Ok(match self.worst(largest..largest + 1, 1).await? {
            Some(other) if fault.range.len() > 1 || other.error.abs() > fault.error.abs() => other,
            _ => fault,
        })
    }

    /// Among `count` parts of `whole`.
    async fn worst(&mut self, whole: Range<usize>, count: usize) -> Result<Option<Fault>> {
        let mut worst: Option<Fault> = None;
        for range in parts(whole, count) {
            let fault = match self.probe.judge(range.clone()).await? {
                Verdict::Agrees => None,
                // Noise that passes for an error along one direction will not along a second.
                Verdict::Differs(error) => match self.probe.judge(range.clone()).await? {
                    Verdict::Differs(_) => Some(Fault { range, error }),
                    Verdict::Agrees | Verdict::Undefined => None,
                },
                Verdict::Undefined if range.len() > 1 && self.halvings < MAX_HALVINGS => {
                    self.halvings += 1;
                    Box::pin(self.worst(range, 2)).await?
                }
                Verdict::Undefined => fail!(
                    NotFinite,
                    "the objective is not finite after any step tried from x[{}]; check at a point further inside its domain",
                    range.start
                ),
            };
            worst = worst
                .into_iter()
                .chain(fault)
                .max_by(|a, b| a.error.abs().total_cmp(&b.error.abs()));
        }
        Ok(worst)
    }
}

/// At most `count` nonempty ranges that cover `range`.
fn parts(range: Range<usize>, count: usize) -> impl Iterator<Item = Range<usize>> {
    let (length, end) = (range.len().div_ceil(count), range.end);
    range.step_by(length).map(move |start| start..end.min(start + length))
}
