//! The paper's second baseline: decomposition-invariant away steps with line search.

use super::Outcome;
use crate::kernel::{bounded, dense};
use crate::progress::StepKind;
use crate::run::line_search::{Search, Step};
use crate::run::{Flow, Run};

pub(super) async fn di_away(run: &mut Run) -> Outcome {
    loop {
        run.forward_vertex().await?;
        forward_or_away_step(run, run.certificate.gap().value, StepKind::Forward).await?;
    }
}

/// Steps towards `run.forward` or away from the face's worst vertex, whichever is steeper.
pub(super) async fn forward_or_away_step(
    run: &mut Run,
    forward_gap: f64,
    forward_kind: StepKind,
) -> Flow<Step> {
    run.away_vertex().await?;
    if forward_gap > away_gap(run) {
        return run.step_forward(forward_kind).await;
    }
    let search = aim_away(run);
    run.line_search(search).await
}

pub(super) fn away_gap(run: &Run) -> f64 {
    -bounded::gap(run.gate.point().cost(), run.gate.point().z(), run.away.values()).value
}

/// Points `direction` away from `run.away`. Such a step magnifies the point's drift.
pub(super) fn aim_away(run: &mut Run) -> Search {
    dense::set_difference(run.direction.dense_mut(), run.gate.point().z(), run.away.values());
    Search { leak: run.drift() + f64::EPSILON, ..Search::exact(StepKind::Away) }
}
