//! Work that can be suspended for ask and tell. It owns the engine meanwhile, so dropping it is safe.

use super::engine::{Engine, without_panic};
use crate::Status;
use crate::error::Result;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

/// How the engine goes in and comes out.
#[derive(Default)]
struct Hatch {
    waiting: Option<Box<Engine>>,
    done: Option<(Box<Engine>, Result<Status>)>,
}

/// Makes one solve after another, so that only the first allocates its state.
pub(super) struct Task {
    work: Pin<Box<dyn Future<Output = ()> + Send>>,
    hatch: Arc<Mutex<Hatch>>,
}

fn open(hatch: &Mutex<Hatch>) -> MutexGuard<'_, Hatch> {
    hatch.lock().unwrap_or_else(PoisonError::into_inner)
}

async fn arrival(hatch: &Mutex<Hatch>) -> Box<Engine> {
    std::future::poll_fn(|_| open(hatch).waiting.take().map_or(Poll::Pending, Poll::Ready)).await
}

impl Task {
    /// With a `check`, that takes the place of the first solve, and ends as converged if it passes.
    pub(super) fn new(check: Option<Pin<Box<dyn Future<Output = Result<()>> + Send>>>) -> Self {
        let hatch = Arc::<Mutex<Hatch>>::default();
        let own = hatch.clone();
        let work = Box::pin(async move {
            if let Some(check) = check {
                let engine = arrival(&own).await;
                let outcome = without_panic(check).await.map(|()| Status::Converged);
                open(&own).done = Some((engine, outcome));
            }
            loop {
                let mut engine = arrival(&own).await;
                let outcome = engine.solve().await;
                open(&own).done = Some((engine, outcome));
            }
        });
        Self { work, hatch }
    }

    pub(super) fn hand(&self, engine: Box<Engine>) {
        open(&self.hatch).waiting = Some(engine);
    }

    /// Goes on to the next question, or to the end.
    pub(super) fn resume(&mut self) -> Option<(Box<Engine>, Result<Status>)> {
        let _ = self.work.as_mut().poll(&mut Context::from_waker(Waker::noop()));
        open(&self.hatch).done.take()
    }
}
