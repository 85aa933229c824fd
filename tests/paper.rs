//! The paper's claims, on seeded instances whose constants are known.

mod problems;

use dicg::{Polytope, Solver, Status, StepKind};
use fastrand::Rng;
use problems::functions::{Function, rotation};
use problems::sets::Set;
use problems::{dot, noise};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

struct Iterate {
    x: Vec<f64>,
    value: f64,
    gap: f64,
    step: StepKind,
}

fn trajectory(
    polytope: &Polytope,
    function: &Function,
    method: &str,
    start: &[f64],
    steps: f64,
) -> Vec<Iterate> {
    let mut solver = Solver::new(polytope, &function.objective(start.len())).unwrap();
    let seen = Arc::new(Mutex::new(Vec::new()));
    let record = seen.clone();
    let progress = move |at: &dicg::Progress| {
        record.lock().unwrap().push(Iterate {
            x: at.x.to_vec(),
            value: at.value,
            gap: at.gap,
            step: at.step,
        });
        ControlFlow::Continue(())
    };
    solver.set_progress(progress).unwrap();
    solver.set_text("method", method).unwrap();
    solver.set_number("max_iterations", steps).unwrap();
    solver.set_start(start).unwrap();
    solver.solve().unwrap();
    std::mem::take(&mut seen.lock().unwrap())
}

/// A quadratic with eigenvalues from `ALPHA` to 1 whose minimum, 0, is at a point of the set.
const ALPHA: f64 = 0.25;

fn quadratic_around(rng: &mut Rng, centre: Vec<f64>) -> Function {
    let mut rows = rotation(rng, centre.len());
    for row in &mut rows {
        let weight = (ALPHA + (1.0 - ALPHA) * rng.f64()).sqrt();
        row.iter_mut().for_each(|entry| *entry *= weight);
    }
    Function::of_rows("quadratic", rows, centre, |t| (t * t / 2.0, t))
}

/// A 0/1 polytope in the paper's form, its squared diameter, and a bound on the dimension of the
/// face of a point with the given support.
fn two_level(rng: &mut Rng) -> (Set, f64, impl Fn(usize) -> f64 + use<>) {
    let k = rng.usize(3..6);
    let (set, diameter, vertex_support) = match rng.usize(..3) {
        0 => (Set::built_in("simplex", Polytope::simplex(4 * k, 1.0), 1.0), 2.0, 1),
        1 => (Set::built_in("Birkhoff", Polytope::birkhoff(k), 1.0), 2.0 * k as f64, k),
        _ => (Set::own_simplices(k, 4, dicg::OracleKind::Faces), 2.0 * k as f64, k),
    };
    (set, diameter, move |support| (support - vertex_support) as f64)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn algorithm_1_meets_the_three_bounds_of_theorem_1(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (set, diameter, dimension) = two_level(rng);
        let centre = set.mix(rng, 3);
        let face = dimension(centre.iter().filter(|&&x| x > 0.0).count());
        let function = quadratic_around(rng, centre);
        let start = set.polytope.vertex(&function.at(&set.mix(rng, 4)).1).unwrap();
        let iterates = trajectory(&set.polytope, &function, "dyadic", &start, 300.0);

        let rate = 1.0 - (ALPHA / ((face + 1.0) * diameter)).min(1.0) / 16.0;
        let mut least_gap = f64::INFINITY;
        for (k, iterate) in iterates.iter().enumerate() {
            let t = k as f64 + 1.0;
            least_gap = least_gap.min(iterate.gap);
            let is_rounding = iterate.value < 1e-26;
            prop_assert!(k == 0 || is_rounding || iterate.value <= rate * iterates[k - 1].value);
            prop_assert!(iterate.value <= 8.0 * diameter / (t + 15.0));
            prop_assert!(t < 3.0 || least_gap <= 16.0 * diameter / (t - 1.0) * (t - 1.0).ln());
        }
        prop_assert!(iterates.last().unwrap().value < 1e-6);
    }

    #[test]
    fn algorithm_1_stays_feasible_and_on_the_dyadic_grid(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (set, ..) = two_level(rng);
        let centre = noise(rng, set.polytope.dimension());
        let (function, start) = (quadratic_around(rng, centre), set.mix(rng, 1));
        let mut last = 0.5;
        for pair in trajectory(&set.polytope, &function, "dyadic", &start, 200.0).windows(2) {
            let step = pair[0].x.iter().zip(&pair[1].x).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            prop_assert!(step <= last && step.log2().fract() == 0.0, "step {step} after {last}");
            prop_assert!(pair[1].x.iter().all(|x| (x / step).fract() == 0.0));
            prop_assert_eq!((set.violation)(&pair[1].x), 0.0);
            last = step;
        }
    }

    #[test]
    fn algorithm_3_never_grows_its_face_and_has_few_bad_steps(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let set = Set::own_squares(6, dicg::OracleKind::Faces);
        let centre = noise(rng, 30).iter().map(|x| 10.0 * x).collect();
        let (function, start) = (quadratic_around(rng, centre), set.mix(rng, 12));
        let iterates = trajectory(&set.polytope, &function, "face_monotone", &start, 2000.0);

        let support = |iterate: &Iterate| iterate.x.iter().filter(|&&x| x > 0.0).count();
        for pair in iterates.windows(2) {
            prop_assert!(pair[0].x.iter().zip(&pair[1].x).all(|(&before, &after)| before > 0.0 || after == 0.0));
            prop_assert!(pair[1].step != StepKind::Drop || support(&pair[1]) < support(&pair[0]));
        }
        prop_assert!(iterates.iter().filter(|iterate| iterate.step == StepKind::Drop).count() <= 30);
        prop_assert!(support(iterates.last().unwrap()) < support(&iterates[0]));
    }

    #[test]
    fn algorithm_2_has_the_classical_rate(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (set, diameter, _) = two_level(rng);
        let centre = set.mix(rng, 3);
        let (function, start) = (quadratic_around(rng, centre), set.mix(rng, 1));
        let iterates = trajectory(&set.polytope, &function, "conditional_gradient", &start, 100.0);
        for (steps, iterate) in iterates.iter().enumerate().skip(1) {
            prop_assert!(iterate.value <= 2.0 * diameter / (steps as f64 + 2.0));
        }
    }
}

#[test]
fn algorithm_4_alternates_in_rounds_of_10_20_and_40() {
    let rng = &mut Rng::with_seed(4);
    let set = Set::own_squares(40, dicg::OracleKind::Faces);
    let function = Function::distance_to(&set.mix(rng, 2));
    let iterates = trajectory(&set.polytope, &function, "alternating", &set.mix(rng, 1), 140.0);
    let forward: Vec<bool> =
        iterates[1..].iter().map(|iterate| iterate.step == StepKind::Forward).collect();
    let phases: Vec<usize> = forward.chunk_by(|a, b| a == b).map(<[bool]>::len).collect();
    assert_eq!(phases, [10, 10, 20, 20, 40, 40]);
}

/// Section 2.1: a point that is a poor mix of n + 1 vertices, next to an optimal vertex.
#[test]
fn the_away_vertex_of_the_face_is_n_times_steeper_than_a_stored_one() {
    let (n, epsilon) = (400, 0.5);
    let cube = Polytope::cuboid(&vec![0.0; n], &vec![1.0; n]).unwrap();
    let (function, x) = (Function::distance_to(&vec![0.0; n]), vec![epsilon / n as f64; n]);
    let (value, gradient) = function.at(&x);
    assert!((value / (epsilon * epsilon / (2.0 * n as f64)) - 1.0).abs() < 1e-12);

    // Any stored vertex has slope epsilon / n; the face's has epsilon, whatever n is.
    let away = cube.vertex(&gradient.iter().map(|g| -g).collect::<Vec<_>>()).unwrap();
    assert!((dot(&away, &gradient) - epsilon).abs() < 1e-12);
    let mut solver = Solver::new(&cube, &function.objective(n)).unwrap();
    solver.set_text("method", "di_pairwise").unwrap();
    solver.set_start(&x).unwrap();
    assert_eq!(solver.solve().unwrap(), Status::Converged);
    assert_eq!(solver.number("iterations").unwrap(), 1.0);
    assert_eq!(solver.solution().unwrap(), vec![0.0; n]);
}
