//! The choice among the steps that know the objective's Hessian, by counts of operations.

use super::newton::Newton;
use super::projection::Projection;
use super::working_set::{Attempt, MOST_EQUALITIES, WorkingSet};
use crate::error::Result;
use crate::kernel::bounded;
use crate::objective::hessian::Hessian;
use crate::run::{Flow, Halt, Run};
use crate::working::{self, minimiser::LARGEST};

/// A Hessian is sparse if it has at most one entry in this many.
const SPARSE: f64 = 8.0;
/// A face of so few coordinates is small however few the others are.
const SMALL_FACE: f64 = 100.0;
/// The work of the passes that any step makes, for each coordinate.
const PASSES: f64 = 100.0;
/// The Newton steps that a smooth objective is taken to need.
const NEWTON_STEPS: f64 = 4.0;
/// The steps of other kinds after a first failure. Each failure in a row doubles them.
const FIRST_PAUSE: u32 = 32;

#[derive(Default)]
pub(super) struct SecondOrder {
    newton: Newton,
    projection: Projection,
    set: Option<Box<WorkingSet>>,
    is_sparse: Option<bool>,
    /// General rows have had new limits, which the sparse model follows without a linear program.
    follows_limits: bool,
    /// The work of other steps on a large face.
    waited: f64,
    pause: u32,
    last_pause: u32,
}

impl SecondOrder {
    /// For a new linear term, bounds or sides.
    pub(super) fn restart(&mut self) {
        self.newton.restart();
        self.projection = Projection::default();
        (self.pause, self.last_pause) = (0, 0);
    }

    /// Makes room for a working set of all coordinates, if the objective may use one.
    pub(super) fn reserve(&mut self, run: &Run) -> Result<()> {
        let objective = &run.walk.gate.objective().objective;
        let hessian = objective.outline().filter(|own| !matches!(own, Hessian::Identity(_)));
        if self.set.is_none() && (hessian.is_some() || objective.has_products()) {
            self.set.insert(Box::default()).reserve(run.layout(), hessian)?;
        }
        Ok(())
    }

    pub(super) fn emptied(mut self) -> Self {
        self.set.take_if(|set| set.empty().is_err());
        Self { set: self.set, ..Self::default() }
    }

    pub(super) fn see_new_limits(&mut self) {
        self.follows_limits = true;
    }

    /// Returns whether it took a step.
    pub(super) async fn step(&mut self, run: &mut Run) -> Flow<bool> {
        let layout = run.layout();
        if self.projection.suits(run) {
            return self.projection.step(run).await;
        }
        let (is_general, is_simple) = (layout.is_general(), layout.is_simple());
        if !(is_general || is_simple) || run.settings().convex == 0.0 {
            return Ok(false);
        }
        let suits = layout.height() <= MOST_EQUALITIES && layout.has_variables();
        let Some(hessian) = run.walk.gate.objective().objective.outline() else {
            return Ok(suits
                && self.are_products_due(run)
                && self.on_working_set(run, f64::INFINITY).await?);
        };
        if let Hessian::Identity(_) = hessian {
            return Ok(is_general && self.newton.step(run).await?);
        }
        let is_constant = run.walk.gate.objective().objective.hessian().is_some();
        let free = bounded::sum_over_free(run.point().z(), run.point().z(), layout.bounds()).1;
        let is_large = free > SMALL_FACE.max(layout.dimension as f64 / 2.0);
        let is_sparse = is_constant
            && (is_general || is_large)
            && self.is_sparse(hessian, layout.dimension as f64)?;
        let is_whole = is_general && is_constant && (is_sparse || self.follows_limits);
        if is_sparse && is_simple && self.newton.step(run).await? {
            return Ok(true);
        }
        if suits
            && !is_whole
            && let Some(gradient) = self.work_if_due(run, free, is_large)
            && self.on_working_set(run, gradient).await?
        {
            return Ok(true);
        }
        Ok(is_general && self.newton.step(run).await?)
    }

    fn is_sparse(&mut self, hessian: Hessian, n: f64) -> Result<bool> {
        Ok(*match &mut self.is_sparse {
            Some(known) => known,
            empty => empty
                .insert(hessian.reads(1.0).1 && SPARSE * hessian.costs()?.entries <= n * n / 2.0),
        })
    }

    /// Each Newton step takes a product for each coordinate of the face, and a few are needed. They
    /// begin once the other steps have taken as many evaluations.
    fn are_products_due(&mut self, run: &Run) -> bool {
        let gate = &run.walk.gate;
        if !gate.objective().objective.has_products() || gate.walls().exist() {
            return false;
        }
        let free =
            bounded::sum_over_free(run.point().z(), run.point().z(), run.layout().bounds()).1;
        self.waited += 1.0;
        free <= LARGEST as f64 && self.waited >= NEWTON_STEPS * (free + 1.0)
    }

    /// `gradient` is the work of one, which the model may take as well. The caller's has no limit.
    async fn on_working_set(&mut self, run: &mut Run, gradient: f64) -> Flow<bool> {
        if self.pause > 0 {
            self.pause -= 1;
            return Ok(false);
        }
        let outcome = self.set.get_or_insert_default().step(run, gradient).await;
        match outcome {
            Err(Halt::Failed(_)) => self.set = None,
            Ok(Attempt::Unsuited) => drop(self.set.take_if(|set| set.empty().is_err())),
            _ => {}
        }
        self.pause = match outcome? {
            Attempt::Moved => 0,
            Attempt::Stayed | Attempt::Unsuited => {
                self.last_pause.saturating_mul(2).max(FIRST_PAUSE)
            }
        };
        self.last_pause = self.pause;
        Ok(self.pause == 0)
    }

    /// The work of a gradient, unless steps of another kind should go on. A face with most of the
    /// variables waits until they have cost as much as its factor.
    fn work_if_due(&mut self, run: &Run, free: f64, is_large: bool) -> Option<f64> {
        let (layout, n) = (run.layout(), run.layout().dimension as f64);
        let hessian = run.walk.gate.objective().objective.outline()?;
        let gradient = working::cost_of_gradient(hessian, (free / n).min(1.0))
            + PASSES * layout.width() as f64;
        if is_large {
            self.waited += gradient * (1 + layout.equalities()) as f64;
            if free > LARGEST as f64
                || self.newton.is_awaited()
                || self.waited < working::cost_of_factor(hessian, free)
            {
                return None;
            }
        }
        Some(gradient)
    }
}
