//! The paper's third baseline: away steps from an explicit decomposition of the point.

use super::di_away::aim_away;
use crate::progress::StepKind;
use crate::run::line_search::Search;
use crate::run::{Flow, Outcome, Run};

pub(super) async fn away(run: &mut Run) -> Outcome {
    loop {
        run.forward_vertex().await?;
        run.walk.atoms.ensure(run.walk.gate.point().z())?;
        let worst = run.walk.atoms.worst(run.walk.gate.point().cost(), &mut run.direction);
        let limit = run.walk.atoms.room_away_from(worst);

        if let Some(search) = aim_away(run, run.gap()).filter(|_| limit.is_finite()) {
            let step = run.line_search(Search { room: Some(limit), ..search }).await?;
            run.walk.atoms.shift(worst, -step.length, step.blocked);
        } else {
            forward_step(run).await?;
        }
        run.walk.atoms.prune(0);
    }
}

/// Steps towards `run.forward` and stores it. Returns its slot, and whether it is new there.
pub(super) async fn forward_step(run: &mut Run) -> Flow<(usize, bool)> {
    let (slot, is_new) =
        run.walk.atoms.insert(run.vertices.forward(), run.settings().vertex_memory)?;
    let step = run.step_forward(StepKind::Forward).await?;
    run.walk.atoms.shift(slot, step.length, false);
    Ok((slot, is_new))
}
