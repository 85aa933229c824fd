//! The state of the simplex method: a basis, its vertex and its multipliers.

use super::factor::Factor;
use super::program::Program;
use crate::error::Result;
use crate::kernel::{alarm::Alarm, dense, memory, wide::Wide};
use crate::quadratic::program::Quadratic;

/// The data arrive rounded, and each row may be off by this share of its terms. A coordinate that
/// errors of this size could move to a bound is meant to be on it.
const DATA_ROUNDING: f64 = 4.0 * f64::EPSILON;

/// What refinement in double length leaves of an exact zero, beside the largest value or price.
const DOUBLE_LENGTH: f64 = 1e-26;

/// Solves for the vertex: the first, and two that refine it.
const SOLVES: usize = 3;

/// Random errors in the data that are tried to see how far they move each coordinate. Any one may
/// happen to miss a coordinate.
const PROBES: u64 = 3;

/// What pricing knows of the edges from the vertex.
pub(crate) struct Edges {
    pub(super) squared_length: Vec<f64>,
    pub(super) counted: Vec<bool>,
    /// By row, three vectors that one solve and one sweep of the matrix serve together: the
    /// multipliers, the last pivot's row, and the last entering edge.
    pub(super) lanes: Vec<[f64; 3]>,
}

impl Edges {
    pub(crate) fn restart(&mut self, is_basic: &[bool]) {
        self.squared_length.fill(1.0);
        self.counted.iter_mut().zip(is_basic).for_each(|(counted, basic)| *counted = !basic);
    }
}

pub(crate) struct Simplex {
    pub(crate) factor: Factor,
    pub(crate) is_basic: Vec<bool>,
    pub(crate) value: Vec<f64>,
    /// The bounds in force, which a face narrows.
    pub(crate) lower: Vec<f64>,
    pub(crate) upper: Vec<f64>,
    /// Scaled so that its largest entry is near 1.
    pub(crate) cost: Vec<f64>,
    pub(crate) multipliers: Vec<Wide>,
    /// `cost` less the rows times `multipliers`: the same objective on the polytope.
    pub(crate) reduced: Vec<f64>,
    /// By place in the basis: how far rounding of the data may have moved the value.
    pub(crate) noise: Vec<f64>,
    /// By place: the entering column in terms of the basis.
    pub(crate) direction: Vec<f64>,
    /// By row: what a sum misses, and the sizes of its terms.
    pub(crate) residual: Vec<Wide>,
    pub(crate) sizes: Vec<f64>,
    pub(crate) work: Vec<f64>,
    pub(crate) edges: Edges,
    /// The pivots since one last moved the vertex.
    pub(crate) stalled: u64,
    pub(crate) alarm: Alarm,
    /// The same program for the interior-point method, once that has been needed.
    pub(super) helper: Option<Box<Quadratic>>,
    candidates: Vec<usize>,
}

impl Simplex {
    /// At the given values, with as many of `basic` in the basis as are independent.
    pub(crate) fn new(
        program: &Program,
        value: &[f64],
        basic: &[usize],
        alarm: &Alarm,
    ) -> Result<Self> {
        let (rows, columns) = (program.rows(), value.len());
        let mut simplex = Self {
            factor: Factor::new(rows)?,
            is_basic: memory::filled(columns, false)?,
            value: memory::copied(value)?,
            lower: memory::copied(&program.lower)?,
            upper: memory::copied(&program.upper)?,
            cost: memory::zeros(columns)?,
            multipliers: memory::filled(rows, Wide::default())?,
            reduced: memory::zeros(columns)?,
            noise: memory::zeros(rows)?,
            direction: memory::zeros(rows)?,
            residual: memory::filled(rows, Wide::default())?,
            sizes: memory::zeros(rows)?,
            work: memory::zeros(rows)?,
            edges: Edges {
                squared_length: memory::zeros(columns)?,
                counted: memory::filled(columns, false)?,
                lanes: memory::filled(rows, [0.0; 3])?,
            },
            stalled: 0,
            alarm: alarm.clone(),
            helper: None,
            candidates: memory::with_capacity(columns)?,
        };
        simplex.candidates.extend(basic);
        simplex.factorise(program, |_, _| 0)?;
        simplex.edges.restart(&simplex.is_basic);
        Ok(simplex)
    }

    /// Moves to a basis at a point that is a vertex, or nearly one.
    pub(super) fn adopt(&mut self, program: &Program, point: &[f64]) -> Result<()> {
        self.value[..point.len()].copy_from_slice(point);
        self.candidates.clear();
        for j in 0..point.len() {
            if self.clearance(j) > 0.0 {
                self.candidates.push(j);
            }
        }
        // Free columns must be basic at any vertex.
        self.factorise(program, |simplex, j| u8::from(simplex.clearance(j).is_finite()))?;
        self.edges.restart(&self.is_basic);
        Ok(())
    }

    /// Starts again from the basis of artificial columns.
    pub(super) fn empty(&mut self, program: &Program) -> Result<()> {
        self.value.fill(0.0);
        self.candidates.clear();
        self.factorise(program, |_, _| 0)?;
        self.edges.restart(&self.is_basic);
        Ok(())
    }

    /// Brings into the basis as many columns without bounds as are independent.
    pub(crate) fn take_in_free(&mut self, program: &Program) -> Result<()> {
        self.candidates.clear();
        self.candidates
            .extend((0..program.width()).filter(|&j| self.is_basic[j] || program.is_free(j)));
        self.factorise(program, |_, j| u8::from(!program.is_free(j)))?;
        self.edges.restart(&self.is_basic);
        Ok(())
    }

    /// Changes a column's bounds. A value on a bound follows it, which keeps the basis a good start.
    pub(crate) fn confine(&mut self, j: usize, lower: f64, upper: f64) {
        let value = &mut self.value[j];
        if self.lower[j] < self.upper[j] {
            let moves = [(self.lower[j], lower), (self.upper[j], upper)].into_iter();
            *value = moves
                .filter(|ends| ends.1.is_finite())
                .find(|ends| ends.0 == *value)
                .map_or(*value, |ends| ends.1);
        }
        (self.lower[j], self.upper[j]) = (lower, upper);
    }

    /// The distance of a value from its nearer bound; negative beyond it.
    pub(crate) fn clearance(&self, j: usize) -> f64 {
        (self.value[j] - self.lower[j]).min(self.upper[j] - self.value[j])
    }

    /// Puts a value on its nearer bound, if it has one.
    pub(crate) fn snap(&mut self, j: usize) {
        let (above, below) = (self.value[j] - self.lower[j], self.upper[j] - self.value[j]);
        if above.is_finite() || below.is_finite() {
            self.value[j] = if above <= below { self.lower[j] } else { self.upper[j] };
        }
    }

    /// Makes a basis of the candidates, by rank and within it sparse ones first, which limits fill.
    fn factorise(&mut self, program: &Program, rank: impl Fn(&Self, usize) -> u8) -> Result<()> {
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.sort_unstable_by_key(|&j| (rank(self, j), program.columns().line(j).len(), j));
        let built = self.factor.build(program, &candidates, &self.alarm);
        self.candidates = candidates;
        self.is_basic.fill(false);
        self.factor.basic.iter().for_each(|&j| self.is_basic[j] = true);
        built
    }

    pub(super) fn refactorise(&mut self, program: &Program) -> Result<()> {
        self.candidates.clear();
        self.candidates.extend(&self.factor.basic);
        self.factorise(program, |_, _| 0)
    }

    pub(crate) fn is_feasible(&self) -> bool {
        self.factor.basic.iter().all(|&j| self.clearance(j) >= 0.0)
    }

    /// Fills `residual` with `b - A value`, `work` with the same rounded, and `sizes`.
    pub(crate) fn measure_rows(&mut self, program: &Program) {
        for (i, &total) in program.totals.iter().enumerate() {
            (self.residual[i], self.sizes[i]) = (Wide::of(total), total.abs());
        }
        for (j, &value) in self.value.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            for (i, entry) in program.columns().line(j) {
                self.residual[i].add_product(-entry, Wide::of(value));
                self.sizes[i] += (entry * value).abs();
            }
        }
        self.work.iter_mut().zip(&self.residual).for_each(|(out, sum)| *out = sum.rounded());
    }

    /// Computes the vertex of the basis afresh, and puts on its bound whatever is there but for
    /// noise, or beyond it by no more than `leeway` times the noise.
    pub(super) fn settle(&mut self, program: &Program, leeway: f64) {
        for j in 0..self.value.len() {
            if self.is_basic[j] { self.value[j] = 0.0 } else { self.snap(j) }
        }
        for _ in 0..SOLVES {
            self.measure_rows(program);
            self.factor.solve(&mut self.work);
            self.factor
                .basic
                .iter()
                .zip(&self.work)
                .for_each(|(&j, change)| self.value[j] += change);
        }
        self.estimate_noise();
        for place in 0..self.noise.len() {
            let (j, noise) = (self.factor.basic[place], self.noise[place]);
            if (-leeway * noise..=noise).contains(&self.clearance(j)) {
                self.snap(j);
            }
        }
    }

    fn estimate_noise(&mut self) {
        self.noise.fill(DOUBLE_LENGTH * dense::max_abs(&self.value));
        for probe in 0..PROBES {
            for (i, (error, size)) in (0..).zip(self.work.iter_mut().zip(&self.sizes)) {
                let random = dense::irregular(PROBES * i + probe);
                *error = DATA_ROUNDING * size * (random + random.signum()) / 2.0;
            }
            self.factor.solve(&mut self.work);
            self.noise
                .iter_mut()
                .zip(&self.work)
                .for_each(|(noise, moved)| *noise = noise.max(moved.abs()));
        }
    }

    pub(crate) fn forget_multipliers(&mut self) {
        self.multipliers.fill(Wide::default());
        self.reduced.copy_from_slice(&self.cost);
    }

    /// Corrects the multipliers so that the basic columns have no reduced cost.
    pub(crate) fn reduce_cost(&mut self, program: &Program) {
        self.work.iter_mut().zip(&self.factor.basic).for_each(|(out, &j)| *out = self.reduced[j]);
        self.factor.solve_transposed::<1>(self.work.as_chunks_mut().0);
        self.multipliers
            .iter_mut()
            .zip(&self.work)
            .for_each(|(sum, &change)| sum.accumulate(change));
        for j in 0..self.cost.len() {
            if self.is_basic[j] || self.lower[j] < self.upper[j] {
                let mut reduced = Wide::of(self.cost[j]);
                program
                    .columns()
                    .line(j)
                    .for_each(|(i, a)| reduced.add_product(-a, self.multipliers[i]));
                self.reduced[j] = reduced.rounded();
            }
        }
    }

    /// The size up to which a reduced cost counts as 0.
    pub(crate) fn price_floor(&self) -> f64 {
        DOUBLE_LENGTH * self.multipliers.iter().fold(1.0, |most, y| y.rounded().abs().max(most))
    }
}
