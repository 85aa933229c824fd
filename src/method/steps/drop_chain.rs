//! Many drop steps for one evaluation, from the face oracle alone.
//!
//! A pairwise step that a bound cuts short changes the gradient little, so evaluating after it
//! teaches little. A chain takes such steps on a model of the objective, with the same oracle
//! calls, and only then searches along their sum.

use crate::kernel::bounded::{self, FREE, TIE};
use crate::kernel::{memory, vector::Vector};
use crate::progress::StepKind;
use crate::run::line_search::{Search, Step};
use crate::run::{Flow, Run};

/// Limits and stop requests are seen only between steps, so a chain is kept this short.
const MAX_LINKS: usize = 64;
/// The model's curvature fades by this factor with each step that sees less.
const FADE: f64 = 0.9;

#[derive(Default)]
pub(super) struct DropChain {
    /// The end of the chain, its successor, and the model's gradient there.
    end: Vec<f64>,
    next: Vec<f64>,
    cost: Vec<f64>,
    sum: Vector,
    /// The model's Hessian is this times the identity: a slowly fading maximum of those seen.
    curvature: f64,
    /// The drop steps in a row so far. A chain may be as long, so it doubles while it succeeds.
    streak: usize,
}

impl DropChain {
    /// Takes note of a step of any kind.
    pub(super) fn see(&mut self, run: &Run, step: Step) {
        self.curvature = run.walk.curvature().max(FADE * self.curvature);
        self.streak = if step.blocked { self.streak + 1 } else { 0 };
    }

    /// After a run of drop steps: searches along a chain that begins with the pairwise
    /// `run.direction`. `None`, with the direction intact, if a plain step is due.
    pub(super) async fn step(&mut self, run: &mut Run, in_face: bool) -> Flow<Option<Step>> {
        if self.streak < 2 || self.curvature == 0.0 || run.walk.gate.objective().is_built_in() {
            return Ok(None);
        }
        if self.end.is_empty() {
            self.sum = Vector::zeros(run.layout().width())?;
        }
        memory::assign(&mut self.next, run.walk.gate.point().z())?;
        memory::assign(&mut self.cost, run.walk.gate.point().cost())?;
        memory::assign(&mut self.end, run.walk.gate.point().z())?;
        self.sum.clear();

        let (mut links, mut length) = (0, 0.0);
        while let Some(step) = self.link(run) {
            (links, length) = (links + 1, length + step);
            if links >= self.streak.min(MAX_LINKS) {
                break;
            }
            run.vertices.find_best(&self.end, &self.cost, in_face).await?;
            run.vertices.find_away(&self.end, &self.cost).await?;
            run.direction.set_difference(run.vertices.forward(), run.vertices.away());
        }
        if links == 0 {
            return Ok(None);
        }

        // Coordinates that the chain put on a bound must all block the same step.
        let face = run.vertices.face_of(&self.end);
        run.direction.clear();
        self.sum.for_each(|i, sum| {
            *run.direction.entry(i) =
                if face[i] == FREE { sum } else { self.end[i] - run.walk.gate.point().z()[i] };
        });
        let leak = f64::EPSILON * (1.0 + length);
        let step =
            run.line_search(Search { leak, ..Search::predicted(StepKind::Pairwise) }).await?;
        if step.blocked {
            self.streak += links - 1;
        }
        Ok(Some(step))
    }

    /// Takes the step along `run.direction` on the model if a bound cuts it short, and returns it.
    fn link(&mut self, run: &Run) -> Option<f64> {
        let (direction, bounds) = (&run.direction, run.vertices.layout().bounds());
        let best = -direction.dot(&self.cost) / (self.curvature * direction.squared_norm());
        let room = bounded::room(&self.end, direction, bounds);
        (0.0 < room && room < best).then(|| {
            bounded::advance(&self.end, room, direction, bounds, TIE, &mut self.next);
            self.end.copy_from_slice(&self.next);
            direction.add_to(&mut self.cost, room * self.curvature);
            self.sum.add_scaled(room, direction);
            room
        })
    }
}
