//! The paper's third baseline: away steps from an explicit decomposition of the point.

use super::Outcome;
use super::di_away::{aim_away, away_gap};
use crate::progress::StepKind;
use crate::run::line_search::Search;
use crate::run::{Flow, Run};

pub(super) async fn away(run: &mut Run) -> Outcome {
    loop {
        run.forward_vertex().await?;
        run.atoms.ensure(run.gate.point().z())?;
        let worst = run.atoms.worst(run.gate.point().cost(), &mut run.away);
        let limit = run.atoms.room_away_from(worst);

        if run.certificate.gap().value > away_gap(run) || limit.is_infinite() {
            forward_step(run).await?;
        } else {
            let search = Search { room: Some(limit), ..aim_away(run) };
            let step = run.line_search(search).await?;
            run.atoms.shift(worst, -step.length, step.blocked);
        }
        run.atoms.prune(0);
    }
}

/// Steps towards `run.forward` and stores it. Returns its slot, and whether it is new there.
pub(super) async fn forward_step(run: &mut Run) -> Flow<(usize, bool)> {
    let (slot, is_new) = run.atoms.insert(&run.forward, run.settings.vertex_memory)?;
    let step = run.step_forward(StepKind::Forward).await?;
    run.atoms.shift(slot, step.length, false);
    Ok((slot, is_new))
}
