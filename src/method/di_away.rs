//! The paper's second baseline: decomposition-invariant away steps with line search.

use crate::kernel::bounded;
use crate::progress::StepKind;
use crate::run::line_search::{Search, Step};
use crate::run::{Flow, Outcome, Run};

pub(super) async fn di_away(run: &mut Run) -> Outcome {
    loop {
        run.forward_vertex().await?;
        forward_or_away_step(run, run.gap(), StepKind::Forward).await?;
    }
}

/// Steps towards `run.forward` or away from the face's worst vertex, whichever is steeper.
pub(super) async fn forward_or_away_step(
    run: &mut Run,
    forward_gap: f64,
    forward_kind: StepKind,
) -> Flow<Step> {
    run.away_vertex().await?;
    run.direction.copy_from(run.vertices.away());
    match aim_away(run, forward_gap) {
        Some(search) => run.line_search(search).await,
        None => run.step_forward(forward_kind).await,
    }
}

/// Turns `direction` from a vertex into the way from it to the point, if that is no less steep
/// than the forward step. Such a step magnifies the point's drift.
pub(super) fn aim_away(run: &mut Run, forward_gap: f64) -> Option<Search> {
    let (point, direction) = (run.walk.gate.point(), run.direction.dense_mut());
    let away_gap = -bounded::gap(point.cost(), point.z(), direction).value;
    direction.iter_mut().zip(point.z()).for_each(|(vertex, z)| *vertex = z - *vertex);
    let leak = run.walk.drift() + f64::EPSILON;
    (forward_gap <= away_gap).then_some(Search { leak, ..Search::exact(StepKind::Away) })
}
