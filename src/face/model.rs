//! A quadratic model of the objective over the whole set, its minimiser, and that point's prices.

use super::layout::Layout;
use super::pricing::Pricing;
use crate::error::Result;
use crate::kernel::bounded::Bounds;
use crate::kernel::compressed::{Compressed, SparseLines};
use crate::kernel::memory;
use crate::quadratic::program::{Problem, Quadratic, Quality};

/// The faces that are tried from the point's own before an interior-point solve, which takes
/// about twice as many factorisations.
const NEAR_FACES: usize = 8;

pub(crate) struct Model {
    pub(crate) program: Quadratic,
    /// Its Hessian is the objective's own.
    pub(crate) is_exact: bool,
    /// The prices belong to a face near the point's.
    is_warm: bool,
    target: Vec<f64>,
}

impl Model {
    /// With the upper triangle of the objective's `hessian`, if all lifts are leading ones.
    pub(crate) fn new(
        layout: &Layout,
        pricing: &Pricing,
        hessian: Option<SparseLines>,
    ) -> Result<Self> {
        let mut program = match hessian.filter(|_| layout.blocks.len() > 1) {
            Some(hessian) => {
                Quadratic::new(pricing.columns(), Some(spread(layout, hessian)?.lines()))
            }
            None => Quadratic::new(pricing.columns(), hessian),
        }?;
        program.listen(&layout.alarm);
        let target = memory::zeros(layout.width())?;
        Ok(Self { program, is_exact: hessian.is_some(), is_warm: false, target })
    }

    pub(crate) fn target(&self) -> &[f64] {
        &self.target
    }

    /// Whether `z`, where the gradient is `cost`, and the last prices are optimal to rounding.
    pub(crate) fn is_solved(
        &mut self,
        pricing: &Pricing,
        bounds: Bounds,
        [z, cost]: [&[f64]; 2],
    ) -> bool {
        self.program.pose(Problem { totals: &pricing.totals, bounds, cost, centre: z });
        self.program.is_solved()
    }

    /// Finds the target: the minimiser within `bounds`, for the gradient `cost` at `z`.
    pub(crate) fn minimise(
        &mut self,
        (layout, pricing): (&Layout, &mut Pricing),
        bounds: Bounds,
        [z, cost]: [&[f64]; 2],
    ) -> Result<Quality> {
        self.program.pose(Problem { totals: &pricing.totals, bounds, cost, centre: z });
        self.solve(layout, pricing, bounds)
    }

    /// The same for other `totals`, which `z` need not meet. Returns the target if there is one.
    pub(crate) fn predict(
        &mut self,
        (layout, pricing): (&Layout, &mut Pricing),
        (totals, bounds): (&[f64], Bounds),
        [z, cost]: [&[f64]; 2],
    ) -> Result<Option<Vec<f64>>> {
        self.program.pose(Problem { totals, bounds, cost, centre: z });
        let is_found = self.solve(layout, pricing, bounds)? != Quality::None;
        is_found.then(|| memory::copied(&self.target)).transpose()
    }

    fn solve(&mut self, layout: &Layout, pricing: &mut Pricing, bounds: Bounds) -> Result<Quality> {
        let faces = if std::mem::take(&mut self.is_warm) { NEAR_FACES } else { 0 };
        let mut quality = self.program.solve_near(faces)?;
        if quality == Quality::None {
            quality = if self.is_exact {
                self.program.solve_far()
            } else {
                self.program.solve_roughly()
            }?;
        }
        if quality != Quality::None {
            self.program.point(bounds, &mut self.target);
            self.program.prices(&mut pricing.prices);
            pricing.tidy(layout);
            self.is_warm = true;
        }
        Ok(quality)
    }
}

/// The matrix in inner coordinates, where slacks come between the blocks.
fn spread(layout: &Layout, hessian: SparseLines) -> Result<Compressed> {
    let mut inner = memory::with_capacity(layout.dimension)?;
    inner.extend(layout.own_coordinates());
    let inner = &inner;
    Compressed::from_entries(layout.width(), layout.width(), || {
        let column = move |j| hessian.line(j).map(move |(i, entry)| (inner[j], inner[i], entry));
        (0..hessian.count()).flat_map(column)
    })
}
