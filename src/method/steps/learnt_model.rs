//! Steps to the minimiser, over the whole set, of a model that has its curvature from earlier steps.
//!
//! Each takes a factorisation or more, and in return finds its way among any number of degenerate
//! rows. The model's Hessian is the learnt metric with the updates of L-BFGS.

use super::metric::{Metric, Secant};
use super::quasi_newton::Place;
use crate::error::Result;
use crate::kernel::bounded::Bounds;
use crate::kernel::{dense, memory};
use crate::quadratic::program::Quality;
use crate::run::{Flow, Run, priced::Evidence};
use std::collections::VecDeque;

/// Each pair costs two solves for every factorisation, so fewer are kept than `history` allows.
const MOST_PAIRS: usize = 12;
/// A step leaves a coordinate at least this share of its distance from a wall.
const WALL_SHARE: f64 = 0.02;
/// The curvature of a coordinate whose slope has never changed falls by this factor in each step,
const FLATTENING: f64 = 1e-2;
/// down to this share of the usual one.
const FLATTEST: f64 = 1e-10;
/// A coordinate with less than this share of the usual part in a step's curvature tells nothing of
/// its own: the rows held it, and its slope changed with the other coordinates.
const TELLING: f64 = 1e-5;

pub(super) struct LearntModel {
    metric: Metric,
    /// Steps and the changes of the gradient along them, oldest first.
    pairs: VecDeque<[Vec<f64>; 2]>,
    /// What each coordinate has shown of itself.
    kinds: Vec<Kind>,
    /// The share of the usual curvature that flat coordinates get.
    flatness: f64,
    curvature: Vec<f64>,
    bounds: [Vec<f64>; 2],
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Slack,
    Untried,
    /// It has moved, and its slope has never changed.
    Flat,
    Curved,
}

impl LearntModel {
    pub(super) fn new(run: &Run) -> Result<Self> {
        let width = run.layout().width();
        let mut kinds = memory::filled(width, Kind::Slack)?;
        run.layout().own_coordinates().for_each(|i| kinds[i] = Kind::Untried);
        Ok(Self {
            metric: Metric::new(width)?,
            pairs: VecDeque::new(),
            kinds,
            flatness: 1.0,
            curvature: memory::zeros(width)?,
            bounds: [memory::zeros(width)?, memory::zeros(width)?],
        })
    }

    /// Returns whether the point moved, or `None` if the rows are too dear to factorise.
    pub(super) async fn step(&mut self, run: &mut Run) -> Flow<Option<bool>> {
        let domain = run.vertices.domain_mut();
        if domain.model.is_none() {
            domain.model = Some(domain.new_model(None)?);
        }
        if domain
            .model
            .as_ref()
            .is_none_or(|model| model.is_exact || !model.program.is_affordable())
        {
            return Ok(None);
        }
        let place = Place::at(&domain.layout, &run.walk.gate);
        let (Some(model), Some(pricing)) = (&mut domain.model, &mut domain.pricing) else {
            return Ok(None);
        };
        self.describe(place);
        let pairs = self.pairs.iter().map(|[step, change]| [&step[..], &change[..]]);
        model.program.set_curvature(|i| self.curvature[i], pairs)?;
        let bounds = Bounds { lower: &self.bounds[0], upper: &self.bounds[1] };
        let quality = model.minimise((place.layout, pricing), bounds, [place.z, place.cost])?;
        run.price(Evidence::Learnt).await?;
        let mut pair = [memory::copied(run.point().z())?, memory::copied(run.point().cost())?];
        let moved = quality != Quality::None && run.step_to_target(f64::INFINITY).await?.moved();
        if quality == Quality::Exact && (!moved || run.walk.pace().is_at_rest()) {
            run.price(Evidence::Spent).await?;
        }
        if !moved {
            self.pairs.clear();
            self.metric.forget_size();
            return Ok(Some(false));
        }
        let place = Place::at(run.layout(), &run.walk.gate);
        for (before, after) in pair.iter_mut().zip([place.z, place.cost]) {
            before.iter_mut().zip(after).for_each(|(before, after)| *before = after - *before);
        }
        self.learn(place, pair, run.settings().depth(place.z.len()).min(MOST_PAIRS));
        Ok(Some(true))
    }

    /// Finds the diagonal of the model, and the bounds that it is trusted within.
    fn describe(&mut self, place: Place) {
        let Place { layout, z, cost, walls } = place;
        let steepest = (0..z.len()).fold(0.0, |most, i| (cost[i] * layout.unit(i)).abs().max(most));
        let blind = steepest / layout.size_in_units(z).max(1.0);
        for i in 0..z.len() {
            let wall = if walls.exist() { place.wall(i) } else { None };
            let usual = match self.metric.is_sized() {
                true => self.metric.mobility(layout, i, wall).recip(),
                false => blind / layout.unit(i).powi(2),
            };
            self.curvature[i] = match self.kinds[i] {
                Kind::Slack => 0.0,
                Kind::Flat => self.flatness * usual,
                Kind::Untried | Kind::Curved => usual,
            };
            let ends = [layout.lower[i], layout.upper[i]].into_iter().zip(walls.of(i));
            for (side, (end, is_wall)) in self.bounds.iter_mut().zip(ends) {
                let kept = end + WALL_SHARE * (z[i] - end);
                side[i] = if !is_wall {
                    end
                } else if kept != end {
                    kept
                } else {
                    z[i]
                };
            }
        }
    }

    fn learn(&mut self, place: Place, [step, change]: [Vec<f64>; 2], depth: usize) {
        for (i, kind) in self.kinds.iter_mut().enumerate().filter(|entry| *entry.1 != Kind::Slack) {
            *kind = match *kind {
                _ if change[i] != 0.0 => Kind::Curved,
                Kind::Untried if step[i] != 0.0 => Kind::Flat,
                same => same,
            };
        }
        self.flatness = (self.flatness * FLATTENING).max(FLATTEST);
        let curvature = dense::dot(&step, &change);
        if curvature <= 0.0 {
            return;
        }
        let secant = |i: usize| Secant {
            coordinate: i,
            mobility: self.curvature[i].recip(),
            step: step[i],
            change: change[i],
            reduced_change: change[i],
            wall: if place.walls.exist() { place.wall(i) } else { None },
        };
        let least = TELLING * curvature / step.len() as f64;
        let tells = |i: usize| (step[i] * change[i]).abs() > least || secant(i).wall.is_some();
        let moved = || {
            (0..step.len()).filter(|&i| self.kinds[i] == Kind::Curved && step[i] != 0.0 && tells(i))
        };
        self.metric.learn(place.layout, curvature, || moved().map(secant));
        if self.pairs.len() >= depth {
            self.pairs.pop_front();
        }
        self.pairs.extend((depth > 0).then_some([step, change]));
    }
}
