//! Steps to the minimiser of the objective's quadratic model on a working set, which is the face
//! and the coordinates that pull hardest. Only the choice of those looks at all coordinates.

use super::candidates::Candidates;
use crate::error::Result;
use crate::face::layout::Layout;
use crate::kernel::{dense, memory};
use crate::objective::hessian::Hessian;
use crate::polytope::shape::Equalities;
use crate::run::{Flow, Run, priced::Evidence};
use crate::working::block::Variable;
use crate::working::minimiser::{End, Minimiser};

/// Each Newton step factorises a dense matrix with a line for each equality.
pub(super) const MOST_EQUALITIES: usize = 128;
/// How far the model's slopes must shrink: while candidates are left waiting, when all have
/// joined, and when there are none.
const GOALS: [f64; 3] = [0.1, 1e-2, 1e-4];

#[derive(Default)]
pub(super) struct WorkingSet {
    minimiser: Minimiser,
    candidates: Candidates,
    /// Inner coordinates, in the order in which they joined.
    members: Vec<usize>,
    kept: Vec<bool>,
    variables: Vec<Variable>,
    /// The members that the last step took off a bound.
    released: usize,
    target: Vec<f64>,
    /// An axis, and the caller's Hessian times it.
    product: [Vec<f64>; 2],
}

/// What came of an attempt.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Attempt {
    Moved,
    /// It gained nothing beyond rounding. Steps that take no squares of the data may yet.
    Stayed,
    Unsuited,
}

impl WorkingSet {
    /// `pricing` is the work of a gradient.
    pub(super) async fn step(&mut self, run: &mut Run, pricing: f64) -> Flow<Attempt> {
        if run.layout().is_simple() {
            run.survey().await?;
        } else if run.walk.steps() == 0 {
            run.proceed().await?;
        } else {
            run.price(Evidence::Learnt).await?;
        }
        let goal = self.choose(run)?;
        if run.walk.gate.objective().objective.has_products() {
            self.write_block(run).await?;
        }
        self.pose(run)?;
        let alarm = run.layout().alarm();
        let end =
            self.minimiser.minimise((goal, pricing), self.candidates.joining().len(), alarm)?;
        // Far along such a direction, products with the data themselves still see the curvature.
        let is_beyond = end == End::Blurred && run.vertices.domain().fence.is_needed();
        if end == End::Unsuited
            || is_beyond
            || dense::first_not_finite(&self.minimiser.program.z).is_some()
        {
            return Ok(Attempt::Unsuited);
        }
        let is_complete = end == End::Exact && goal < GOALS[0];
        let tilt = self.aim(run)?;
        let is_constant = run.walk.gate.objective().objective.hessian().is_some();
        let limit = if is_constant && end == End::Exact { 1.0 } else { f64::INFINITY };
        let moved = run.step_to((&self.target, tilt), limit).await?.moved();
        if !run.layout().is_simple() {
            run.vertices.domain_mut().set_prices(&self.minimiser.program.prices)?;
            if is_complete && (!moved || run.walk.pace().is_at_rest()) {
                run.price(Evidence::Spent).await?;
            } else if is_complete && is_constant && self.members.len() == run.layout().width() {
                run.price(Evidence::Exact).await?;
            }
        }
        Ok(if moved && !run.walk.pace().is_restful() { Attempt::Moved } else { Attempt::Stayed })
    }

    pub(super) fn reserve(&mut self, layout: &Layout, hessian: Option<Hessian>) -> Result<()> {
        let width = layout.width();
        memory::reserve(&mut self.members, width)?;
        memory::reserve(&mut self.kept, width)?;
        memory::reserve(&mut self.variables, width)?;
        memory::reserve(&mut self.target, width)?;
        memory::reserve_each(&mut self.product, if hessian.is_none() { width } else { 0 })?;
        self.candidates.reserve(width)?;
        self.minimiser.reserve([width, layout.height().min(MOST_EQUALITIES)], hessian)
    }

    /// Lets all members go, and keeps the buffers.
    fn dismiss_all(&mut self) -> Result<()> {
        self.kept.clear();
        memory::resize(&mut self.kept, self.members.len(), false)?;
        self.keep()
    }

    /// Leaves nothing of an earlier solve but the buffers.
    pub(super) fn empty(&mut self) -> Result<()> {
        self.dismiss_all()?;
        self.minimiser.forget();
        self.released = 0;
        Ok(())
    }

    /// Lets candidates join and idle members leave, and returns the goal.
    fn choose(&mut self, run: &mut Run) -> Result<f64> {
        let (layout, gate) = (run.vertices.layout(), &mut run.walk.gate);
        if gate.objective().objective.hessian().is_none() {
            self.minimiser.is_passing = true;
            self.dismiss_all()?;
        }
        let (point, prices) = (gate.point(), &mut self.minimiser.program.prices);
        // The block of the fewest costs about as much as a gradient.
        let fewest = match gate.objective().is_built_in() {
            true if self.minimiser.is_passing => layout.dimension.isqrt(),
            true => 2 * layout.dimension.isqrt(),
            false => 2,
        };
        let waiting = self.candidates.find(
            layout,
            [point.z(), point.cost()],
            prices,
            &self.members,
            (fewest + 2 * layout.blocks.len()).max(2 * self.released),
        )?;
        let goal = match self.candidates.joining() {
            _ if waiting > 0 => GOALS[0],
            [] => GOALS[2],
            _ => GOALS[1],
        };

        // Idle members may be needed again, and stay until they are half of all.
        self.kept.clear();
        memory::reserve(&mut self.kept, self.members.len())?;
        self.kept.extend(self.members.iter().map(|&i| self.candidates.is_needed(i)));
        let needed = self.kept.iter().filter(|&&is_kept| is_kept).count();
        let share = if self.minimiser.program.block.is_dear() { 2 } else { 1 };
        if share * needed < self.members.len() {
            self.keep()?;
        }

        let joining = self.candidates.joining();
        self.variables.clear();
        memory::reserve(&mut self.variables, joining.len())?;
        self.variables.extend(joining.iter().map(|&i| layout.variable(i)));
        let count = self.members.len() + joining.len();
        memory::reserve(&mut self.members, count)?;
        self.members.extend(joining);
        if let Some(local) = gate.local_hessian() {
            self.minimiser.program.block.extend(local, &self.variables)?;
        }
        if !self.variables.is_empty() || count != self.kept.len() {
            self.write_rows(layout)?;
        }
        Ok(goal)
    }

    /// From one of the caller's products for each member.
    async fn write_block(&mut self, run: &mut Run) -> Result<()> {
        let (block, layout) = (&mut self.minimiser.program.block, run.vertices.layout());
        let [axis, product] = &mut self.product;
        axis.clear();
        memory::resize(axis, layout.dimension, 0.0)?;
        memory::resize(product, layout.dimension, 0.0)?;
        let first = block.join(&self.variables)?;
        for &(i, sign) in &self.variables {
            if sign != 0.0 {
                layout.alarm().heed()?;
                axis[i] = 1.0;
                run.walk.gate.multiply(layout, axis, product).await?;
                axis[i] = 0.0;
            }
            block.write_row(|j| if sign == 0.0 { 0.0 } else { product[j] })?;
        }
        block.mirror(first)
    }

    fn keep(&mut self) -> Result<()> {
        let mut kept = self.kept.iter();
        self.members.retain(|_| kept.next() == Some(&true));
        self.minimiser.retain(&self.kept)
    }

    fn write_rows(&mut self, layout: &Layout) -> Result<()> {
        let (program, count) = (&mut self.minimiser.program, self.members.len());
        let height = program.prices.len();
        program.rows.clear();
        program.sums.clear();
        memory::resize(&mut program.rows, height * count, 0.0)?;
        memory::resize(&mut program.sums, if layout.is_simple() { count } else { 0 }, height)?;
        for (k, &i) in self.members.iter().enumerate() {
            let block = layout.block_of(i);
            match block.shape.equalities() {
                Equalities::Sum(_) => {
                    program.rows[block.rows.start * count + k] = 1.0;
                    program.sums.get_mut(k).into_iter().for_each(|sum| *sum = block.rows.start);
                }
                Equalities::Rows { columns, .. } => {
                    for (row, entry) in columns.line(i - block.inner.start) {
                        program.rows[(block.rows.start + row) * count + k] = entry;
                    }
                }
                Equalities::None | Equalities::Unknown => {}
            }
        }
        Ok(())
    }

    fn pose(&mut self, run: &Run) -> Result<()> {
        let (program, layout, point) = (&mut self.minimiser.program, run.layout(), run.point());
        let own = [&mut program.lower, &mut program.upper, &mut program.start, &mut program.cost];
        for (own, all) in
            own.into_iter().zip([&layout.lower, &layout.upper, point.z(), point.cost()])
        {
            own.clear();
            memory::reserve(own, self.members.len())?;
            own.extend(self.members.iter().map(|&i| all[i]));
        }
        Ok(())
    }

    /// Points the run at the minimiser, and returns the line's tilt.
    fn aim(&mut self, run: &mut Run) -> Result<f64> {
        let program = &mut self.minimiser.program;
        memory::assign(&mut self.target, run.point().z())?;
        run.direction.clear();
        self.released = 0;
        for (&i, (&z, &start)) in self.members.iter().zip(program.z.iter().zip(&program.start)) {
            if z != start {
                (self.target[i], *run.direction.entry(i)) = (z, z - start);
                self.released += usize::from(run.layout().clearance(i, start) == 0.0);
            }
        }
        Ok(program.tilt())
    }
}
