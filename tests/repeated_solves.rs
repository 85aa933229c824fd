//! A small problem that is solved again and again takes no memory. This file counts allocations.

#![allow(unsafe_code)]

mod problems;

use dicg::{Objective, Polytope, Solver, Status, Update};
use fastrand::Rng;
use problems::stated::{Row, general, gram, matrix};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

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
fn a_new_linear_term_and_its_solve_allocate_nothing() {
    let (rng, n) = (&mut Rng::with_seed(0), 12);
    let mut draw = || (0..n).map(|_| rng.f64() - 0.5).collect::<Vec<_>>();
    let objective =
        Objective::quadratic(&matrix(&gram(&[0; 20].map(|_| draw()))), &draw()).unwrap();
    let rows = [Row::equal(&[1.0; 12], 1.0), Row { entries: draw(), low: -0.1, high: 0.1 }];
    let (lower, upper) = ([0.0; 12], [0.5; 12]);
    let terms = [0; 100].map(|_| draw());
    for set in [
        Polytope::simplex(n, 1.0).unwrap(),
        Polytope::cuboid(&lower, &upper).unwrap(),
        general(&rows, &lower, &upper),
    ] {
        let mut solver = Solver::new(&set, &objective).unwrap();
        let counts = [0; 2].map(|_| {
            let before = ALLOCATIONS.get();
            for linear in &terms {
                solver.update(Update { linear: Some(linear), ..Update::default() }).unwrap();
                assert_eq!(solver.solve().unwrap(), Status::Converged);
            }
            ALLOCATIONS.get() - before
        });
        assert!(counts[0] > 0 && counts[1] == 0, "{set:?}: {counts:?}");
    }
}
