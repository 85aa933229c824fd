//! What lets a working model be solved as it stands: a rough start, and no gradient.

mod problems;

use dicg::{ErrorKind, Objective, Polytope, Solver, Status};
use fastrand::Rng;
use problems::{Problem, distance, dot, noise};
use std::sync::{Arc, Mutex};

#[test]
fn a_rough_start_goes_to_the_nearest_point_of_every_built_in_set() {
    for seed in 0..200 {
        let (problem, rng) = (Problem::random(seed), &mut Rng::with_seed(seed));
        let (set, n) = (&problem.set, problem.start.len());
        let reach = set.size * [0.01, 1.0, 1e4][seed as usize % 3];
        let far: Vec<_> =
            problem.start.iter().zip(noise(rng, n)).map(|(x, r)| x + reach * r).collect();
        let mut solver = Solver::new(&set.polytope, &Objective::distance(&far).unwrap()).unwrap();
        if solver.set_start(&far).is_ok() {
            continue;
        }
        solver.set_number("rough_start", 1.0).unwrap();
        if let Err(error) = solver.set_start(&far) {
            assert!(
                set.name.contains("own") || set.name.contains("plain") || set.name == "product",
                "seed {seed}: {error}"
            );
            continue;
        }
        let near = solver.solution().unwrap();
        let slope: Vec<_> = near.iter().zip(&far).map(|(a, b)| a - b).collect();
        let gap = dot(&slope, near) - dot(&slope, &set.polytope.vertex(&slope).unwrap());
        assert!((set.violation)(near) <= 1e-10 * set.size, "seed {seed}");
        assert!(gap <= 1e-6 * set.size * (set.size + reach), "seed {seed}: {gap}");
        let largest = slope.iter().fold(0.0, |most, change| change.abs().max(most));
        assert_eq!(solver.number("start_moved").unwrap(), largest);
        solver.set_start(&problem.start).unwrap();
        assert_eq!(solver.number("start_moved").unwrap(), 0.0);
    }
}

#[test]
fn a_rough_start_on_a_wall_goes_further_in() {
    let barrier = Objective::values(3, |x| Ok(-x.iter().map(|x| x.ln()).sum::<f64>())).unwrap();
    let mut solver = Solver::new(&Polytope::simplex(3, 3.0).unwrap(), &barrier).unwrap();
    solver.set_number("rough_start", 1.0).unwrap();
    solver.set_start(&[9.0, -1.0, 0.0]).unwrap();
    assert_eq!(solver.solve().unwrap(), Status::Stationary);
    assert!(distance(solver.solution().unwrap(), &[1.0; 3]) < 1e-6);
}

#[test]
fn differences_find_the_minimum_that_the_gradient_does_and_claim_no_bound() {
    for seed in 0..120 {
        let problem = Problem::random(seed);
        let exact = problem.solve("auto", &[]).unwrap().solver.number("value").unwrap();
        let function = problem.function.clone();
        let values = Objective::values(problem.start.len(), move |x| Ok(function.at(x).0)).unwrap();
        let mut solver = Solver::new(&problem.set.polytope, &values).unwrap();
        solver.set_start(&problem.start).unwrap();
        let status = solver.solve().unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let (error, whole) = (
            solver.number("value").unwrap() - exact,
            problem.function.at(&problem.start).0 - exact,
        );
        assert!(error <= 1e-7 * whole + 1e-12 * exact.abs(), "seed {seed}: {error} of {whole}");
        assert_eq!(status, Status::Stationary, "seed {seed}");
        assert_eq!(solver.number("lower_bound").unwrap(), f64::NEG_INFINITY);
    }
}

/// The minimiser of `x ln x + c x` is `exp(-1 - c)`, and the last variable ends on its upper bound.
#[test]
fn differences_keep_to_the_bounds_in_any_units() {
    let costs = [0.5, 9.0, 20.0, -3.0];
    for units in [[1.0; 4], [1e-9; 4], [1e8; 4], [1e-6, 1e3, 1.0, 1e6]] {
        let entropy = Objective::values(4, move |x| {
            let shares = (0..4).map(|i| (x[i] / units[i], costs[i]));
            assert!(shares.clone().all(|(x, _)| (0.0..=1.0).contains(&x)));
            Ok(shares.map(|(x, cost)| x * (x.ln() + cost)).sum())
        });
        let cube = Polytope::cuboid(&[0.0; 4], &units).unwrap();
        let mut solver = Solver::new(&cube, &entropy.unwrap()).unwrap();
        assert_eq!(solver.solve().unwrap(), Status::Stationary);
        let least = -costs[..3].iter().map(|cost| (-1.0 - cost).exp()).sum::<f64>() - 3.0;
        assert!(solver.number("value").unwrap() - least < 3e-9, "{units:?}");
    }
}

#[test]
fn differences_keep_to_an_inequality_and_leave_an_equality_by_little() {
    for (low, most) in [(f64::NEG_INFINITY, 1e-14), (4.0, 3e-5 * 4.0)] {
        let furthest = Arc::new(Mutex::new(0.0_f64));
        let seen = furthest.clone();
        let values = Objective::values(2, move |x| {
            let mut seen = seen.lock().unwrap();
            *seen = seen.max(x[0] + 2.0 * x[1] - 4.0).max(low - x[0] - 2.0 * x[1]);
            Ok(distance(x, &[3.0, 3.0]).powi(2))
        });
        let (lower, upper) = ([f64::NEG_INFINITY; 2], [2.0; 2]);
        let set =
            Polytope::polyhedron(&[0, 2], &[0, 1], &[1.0, 2.0], &[low], &[4.0], &lower, &upper);
        let mut solver = Solver::new(&set.unwrap(), &values.unwrap()).unwrap();
        solver.solve().unwrap();
        assert!(distance(solver.solution().unwrap(), &[2.0, 1.0]) < 1e-7);
        assert!(*furthest.lock().unwrap() <= most * 1.001, "{furthest:?}");
    }
}

#[test]
fn values_in_single_precision_give_what_they_can() {
    let rounded = Objective::values(3, |x| {
        Ok(f64::from((1.0 + distance(x, &[0.2, 0.4, 0.6]).powi(2)) as f32))
    });
    let rounded = rounded.unwrap();
    let mut solver =
        Solver::new(&Polytope::cuboid(&[0.0; 3], &[1.0; 3]).unwrap(), &rounded).unwrap();
    solver.solve().unwrap();
    assert!(solver.number("value").unwrap() < 1.0 + 1e-6);
    assert_eq!(rounded.check_gradient(&[0.0; 3]).unwrap_err().kind(), ErrorKind::Unsuited);
}
