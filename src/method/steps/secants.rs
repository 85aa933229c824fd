//! The last few steps within a face and the changes of the gradient along them, used as in L-BFGS.
//!
//! Steps are packed over the face's members. Gradient changes are also kept in full, so that a
//! coordinate that joins the face is coupled to the others from its first step.

use crate::error::Result;
use crate::face::{layout::Layout, projection::Room, tangent::Tangent};
use crate::kernel::{dense, memory};

#[derive(Default)]
struct Pair {
    step: Vec<f64>,
    change: Vec<f64>,
    full_change: Vec<f64>,
    /// `step . change`, which is positive.
    curvature: f64,
    weight: f64,
}

#[derive(Default)]
pub(super) struct Secants {
    /// The first `len` are in use, oldest first; the rest are kept for their buffers.
    pairs: Vec<Pair>,
    len: usize,
    pub(super) depth: usize,
    /// The coordinates that the pairs are packed over.
    members: Vec<usize>,
    /// While repacking: each new member's old position, if any, and the positions of those that left.
    source: Vec<usize>,
    gone: Vec<usize>,
    spare: Vec<f64>,
}

impl Secants {
    pub(super) fn new(depth: usize) -> Self {
        Self { depth, ..Self::default() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub(super) fn clear(&mut self) {
        self.len = 0;
    }

    /// Gives a new coordinate the mean of the gradient changes under `weights`.
    pub(super) fn introduce(&mut self, i: usize, weights: &[f64]) {
        let others = 1.0 - weights[i];
        for pair in &mut self.pairs[..self.len] {
            pair.full_change[i] = 0.0;
            pair.full_change[i] = dense::dot(&pair.full_change, weights) / others.max(f64::EPSILON);
        }
    }

    /// Repacks the pairs over the tangent's members. Where that costs no solve with the rows, a
    /// pair that moved a member that has left is kept without that part.
    pub(super) fn follow(&mut self, layout: &Layout, tangent: &mut Tangent) -> Result<()> {
        if self.members == tangent.members() {
            return Ok(());
        }
        self.match_members(tangent.members())?;
        // Exact removal costs a pair for each coordinate, so it is for when few leave.
        if 2 * self.gone.len() <= self.len {
            (0..self.gone.len()).for_each(|k| self.eliminate(self.gone[k]));
        }
        let mut kept = 0;
        for k in 0..self.len {
            let pair = &mut self.pairs[k];
            let is_whole = self.gone.iter().all(|&k| pair.step[k] == 0.0);
            if !is_whole && !layout.is_simple() {
                continue;
            }
            self.spare.clear();
            memory::reserve(&mut self.spare, self.source.len())?;
            self.spare
                .extend(self.source.iter().map(|&k| pair.step.get(k).copied().unwrap_or(0.0)));
            std::mem::swap(&mut self.spare, &mut pair.step);
            pair.pack_change(tangent.members())?;
            if is_whole || (tangent.project(layout, &mut pair.step) && pair.is_mostly_left()) {
                self.pairs.swap(kept, k);
                kept += 1;
            }
        }
        self.len = kept;
        memory::assign(&mut self.members, tangent.members())
    }

    fn match_members(&mut self, new: &[usize]) -> Result<()> {
        self.source.clear();
        self.gone.clear();
        memory::reserve(&mut self.source, new.len())?;
        memory::reserve(&mut self.gone, self.members.len())?;
        let mut old = self.members.iter().copied().enumerate().peekable();
        for &i in new {
            while let Some((position, _)) = old.next_if(|old| old.1 < i) {
                self.gone.push(position);
            }
            self.source.push(old.next_if(|old| old.1 == i).map_or(usize::MAX, |old| old.0));
        }
        self.gone.extend(old.map(|old| old.0));
        Ok(())
    }

    /// Mixes the pairs so that no step moves the member at `position`, at the price of one pair.
    /// The mixing is a rotation in the Hessian's norm, so conjugate steps stay conjugate.
    fn eliminate(&mut self, position: usize) {
        let mut carrier: Option<usize> = None;
        for k in (0..self.len).rev() {
            if self.pairs[k].step[position] == 0.0 {
                continue;
            }
            if let Some(newer) = carrier.replace(k) {
                let (head, tail) = self.pairs.split_at_mut(newer);
                let (a, b) = (&mut head[k], &mut tail[0]);
                let (unit_a, unit_b) = (a.curvature.sqrt().recip(), b.curvature.sqrt().recip());
                let (p, q) = (a.step[position] * unit_a, b.step[position] * unit_b);
                let (cos, sin) = (p / p.hypot(q), q / p.hypot(q));
                let rotation = [cos * unit_a, sin * unit_b, -sin * unit_a, cos * unit_b];
                dense::mix(&mut a.step, &mut b.step, rotation);
                dense::mix(&mut a.change, &mut b.change, rotation);
                dense::mix(&mut a.full_change, &mut b.full_change, rotation);
                b.step[position] = 0.0;
                a.curvature = dense::dot(&a.step, &a.change).max(f64::MIN_POSITIVE);
                b.curvature = dense::dot(&b.step, &b.change).max(f64::MIN_POSITIVE);
            }
        }
        if let Some(k) = carrier {
            self.pairs[k..self.len].rotate_left(1);
            self.len -= 1;
        }
    }

    /// Turns the packed `gradient` into the step that the pairs predict, with its sign reversed.
    pub(super) fn apply(
        &mut self,
        layout: &Layout,
        tangent: &mut Tangent,
        scale: f64,
        gradient: &mut [f64],
    ) -> bool {
        let pairs = &mut self.pairs[..self.len];
        for pair in pairs.iter_mut().rev() {
            pair.weight = dense::dot(&pair.step, gradient) / pair.curvature;
            dense::add_scaled(gradient, -pair.weight, &pair.change);
        }
        let projected = tangent.steepest(layout, gradient);
        dense::scale(gradient, scale);
        for pair in pairs {
            let weight = pair.weight - dense::dot(&pair.change, gradient) / pair.curvature;
            dense::add_scaled(gradient, weight, &pair.step);
        }
        projected
    }

    /// Takes out of the pairs each member that moved by half its present distance from a wall, as
    /// the curvature there is now another. A pair that was mostly about such members goes.
    pub(super) fn keep_local(&mut self, rooms: &[Room]) {
        let mut kept = 0;
        for k in 0..self.len {
            let pair = &mut self.pairs[k];
            for (m, room) in rooms.iter().enumerate() {
                if 2.0 * pair.step[m].abs() * room.walls[0].max(room.walls[1]) > 1.0 {
                    (pair.step[m], pair.change[m], pair.full_change[self.members[m]]) =
                        (0.0, 0.0, 0.0);
                }
            }
            if pair.is_mostly_left() {
                self.pairs.swap(kept, k);
                kept += 1;
            }
        }
        self.len = kept;
    }

    /// Stores a packed `step` with curvature, which took the gradient from `before` to `after`.
    pub(super) fn add(&mut self, step: &[f64], [before, after]: [&[f64]; 2]) -> Result<()> {
        if self.len == self.pairs.len() {
            memory::push(&mut self.pairs, Pair::default())?;
        }
        let pair = &mut self.pairs[self.len];
        memory::assign(&mut pair.step, step)?;
        memory::resize(&mut pair.full_change, after.len(), 0.0)?;
        dense::set_difference(&mut pair.full_change, after, before);
        pair.pack_change(&self.members)?;
        pair.curvature = dense::dot(&pair.step, &pair.change);
        if self.len == self.depth {
            self.pairs[..=self.len].rotate_left(1);
        } else {
            self.len += 1;
        }
        Ok(())
    }
}

impl Pair {
    /// After a part of the step has been taken out: whether most of its curvature is left.
    fn is_mostly_left(&mut self) -> bool {
        let curvature = dense::dot(&self.step, &self.change);
        2.0 * curvature > std::mem::replace(&mut self.curvature, curvature)
    }

    fn pack_change(&mut self, members: &[usize]) -> Result<()> {
        self.change.clear();
        memory::reserve(&mut self.change, members.len())?;
        self.change.extend(members.iter().map(|&i| self.full_change[i]));
        Ok(())
    }
}
