//! One solver's dealings with the oracle of a sum of blocks.

use crate::blocks::store::Store;
use crate::error::{Error, Result};
use crate::exchange::{Exchange, Question};
use crate::kernel::memory;
use crate::polytope::shape::SweepFn;

pub(crate) struct Sweeper {
    pub(crate) store: Store,
    /// The cost that the store's sweep answers; empty if there is none.
    answered: Vec<f64>,
    is_signed: bool,
}

impl Sweeper {
    pub(super) fn new(n: usize, weights: &[f64], is_signed: bool) -> Result<Self> {
        Ok(Self { store: Store::new(n, weights)?, answered: vec![], is_signed })
    }

    /// Empty before the first sweep, and after one that failed.
    pub(crate) fn last_cost(&self) -> &[f64] {
        &self.answered
    }

    /// Writes the vertex of the sum for `cost`, and returns whether that took a sweep: the last one
    /// serves again for the same cost, as when a solve carries on with a tighter tolerance.
    pub(super) async fn minimise(
        &mut self,
        (oracle, exchange, offset): (Option<&SweepFn>, &Exchange, usize),
        cost: &[f64],
        vertex: &mut [f64],
    ) -> Result<bool> {
        let is_new = self.answered != cost;
        self.answered.clear();
        if is_new {
            let (count, sweep) = (self.store.weights().len(), &mut self.store.sweep);
            sweep.begin(cost.len(), count, self.is_signed)?;
            if let Some(oracle) = oracle {
                let outcome = oracle(cost, sweep);
                sweep.require_no_fault()?;
                outcome.map_err(|error| Error::callback("oracle", error))?;
            } else {
                exchange.desk().sweep = std::mem::take(sweep);
                exchange.ask(Question::Sweep { offset }, cost).await?;
                *sweep = std::mem::take(&mut exchange.desk().sweep);
            }
            sweep.require_all()?;
        }
        self.store.merge(cost, vertex)?;
        memory::assign(&mut self.answered, cost).map(|()| is_new)
    }
}
