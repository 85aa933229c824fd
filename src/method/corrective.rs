//! For oracles without faces: keeps the vertices found so far, and re-optimises their weights
//! before it asks the oracle for another.

use super::away::forward_step;
use super::steps::quasi_newton::{Place, QuasiNewton};
use crate::Polytope;
use crate::error::Result;
use crate::face::layout::Layout;
use crate::kernel::bounded::{self, TIE};
use crate::kernel::{dense, memory, vector::Vector};
use crate::progress::StepKind;
use crate::run::line_search::Search;
use crate::run::walls::Walls;
use crate::run::{Flow, Outcome, Run};

/// The oracle is asked again once the gap among the stored vertices is this share of its last one,
const INNER_SHARE: f64 = 0.02;
/// or after this many steps and one more for each vertex in use.
const INNER_STEPS: usize = 20;

#[derive(Default)]
pub(super) struct Corrective {
    weights: Option<Weights>,
    /// The gap among the stored vertices that ends the present correction, and its steps left.
    goal: f64,
    steps: usize,
}

/// The problem of the weights: the objective on a simplex with a coordinate for each slot.
struct Weights {
    simplex: Layout,
    newton: QuasiNewton,
    cost: Vec<f64>,
    direction: Vector,
    next: Vec<f64>,
    epoch: u64,
}

pub(super) async fn corrective(run: &mut Run, state: &mut Corrective) -> Outcome {
    run.forward_vertex().await?;
    loop {
        if state.steps == 0 {
            add_vertex(run, state).await?;
        }
        if let Some(weights) = state.weights.as_mut().filter(|weights| weights.fits(run)) {
            weights.price(run);
            while state.steps > 0 && weights.gap(run) > state.goal && weights.improve(run).await? {
                state.steps -= 1;
            }
        }
        state.steps = 0;
        run.forward_vertex().await?;
    }
}

/// Steps towards the forward vertex, stores it, and plans the correction.
async fn add_vertex(run: &mut Run, state: &mut Corrective) -> Flow {
    let tolerance = run.tolerance();
    state.goal = (INNER_SHARE * run.gap()).max(tolerance / 2.0);
    run.walk.atoms.ensure(run.walk.gate.point().z())?;
    // A vertex that has lost its weight often regains it, so some are kept.
    run.walk.atoms.prune(INNER_STEPS + run.walk.atoms.used().count());
    let (slot, is_new) = forward_step(run).await?;
    if !run.walk.atoms.is_empty() {
        match state.weights.as_mut().filter(|weights| weights.fits(run)) {
            Some(weights) if is_new => weights.newton.introduce(slot, &run.walk.atoms.weights),
            Some(_) => {}
            None => state.weights = Some(Weights::new(run)?),
        }
        state.steps = INNER_STEPS + run.walk.atoms.used().count();
    }
    Ok(())
}

impl Corrective {
    /// For a new linear term: the weights are corrected anew, with the curvature seen so far.
    pub(super) fn restarted(self) -> Self {
        Self { steps: 0, ..self }
    }
}

impl Weights {
    fn new(run: &Run) -> Result<Self> {
        let slots = run.walk.atoms.weights.len();
        let simplex = Layout::new(&Polytope::simplex(slots, 1.0)?)?;
        Ok(Self {
            newton: QuasiNewton::new(&simplex, run.settings().depth(slots))?,
            cost: memory::zeros(slots)?,
            direction: Vector::zeros(slots)?,
            next: memory::zeros(slots)?,
            epoch: run.walk.atoms.epoch,
            simplex,
        })
    }

    fn fits(&self, run: &Run) -> bool {
        self.epoch == run.walk.atoms.epoch && self.cost.len() == run.walk.atoms.weights.len()
    }

    fn price(&mut self, run: &Run) {
        for (slot, cost) in self.cost.iter_mut().enumerate() {
            *cost = run.walk.atoms.cost(slot, run.walk.gate.point().cost());
            self.simplex.upper[slot] = if run.walk.atoms.holds(slot) { f64::INFINITY } else { 0.0 };
        }
    }

    /// The gap over the stored vertices.
    fn gap(&self, run: &Run) -> f64 {
        let stored = (0..self.cost.len()).filter(|&slot| run.walk.atoms.holds(slot));
        let least = stored.map(|slot| self.cost[slot]).fold(f64::INFINITY, f64::min);
        run.walk.atoms.used().map(|(slot, weight)| weight * (self.cost[slot] - least)).sum()
    }

    /// One step on the weights. Returns whether the point moved.
    async fn improve(&mut self, run: &mut Run) -> Flow<bool> {
        run.proceed().await?;
        if !self.fits(run) {
            return Ok(false);
        }
        let (weights, bounds) = (&run.walk.atoms.weights, self.simplex.bounds());
        let walls = &Walls::default();
        let place = Place { layout: &self.simplex, z: weights, cost: &self.cost, walls };
        let Some(search) =
            self.newton.propose(place, run.walk.pace().is_restful(), &mut self.direction)?
        else {
            return Ok(false);
        };
        let limit = bounded::room(weights, &self.direction, bounds);
        let (direction, mut moved_weight) = (run.direction.dense_mut(), 0.0);
        direction.fill(0.0);
        self.direction.for_each(|slot, change| {
            run.walk.atoms.add_to(slot, direction, change);
            moved_weight += change.abs();
        });
        let leak = dense::sum(self.direction.values()).abs() + f64::EPSILON * moved_weight;
        let step = run
            .line_search(Search { kind: StepKind::Conjugate, room: Some(limit), leak, ..search })
            .await?;
        if !self.fits(run) {
            return Ok(false);
        }

        self.next.copy_from_slice(&run.walk.atoms.weights);
        bounded::advance(
            &run.walk.atoms.weights,
            step.length,
            &self.direction,
            bounds,
            TIE,
            &mut self.next,
        );
        dense::set_scaled(&mut run.walk.atoms.weights, 1.0 / dense::sum(&self.next), &self.next);
        self.price(run);
        let place =
            Place { layout: &self.simplex, z: &run.walk.atoms.weights, cost: &self.cost, walls };
        self.newton.learn(place, step)?;
        Ok(step.moved())
    }
}
