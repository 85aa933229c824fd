//! The linear map from a shape's inner coordinates to the user's.

use crate::kernel::dense;
use crate::kernel::lines::Lines;

#[derive(Clone, Copy)]
pub(crate) enum Lift<'a> {
    /// `x` is the start of `z`; any further coordinates are slacks.
    Leading,
    /// `x = z[..n] - z[n..2n]`; any further coordinates are slacks.
    Split,
    /// `x` is the combination of these points with the weights `z`.
    Points(Lines<'a>),
}

impl Lift<'_> {
    /// Calls `add(i, amount)` for each user's coordinate that `value` at inner coordinate `k` feeds.
    #[inline]
    pub(crate) fn spread(self, n: usize, k: usize, value: f64, mut add: impl FnMut(usize, f64)) {
        match self {
            Self::Leading | Self::Split if k < n => add(k, value),
            Self::Split if k < 2 * n => add(k - n, -value),
            Self::Leading | Self::Split => {}
            Self::Points(points) => {
                points.line(k).iter().enumerate().for_each(|(i, entry)| add(i, value * entry));
            }
        }
    }

    pub(crate) fn to_user(self, z: &[f64], x: &mut [f64]) {
        let n = x.len();
        match self {
            Self::Leading => x.copy_from_slice(&z[..n]),
            Self::Split => dense::set_difference(x, &z[..n], &z[n..2 * n]),
            Self::Points(points) => {
                x.fill(0.0);
                for (k, &weight) in z.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
                    dense::add_scaled(x, weight, points.line(k));
                }
            }
        }
    }

    /// The transposed map, which carries a gradient to the inner coordinates.
    pub(crate) fn to_cost(self, gradient: &[f64], cost: &mut [f64]) {
        let n = gradient.len();
        match self {
            Self::Leading => {
                cost[..n].copy_from_slice(gradient);
                cost[n..].fill(0.0);
            }
            Self::Split => {
                cost[..n].copy_from_slice(gradient);
                dense::set_scaled(&mut cost[n..2 * n], -1.0, gradient);
                cost[2 * n..].fill(0.0);
            }
            Self::Points(points) => {
                cost.iter_mut()
                    .enumerate()
                    .for_each(|(k, cost)| *cost = dense::dot(points.line(k), gradient));
                // An infinite slope does not count along an entry that a point does not have.
                for (k, cost) in cost.iter_mut().enumerate().filter(|entry| entry.1.is_nan()) {
                    let terms = points.line(k).iter().zip(gradient).filter(|term| *term.0 != 0.0);
                    *cost = terms.map(|(entry, slope)| entry * slope).sum();
                }
            }
        }
    }
}

/// The inner coordinates of `x` under [`Lift::Split`]; returns their sum, the L1 norm of `x`.
pub(crate) fn split(x: &[f64], z: &mut [f64]) -> f64 {
    for (i, &value) in x.iter().enumerate() {
        (z[i], z[x.len() + i]) = (value.max(0.0), (-value).max(0.0));
    }
    dense::exact_sum(x.iter().map(|value| value.abs()))
}
