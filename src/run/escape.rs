//! Where bounds are generous or infinite: keeps the point from wandering off, and notices when it
//! runs off along a ray.

use super::gate::{Gate, Line};
use crate::error::Result;
use crate::face::{fence, layout::Layout};
use crate::kernel::precision::{INFINITE, MAX_DRIFT};
use crate::kernel::{dense, memory};

/// A step with only a trifle to gain may enlarge a coordinate by this share.
const CREEP: f64 = 1.0 / 16.0;
/// A slope is real if it is this many times its rounding.
const CLEAR: f64 = 4.0;

#[derive(Default)]
pub(super) struct Escape {
    first_value: Option<f64>,
    /// The point, its value and its size when it was last looked at.
    mark: (Vec<f64>, f64, f64),
    /// The slope of the last step that crept was real.
    is_trusted: bool,
    way: Vec<f64>,
    nudged: [Vec<f64>; 2],
}

impl Escape {
    pub(super) fn forget(&mut self) {
        self.mark.0.clear();
        (self.first_value, self.is_trusted) = (None, false);
    }

    pub(super) fn reserve(&mut self, width: usize) -> Result<()> {
        let [z, change] = &mut self.nudged;
        memory::reserve_each([&mut self.mark.0, &mut self.way, z, change], width)
    }

    /// The longest step along the line, which is about as far as the fence, and whether it is less
    /// because it must creep.
    ///
    /// Along a flat valley the gradient is mere rounding, which grows with the point and would
    /// drive it ever further. So a line with only a trifle to gain must stay near.
    pub(super) fn longest_step(&mut self, gate: &Gate, line: Line) -> (f64, bool) {
        let (z, value, speed) = (gate.point().z(), gate.point().value(), line.direction.values());
        let longest = fence::radius(line.layout.size(z)) / line.layout.size(speed);
        let gained = *self.first_value.get_or_insert(value) - value;
        let is_trifle = -line.slope * longest <= MAX_DRIFT * gained.max(gate.terms().weight());
        if std::mem::take(&mut self.is_trusted) || !is_trifle {
            return (longest, false);
        }
        let creep = |i: usize| {
            (z[i].abs() + CREEP * (z[i].abs() + 1.0) - z[i] * speed[i].signum()) / speed[i].abs()
        };
        (line.layout.own_coordinates().map(creep).fold(longest, f64::min), true)
    }

    /// After a step that crept as far as it could: whether its slope is more than rounding.
    pub(super) async fn has_real_slope(
        &mut self,
        gate: &mut Gate,
        layout: &Layout,
        direction: &[f64],
    ) -> Result<bool> {
        let (slope, noise) = slope_and_noise(gate, layout, direction, &mut self.nudged).await?;
        self.is_trusted = -slope > CLEAR * noise;
        Ok(self.is_trusted)
    }

    /// Whether the point has outgrown the fence that it had at the last look.
    pub(super) fn is_due(&self, size: f64) -> bool {
        self.mark.0.is_empty() || size >= fence::radius(self.mark.2)
    }

    /// Whether the value still falls along the way from the last look, at a point that is far
    /// beyond any finite bound, or so large that rounding is about to hide that.
    pub(super) async fn is_complete(&mut self, gate: &mut Gate, layout: &Layout) -> Result<bool> {
        let (z, value, way) = (gate.point().z(), gate.point().value(), &mut self.way);
        let (size, before) = (layout.size(z), self.mark.1);
        std::mem::swap(way, &mut self.mark.0);
        memory::assign(&mut self.mark.0, z)?;
        (self.mark.1, self.mark.2) = (value, size);
        way.iter_mut().zip(&self.mark.0).for_each(|(way, z)| *way = z - *way);
        if way.is_empty()
            || dense::dot(way, gate.point().cost()) >= (value - before).min(0.0) / 16.0
        {
            return Ok(false);
        }
        let (slope, noise) = slope_and_noise(gate, layout, way, &mut self.nudged).await?;
        Ok(size >= INFINITE * INFINITE.sqrt() || -slope <= fence::radius(0.0) * CLEAR * noise)
    }
}

/// Rounds the point another way, and returns the slope along `direction` there and how far that
/// has moved its terms. The point must have been evaluated.
async fn slope_and_noise(
    gate: &mut Gate,
    layout: &Layout,
    direction: &[f64],
    [z, change]: &mut [Vec<f64>; 2],
) -> Result<(f64, f64)> {
    memory::assign(z, gate.point().z())?;
    memory::assign(change, gate.point().cost())?;
    for i in layout.own_coordinates() {
        let nudged = z[i] * (1.0 + 8.0 * f64::EPSILON * dense::irregular(i as u64));
        if layout.clearance(i, z[i]).min(layout.clearance(i, nudged)) > 0.0 {
            z[i] = nudged;
        }
    }
    gate.jump(layout, Some(z), "the current point and near it").await?;
    dense::add_scaled(change, -1.0, gate.point().cost());
    Ok((dense::dot(direction, gate.point().cost()), dense::dot_and_terms(direction, change).1))
}
