//! Shows a solve to its caller: the progress callback, and the destination of the log.

use super::limits::Limits;
use super::log;
use super::settings::Settings;
use crate::error::Result;
use crate::exchange::{Exchange, Question};
use crate::progress::{Progress, Standing};
use std::io::Write;
use std::ops::ControlFlow;

pub(crate) type ProgressFn = Box<dyn FnMut(&Progress) -> ControlFlow<()> + Send>;
pub(crate) type LogFn = Box<dyn FnMut(&str) + Send>;

pub(crate) struct Watch {
    pub(crate) progress: Option<ProgressFn>,
    pub(crate) log: Option<LogFn>,
    /// The caller drives this solve by ask and tell.
    pub(crate) can_ask: bool,
    exchange: Exchange,
    shown: Option<u64>,
    /// The solve's age when progress was last asked about.
    asked_at: f64,
}

impl Watch {
    pub(super) fn new(exchange: Exchange) -> Self {
        Self { progress: None, log: None, can_ask: false, exchange, shown: None, asked_at: 0.0 }
    }

    pub(super) fn begin(&mut self) {
        (self.shown, self.asked_at) = (None, 0.0);
    }

    pub(super) fn is_due(&self, iteration: u64, settings: &Settings) -> bool {
        let asks = self.can_ask && settings.ask_progress.is_finite();
        (asks || self.progress.is_some() || settings.verbosity > 0.0)
            && self.shown != Some(iteration)
    }

    /// Returns whether the progress callback wants to stop. `calls` counts the objective's and
    /// the oracle's.
    pub(super) async fn show(
        &mut self,
        standing: Standing,
        x: &[f64],
        calls: [u64; 2],
        limits: &Limits,
        settings: &Settings,
    ) -> Result<bool> {
        let Standing { iteration, value, gap, step } = standing;
        let seconds = limits.seconds();
        self.shown = Some(iteration);
        if log::wants_row(iteration, settings.verbosity) {
            self.write(log::row(standing, calls, seconds), settings).await?;
        }
        if self.can_ask && seconds - self.asked_at >= settings.ask_progress {
            self.exchange.desk().standing = standing;
            self.exchange.ask(Question::Progress, x).await?;
            self.asked_at = limits.seconds();
        }
        let progress = Progress { iteration, value, gap, step, x };
        Ok(self.progress.as_mut().is_some_and(|show| show(&progress).is_break()))
    }

    /// Sends one line to the log.
    pub(crate) async fn write(&mut self, line: String, settings: &Settings) -> Result<()> {
        if self.can_ask && settings.ask_log > 0.0 {
            self.exchange.desk().text = line + "\0";
            self.exchange.ask(Question::Log, &[]).await?;
        } else if let Some(log) = &mut self.log {
            log(&line);
        } else {
            // A closed stderr must not fail a solve.
            drop(writeln!(std::io::stderr(), "{line}"));
        }
        Ok(())
    }
}
