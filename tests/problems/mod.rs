//! Seeded random problems, and a solve that judges its result from outside.

// Each test file uses its own part of this.
#![allow(dead_code)]

pub mod functions;
pub mod planted;
pub mod sets;
pub mod stated;

use dicg::{Objective, Solver, Status};
use fastrand::Rng;
use functions::Function;
use sets::Set;
use std::sync::{Arc, Mutex};

pub const METHODS: [&str; 9] = [
    "auto",
    "dyadic",
    "conditional_gradient",
    "face_monotone",
    "alternating",
    "di_pairwise",
    "di_away",
    "away",
    "corrective",
];

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

/// Uniform between -1 and 1.
pub fn noise(rng: &mut Rng, n: usize) -> Vec<f64> {
    (0..n).map(|_| 2.0 * rng.f64() - 1.0).collect()
}

pub struct Problem {
    pub set: Set,
    pub function: Function,
    pub start: Vec<f64>,
}

pub struct Outcome {
    pub status: Status,
    pub evaluations: usize,
    /// The largest violation at any point that the objective saw, relative to the set's size.
    pub violation: f64,
    pub solver: Solver,
}

impl Problem {
    pub fn random(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let set = Set::random(rng, seed as usize % sets::KINDS);
        let function = Function::random(rng, &set);
        let start = if function.needs_interior {
            set.mix(rng, 60)
        } else {
            set.mix(rng, [1, 1, 5][seed as usize % 3])
        };
        Self { set, function, start }
    }

    /// The gap at `x`, and the rounding error that it may have.
    pub fn gap(&self, x: &[f64]) -> (f64, f64) {
        let gradient = self.function.at(x).1;
        let vertex = self.set.polytope.vertex(&gradient).unwrap();
        let terms = (0..x.len()).map(|i| gradient[i].abs() * (x[i].abs() + vertex[i].abs()));
        (dot(&gradient, x) - dot(&gradient, &vertex), 1e-13 * terms.sum::<f64>())
    }

    pub fn solve(&self, method: &str, options: &[(&str, f64)]) -> dicg::Result<Outcome> {
        let seen = Arc::new(Mutex::new((0, 0.0_f64)));
        let (tally, set, objective) = (seen.clone(), self.set.clone(), self.function.clone());
        let objective = Objective::callback(self.start.len(), move |x, gradient| {
            let mut tally = tally.lock().unwrap();
            *tally = (tally.0 + 1, tally.1.max((set.violation)(x) / set.size));
            Ok(objective.write(x, gradient))
        })?;
        let mut solver = Solver::new(&self.set.polytope, &objective)?;
        solver.set_text("method", method)?;
        options.iter().try_for_each(|&(name, value)| solver.set_number(name, value))?;
        solver.set_start(&self.start)?;
        let status = solver.solve()?;
        let (evaluations, violation) = *seen.lock().unwrap();
        Ok(Outcome { status, evaluations, violation, solver })
    }

    /// What is untrue or infeasible in an outcome, if anything.
    pub fn fault(&self, outcome: &Outcome, tolerance: f64) -> Option<String> {
        let x = outcome.solver.solution().unwrap();
        let ((gap, rounding), claimed) = (self.gap(x), outcome.solver.number("gap").unwrap());
        let violation = outcome.violation.max((self.set.violation)(x) / self.set.size);
        let (value, reported) = (self.function.at(x).0, outcome.solver.number("value").unwrap());
        if violation > 1e-10 {
            Some(format!("a point was infeasible by {violation:.1e}"))
        } else if gap > claimed + rounding {
            Some(format!("the gap is {gap:.3e}, not {claimed:.3e}"))
        } else if outcome.status == Status::Converged && claimed > tolerance {
            Some(format!("converged with gap {claimed:.3e}, above {tolerance:.3e}"))
        } else if value != reported {
            Some(format!("the value is {value}, not {reported}"))
        } else {
            None
        }
    }
}
