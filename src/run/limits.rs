//! What a solve may spend, and the caller's request that it stop.

use super::settings::Settings;
use crate::kernel::alarm::Alarm;
use crate::progress::Status;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

pub(crate) struct Limits {
    stop: Arc<AtomicBool>,
    alarm: Alarm,
    began: Instant,
    /// Of the last solve, once it has ended.
    seconds: Option<f64>,
}

impl Limits {
    pub(super) fn new() -> Self {
        let stop = Arc::<AtomicBool>::default();
        Self { alarm: Alarm::new(stop.clone()), stop, began: Instant::now(), seconds: Some(0.0) }
    }

    pub(super) fn begin(&mut self, settings: &Settings) {
        (self.began, self.seconds) = (Instant::now(), None);
        self.rewind(settings);
    }

    /// Sets the alarm for the time limit, or if that has passed for a moment from now.
    pub(super) fn rewind(&self, settings: &Settings) {
        self.alarm.set(settings.time_limit - self.seconds());
    }

    /// Runs the alarm for work between solves, which has the time limit to itself.
    pub(crate) fn arm(&self, settings: &Settings) {
        self.alarm.set(settings.time_limit);
    }

    /// Ends that work. If it `was_cut_short`, any request to stop has been met.
    pub(crate) fn disarm(&self, was_cut_short: bool) {
        self.alarm.turn_off();
        self.stop.fetch_and(!was_cut_short, Ordering::Relaxed);
    }

    pub(super) fn alarm(&self) -> &Alarm {
        &self.alarm
    }

    /// The status of a solve in which the alarm has rung.
    pub(crate) fn cause(&self) -> Status {
        if self.stop.load(Ordering::Relaxed) { Status::Stopped } else { Status::TimeLimit }
    }

    pub(super) fn end(&mut self) {
        self.alarm.turn_off();
        self.stop.store(false, Ordering::Relaxed);
        self.seconds = Some(self.seconds());
    }

    /// Setting it stops the running solve, or else the next, before its next step.
    pub(crate) fn stop_flag(&self) -> &Arc<AtomicBool> {
        &self.stop
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.seconds.unwrap_or_else(|| self.began.elapsed().as_secs_f64())
    }

    /// The limit that has been reached, if any.
    pub(super) fn reached(&self, settings: &Settings, iterations: u64) -> Option<Status> {
        if self.stop.load(Ordering::Relaxed) {
            Some(Status::Stopped)
        } else if iterations as f64 >= settings.max_iterations {
            Some(Status::IterationLimit)
        } else {
            self.is_pressed(settings).then_some(Status::TimeLimit)
        }
    }

    /// Whether work that takes many oracle calls between two steps should be cut short.
    pub(crate) fn is_pressed(&self, settings: &Settings) -> bool {
        let limit = settings.time_limit;
        self.stop.load(Ordering::Relaxed) || (limit.is_finite() && self.seconds() >= limit)
    }
}
