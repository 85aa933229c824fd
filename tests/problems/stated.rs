//! Problems as a user states them, and a solve that records all that the user would see.

use super::dot;
use super::functions::Function;
use dicg::ndarray::Array2;
use dicg::{Matrix, Objective, Polytope, Solver, Status};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

pub const INF: f64 = f64::INFINITY;

/// `low <= entries . x <= high`.
#[derive(Clone, Debug)]
pub struct Row {
    pub entries: Vec<f64>,
    pub low: f64,
    pub high: f64,
}

impl Row {
    pub fn equal(entries: &[f64], total: f64) -> Self {
        Self { entries: entries.to_vec(), low: total, high: total }
    }
}

type Constructor =
    fn(&[usize], &[usize], &[f64], &[f64], &[f64], &[f64], &[f64]) -> dicg::Result<Polytope>;

fn from_rows(construct: Constructor, rows: &[Row], lower: &[f64], upper: &[f64]) -> Polytope {
    let n = lower.len();
    let start: Vec<usize> = (0..=rows.len()).map(|k| k * n).collect();
    let column: Vec<usize> = (0..rows.len() * n).map(|k| k % n).collect();
    let values: Vec<f64> = rows.iter().flat_map(|row| row.entries.clone()).collect();
    let (low, high): (Vec<f64>, Vec<f64>) = rows.iter().map(|row| (row.low, row.high)).unzip();
    construct(&start, &column, &values, &low, &high, lower, upper).unwrap()
}

pub fn general(rows: &[Row], lower: &[f64], upper: &[f64]) -> Polytope {
    from_rows(Polytope::general, rows, lower, upper)
}

pub fn polyhedron(rows: &[Row], lower: &[f64], upper: &[f64]) -> Polytope {
    from_rows(Polytope::polyhedron, rows, lower, upper)
}

/// Every coordinate between the same two bounds, which may be infinite.
pub fn between(n: usize, lower: f64, upper: f64) -> Polytope {
    polyhedron(&[], &vec![lower; n], &vec![upper; n])
}

pub fn matrix(rows: &[Vec<f64>]) -> Matrix {
    Matrix::dense(Array2::from_shape_fn((rows.len(), rows[0].len()), |(i, j)| rows[i][j])).unwrap()
}

/// `A'A`.
pub fn gram(rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let n = rows[0].len();
    let entry = |i: usize, j: usize| rows.iter().map(|row| row[i] * row[j]).sum();
    (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect()
}

/// The sum of `term(i, x[i])`, which gives a value and a slope.
pub fn separable(term: impl Fn(usize, f64) -> (f64, f64) + Send + Sync + 'static) -> Function {
    Function::new("separable", move |x| {
        let (values, slopes): (Vec<f64>, _) = (0..x.len()).map(|i| term(i, x[i])).unzip();
        (values.iter().sum(), slopes)
    })
}

/// The sum of `loss(k, rows[k] . x)`, which gives a value and a slope.
pub fn regression(
    rows: &[Vec<f64>],
    loss: impl Fn(usize, f64) -> (f64, f64) + Send + Sync + 'static,
) -> Function {
    let rows = rows.to_vec();
    Function::new("regression", move |x| {
        let (mut value, mut gradient) = (0.0, vec![0.0; x.len()]);
        for (k, row) in rows.iter().enumerate() {
            let (term, slope) = loss(k, dot(row, x));
            value += term;
            gradient.iter_mut().zip(row).for_each(|(gradient, entry)| *gradient += slope * entry);
        }
        (value, gradient)
    })
}

/// `|Ax - b|^2 / 2`, as a callback and built in.
pub fn least_squares(rows: &[Vec<f64>], target: &[f64]) -> [Objective; 2] {
    let built_in = Objective::least_squares(&matrix(rows), target, 0.0).unwrap();
    let target = target.to_vec();
    let squares =
        regression(rows, move |k, fit| ((fit - target[k]).powi(2) / 2.0, fit - target[k]));
    [squares.objective(rows[0].len()), built_in]
}

/// `x'Qx/2 + q'x`, as a callback and built in.
pub fn quadratic(rows: &[Vec<f64>], linear: &[f64]) -> [Objective; 2] {
    let built_in = Objective::quadratic(&matrix(rows), linear).unwrap();
    let (rows, linear, n) = (rows.to_vec(), linear.to_vec(), linear.len());
    let function = Function::new("quadratic", move |x| {
        let product: Vec<f64> = rows.iter().map(|row| dot(row, x)).collect();
        let gradient = product.iter().zip(&linear).map(|(a, b)| a + b).collect();
        (dot(&product, x) / 2.0 + dot(&linear, x), gradient)
    });
    [function.objective(n), built_in]
}

#[derive(Debug)]
pub struct Answer {
    pub status: Status,
    pub x: Vec<f64>,
    pub value: f64,
    pub lower_bound: f64,
    pub evaluations: f64,
    /// The value at each iterate that the progress callback was shown.
    pub shown: Vec<f64>,
}

/// Solves with default options but for these.
#[track_caller]
pub fn solve(
    set: &Polytope,
    objective: &Objective,
    start: Option<&[f64]>,
    options: &[(&str, f64)],
) -> Answer {
    try_solve(set, objective, start, options).unwrap()
}

pub fn try_solve(
    set: &Polytope,
    objective: &Objective,
    start: Option<&[f64]>,
    options: &[(&str, f64)],
) -> dicg::Result<Answer> {
    let mut solver = Solver::new(set, objective)?;
    options.iter().try_for_each(|&(name, value)| solver.set_number(name, value))?;
    start.map_or(Ok(()), |start| solver.set_start(start))?;
    let shown = Arc::new(Mutex::new(Vec::new()));
    let record = shown.clone();
    solver.set_progress(move |at| {
        record.lock().unwrap().push(at.value);
        ControlFlow::Continue(())
    })?;
    let status = solver.solve()?;
    Ok(Answer {
        status,
        x: solver.solution()?.to_vec(),
        value: solver.number("value")?,
        lower_bound: solver.number("lower_bound")?,
        evaluations: solver.number("evaluations")?,
        shown: std::mem::take(&mut shown.lock().unwrap()),
    })
}

impl Answer {
    /// Converged to within `tolerance` of the `least` value, with a true bound.
    #[track_caller]
    pub fn reaches(&self, least: f64, tolerance: f64) -> &Self {
        assert_eq!(self.status, Status::Converged, "{self:?}");
        assert!((self.value - least).abs() <= tolerance, "the minimum is {least}: {self:?}");
        let rounding = 1e-13 * least.abs() + 1e-3 * tolerance;
        assert!(self.lower_bound <= least + rounding, "the minimum is {least}: {self:?}");
        self
    }

    /// Each coordinate is within `absolute` plus the share `relative` of what is `expected`.
    #[track_caller]
    pub fn is_at(&self, expected: &[f64], absolute: f64, relative: f64) -> &Self {
        assert_eq!(self.x.len(), expected.len());
        let is_near = |(x, to): (&f64, &f64)| (x - to).abs() <= absolute + relative * to.abs();
        assert!(self.x.iter().zip(expected).all(is_near), "expected {expected:?}: {self:?}");
        self
    }
}
