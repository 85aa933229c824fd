//! The choice of the entering column, by projected steepest edge.
//!
//! Each column outside the basis stands for an edge, and the best edge falls fastest for its
//! length. Lengths count only a *reference* set of coordinates, those outside the basis at some
//! earlier time, so they start at 1 for free. They do not depend on the cost, and so carry over
//! from call to call.

use super::program::Program;
use super::state::Simplex;
use crate::kernel::dense;

/// A reduced cost below this share of the multipliers found in plain arithmetic may be their
/// rounding error. If it is real it shows after they have been taken out of the cost.
const PRICE_NOISE: f64 = 1e-10;

/// A squared length that its updates have let drift by this factor shows that all have decayed.
const DRIFT: f64 = 4.0;

/// A column that is about to move, up if `sense` is 1 and down if it is -1.
#[derive(Clone, Copy)]
pub(crate) struct Entering {
    pub(crate) column: usize,
    pub(crate) sense: f64,
}

/// The last change of basis; `Simplex::direction` still belongs to it.
#[derive(Clone, Copy)]
pub(crate) struct Exchange {
    pub(crate) place: usize,
    pub(crate) leaving: usize,
}

impl Simplex {
    /// Brings the lengths up to date, and picks a column whose slope is steeper than `floor`.
    pub(crate) fn price(
        &mut self,
        program: &Program,
        floor: f64,
        last: Option<Exchange>,
    ) -> Option<Entering> {
        let feasible = self.load_slopes();
        let last = last.and_then(|exchange| self.load_exchange(exchange));
        self.factor.solve_transposed(&mut self.edges.lanes);
        let size = self.edges.lanes.iter().fold(0.0, |most, lanes| lanes[0].abs().max(most));
        let tolerance = PRICE_NOISE * size + if feasible { floor } else { 0.0 };

        let mut best = (0.0, None);
        for j in (0..program.width()).filter(|&j| !self.is_basic[j]) {
            let mut dots = [0.0; 3];
            for (i, entry) in program.columns().line(j) {
                dots = std::array::from_fn(|k| dots[k] + entry * self.edges.lanes[i][k]);
            }
            let [price, share, overlap] = dots;
            let length = &mut self.edges.squared_length[j];
            if let Some((leaving, entered)) = last
                && j != leaving
            {
                // The edge is now its old self less `share` times the edge that entered.
                *length = (*length + share * (share * entered - 2.0 * overlap))
                    .max(f64::EPSILON * *length);
            }
            let slope = if feasible { self.reduced[j] } else { 0.0 } - price;
            let bound = if slope < 0.0 { self.upper[j] } else { self.lower[j] };
            if slope.abs() > tolerance && self.value[j] != bound {
                let merit = slope * slope / length.max(f64::EPSILON) * self.whim(j);
                if merit > best.0 || best.1.is_none() {
                    best = (merit, Some(Entering { column: j, sense: -slope.signum() }));
                }
            }
        }
        best.1
    }

    /// The basic columns' costs: those of the excess over the bounds while there is one. Returns
    /// whether there is none.
    fn load_slopes(&mut self) -> bool {
        let feasible = self.is_feasible();
        for (lanes, &j) in self.edges.lanes.iter_mut().zip(&self.factor.basic) {
            let excess =
                f64::from(self.value[j] > self.upper[j]) - f64::from(self.value[j] < self.lower[j]);
            *lanes = [if feasible { self.reduced[j] } else { excess }, 0.0, 0.0];
        }
        feasible
    }

    /// Prepares the update of the lengths. Returns the leaving column and the squared length of
    /// the edge that entered, or `None` if the lengths had to start afresh.
    fn load_exchange(&mut self, Exchange { place, leaving }: Exchange) -> Option<(usize, f64)> {
        let (edges, entering) = (&mut self.edges, self.factor.basic[place]);
        let mut within_basis = 0.0;
        for (i, (&j, &weight)) in self.factor.basic.iter().zip(&self.direction).enumerate() {
            if edges.counted[if i == place { leaving } else { j }] {
                edges.lanes[i][2] = weight;
                within_basis += weight * weight;
            }
        }
        // The solve uses the new basis, and these entries make it act as the old one.
        edges.lanes[place][1..].copy_from_slice(&[1.0, within_basis]);
        let entered = within_basis + f64::from(edges.counted[entering]);
        if !(1.0 / DRIFT..=DRIFT).contains(&(edges.squared_length[entering] / entered)) {
            edges.restart(&self.is_basic);
            return None;
        }
        edges.squared_length[leaving] = entered / self.direction[place].powi(2);
        Some((leaving, entered))
    }

    /// 1, or while the pivots are stalling a random weight for a choice, which breaks any cycle.
    pub(crate) fn whim(&self, index: usize) -> f64 {
        const PATIENCE: u64 = 50;
        if self.stalled < PATIENCE {
            1.0
        } else {
            (4.0 * dense::irregular((self.stalled << 32) ^ index as u64)).exp2()
        }
    }
}
