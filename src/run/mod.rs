//! What all methods share: the named steps they are written in, and the parts behind those.
//!
//! A method is a loop that ends only through `?`. Counting, limits, progress and the test of
//! convergence live here, and return a [`Halt`] when the solve is over.

pub(crate) mod active_set;
mod bracket;
mod certificate;
mod escape;
pub(crate) mod gate;
mod limits;
pub(crate) mod line_search;
pub(crate) mod log;
pub(crate) mod mix;
mod pace;
pub(crate) mod point;
pub(crate) mod settings;
mod terms;
pub(crate) mod walls;
pub(crate) mod watch;

use crate::error::{Error, ErrorKind, Result, fail};
use crate::exchange::Exchange;
use crate::kernel::bounded::{self, Gap};
use crate::kernel::{dense, memory, vector::Vector};
use crate::objective::evaluator::Evaluator;
use crate::polytope::{domain::Domain, layout::Layout};
use crate::progress::{Effort, Standing, Status, StepKind};
use crate::{Objective, Polytope};
use active_set::ActiveSet;
use certificate::Certificate;
use escape::Escape;
use gate::{Gate, MAX_DRIFT};
use limits::Limits;
use line_search::{LineSearch, Search, Step};
use pace::Pace;
use point::Point;
use settings::Settings;
use terms::DRIFT;
use watch::Watch;

/// The vectors of inner width that a run allocates, rounded up.
const VECTORS: usize = 12;
/// Roundings of single steps add up like a random walk; this rate covers a million of them amply.
const DRIFT_PER_STEP: f64 = f64::EPSILON / 64.0;

/// Why a method stops.
pub(crate) enum Halt {
    Done(Status),
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(crate) type Flow<T = ()> = Result<T, Halt>;

pub(crate) struct Run {
    pub(crate) settings: Settings,
    pub(crate) domain: Domain,
    pub(crate) gate: Gate,
    pub(crate) certificate: Certificate,
    pub(crate) limits: Limits,
    pub(crate) pace: Pace,
    pub(crate) search: LineSearch,
    pub(crate) watch: Watch,
    /// The decomposition of the point; empty unless the method keeps one.
    pub(crate) atoms: ActiveSet,
    pub(crate) forward: Vector,
    pub(crate) away: Vector,
    pub(crate) direction: Vector,
    pub(crate) face: Vec<u8>,
    escape: Escape,
    last_step: StepKind,
    /// A bound on how far the point is off equalities that the gate does not know, or off its
    /// decomposition, relative to its size.
    drift: f64,
}

impl Run {
    pub(crate) fn new(
        polytope: &Polytope,
        objective: &Objective,
        exchange: &Exchange,
    ) -> Result<Self> {
        let width = polytope.width();
        memory::available(VECTORS.saturating_mul(width))?;
        let domain = Domain::new(polytope, exchange.clone())?;
        Ok(Self {
            settings: Settings::default(),
            gate: Gate::new(&domain.layout, Evaluator::new(objective, exchange.clone())?)?,
            certificate: Certificate::default(),
            limits: Limits::new(),
            pace: Pace::default(),
            search: LineSearch::default(),
            watch: Watch::new(exchange.clone()),
            atoms: ActiveSet::default(),
            forward: Vector::zeros(width)?,
            away: Vector::zeros(width)?,
            direction: Vector::zeros(width)?,
            face: memory::filled(width, 0)?,
            escape: Escape::default(),
            last_step: StepKind::Start,
            drift: 0.0,
            domain,
        })
    }

    pub(crate) fn point(&self) -> &Point {
        self.gate.point()
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.domain.layout
    }

    pub(crate) fn drift(&self) -> f64 {
        self.drift
    }

    /// Resets the counts and clocks, which belong to one solve.
    pub(crate) fn begin(&mut self) {
        self.limits.begin();
        self.watch.begin();
        self.gate.objective_mut().begin(self.settings.threads as usize);
        (self.domain.effort, self.last_step) = (Effort::default(), StepKind::Start);
        self.certificate = Certificate::default();
    }

    /// Makes the feasible point that `write` leaves the start of the next solve, unless it fails.
    pub(crate) fn start_at(
        &mut self,
        write: impl FnOnce(&Layout, &mut Vec<f64>) -> Result<()>,
    ) -> Result<()> {
        self.gate.start_at(&self.domain.layout, |z| write(&self.domain.layout, z))?;
        self.forget_the_way();
        Ok(())
    }

    /// Moves to the feasible `z`, however high, if the objective is finite there.
    pub(crate) async fn jump(&mut self, z: &[f64], place: &str) -> Result<()> {
        self.gate.jump(&self.domain.layout, Some(z), place).await?;
        self.forget_the_way();
        Ok(())
    }

    fn forget_the_way(&mut self) {
        self.atoms.discard();
        self.certificate.lapse();
        (self.drift, self.pace, self.escape) = (0.0, Pace::default(), Escape::default());
    }

    /// The objective has changed, by more than its linear term if `wholly`.
    pub(crate) fn forget_objective(&mut self, wholly: bool) {
        self.certificate.lapse();
        (self.pace, self.escape) = (Pace::default(), Escape::default());
        if wholly {
            self.gate.forget_steps();
            self.search = LineSearch::default();
        }
    }

    /// Whether a gap bounds the error: convexity is promised, and nothing has spoken against it.
    pub(crate) fn is_convex(&self) -> bool {
        self.settings.convex > 0.0 && self.gate.is_convex()
    }

    /// The bound on the present point's error; infinite if none is known.
    pub(crate) fn bound(&self) -> f64 {
        if self.is_convex() { self.certificate.bound() } else { f64::INFINITY }
    }

    /// The gap at which the solve may end, as far as is known.
    pub(crate) fn tolerance(&self) -> f64 {
        self.certificate.tolerance(&self.settings, self.point().value())
    }

    /// Whether nothing worth having is left to gain within a face that has this gap.
    pub(crate) fn exhausts_face(&self, gap: Gap) -> bool {
        gap.value <= (self.tolerance() / 10.0).max(2.0 * f64::EPSILON * gap.terms)
    }

    /// Sets `forward` to the best vertex of the polytope. Ends the solve if its time has come.
    pub(crate) async fn forward_vertex(&mut self) -> Flow {
        self.settle().await?;
        self.certificate.measure(self.gate.point(), &mut self.domain, &mut self.forward).await?;
        self.pace.see_gap(self.certificate.gap());
        if self.is_test_due() && self.has_converged().await? {
            return Err(Halt::Done(Status::Converged));
        }
        self.checkpoint().await
    }

    /// Sets `forward` to the best vertex of the point's face, and returns the gap within the face.
    pub(crate) async fn in_face_vertex(&mut self) -> Flow<Gap> {
        self.settle().await?;
        self.find_face();
        let (point, is_near) = (self.gate.point(), !self.layout().is_bounded());
        self.domain
            .minimise_near(
                is_near.then_some(point.z()),
                point.cost(),
                Some(&self.face),
                &mut self.forward,
            )
            .await?;
        Ok(bounded::gap(point.cost(), point.z(), self.forward.values()))
    }

    /// Sets `away` to the worst vertex of the point's face.
    pub(crate) async fn away_vertex(&mut self) -> Flow {
        self.find_face();
        let (point, is_near) = (self.gate.point(), !self.layout().is_bounded());
        Ok(self
            .domain
            .maximise(is_near.then_some(point.z()), point.cost(), &self.face, &mut self.away)
            .await?)
    }

    /// Sets `direction` to the forward vertex minus the away vertex. Ends the solve if its time
    /// has come.
    pub(crate) async fn pairwise_direction(&mut self) -> Flow {
        if !self.survey().await? {
            self.away_vertex().await?;
            self.direction.set_difference(&self.forward, &self.away);
        }
        Ok(())
    }

    /// Measures the gap the cheapest way, and ends the solve if its time has come. Returns whether
    /// that set the pairwise `direction`; otherwise it set `forward`.
    pub(crate) async fn survey(&mut self) -> Flow<bool> {
        self.settle().await?;
        let point = self.gate.point();
        if let Some(gap) = self.domain.sweep(point.cost(), point.z(), &mut self.direction) {
            self.certificate.record(gap, true)?;
            if !self.is_test_due() {
                self.pace.see_gap(gap);
                self.checkpoint().await?;
                return Ok(true);
            }
        }
        self.forward_vertex().await?;
        Ok(false)
    }

    /// Whether the last gap, or the point's rest, calls for a test of convergence.
    pub(crate) fn is_test_due(&self) -> bool {
        let rests_at = self.pace.is_at_rest().then_some(self.limits.iterations());
        self.certificate.is_due(&self.settings, self.point().value(), rests_at)
    }

    /// `forward` must be the point's, and is again afterwards.
    async fn has_converged(&mut self) -> Result<bool> {
        self.prove().await?;
        self.certificate.postpone(self.limits.iterations());
        let parts = (&mut self.gate, &mut self.domain, &mut self.direction);
        self.certificate.is_met(&self.settings, parts, &self.forward, self.pace.is_at_rest()).await
    }

    /// Proves the gap, from an evaluated gradient. `forward` must be the point's.
    async fn prove(&mut self) -> Result<()> {
        if !self.gate.is_evaluated() {
            self.refresh().await?;
            self.certificate
                .measure(self.gate.point(), &mut self.domain, &mut self.forward)
                .await?;
        }
        self.certificate
            .prove(self.gate.point(), &mut self.domain, &self.forward, &mut self.direction)
            .await
    }

    /// Before each step: shows the point to the caller, and ends the solve at a target or a limit.
    pub(crate) async fn checkpoint(&mut self) -> Flow {
        let (target, stopped) = (self.settings.value_target, self.report().await?);
        if self.point().value() <= target {
            self.refresh().await?;
        }
        let status = match self.limits.reached(&self.settings) {
            _ if self.point().value() <= target => Status::TargetReached,
            _ if stopped => Status::Stopped,
            Some(status) => status,
            None if self.pace.is_stuck() => Status::Stalled,
            None => return Ok(()),
        };
        Err(Halt::Done(status))
    }

    /// Shows the point to whoever watches, once. Returns whether the caller wants to stop.
    pub(crate) async fn report(&mut self) -> Result<bool> {
        let iteration = self.limits.iterations();
        if !self.watch.is_due(iteration, &self.settings) {
            return Ok(false);
        }
        let gap = if self.is_convex() { self.certificate.latest_bound() } else { f64::INFINITY };
        let (calls, own_value) =
            ([self.gate.objective().effort.calls, self.domain.effort.calls], self.point().value());
        let shown = self.gate.shown(&self.domain.layout);
        let gap = gap + (shown.value() - own_value).max(0.0);
        let standing = Standing { iteration, value: shown.value(), gap, step: self.last_step };
        self.watch.show(standing, shown.x(), calls, &self.limits, &self.settings).await
    }

    /// Keeps rounding from building up in the point and its gradient, and the point from running off.
    pub(crate) async fn settle(&mut self) -> Flow {
        if self.drift > if self.atoms.is_empty() { MAX_DRIFT } else { DRIFT } {
            self.repair().await?;
        }
        if self.gate.is_worn() {
            self.refresh().await?;
        }
        if self.domain.fence.is_needed() && self.has_escaped().await? {
            return Err(Halt::Done(Status::Unbounded));
        }
        Ok(())
    }

    fn size(&self) -> f64 {
        self.layout().own_coordinates().fold(0.0, |most, i| self.point().z()[i].abs().max(most))
    }

    async fn has_escaped(&mut self) -> Result<bool> {
        let (value, size) = (self.point().value(), self.size());
        if !self.escape.is_due(value, size) || self.layout().is_bounded() {
            return Ok(false);
        }
        self.refresh().await?;
        self.certificate.measure(self.gate.point(), &mut self.domain, &mut self.forward).await?;
        self.certificate
            .measure_scale(
                &mut self.gate,
                &mut self.domain,
                &self.forward,
                &mut self.direction,
                0.0,
            )
            .await?;
        Ok(self.escape.is_complete(size)
            || self.escape.is_ray(value, size, self.certificate.scale()))
    }

    pub(crate) async fn refresh(&mut self) -> Result<()> {
        if self.gate.refresh(&self.domain.layout).await? {
            self.atoms.discard();
        }
        Ok(())
    }

    /// Rebuilds the point from its decomposition, or else from the vertices of its face.
    async fn repair(&mut self) -> Result<()> {
        self.refresh().await?;
        let mut z = memory::copied(self.point().z())?;
        if self.atoms.is_empty() {
            let goes_on = |_| !self.limits.is_pressed(&self.settings);
            let has_faces = self.layout().has_faces();
            if has_faces
                && let Some(mix) =
                    mix::recomposed(&mut self.domain, &z, 100.0 * self.drift, goes_on).await?
            {
                z = mix;
            }
        } else {
            self.atoms.compose(&mut z, self.domain.layout.bounds());
        }
        self.drift = 0.0;
        self.certificate.lapse();
        match self.gate.jump(&self.domain.layout, Some(&z), "the repaired point").await {
            // The mix has lost entries below its precision. A little of the point brings them back.
            Err(error) if error.kind() == ErrorKind::NotFinite => {
                dense::interpolate(&mut z, self.point().z(), 0.999);
                self.gate
                    .jump(&self.domain.layout, Some(&z), "the current point and near it")
                    .await
                    .map(drop)
            }
            outcome => outcome.map(drop),
        }
    }

    pub(crate) fn find_face(&mut self) {
        bounded::face_of(self.gate.point().z(), self.domain.layout.bounds(), &mut self.face);
    }

    /// Whether the point is a vertex, whose face has no other. One that is a vertex but for
    /// rounding is made exact.
    pub(crate) async fn is_at_vertex(&mut self) -> Flow<bool> {
        self.away_vertex().await?;
        let (z, vertex) = (self.gate.point().z(), self.away.values());
        let rounding = 4.0 * f64::EPSILON * self.away.max_abs();
        let is_vertex = z.iter().zip(vertex).all(|(z, vertex)| (z - vertex).abs() <= rounding);
        if is_vertex && z != vertex {
            return match self.gate.jump(&self.domain.layout, Some(vertex), "a vertex").await {
                Err(error) if error.kind() == ErrorKind::NotFinite => Ok(false),
                outcome => Ok(outcome.is_ok() || outcome?),
            };
        }
        Ok(is_vertex)
    }

    /// Minimises along the segment to the `forward` vertex.
    pub(crate) async fn step_forward(&mut self, kind: StepKind) -> Flow<Step> {
        dense::set_difference(
            self.direction.dense_mut(),
            self.forward.values(),
            self.gate.point().z(),
        );
        // The vertex has no drift, so a step towards it takes some away.
        let leak = f64::EPSILON - self.drift;
        self.line_search(Search { room: Some(1.0), leak, ..Search::exact(kind) }).await
    }

    /// Minimises along `direction`, and moves there.
    pub(crate) async fn line_search(&mut self, mut search: Search) -> Flow<Step> {
        let (layout, z) = (&self.domain.layout, self.gate.point().z());
        let room =
            search.room.unwrap_or_else(|| bounded::room(z, &self.direction, layout.bounds()));
        search.limit = search.limit.min(room);
        if search.leak > 0.0 {
            search.limit = search.limit.min(MAX_DRIFT / search.leak);
        }
        let line = gate::Line { room, ..self.gate.aim(layout, &self.direction)? };
        let mut creep = f64::INFINITY;
        if self.domain.fence.is_needed() && (search.guess.is_some() || !layout.is_bounded()) {
            let size = self.size();
            let (longest, creeps) = self.escape.longest_step(&self.gate, line, size);
            (search.limit, creep) =
                (search.limit.min(longest), if creeps { longest } else { creep });
        }
        self.require_convexity(line.curvature)?;
        let mut step = self.search.along(&mut self.gate, line, search).await?;
        if step.length >= creep {
            self.refresh().await?;
            if !self
                .escape
                .has_real_slope(&mut self.gate, &self.domain.layout, &self.direction)
                .await?
            {
                step.gain = 0.0;
            }
        }

        let reaches_vertex = matches!(search.kind, StepKind::Forward | StepKind::InFace);
        self.count(
            step,
            if step.blocked && !reaches_vertex { StepKind::Drop } else { search.kind },
            search.leak,
        )
        .await?;
        Ok(step)
    }

    pub(crate) fn require_convexity(&self, curvature: Option<f64>) -> Result<()> {
        match curvature.filter(|&curvature| curvature < 0.0 && self.settings.convex > 0.0) {
            Some(curvature) => fail!(
                NotConvex,
                "the objective is not convex: Q has negative curvature {curvature:.3e} along a step, so no bound on the error holds; set the option convex to 0 for a stationary point"
            ),
            None => Ok(()),
        }
    }

    fn may_drift(&self) -> bool {
        !self.atoms.is_empty() || !self.layout().knows_equalities()
    }

    /// Takes note of an attempt to step, along a direction with this `leak`.
    pub(crate) async fn count(&mut self, step: Step, kind: StepKind, leak: f64) -> Result<()> {
        let precision = self.settings.gap_rel.powi(2).max(f64::EPSILON);
        self.pace.see_step(step, &self.gate, precision);
        if step.moved() {
            self.limits.count_step();
            self.certificate.lapse();
            self.last_step = kind;
            let drift = (self.drift + step.length * leak).max(0.0) + DRIFT_PER_STEP;
            self.drift = if self.may_drift() { drift } else { 0.0 };
            return Ok(());
        }
        // A stale gradient may be the cause. Or the objective is broken, and that is an error.
        let was_evaluated = self.gate.is_evaluated();
        self.refresh().await?;
        if was_evaluated && step.met_infinity {
            self.gate.jump(&self.domain.layout, None, "the current point and near it").await?;
        }
        Ok(())
    }

    /// Gives the final point its true value and gap, and settles the status.
    pub(crate) async fn conclude(&mut self, status: Status) -> Result<Status> {
        if status == Status::Converged {
            return Ok(status);
        }
        self.refresh().await?;
        if status == Status::Stalled {
            self.certificate
                .measure(self.gate.point(), &mut self.domain, &mut self.forward)
                .await?;
            if self.has_converged().await? {
                return Ok(Status::Converged);
            }
            self.pace = Pace::default();
        }
        if self.gate.return_to_lowest() {
            self.atoms.discard();
        }
        self.certificate.measure(self.gate.point(), &mut self.domain, &mut self.forward).await?;
        self.prove().await.map(|()| status)
    }

    /// After a failure: returns to the lowest point that was evaluated, and bounds its error if
    /// that can be done without the caller's code.
    pub(crate) async fn salvage(&mut self, cause: ErrorKind) {
        if self.gate.return_to_lowest() {
            self.atoms.discard();
        }
        self.certificate.lapse();
        self.pace = Pace::default();
        if self.gate.objective().is_built_in() {
            drop(self.refresh().await);
        }
        let trusted = !matches!(cause, ErrorKind::NotConvex | ErrorKind::Oracle | ErrorKind::Panic);
        if self.gate.is_evaluated()
            && trusted
            && self.layout().knows_equalities()
            && self
                .certificate
                .measure(self.gate.point(), &mut self.domain, &mut self.forward)
                .await
                .is_ok()
        {
            drop(self.prove().await);
        }
    }
}
