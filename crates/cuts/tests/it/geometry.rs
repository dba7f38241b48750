//! The oracle finds the hull itself, and not something larger.

use std::collections::HashSet;

use bihull_cuts::{Bounds, Case, Hull, Piece, Separation, separate};

use crate::exact::Set;
use crate::random::{Random, cases, reach};
use crate::{INF, assert_near, bounds, cut, dot, hull};

/// Any plane that holds on the set bounds the hull, so a point beyond one must be cut off.
fn check_points_beyond_planes(random: &mut Random, bounds: &Bounds) -> usize {
    let hull = Hull::new(bounds);
    let tight = hull.bounds().unwrap();
    let mut found = 0;
    for _ in 0..40 {
        let (normal, [x, y, _]) = (random.normal(&tight), random.point(&tight));
        let on_plane = (hull.support(normal) - normal[0] * x - normal[1] * y) / normal[2];
        let z = on_plane - 0.01 * (1.0 + on_plane.abs()) / normal[2];
        if z.is_finite() && tight.z()[0] <= z && z <= tight.z()[1] {
            cut(bounds, [x, y, z]);
            found += 1;
        }
    }
    found
}

#[test]
fn points_beyond_a_supporting_plane_are_cut_off() {
    let (mut bounded, mut unbounded) = (0, 0);
    cases(2000, |random| {
        let (closed, open) = (random.ordinary(), random.unbounded());
        bounded += check_points_beyond_planes(random, &closed);
        unbounded += check_points_beyond_planes(random, &open);
    });
    assert!(bounded > 10_000 && unbounded > 2_000, "{bounded} and {unbounded} points");
}

#[test]
fn blends_of_feasible_points_are_inside() {
    cases(4000, |random| {
        let bounds = if random.0.bool() { random.ordinary() } else { random.unbounded() };
        let tight = bounds.tightened().unwrap();
        let mut feasible = std::iter::repeat_with(|| {
            let [x, y, z] = random.point(&tight);
            random.pick(&[[x, y, x * y], [x, z / x, z], [z / y, y, z]])
        })
        .filter(|p| {
            p.iter()
                .zip([bounds.x(), bounds.y(), bounds.z()])
                .all(|(v, [l, u])| v.is_finite() && (l..=u).contains(v))
        });
        let (p, q) = (feasible.next().unwrap(), feasible.next().unwrap());
        let [x, y, z] = [0, 1, 2].map(|i| p[i] + 0.3 * (q[i] - p[i]));
        assert_eq!(separate(&bounds, [x, y, z]), Ok(Separation::Inside), "{p:?} and {q:?} in {bounds:?}");
        let [low, high] =
            Hull::new(&bounds).envelope(x, y).unwrap_or_else(|| panic!("({x}, {y}) in {bounds:?}"));
        assert!(low - 1e-9 <= z && z <= high + 1e-9, "{z} is outside [{low}, {high}] in {bounds:?}");
    });
}

#[test]
fn a_cut_touches_the_set_and_the_envelope_over_the_point() {
    let (mut seen_cases, mut pieces) = (HashSet::new(), HashSet::new());
    cases(6000, |random| {
        let bounds = random.ordinary();
        let hull = Hull::new(&bounds);
        let [x, y, _] = random.point(&hull.bounds().unwrap());
        let Some([low, high]) = hull.envelope(x, y) else { return };
        let [least, most] = reach(bounds.x(), bounds.y());
        let (height, step) = random.pick(&[(low, -1e-4), (high, 1e-4), (high, 1e-4)]);
        let point = [x, y, height + step * (most - least)];
        let cut = cut(&bounds, point);
        let [a, b, c] = cut.coefficients();
        assert!(
            !Set::new(&bounds).satisfies([a, b, c, -cut.rhs() - 1e-11]),
            "{cut:?} is slack in {bounds:?}"
        );
        if cut.piece() != Piece::ProductBound {
            assert_near(dot([a, b, c], [x, y, height]), cut.rhs(), 1e-9);
        }
        seen_cases.insert(hull.case().to_string());
        pieces.insert(cut.piece());
    });
    assert_eq!((seen_cases.len(), pieces.len()), (10, 5), "{seen_cases:?} {pieces:?}");
}

#[test]
fn reflecting_swapping_and_scaling_transform_the_cut() {
    cases(4000, |random| {
        let bounds = random.ordinary();
        let point @ [x, y, z] =
            [bounds.x(), bounds.y(), reach(bounds.x(), bounds.y())].map(|ends| random.between(ends));
        let [s, t] = [(); 2].map(|()| random.pick(&[1.0, -1.0]) * 2_f64.powi(random.0.i32(-30..40)));
        let scaled = |[l, u]: [f64; 2], s: f64| if s > 0.0 { [l * s, u * s] } else { [u * s, l * s] };
        let image =
            Bounds::new(scaled(bounds.y(), t), scaled(bounds.x(), s), scaled(bounds.z(), s * t)).unwrap();
        match (
            Hull::new(&bounds).separate(point).unwrap(),
            separate(&image, [y * t, x * s, z * s * t]).unwrap(),
        ) {
            (Separation::Cut(cut), Separation::Cut(other)) => {
                assert_eq!(cut.piece(), other.piece(), "{point:?} in {bounds:?}");
                assert_near(cut.depth() / other.depth(), 1.0, 1e-7);
            }
            (answer, other) => assert_eq!(answer, other, "{point:?} in {bounds:?}"),
        }
    });
}

#[test]
fn tightened_bounds_are_attained() {
    cases(1000, |random| {
        let bounds = random.ordinary();
        let (set, tight) = (Set::new(&bounds), bounds.tightened().unwrap());
        for (i, [low, high]) in [tight.x(), tight.y(), tight.z()].into_iter().enumerate() {
            for (sign, bound) in [(1.0, low), (-1.0, -high)] {
                let mut row = [0.0, 0.0, 0.0, -bound - 1e-13];
                row[i] = sign;
                assert!(!set.satisfies(row), "{tight:?} is loose for {bounds:?}");
            }
        }
    });
}

#[test]
fn depth_is_distance_in_the_unit_cube() {
    // z <= 4x is broken by 2, and the box is 2 by 4 by 8.
    let cut = cut(&bounds([0.0, 2.0, 0.0, 4.0, -INF, INF]), [0.5, 3.0, 4.0]);
    assert_eq!((cut.coefficients(), cut.rhs(), cut.piece()), ([4.0, 0.0, -1.0], 0.0, Piece::McCormick));
    assert_near(cut.depth(), 0.25 / 2_f64.sqrt(), 1e-15);
}

#[test]
fn an_unbounded_orthant_has_the_centre_cone() {
    let orthant = bounds([0.0, INF, -INF, 0.0, -9.0, -1.0]);
    let cut_inside = cut(&orthant, [2.0, -2.0, -6.0]);
    assert_eq!((cut_inside.coefficients(), cut_inside.piece()), ([2.0, -2.0, 1.0], Piece::CentreCone));
    assert_near(cut_inside.rhs(), 3.0, 1e-12);
    for on_rim in [[0.0, 0.0, -1.0], [0.0, -50.0, -1.0], [7.0, 0.0, -2.0]] {
        assert!(cut(&orthant, on_rim).depth() > 0.005);
    }
    let hull = Hull::new(&orthant);
    assert_eq!(hull.cones().map(|cone| cone.piece()).collect::<Vec<_>>(), [Piece::CentreCone]);
    assert_eq!((hull.volume(), hull.best_split(), hull.support([-1.0, 0.0, 0.0])), (INF, None, -INF));
}

#[test]
fn a_fixed_factor_makes_the_product_linear_in_a_free_one() {
    let line = bounds([2.0, 2.0, -INF, INF, -INF, INF]);
    assert_eq!(cut(&line, [2.0, 1.0, 3.0]).coefficients(), [0.0, 2.0, -1.0]);
    assert_eq!(Hull::new(&line).envelope(2.0, -4.0), Some([-8.0, -8.0]));
}

#[test]
fn a_product_fixed_at_zero_keeps_the_scale_of_a_small_box() {
    let small = bounds([2e-3, 3e-3, -2e-3, 0.0, 0.0, 0.0]);
    assert_eq!(cut(&small, [2.5e-3, -2e-7, 0.0]).piece(), Piece::FactorBound);
    assert_eq!(cut(&small, [2.5e-3, 0.0, 6e-10]).coefficients()[2], -1.0);
    let complementarity = hull([0.0, 2.0, 0.0, 2.0, 0.0, 0.0]);
    assert_eq!((complementarity.case(), complementarity.envelope(1.5, 1.0)), (Case::Polyhedral, None));
}

#[test]
fn a_point_above_the_tip_of_a_thin_hull_is_cut_off() {
    // McCormick's planes are so steep here that the point is within 1e-8 of them.
    let cut = cut(&bounds([0.0, 1e4, 0.0, 1e4, 0.0, 1.0]), [0.0, 0.0, 0.5]);
    assert_eq!((cut.coefficients(), cut.piece()), ([0.5, 0.5, -1.0], Piece::CapCone));
}
