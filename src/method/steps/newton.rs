//! The step to the minimiser of a built-in quadratic over the whole set, by sparse factorisations.

use crate::error::Result;
use crate::face::{domain::Domain, model::Model};
use crate::linear::FEW_ROWS;
use crate::objective::hessian::Hessian;
use crate::polytope::lift::Lift;
use crate::quadratic::program::Quality;
use crate::run::{Flow, Run, priced::Evidence};

/// An interior-point solve takes about this many factorisations,
const FACTORISATIONS: f64 = 15.0;
/// and steps that know no Hessian about this many of themselves: among general rows, and elsewhere.
const OTHER_STEPS: [f64; 2] = [300.0, 50.0];
/// The first step arrives, and others make up for the digits that a far start has cost.
const MAX_STEPS: u32 = 4;

#[derive(Default)]
pub(super) struct Newton {
    steps: u32,
    /// The other steps that would cost as much as this one; `None` until that has been counted.
    worth: Option<f64>,
    waited: f64,
    /// Kept until it is worth using.
    spare: Option<Box<Model>>,
}

impl Newton {
    /// For a new linear term, bounds or sides.
    pub(super) fn restart(&mut self) {
        self.steps = 0;
    }

    /// Whether its model is ready, and only waits to be worth using.
    pub(super) fn is_awaited(&self) -> bool {
        self.spare.is_some()
    }

    /// Returns whether it took a step. A solve that it completes ends at the next call.
    pub(super) async fn step(&mut self, run: &mut Run) -> Flow<bool> {
        if self.steps > MAX_STEPS || run.settings().convex == 0.0 || !self.is_due(run)? {
            return Ok(false);
        }
        run.price(Evidence::Exact).await?;
        self.steps += 1;
        if self.steps > MAX_STEPS {
            return Ok(false);
        }
        let (point, domain) = (run.walk.gate.point(), run.vertices.domain_mut());
        let (Some(model), Some(pricing)) = (&mut domain.model, &mut domain.pricing) else {
            return Ok(false);
        };
        let at = [point.z(), point.cost()];
        match model.minimise((&domain.layout, pricing), domain.layout.bounds(), at)? {
            Quality::None => self.steps = u32::MAX,
            quality => {
                run.step_to_target(1.0).await?;
                // Another solve from far away would come no nearer.
                self.steps = if quality == Quality::Near { MAX_STEPS } else { self.steps };
            }
        }
        Ok(self.steps <= MAX_STEPS)
    }

    /// Whether the other steps so far, or those to be expected, cost more. If so, sets up the model.
    fn is_due(&mut self, run: &mut Run) -> Result<bool> {
        if run.vertices.domain().model.as_ref().is_some_and(|model| model.is_exact) {
            return Ok(true);
        }
        self.waited += 1.0;
        let expected = OTHER_STEPS[usize::from(!run.layout().is_general())];
        let is_due = |worth: f64| worth <= expected || worth <= self.waited;
        if self.worth.is_some_and(|worth| !is_due(worth)) {
            return Ok(false);
        }
        let layout = run.layout();
        let is_plain =
            layout.blocks.iter().all(|block| matches!(block.shape.lift(), Lift::Leading));
        let Some(hessian) = run.walk.gate.objective().objective.hessian().filter(|_| is_plain)
        else {
            self.worth = Some(f64::INFINITY);
            return Ok(false);
        };
        if self.spare.is_none() {
            let (worth, spare) = appraise(run.vertices.domain_mut(), hessian, is_due)?;
            (self.worth, self.spare) = (Some(worth), spare);
        }
        let is_due = self.worth.is_some_and(is_due);
        if is_due {
            run.vertices.domain_mut().model = self.spare.take();
        }
        Ok(is_due)
    }
}

/// How many other steps the model is worth. It is built to find that out if the least that it can
/// be worth `is_due`.
fn appraise(
    domain: &mut Domain,
    hessian: Hessian,
    is_due: impl Fn(f64) -> bool,
) -> Result<(f64, Option<Box<Model>>)> {
    let layout = &domain.layout;
    let (costs, rows) = (hessian.costs()?, layout.equalities());
    // Besides its product, another step makes some dozens of passes, and factorises many rows.
    let factorising = if rows > FEW_ROWS { (rows as f64).powi(3) / 48.0 } else { 0.0 };
    let other = costs.product + 50.0 * layout.width() as f64 + factorising + 1e4;
    let least = costs.entries.powi(2) / (12.0 * layout.dimension as f64) + 8.0 * costs.entries;
    let least = (costs.writing + FACTORISATIONS * least) / other;
    if !is_due(least) {
        return Ok((least, None));
    }
    let model = domain.new_model(Some(hessian.triangle()?.lines()))?;
    Ok(match model.program.is_affordable() {
        true => (FACTORISATIONS * model.program.work() / other, Some(model)),
        false => (f64::INFINITY, None),
    })
}
