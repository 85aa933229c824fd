//! The paper's first baseline: decomposition-invariant pairwise steps with line search.

use crate::progress::StepKind;
use crate::run::line_search::Search;
use crate::run::{Outcome, Run};

pub(super) async fn di_pairwise(run: &mut Run) -> Outcome {
    loop {
        run.pairwise_direction().await?;
        run.line_search(Search::exact(StepKind::Pairwise)).await?;
    }
}
