//! Fences, rays and points near the origin, on sets with generous or infinite bounds.

use super::general::Constraints;
use super::{Probe, distance, enumerate, quarters};
use crate::kernel::bounded::Bounds;
use crate::kernel::dense;
use crate::kernel::vector::Vector;
use crate::{ErrorKind, Polytope};
use fastrand::Rng;

const INFINITY: f64 = f64::INFINITY;

/// A box, a budget or general rows in turn, with `far` for each end that is missing, and a point of it.
fn open_set(trial: usize, most: usize, far: f64, rng: &mut Rng) -> (Constraints, Vec<f64>) {
    let point: Vec<f64> = (0..rng.usize(2..=most)).map(|_| quarters(rng, -2..=2)).collect();
    let mut set = match trial % 3 {
        0 => Constraints::around(&point, 0, rng, |_| 0.0),
        1 => Constraints::around(&point, 1, rng, |_| -2.0),
        _ => Constraints::around(&point, rng.usize(1..most), rng, |rng| quarters(rng, -2..=2)),
    };
    for ends in set.bounds.iter_mut().chain(set.rows.iter_mut().map(|row| &mut row.1)) {
        *ends = [0, 1]
            .map(|k| if rng.usize(..3) == 0 { [-far, far][k] } else { ends[k].clamp(-far, far) });
    }
    (set, point)
}

pub(super) fn near_origin(polytope: &Polytope) -> Vec<f64> {
    let mut z = vec![0.0; polytope.width()];
    assert!(polytope.shape().near_origin(&mut z).unwrap());
    z
}

/// Narrows the probe's bounds on the user's variables to a box around `centre`.
fn fence_in(probe: &mut Probe, centre: &[f64], reach: f64) {
    for (j, x) in centre.iter().enumerate() {
        probe.lower[j] = probe.lower[j].max(x - reach);
        probe.upper[j] = probe.upper[j].min(x + reach);
    }
}

#[test]
fn a_moving_fence_gives_the_cheapest_vertex_within_it() {
    let mut rng = Rng::with_seed(31);
    for trial in 0..450 {
        let (set, mut centre) = open_set(trial, 4, [1e12, 1e15, INFINITY][trial / 3 % 3], &mut rng);
        let polytope = set.polyhedron().unwrap();
        let mut probe = Probe::new(&polytope);
        for _ in 0..6 {
            let mut fenced = Probe::new(&polytope);
            fence_in(&mut fenced, &centre, [0.25, 1.0, 16.0][rng.usize(..3)]);
            let vertices = enumerate::vertices(&fenced);
            let mut pick = || vertices[rng.usize(..vertices.len())].clone();
            let corners = [pick(), pick()];
            for face in [None, Some(&probe.face_of(&corners)[..])] {
                let cost: Vec<f64> =
                    probe.lower.iter().map(|_| quarters(&mut rng, -3..=3)).collect();
                let fence = Bounds { lower: &fenced.lower, upper: &fenced.upper };
                let mut z = Vector::zeros(cost.len()).unwrap();
                probe.oracle.minimise_within(&cost, face, fence, z.slot(0..cost.len())).unwrap();
                let rivals =
                    || vertices.iter().filter(|v| face.is_none_or(|face| probe.holds(face, v)));
                assert!(rivals().any(|v| distance(v, z.values()) < 1e-12), "{set:?}");
                assert!(rivals().all(|v| z.dot(&cost) <= dense::dot(&cost, v) + 1e-12), "{set:?}");
            }
            // Only a point with few digits is feasible beyond doubt.
            if corners[0].iter().all(|z| (64.0 * z).fract() == 0.0) {
                centre = corners[0][..centre.len()].to_vec();
            }
        }
    }
}

#[test]
fn the_cost_falls_without_end_exactly_if_a_wider_fence_lowers_it() {
    let (mut rng, mut endless) = (Rng::with_seed(32), 0);
    for trial in 0..600 {
        let (set, point) = open_set(trial, 4, INFINITY, &mut rng);
        let polytope = set.polyhedron().unwrap();
        let [near, far] = [1024.0, 2048.0].map(|reach| {
            let mut fenced = Probe::new(&polytope);
            fence_in(&mut fenced, &point, reach);
            enumerate::vertices(&fenced)
        });
        let mut probe = Probe::new(&polytope);
        let is_bounded = far.iter().all(|v| dense::max_abs(v) < 1024.0);
        assert_eq!(polytope.shape().is_bounded(), is_bounded, "{set:?}");
        assert!(is_bounded || !probe.two_level);
        for _ in 0..8 {
            let cost: Vec<f64> = probe.lower.iter().map(|_| quarters(&mut rng, -1..=1)).collect();
            let [best, further] = [&near, &far]
                .map(|all| all.iter().map(|v| dense::dot(&cost, v)).fold(INFINITY, f64::min));
            if further < best - 1e-6 {
                let mut z = Vector::zeros(cost.len()).unwrap();
                let error = probe.oracle.minimise(&cost, None, z.slot(0..cost.len())).unwrap_err();
                assert_eq!(error.kind(), ErrorKind::Unbounded, "{set:?}");
                endless += 1;
            } else {
                let z = probe.vertex(&cost, None);
                assert!((dense::dot(&cost, &z) - best).abs() < 1e-10, "{set:?} at {cost:?}");
                assert!(probe.oracle.shortfall(&cost, &z).unwrap() < 1e-13, "{set:?} at {cost:?}");
            }
        }
    }
    assert!((1000..4000).contains(&endless), "{endless} of 4800 costs fell without end");
}

#[test]
fn the_point_near_the_origin_is_small_and_feasible_to_its_own_rounding() {
    let mut rng = Rng::with_seed(33);
    for trial in 0..900 {
        let (mut set, point) = open_set(trial, 30, [1e12, 1e15, INFINITY][trial / 3 % 3], &mut rng);
        let shift = if trial % 2 == 0 { 0.0 } else { 1000.0 };
        set.bounds.iter_mut().for_each(|ends| *ends = ends.map(|end| end + shift));
        for (row, sides) in &mut set.rows {
            *sides = sides.map(|side| side + shift * dense::sum(row));
        }
        let polytope = set.polyhedron().unwrap();
        let z = near_origin(&polytope);
        let size = |x: &[f64]| x.iter().map(|x| x.abs()).sum::<f64>();
        let (x, known) = (&z[..point.len()], size(&point) + shift * point.len() as f64);
        assert!(size(x) <= 4.0 * known && size(&z) <= 30.0 * size(x), "{z:?} in {set:?}");
        assert!(polytope.violation(x).unwrap() <= 4e-15 * size(x), "{z:?} in {set:?}");
    }
}

#[test]
fn a_budget_starts_sparse_if_its_weights_have_one_sign_and_spread_if_not() {
    let start = |lower: &[f64], upper: &[f64]| {
        near_origin(&Polytope::budget(lower, upper, 1.0, false).unwrap())
    };
    assert_eq!(start(&[0.0; 4], &[0.5; 4]), [0.5, 0.5, 0.0, 0.0]);
    assert_eq!(start(&[-1e15; 4], &[1e15; 4]), [0.25; 4]);
    assert_eq!(start(&[-1e15; 3], &[1e15, -1.0, 0.5]), [1.5, -1.0, 0.5]);
}

#[test]
fn generous_bounds_on_one_group_of_rows_do_not_magnify_another() {
    for far in [1e12, 1e15, INFINITY] {
        let rows = vec![(vec![1.0, 1.0, 0.0, 0.0], [1.0; 2]), (vec![0.0, 0.0, 1.0, 1.0], [1.0; 2])];
        let bounds = vec![[0.0, 1.0], [0.0, 1.0], [-far, far], [-far, far]];
        assert_eq!(
            Probe::new(&Constraints { rows, bounds }.polyhedron().unwrap()).totals,
            [1.0; 2]
        );
    }
}

#[test]
fn generous_bounds_do_not_hide_that_a_set_is_empty() {
    for far in [1e12, 1e15, INFINITY] {
        let rows = vec![(vec![1.0, 2.0, 0.0], [1.0, far]), (vec![1.0, 2.0, 0.0], [-far, 0.999])];
        let error = Constraints { rows, bounds: vec![[-far, far]; 3] }.polyhedron().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Empty, "{error}");
    }
}

#[test]
fn a_polyhedron_takes_the_quickest_shape_and_measures_violation_as_stated() {
    let build = |rows: &[([f64; 2], [f64; 2])]| {
        let rows = rows.iter().map(|row| (row.0.to_vec(), row.1)).collect();
        Constraints { rows, bounds: vec![[-1e20, 1e30]; 2] }.polyhedron().unwrap()
    };
    let (cap, idle) = (([0.0, -4.0], [-8.0, INFINITY]), ([1.0, 2.0], [-1e20, 1e20]));
    let cuboid = build(&[cap, idle, ([0.0; 2], [-1.0, 0.0])]);
    let budget = build(&[cap, ([3.0; 2], [3.0, INFINITY]), ([-1.0; 2], [-5.0, INFINITY])]);
    let general = build(&[cap, ([1.0, 2.0], [0.0, 9.0])]);
    for (polytope, name) in
        [(cuboid, "box"), (budget, "budget polytope"), (general, "general polytope")]
    {
        assert_eq!(polytope.shape().name(), name);
        assert!(!polytope.shape().is_bounded());
        assert_eq!(polytope.violation(&[0.0, 3.0]).unwrap(), 4.0);
        assert_eq!(polytope.vertex(&[0.0, -1.0]).unwrap()[1], 2.0);
    }
}
