//! The steps of a run that go by a model of the objective, and by its prices in place of vertices.

use super::line_search::{Search, Step};
use super::{Flow, Halt, Run};
use crate::error::Result;
use crate::kernel::{dense, precision::PRINTED};
use crate::progress::{Status, StepKind};

/// What the model's Hessian is worth as evidence that nothing is left to gain.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Evidence {
    /// It is the objective's own.
    Exact,
    Learnt,
    /// It is learnt, and its exact minimiser is no lower than the point but for rounding.
    Spent,
}

impl Run {
    /// Bounds the gap by the model's last prices. Ends the solve if its time has come.
    pub(crate) async fn price(&mut self, evidence: Evidence) -> Flow {
        self.settle().await?;
        if evidence == Evidence::Exact {
            self.refresh().await?;
        }
        self.price_gap();
        self.walk.pace_mut().see_gap(self.certificate.gap());
        if (evidence != Evidence::Learnt || self.is_test_due())
            && self.is_priced_out(evidence).await?
        {
            return Err(Halt::Done(Status::Converged));
        }
        self.checkpoint().await
    }

    /// Minimises along the line to the model's target, and at most `limit` times as far.
    pub(crate) async fn step_to_target(&mut self, limit: f64) -> Flow<Step> {
        let domain = self.vertices.domain();
        let (Some(model), Some(pricing)) = (&domain.model, &domain.pricing) else {
            return Ok(Step::default());
        };
        dense::set_difference(
            self.direction.dense_mut(),
            model.target(),
            self.walk.gate.point().z(),
        );
        let tilt = -pricing.normal_slope(self.direction.values());
        let (search, end) =
            (Search { limit, ..Search::predicted(StepKind::Conjugate) }, (model.target(), tilt));
        let within = (&domain.layout, domain.fence.is_needed() && !model.is_exact);
        Ok(self.walk.search(within, (&self.direction, Some(end)), search, &self.settings).await?)
    }

    /// The same along `direction`, for any feasible `end` of it and the line's tilt.
    pub(crate) async fn step_to(&mut self, end: (&[f64], f64), limit: f64) -> Flow<Step> {
        let search = Search { limit, ..Search::predicted(StepKind::Conjugate) };
        let within = (self.vertices.layout(), self.vertices.domain().fence.is_needed());
        Ok(self.walk.search(within, (&self.direction, Some(end)), search, &self.settings).await?)
    }

    /// The bound is proved if the gradient has been evaluated.
    pub(super) fn price_gap(&mut self) {
        let (point, domain) = (self.walk.gate.point(), self.vertices.domain_mut());
        if let Some(pricing) = &mut domain.pricing {
            let gaps = pricing.gaps(&domain.layout, point.z(), point.cost());
            self.certificate.record_priced(gaps, &self.walk.gate);
        }
    }

    async fn is_priced_out(&mut self, evidence: Evidence) -> Result<bool> {
        if !self.walk.gate.is_evaluated() {
            self.refresh().await?;
            self.price_gap();
        }
        self.certificate.postpone(self.walk.steps());
        let (point, domain) = (self.walk.gate.point(), self.vertices.domain_mut());
        let mut is_at_rest = evidence == Evidence::Spent || self.walk.pace().is_at_rest();
        if let (Evidence::Exact, Some(model), Some(pricing)) =
            (evidence, &mut domain.model, &domain.pricing)
        {
            // The model judges in its own units, which may hide a coordinate. The gap knows none.
            let gap = self.certificate.gap();
            let is_belied = gap.value.is_finite()
                && gap.value
                    > self.settings.gap_rel.max(PRINTED) * (gap.terms + point.value().abs());
            if self.settings.gap_rel > 0.0
                && !is_belied
                && model.is_solved(pricing, domain.layout.bounds(), [point.z(), point.cost()])
            {
                return Ok(true);
            }
            let is_small =
                self.certificate.gap().value <= self.settings.gap_rel * point.value().abs();
            is_at_rest |= self.walk.steps() > 0 && is_small;
        }
        let parts = (&mut self.walk.gate, &mut self.vertices, &mut self.direction);
        self.certificate.is_met(&self.settings, parts, is_at_rest).await
    }
}
