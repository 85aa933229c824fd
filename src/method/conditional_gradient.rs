//! Algorithm 2: the classical conditional gradient method with line search.

use crate::progress::StepKind;
use crate::run::{Flow, Outcome, Run};

/// Takes `steps` steps, counting them down, or fewer if it cannot move.
pub(super) async fn conditional_gradient(run: &mut Run, steps: &mut u64) -> Flow {
    while *steps > 0 {
        run.forward_vertex().await?;
        let step = run.step_forward(StepKind::Forward).await?;
        *steps = if step.moved() { *steps - 1 } else { 0 };
    }
    Ok(())
}

pub(super) async fn unending(run: &mut Run) -> Outcome {
    loop {
        conditional_gradient(run, &mut { u64::MAX }).await?;
    }
}
