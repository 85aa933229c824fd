//! Fails allocations of the sizes that the caller gave, at one place after another. An abort ends this test.

#![allow(unsafe_code)]

use dicg::{ErrorKind, Matrix, Objective, OracleKind, Order, Polytope, Result, Solver, Update};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, RefCell};

/// No allocation of a fixed size is this large, as docs/embedding.md says. The problems here are
/// large enough for a word for each variable to pass it.
const FIXED: usize = 16 << 10;
const N: usize = 2500;

const MOST_PLACES: usize = 1000;

thread_local! {
    /// The next allocation from a new place is to fail.
    static IS_ARMED: Cell<bool> = const { Cell::new(false) };
    /// Where one has failed, as the depth of the stack and the size tell places apart.
    static PLACES: RefCell<([[usize; 2]; MOST_PLACES], usize)> = const { RefCell::new(([[0; 2]; MOST_PLACES], 0)) };
}

fn is_new(place: [usize; 2]) -> bool {
    PLACES.with_borrow_mut(|(places, count)| {
        let is_new = !places[..*count].contains(&place);
        if is_new {
            (places[*count], *count) = (place, *count + 1);
        }
        is_new
    })
}

struct Failing;

// SAFETY: every call is refused, or goes on to the system's allocator as it came.
unsafe impl GlobalAlloc for Failing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let place = [(&raw const layout).addr(), layout.size()];
        if layout.size() >= FIXED && IS_ARMED.get() && is_new(place) {
            IS_ARMED.set(false);
            return std::ptr::null_mut();
        }
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Failing = Failing;

/// A job may also do without what it could not have.
fn fail_each(name: &str, job: impl Fn() -> Result<()>) {
    let mut refusals = 0;
    PLACES.with_borrow_mut(|places| places.1 = 0);
    loop {
        IS_ARMED.set(true);
        let outcome = job();
        let was_refused = !IS_ARMED.replace(false);
        match outcome {
            Err(error) => {
                assert!(was_refused && error.kind() == ErrorKind::OutOfMemory, "{name}: {error}")
            }
            Ok(()) if was_refused => continue,
            Ok(()) => break,
        }
        refusals += 1;
    }
    assert!(refusals > 0, "{name}");
}

fn solve(set: &Polytope, objective: &Objective, method: &str) -> Result<Solver> {
    let mut solver = Solver::new(set, objective)?;
    solver.set_text("method", method)?;
    solver.set_number("max_iterations", 5.0)?;
    solver.solve().map(|_| solver)
}

fn waves(len: usize) -> Vec<f64> {
    (0..len).map(|k| (k as f64 * 1.7).sin()).collect()
}

fn quartic() -> Objective {
    let target = waves(N);
    let evaluate = move |x: &[f64], gradient: Option<&mut [f64]>| {
        let misses = || x.iter().zip(&target).map(|(x, target)| x - target);
        gradient
            .into_iter()
            .flatten()
            .zip(misses())
            .for_each(|(out, miss)| *out = 4.0 * miss.powi(3));
        Ok(misses().map(|miss| miss.powi(4)).sum())
    };
    Objective::callback(N, evaluate).unwrap()
}

/// Compressed rows, each with two neighbouring entries.
fn band(rows: usize) -> (Vec<usize>, Vec<usize>, Vec<f64>) {
    let index = (0..2 * rows).map(|k| (k / 2 + k % 2) % N).collect();
    (
        (0..=rows).map(|k| 2 * k).collect(),
        index,
        (0..2 * rows).map(|k| 1.0 + (k % 3) as f64).collect(),
    )
}

#[test]
fn every_set_is_built_and_solved_or_refused() {
    let (zeros, ones, sides, points) = (vec![0.0; N], vec![1.0; N], vec![2.0; N], waves(3 * N));
    let (tail, head): (Vec<_>, Vec<_>) = (0..N).map(|k| (k / 2, k / 2 + 1)).unzip();
    let mut supply = vec![0.0; N / 2 + 1];
    (supply[0], supply[N / 2]) = (1.0, -1.0);
    let factors = vec![Polytope::simplex(1, 1.0).unwrap(); N];
    let sets: [&dyn Fn() -> Result<Polytope>; 12] = [
        &|| Polytope::l1_ball(N, 9.0),
        &|| Polytope::budget(&zeros, &ones, 99.5, true),
        &|| Polytope::k_sparse(N, 30, 1.0),
        &|| Polytope::hull(N, &points),
        &|| Polytope::birkhoff(50),
        &|| Polytope::transportation(&ones[..50], &ones[..50]),
        &|| Polytope::paths(N / 2 + 1, &tail, &head, 0, N / 2),
        &|| Polytope::matching(N / 2, N / 2 + 1, &tail, &head, false),
        &|| Polytope::flow(&tail, &head, Some(&ones), &supply),
        &|| Polytope::product(&factors),
        &|| {
            Polytope::oracle(&zeros, &ones, OracleKind::Penalty, true, |cost, _, vertex| {
                vertex.iter_mut().zip(cost).for_each(|(out, &cost)| *out = f64::from(cost < 0.0));
                Ok(())
            })
        },
        &|| {
            Polytope::blocks(N, &sides, false, |cost, sweep| {
                Ok((0..N)
                    .try_for_each(|i| sweep.set(i, &[i][..usize::from(cost[i] < 0.0)], None))?)
            })
        },
    ];
    let objective = quartic();
    for (k, set) in sets.into_iter().enumerate() {
        fail_each(&format!("set {k}"), || solve(&set()?, &objective, "auto").map(drop));
    }
    for method in ["dyadic", "alternating", "di_away", "away", "corrective"] {
        fail_each(method, || {
            solve(&Polytope::cuboid(&zeros, &ones)?, &objective, method).map(drop)
        });
    }
}

#[test]
fn general_rows_are_built_solved_and_updated_or_refused() {
    let (zeros, ones, sides) = (vec![0.0; N], vec![1.0; N], vec![1.5; N]);
    for (rows, objective) in
        [(20, quartic()), (100, quartic()), (N - 400, Objective::distance(&waves(N)).unwrap())]
    {
        let (start, index, values) = band(rows);
        fail_each(&format!("{rows} rows, {objective:?}"), || {
            let set = Polytope::general(
                &start,
                &index,
                &values,
                &ones[..rows],
                &sides[..rows],
                &zeros,
                &ones,
            )?;
            let mut solver = solve(&set, &objective, "auto")?;
            solver.multipliers()?;
            solver.update(Update { upper: Some(&sides), ..Update::default() })?;
            solver.set_number("rough_start", 1.0)?;
            solver.set_start(&sides)
        });
    }
}

#[test]
fn every_objective_is_built_and_solved_or_refused() {
    let ((start, index, values), ones, linear) = (band(N), vec![1.0; N], waves(N));
    let (diagonal, set): (Vec<_>, _) = ((0..=N).collect(), Polytope::simplex(N, 30.0).unwrap());
    let matrix = || Matrix::sparse(N, N, Order::Rows, &start, &index, &values);
    let objectives: [&dyn Fn() -> Result<Objective>; 4] = [
        &|| {
            Objective::quadratic(
                &Matrix::sparse(N, N, Order::Rows, &diagonal, &diagonal[..N], &ones)?.mirrored()?,
                &linear,
            )
        },
        &|| Objective::least_squares(&matrix()?, &linear, 0.1),
        &|| Objective::logistic(&matrix()?, &ones, 0.1),
        &|| Objective::mixture(&matrix()?),
    ];
    for (k, objective) in objectives.into_iter().enumerate() {
        fail_each(&format!("objective {k}"), || solve(&set, &objective()?, "auto").map(drop));
    }
}
