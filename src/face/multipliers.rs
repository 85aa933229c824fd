//! The multipliers of a point: the prices that bound its gap, or else the dual solution of the linear
//! program that gives it.

use super::domain::Domain;
use super::layout::Layout;
use super::tangent::vertex_price;
use crate::error::{Result, fail};
use crate::exchange;
use crate::kernel::bounded::Bounds;
use crate::kernel::compressed::SparseLines;
use crate::kernel::scale::normaliser;
use crate::kernel::{dense, memory, vector::Vector};
use crate::linear::simplex::{engine, program::Program, solve::End, state::Simplex};
use crate::polytope::shape::Equalities;

/// How fast the minimum changes with each constraint's limit: positive where a lower limit holds
/// the point, and negative for an upper one. The gradient is `A' rows + bounds`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Multipliers {
    /// One for each row, in the order of the factors and of their constructors' arguments.
    pub rows: Vec<f64>,
    /// One for each variable.
    pub bounds: Vec<f64>,
}

impl Layout {
    /// The rows of the factors that have multipliers.
    pub(crate) fn rows(&self) -> usize {
        self.blocks.iter().filter_map(|block| block.shape.rows()).sum()
    }
}

impl Domain {
    /// If the gap `is_priced`, the model's prices serve, provided that they fit the face of `z`.
    pub(crate) fn multipliers(
        &mut self,
        z: &[f64],
        cost: &[f64],
        is_priced: bool,
    ) -> Result<Multipliers> {
        if let Some(block) = self.layout.blocks.iter().find(|block| block.shape.rows().is_none()) {
            fail!(
                Unsuited,
                "the {} is not stated by rows, so it has no multipliers",
                block.shape.name()
            );
        }
        let pricing = self.pricing.as_ref().filter(|_| is_priced);
        let mut known = pricing.map_or(Ok(None), |all| all.on_face(&self.layout, z, cost))?;
        let (mut vertex, effort) = (Vector::zeros(z.len())?, self.effort);
        if known.is_some() {
            vertex.dense_mut().copy_from_slice(z);
        } else {
            let outcome = exchange::now(self.minimise(Some(z), cost, None, &mut vertex));
            self.effort = effort;
            outcome?;
        }
        let (layout, mut first) = (&self.layout, 0);
        let (mut rows, mut bounds) =
            (memory::zeros(layout.rows())?, memory::zeros(layout.dimension)?);
        for block in &layout.blocks {
            let inner = block.inner.clone();
            let own =
                Bounds { lower: &layout.lower[inner.clone()], upper: &layout.upper[inner.clone()] };
            let fence = self.fence.round(block, z)?.unwrap_or(own);
            let (cost, vertex) = (&cost[inner.clone()], &vertex.values()[inner]);
            let equalities = block.shape.equalities();
            let prices = match (equalities, &mut known) {
                (Equalities::Rows { totals, .. }, Some(all)) => {
                    memory::collected(all.drain(..totals.len()))?
                }
                (Equalities::Rows { columns, totals }, None) => {
                    prices(columns, totals, fence, cost, vertex)?
                }
                (Equalities::Sum(_), Some(all)) => vec![all.remove(0)],
                (Equalities::Sum(_), None) => vec![vertex_price(fence, vertex, cost)],
                (Equalities::None | Equalities::Unknown, _) => vec![],
            };
            let bounds = &mut bounds[block.user.clone()];
            for (j, bound) in bounds.iter_mut().enumerate() {
                let reduced = cost[j]
                    - match equalities {
                        Equalities::Rows { columns, .. } => columns.dot(j, &prices),
                        _ => dense::sum(&prices),
                    };
                // What only the fence holds is the point's error, and no bound's doing.
                let limit = if reduced > 0.0 { own.lower[j] } else { own.upper[j] };
                *bound = if limit.is_finite() && vertex[j] == limit { reduced } else { 0.0 };
            }
            let count = block.shape.rows().unwrap_or(0);
            block.shape.restate(&prices, &mut rows[first..first + count], bounds)?;
            first += count;
        }
        Ok(Multipliers { rows, bounds })
    }
}

/// The multipliers of the equalities at a `vertex` that minimises `cost`.
fn prices(
    columns: SparseLines,
    totals: &[f64],
    bounds: Bounds,
    cost: &[f64],
    vertex: &[f64],
) -> Result<Vec<f64>> {
    let program = Program::new(columns, totals, bounds)?;
    let scaled = |j: usize| vertex.get(j).map_or(0.0, |value| value / program.unit[j]);
    let mut basic = memory::collected(0..vertex.len())?;
    basic.retain(|&j| bounds.lower[j] < vertex[j] && vertex[j] < bounds.upper[j]);
    let values = memory::collected((0..program.lower.len()).map(scaled))?;
    let mut simplex = Simplex::new(&program, &values, &basic, &Default::default())?;
    dense::set_product(&mut simplex.cost[..cost.len()], cost, &program.unit);
    let scale = normaliser(dense::max_abs(&simplex.cost));
    dense::scale(&mut simplex.cost, scale);
    let End::Optimal = engine::optimise(&program, &mut simplex, engine::FACE_LEEWAY)? else {
        fail!(Oracle, "no multipliers were found; the constraints are too ill-conditioned");
    };
    let floor = simplex.price_floor();
    let cleaned = |price: f64| if price.abs() > floor { price / scale } else { 0.0 };
    memory::collected(simplex.multipliers.iter().map(|price| cleaned(price.rounded())))
}
