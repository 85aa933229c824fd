//! The default method: fast steps for as long as they keep halving the gap, and ever longer
//! rounds of Algorithm 4, which carry the guarantee, whenever they do not.

use super::Outcome;
use super::conditional_gradient::conditional_gradient;
use super::dyadic::{Test, dyadic_step};
use super::face_monotone::face_monotone;
use super::fast_steps::FastSteps;
use crate::run::{Flow, Run};

/// The dyadic opening ends after this many steps of one size.
const OPENING_PATIENCE: u32 = 4;
/// Its strength is moving many coordinates at once; with fewer than this, conjugate steps win.
const OPENING_WIDTH: usize = 16;
/// The length of the first round. Each is twice as long as the last.
const FIRST_ROUND: u64 = 20;
/// Fast steps may fail to halve the gap for as long as the next round is. Tangent steps get this
/// many times longer, as a round disturbs what they have learnt and seldom does better.
const TANGENT_PATIENCE: u64 = 4;
/// Algorithms 2 and 3, as the paper has them, each take one step for this many of a round's length.
const PAPER_SHARE: u64 = 8;

#[derive(Default)]
pub(super) struct Auto {
    opened: bool,
    pace: Pace,
    round: Round,
    steps: FastSteps,
}

/// Tracks how long ago the gap last halved.
#[derive(Default)]
struct Pace {
    rounds: u32,
    mark: Option<f64>,
    waited: u64,
    is_at_rest: bool,
}

/// The steps left in each phase of a round.
#[derive(Default)]
struct Round {
    forward: u64,
    fast: u64,
    plain: u64,
}

pub(super) async fn auto(run: &mut Run, auto: &mut Auto) -> Outcome {
    let Auto { opened, pace, round, steps } = auto;
    let in_tangent = run.domain.layout.knows_equalities();
    let is_two_level = run.domain.layout.not_two_level().is_none();
    if !std::mem::replace(opened, true) && !in_tangent && is_two_level {
        dyadic_opening(run).await?;
    }
    if round.forward == 0 && round.fast + round.plain > 0 {
        // Resumed within a face, where nothing would notice that the solve is already over.
        run.forward_vertex().await?;
    }
    loop {
        conditional_gradient(run, &mut round.forward).await?;
        while round.fast > 0 {
            round.fast = if steps.in_face(run).await? { round.fast - 1 } else { 0 };
        }
        face_monotone(run, &mut round.plain).await?;

        let length = FIRST_ROUND << pace.rounds.min(40);
        while pace.waited < if in_tangent { TANGENT_PATIENCE * length } else { length } {
            steps.anywhere(run, in_tangent).await?;
            if !std::mem::replace(&mut pace.is_at_rest, run.pace.is_at_rest()) && pace.is_at_rest {
                // A step of another kind may find what these cannot, such as an entry that is
                // far too near a wall to move at their speed.
                conditional_gradient(run, &mut 1).await?;
            }
            pace.see(run.certificate.gap().value, run.pace.idle() > 2);
        }

        let share = length.div_ceil(PAPER_SHARE);
        *round = Round { forward: share, fast: if in_tangent { 0 } else { length }, plain: share };
        *pace = Pace { rounds: pace.rounds + 1, ..Pace::default() };
        steps.interrupt();
    }
}

impl Auto {
    /// For a new linear term: the schedule begins again, but the stored steps stay valid.
    pub(super) fn restarted(self) -> Self {
        Self { opened: true, steps: self.steps, ..Self::default() }
    }
}

impl Pace {
    fn see(&mut self, gap: f64, is_stuck: bool) {
        if is_stuck {
            self.waited = u64::MAX;
        } else if self.mark.is_none_or(|mark| gap < mark / 2.0) {
            (self.mark, self.waited) = (Some(gap), 0);
        } else {
            self.waited += 1;
        }
    }
}

/// From a vertex: Algorithm 1, for as long as its step keeps halving.
async fn dyadic_opening(run: &mut Run) -> Flow {
    if run.is_at_vertex().await? {
        let (mut size, mut unchanged, mut width) = (1.0, 0, OPENING_WIDTH);
        while unchanged < OPENING_PATIENCE && width >= OPENING_WIDTH && run.pace.idle() == 0 {
            let before = size;
            dyadic_step(run, &mut size, Test::Slope).await?;
            unchanged = if size < before { 0 } else { unchanged + 1 };
            width = run.direction.values().iter().filter(|&&change| change != 0.0).count();
        }
    }
    Ok(())
}
