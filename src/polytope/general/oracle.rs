//! The oracle of a general polytope: solves, and bounds what it may have missed.

use super::set::General;
use super::start::fastest_variable;
use crate::error::{Result, fail};
use crate::kernel::bounded::{AT_LOWER, AT_UPPER, Bounds, FREE};
use crate::kernel::precision::ROUNDING;
use crate::kernel::scale::normaliser;
use crate::kernel::vector::Slot;
use crate::kernel::wide::Wide;
use crate::kernel::{alarm::Alarm, dense};
use crate::linear::FEW_ROWS;
use crate::linear::simplex::program::Program;
use crate::linear::simplex::{engine, solve::End, state::Simplex};
use crate::polytope::shape::Oracle;
use std::sync::Arc;

pub(super) struct LpOracle {
    shape: Arc<General>,
    /// Without and with a fence, for the whole set and for faces. Each is made when first needed.
    states: [[Option<Simplex>; 2]; 2],
    alarm: Alarm,
}

impl LpOracle {
    pub(super) fn new(shape: Arc<General>) -> Self {
        Self { shape, states: Default::default(), alarm: Alarm::default() }
    }

    fn solve(
        &mut self,
        cost: &[f64],
        face: Option<&[u8]>,
        fence: Option<Bounds>,
        mut vertex: Slot,
    ) -> Result<()> {
        let General { form, program, near, extent, .. } = &*self.shape;
        let state = &mut self.states[usize::from(fence.is_some())][usize::from(face.is_some())];
        let is_far = state.is_none() && program.rows() > FEW_ROWS;
        let simplex = match state {
            Some(simplex) => simplex,
            None => {
                let mut simplex = near.simplex(program, &self.alarm)?;
                simplex.take_in_free(program)?;
                state.insert(simplex)
            }
        };
        let bounds = fence.unwrap_or(form.bounds());
        pose(program, simplex, cost, face, bounds);
        if is_far {
            engine::consult(program, simplex)?;
        }
        match engine::optimise(program, simplex, engine::FACE_LEEWAY)? {
            End::Optimal => {}
            End::Ray(column) if fence.is_none() && extent.radius.is_err() => {
                let j = fastest_variable(simplex, column, form.n);
                fail!(Unbounded, "the cost falls without end: nothing limits x[{j}] along some ray")
            }
            // Steps can go by any point of the face, and `shortfall` relies on no optimum.
            _ => {
                let Some(point) = engine::from_inside(program, simplex)? else {
                    fail!(
                        Oracle,
                        "the linear program of a general polytope found no vertex in the face"
                    );
                };
                simplex.value[..point.len()].copy_from_slice(&point);
            }
        }
        for j in 0..program.width() {
            let value = program.unscaled(j, simplex.value[j], bounds);
            if value != 0.0 {
                vertex.set(j, value);
            }
        }
        Ok(())
    }
}

/// Gives `simplex` the face and the cost, and returns the two factors that scaled the cost.
fn pose(
    program: &Program,
    simplex: &mut Simplex,
    cost: &[f64],
    face: Option<&[u8]>,
    bounds: Bounds,
) -> [f64; 2] {
    for (j, &cost) in cost.iter().enumerate() {
        let (lower, upper) = (bounds.lower[j] / program.unit[j], bounds.upper[j] / program.unit[j]);
        let (lower, upper) = match face.map_or(FREE, |face| face[j]) {
            AT_LOWER => (lower, lower),
            AT_UPPER => (upper, upper),
            _ => (lower, upper),
        };
        simplex.confine(j, lower, upper);
        simplex.cost[j] = if lower < upper { cost } else { 0.0 };
    }
    let first = normaliser(dense::max_abs(&simplex.cost));
    simplex
        .cost
        .iter_mut()
        .zip(&program.unit)
        .for_each(|(cost, unit)| *cost = *cost * first * unit);
    let second = normaliser(dense::max_abs(&simplex.cost));
    dense::scale(&mut simplex.cost, second);
    [first, second]
}

impl Oracle for LpOracle {
    fn minimise(&mut self, cost: &[f64], face: Option<&[u8]>, vertex: Slot) -> Result<()> {
        self.solve(cost, face, None, vertex)
    }

    fn minimise_within(
        &mut self,
        cost: &[f64],
        face: Option<&[u8]>,
        fence: Bounds,
        vertex: Slot,
    ) -> Result<()> {
        self.solve(cost, face, Some(fence), vertex)
    }

    fn listen(&mut self, alarm: &Alarm) {
        self.alarm = alarm.clone();
    }

    /// For any multipliers `y`, with reduced costs `d = cost - A'y`, each point `w` has
    /// `cost . (vertex - w) = d . (vertex - w) + y . (A vertex - b)`. The first term is bounded
    /// coordinate by coordinate. Nothing here assumes that the basis is optimal.
    fn shortfall(&mut self, cost: &[f64], vertex: &[f64]) -> Result<f64> {
        let General { form, program, extent, .. } = &*self.shape;
        let Some(simplex) = &mut self.states[0][0] else { return Ok(f64::INFINITY) };
        let radius = *extent.radius.as_ref().unwrap_or(&f64::INFINITY);
        let [first, second] = pose(program, simplex, cost, None, form.bounds());
        simplex.forget_multipliers();
        // The first round finds the multipliers and the others their second half.
        (0..3).for_each(|_| simplex.reduce_cost(program));
        for (j, unit) in program.unit.iter().enumerate() {
            simplex.value[j] = vertex[j] / unit;
        }
        simplex.measure_rows(program);
        let mut bound = Wide::default();
        simplex
            .work
            .iter()
            .zip(&simplex.multipliers)
            .for_each(|(miss, &y)| bound.add_product(-miss, y));
        let floor = simplex.price_floor();
        for j in (0..program.width()).filter(|&j| simplex.reduced[j].abs() > floor) {
            let best = if simplex.reduced[j] > 0.0 { program.lower[j] } else { program.upper[j] };
            bound.add(simplex.reduced[j] * (simplex.value[j] - best.clamp(-radius, radius)));
        }
        // The gap already allows for the rounding of a vertex, and must be able to come out as 0.
        if bound.rounded() <= ROUNDING * dense::dot_and_terms(&simplex.cost, &simplex.value).1 {
            return Ok(0.0);
        }
        let bound = bound.rounded() / second / first;
        Ok(if bound.is_nan() { f64::INFINITY } else { bound })
    }
}
