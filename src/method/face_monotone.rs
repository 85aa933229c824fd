//! Algorithm 3: forward and away steps that never leave the point's face.

use super::di_away::forward_or_away_step;
use crate::progress::{Status, StepKind};
use crate::run::{Flow, Halt, Outcome, Run};

/// On its own, the method looks at the gap over the whole polytope after this many steps.
const STEPS_PER_GAP: u64 = 50;

/// Takes `steps` steps, counting them down. Returns early, with `true`, at the face's optimum.
pub(super) async fn face_monotone(run: &mut Run, steps: &mut u64) -> Flow<bool> {
    while *steps > 0 {
        let Some(gap) = run.in_face_vertex().await? else {
            *steps = 0;
            return Ok(true);
        };
        let step = forward_or_away_step(run, gap, StepKind::InFace).await?;
        *steps = if step.moved() { *steps - 1 } else { 0 };
    }
    Ok(false)
}

/// The optimum of a face that is not the polytope's ends the solve as stalled.
pub(super) async fn to_the_face_optimum(run: &mut Run) -> Outcome {
    loop {
        run.forward_vertex().await?;
        let before = run.walk.steps();
        if face_monotone(run, &mut { STEPS_PER_GAP }).await? && run.walk.steps() == before {
            return Err(Halt::Done(Status::Stalled));
        }
    }
}
