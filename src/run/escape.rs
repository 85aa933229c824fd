//! Where bounds are generous or infinite: keeps the point from wandering off, and notices when it
//! runs off along a ray.

use super::gate::{Gate, Line};
use crate::error::Result;
use crate::face::{fence, layout::Layout};
use crate::kernel::{dense, memory, vector::Vector};

/// A coordinate of this size is at infinity, as a bound of this size is.
const INFINITE: f64 = 1e20;
/// The point is looked at whenever it has grown by this factor, from the second time on.
const GROWTH: f64 = 1e3;
/// All that the solve has gained is rounding below this share of the curvature's terms.
const ROUNDING: f64 = 1e-13;

/// A gain below this share of the value, or of what has been gained, may come of rounding alone.
const TRIFLE: f64 = 1e-10;
/// A step that gains no more may enlarge a coordinate by this share only.
const CREEP: f64 = 1.0 / 16.0;

#[derive(Default)]
pub(super) struct Escape {
    /// The value and the size at the start.
    start: Option<(f64, f64)>,
    next_size: f64,
    /// The slope of the last step that crept was real.
    is_trusted: bool,
}

impl Escape {
    /// The longest step along the line, which is about as far as the fence, and
    /// whether it is less because it must creep.
    ///
    /// Along a flat valley the gradient is mere rounding, which grows with the point and would
    /// drive it ever further. So a line with only a trifle to gain must stay near.
    pub(super) fn longest_step(&mut self, gate: &Gate, line: Line) -> (f64, bool) {
        let own = || {
            line.layout.own_coordinates().map(|i| (gate.point().z()[i], line.direction.values()[i]))
        };
        let longest = fence::radius(line.layout.size(gate.point().z()))
            / own().fold(0.0, |most, (_, speed)| speed.abs().max(most));
        let gained = self.start.map_or(0.0, |start| start.0 - gate.point().value());
        if std::mem::take(&mut self.is_trusted)
            || -line.slope * longest > TRIFLE * gained.max(gate.terms().weight())
        {
            return (longest, false);
        }
        let creep = |(z, speed): (f64, f64)| {
            (z.abs() + CREEP * (z.abs() + 1.0) - z * speed.signum()) / speed.abs()
        };
        (own().map(creep).fold(longest, f64::min), true)
    }

    /// After a step that crept as far as it could: whether its slope is more than the gradient's
    /// rounding, which shows when the point is rounded another way.
    pub(super) async fn has_real_slope(
        &mut self,
        gate: &mut Gate,
        layout: &Layout,
        direction: &Vector,
    ) -> Result<bool> {
        let (mut z, before) =
            (memory::copied(gate.point().z())?, memory::copied(gate.point().cost())?);
        for i in layout.own_coordinates() {
            let nudged = z[i] * (1.0 + 8.0 * f64::EPSILON * dense::irregular(i as u64));
            z[i] = if layout.clearance(i, z[i]).min(layout.clearance(i, nudged)) > 0.0 {
                nudged
            } else {
                z[i]
            };
        }
        gate.jump(layout, Some(&z), "the current point and near it").await?;
        let (after, mut noise) = (gate.point().cost(), 0.0);
        direction.for_each(|i, speed| noise += (speed * (after[i] - before[i])).abs());
        self.is_trusted = -direction.dot(after) > 4.0 * noise;
        Ok(self.is_trusted)
    }

    /// Whether the point has grown enough for another look.
    pub(super) fn is_due(&mut self, value: f64, size: f64) -> bool {
        let (_, first) = *self.start.get_or_insert((value, size.max(1.0)));
        let is_due = size >= self.next_size.max(GROWTH * GROWTH * first);
        if is_due {
            self.next_size = 4.0 * size;
        }
        is_due
    }

    /// Whether the point is at infinity, or its way there is a ray as far as the precision can
    /// tell: had it any curvature, the value would have fallen by a fair share of `scale`.
    pub(super) fn is_complete(&self, value: f64, size: f64, scale: f64) -> bool {
        size >= INFINITE || self.start.is_some_and(|start| start.0 - value <= ROUNDING * scale)
    }
}
