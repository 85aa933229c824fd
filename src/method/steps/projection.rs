//! The one step that takes a distance to its minimum over a network's flows.

use crate::face::nearest_flow::nearest_flow;
use crate::kernel::dense;
use crate::objective::hessian::Hessian;
use crate::run::{Flow, Run, priced::Evidence};

#[derive(Default)]
pub(super) struct Projection {
    is_tried: bool,
}

impl Projection {
    pub(super) fn suits(&self, run: &Run) -> bool {
        let (layout, hessian) = (run.layout(), run.walk.gate.objective().objective.hessian());
        let is_network = layout.knows_equalities() && !layout.is_simple() && !layout.is_general();
        !self.is_tried
            && matches!(hessian, Some(Hessian::Identity(_)))
            && is_network
            && !layout.lifted
    }

    /// Returns whether it took the step.
    pub(super) async fn step(&mut self, run: &mut Run) -> Flow<bool> {
        run.proceed().await?;
        self.is_tried = true;
        let (point, (layout, pricing)) =
            (run.walk.gate.point(), run.vertices.domain_mut().priced()?);
        let Some(target) = nearest_flow(layout, pricing, [point.z(), point.cost()])? else {
            return Ok(false);
        };
        dense::set_difference(run.direction.dense_mut(), &target, point.z());
        let tilt = -pricing.normal_slope(run.direction.values());
        let moved = run.step_to((&target, tilt), 1.0).await?.moved();
        run.price(Evidence::Spent).await.map(|()| moved)
    }
}
