//! A solver whose problem is changed in place answers as a new one would.

mod problems;

use dicg::{ErrorKind, Objective, Polytope, Solver, Status, Update};
use fastrand::Rng;
use problems::stated::{INF, Row, polyhedron, separable};
use problems::{distance, dot};

#[derive(Clone)]
struct Limits {
    rows: Vec<Row>,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Limits {
    /// Moves the limits to round a new point. A few rows and variables become fixed or free.
    fn shift(&mut self, rng: &mut Rng) {
        let (inside, is_wild) = (draw(rng, self.lower.len()), rng.u8(..3) == 0);
        for row in &mut self.rows {
            let is_equality = (row.low == row.high) ^ (is_wild && rng.u8(..10) == 0);
            let (at, room) = (dot(&row.entries, &inside), f64::from(!is_equality));
            (row.low, row.high) = (at - room * rng.f64(), at + room * rng.f64());
        }
        for (j, &at) in inside.iter().enumerate() {
            (self.lower[j], self.upper[j]) = match rng.u8(..10) {
                0 => (at, at),
                1 if is_wild => (-INF, INF),
                _ => (at * rng.f64() / 2.0, 1.0),
            };
        }
    }

    fn set(&self) -> Polytope {
        polyhedron(&self.rows, &self.lower, &self.upper)
    }

    fn update(&self, solver: &mut Solver, linear: &[f64]) -> dicg::Result<()> {
        let (low, high): (Vec<_>, Vec<_>) = self.rows.iter().map(|row| (row.low, row.high)).unzip();
        solver.update(Update {
            row_lower: Some(&low),
            row_upper: Some(&high),
            lower: Some(&self.lower),
            upper: Some(&self.upper),
            linear: Some(linear),
        })
    }
}

fn draw(rng: &mut Rng, n: usize) -> Vec<f64> {
    (0..n).map(|_| rng.f64()).collect()
}

fn random_limits(rng: &mut Rng, height: usize, n: usize) -> Limits {
    let mut rows = Vec::<Row>::new();
    for k in 0..height {
        let mut entries = vec![0.0; n];
        (0..4).for_each(|_| entries[rng.usize(..n)] = 2.0 * rng.f64() - 1.0);
        if k == 7 {
            entries = (0..n).map(|j| rows[0].entries[j] - 2.0 * rows[1].entries[j]).collect();
        }
        rows.push(Row { entries, low: 0.0, high: f64::from(rng.bool()) });
    }
    let mut limits = Limits { rows, lower: vec![0.0; n], upper: vec![1.0; n] };
    limits.shift(rng);
    limits
}

#[track_caller]
fn solved(solver: &mut Solver) -> Vec<f64> {
    assert_eq!(solver.solve().unwrap(), Status::Converged);
    solver.solution().unwrap().to_vec()
}

#[test]
fn any_sequence_of_updates_ends_where_a_new_solver_does() {
    for seed in 0..36 {
        let (rng, (height, n)) =
            (&mut Rng::with_seed(seed), [(0, 5), (9, 14), (50, 70)][seed as usize % 3]);
        let mut limits = random_limits(rng, height, n);
        let objective = match seed % 2 {
            0 => Objective::distance(&vec![0.0; n]).unwrap(),
            _ => separable(|_, x| (x.cosh(), x.sinh())).objective(n),
        };
        let mut solver = Solver::new(&limits.set(), &objective).unwrap();
        for turn in 0..4 {
            limits.shift(rng);
            let linear: Vec<_> = (0..n).map(|_| 1.0 - 3.0 * rng.f64()).collect();
            limits.update(&mut solver, &linear).unwrap();
            let (set, objective) = (limits.set(), objective.with_linear(&linear).unwrap());
            if turn > 0 {
                assert!(set.violation(solver.solution().unwrap()).unwrap() <= 1e-9, "{seed}");
            }
            let (kept, new) =
                (solved(&mut solver), solved(&mut Solver::new(&set, &objective).unwrap()));
            assert!(distance(&kept, &new) <= 1e-5, "{seed}, {turn}");
            assert!(set.violation(&kept).unwrap() <= 1e-9, "{seed}, {turn}");
        }
    }
}

#[test]
fn a_refused_update_changes_nothing_and_none_touches_another_solver() {
    for height in [9, 50] {
        let rng = &mut Rng::with_seed(1);
        let (mut limits, target) = (random_limits(rng, height, 70), draw(rng, 70));
        let (set, objective) = (limits.set(), Objective::distance(&target).unwrap());
        let [mut solver, mut other] = [0; 2].map(|_| Solver::new(&set, &objective).unwrap());
        let first = solved(&mut solver);

        let mut empty = limits.clone();
        empty.upper.fill(1.0);
        empty.lower.fill(0.0);
        (empty.rows[3].low, empty.rows[3].high) = (5.0, 6.0);
        let error = empty.update(&mut solver, &target).unwrap_err();
        assert!(error.kind() == ErrorKind::Empty && error.to_string().contains("row"), "{error}");
        for linear in [&target[1..], &[f64::NAN; 70]] {
            assert_eq!(limits.update(&mut solver, linear).unwrap_err().kind(), ErrorKind::Invalid);
        }
        assert_eq!(solver.solution().unwrap(), first);
        assert!(distance(&solved(&mut solver), &first) <= 1e-7);

        limits.shift(rng);
        limits.update(&mut solver, &target).unwrap();
        assert!(distance(&solved(&mut solver), &first) > 0.1);
        assert_eq!(solved(&mut other), first);
    }
}

#[test]
fn named_sets_take_new_limits_if_rows_and_bounds_state_them() {
    let objective = Objective::distance(&[1.0, 0.5, -1.0]).unwrap();
    let mut solver = Solver::new(&Polytope::simplex(3, 1.0).unwrap(), &objective).unwrap();
    solved(&mut solver);
    let capped = Update { upper: Some(&[0.6; 3]), ..Update::default() };
    solver.update(capped).unwrap();
    assert!(distance(&solved(&mut solver), &[0.6, 0.4, 0.0]) <= 1e-8);
    let total = Some(&[1.5][..]);
    solver.update(Update { row_lower: total, row_upper: total, ..Update::default() }).unwrap();
    assert!(distance(&solved(&mut solver), &[0.6, 0.6, 0.3]) <= 1e-8);

    let mut solver = Solver::new(&Polytope::l1_ball(3, 1.0).unwrap(), &objective).unwrap();
    assert_eq!(solver.update(capped).unwrap_err().kind(), ErrorKind::Unsuited);
    solver.update(Update { linear: Some(&[1.0, 0.5, 0.0]), ..Update::default() }).unwrap();
    assert!(distance(&solved(&mut solver), &[0.0, 0.0, -1.0]) <= 1e-8);
}
