//! Algorithm 4: rounds of Algorithm 2, then Algorithm 3, of growing length.

use super::conditional_gradient::conditional_gradient;
use super::face_monotone::face_monotone;
use crate::run::{Outcome, Run};

/// The place in the schedule.
#[derive(Default)]
pub(super) struct Rounds {
    begun: i32,
    forward_steps: u64,
    face_steps: u64,
}

pub(super) async fn alternating(run: &mut Run, rounds: &mut Rounds) -> Outcome {
    if rounds.forward_steps == 0 && rounds.face_steps > 0 {
        // Resumed within a face, where nothing would notice that the solve is already over.
        run.forward_vertex().await?;
    }
    loop {
        conditional_gradient(run, &mut rounds.forward_steps).await?;
        face_monotone(run, &mut rounds.face_steps).await?;

        let length = run.settings().round_length * run.settings().round_growth.powi(rounds.begun);
        let steps = length.ceil() as u64;
        *rounds = Rounds {
            begun: rounds.begun.saturating_add(1),
            forward_steps: steps,
            face_steps: steps,
        };
    }
}
