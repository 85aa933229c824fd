//! A small problem that is solved again and again takes no memory. This file counts allocations.

#![allow(unsafe_code)]

mod problems;

use dicg::{Objective, Polytope, Solver, Status, Update};
use fastrand::Rng;
use problems::stated::{Row, general, gram, matrix};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::{Arc, Mutex};

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call goes on to the system's allocator as it came.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_few_rows_allocate_nothing_once_their_buffers_have_grown() {
    let (rng, n) = (&mut Rng::with_seed(0), 12);
    let mut draw = || (0..n).map(|_| rng.f64() - 0.5).collect::<Vec<_>>();
    let objective =
        Objective::quadratic(&matrix(&gram(&[0; 20].map(|_| draw()))), &draw()).unwrap();
    let rows = [Row::equal(&[1.0; 12], 1.0), Row { entries: draw(), low: -0.1, high: 0.1 }];
    let (lower, upper) = ([0.0; 12], [0.5; 12]);
    let terms = [0; 100].map(|_| draw());
    let mut solver = Solver::new(&general(&rows, &lower, &upper), &objective).unwrap();
    let counts = [0; 2].map(|_| {
        let before = ALLOCATIONS.get();
        for linear in &terms {
            solver.update(Update { linear: Some(linear), ..Update::default() }).unwrap();
            assert_eq!(solver.solve().unwrap(), Status::Converged);
        }
        ALLOCATIONS.get() - before
    });
    assert!(counts[0] > 0 && counts[1] == 0, "{counts:?}");
}

fn simple_sets(n: usize) -> Vec<Polytope> {
    let (zeros, ones, endless) = (vec![0.0; n], vec![1.0; n], vec![f64::INFINITY; n]);
    let simplex = |n| Polytope::simplex(n, 1.0).unwrap();
    let sets = [
        Ok(simplex(n)),
        Polytope::subsimplex(n, 1.0),
        Polytope::l1_ball(n, 1.0),
        Polytope::k_sparse(n, 2, 1.0),
        Polytope::cuboid(&zeros, &ones),
        Polytope::budget(&zeros, &ones, 2.0, false),
        Polytope::polyhedron(&[0], &[], &[], &[], &[], &zeros, &endless),
        Polytope::product(&[simplex(n / 2), simplex(n - n / 2)]),
    ];
    sets.map(Result::unwrap).into()
}

/// Callbacks read their data from `shared`, and the built-in objectives get a new linear term.
fn objectives(rng: &mut Rng, n: usize, shared: &Arc<Mutex<Vec<f64>>>) -> Vec<Objective> {
    let rows: Vec<Vec<_>> = (0..2 * n).map(|_| (0..n).map(|_| rng.f64()).collect()).collect();
    let labels: Vec<_> = (0..2 * n).map(|_| if rng.bool() { 1.0 } else { -1.0 }).collect();
    let callback = |quartic: f64| {
        let shared = shared.clone();
        Objective::callback(n, move |x, mut gradient| {
            let (linear, sum) = (shared.lock().unwrap(), x.iter().sum::<f64>());
            let mut value = sum * sum / 2.0;
            for i in 0..n {
                let weight = 1.0 + i as f64;
                value += x[i] * (linear[i] + weight * x[i] / 2.0 + quartic * x[i].powi(3));
                if let Some(gradient) = &mut gradient {
                    gradient[i] = sum + linear[i] + weight * x[i] + 4.0 * quartic * x[i].powi(3);
                }
            }
            Ok(value)
        })
    };
    let all = [
        callback(0.0),
        callback(30.0),
        Objective::distance(&labels[..n]),
        Objective::quadratic(&matrix(&gram(&rows)), &labels[..n]),
        Objective::least_squares(&matrix(&rows), &labels, 0.1),
        Objective::logistic(&matrix(&rows), &labels, 0.1),
    ];
    all.map(Result::unwrap).into()
}

#[test]
fn after_the_first_solve_on_a_simple_set_none_allocates() {
    let rng = &mut Rng::with_seed(1);
    for n in [4, 10, 45, 120] {
        // At first one vertex is far the best, so that solve needs next to nothing.
        let first: Vec<_> = (0..n).map(|i| if i == 0 { -1e4 } else { 1e4 }).collect();
        let shared = Arc::new(Mutex::new(first.clone()));
        for (k, objective) in objectives(rng, n, &shared).into_iter().enumerate() {
            for set in simple_sets(n) {
                shared.lock().unwrap().copy_from_slice(&first);
                let mut solver = Solver::new(&set, &objective).unwrap();
                let linear = (k >= 2).then_some(&first[..]);
                solver.update(Update { linear, ..Update::default() }).unwrap();
                solver.solve().unwrap();
                let (start, mut term) = (solver.solution().unwrap().to_vec(), vec![0.0; n]);
                let before = ALLOCATIONS.get();
                for round in 0..12 {
                    let size = 10_f64.powi(round % 4 - 2);
                    term.iter_mut().for_each(|entry| *entry = size * (rng.f64() - 0.6));
                    shared.lock().unwrap().copy_from_slice(&term);
                    let linear = (k >= 2).then_some(&term[..]);
                    solver.update(Update { linear, ..Update::default() }).unwrap();
                    if round % 5 == 4 {
                        solver.set_start(&start).unwrap();
                    }
                    assert_eq!(
                        solver.solve().unwrap(),
                        Status::Converged,
                        "{set:?}, objective {k}"
                    );
                }
                assert_eq!(ALLOCATIONS.get(), before, "{set:?}, objective {k}");
            }
        }
    }
}
