//! The results of Anstreicher, Burer and Park, computed by the library.

use bihull_cuts::{Case, Piece};

use crate::conic::minimise_within;
use crate::{assert_near, bounds, cut, dot, hull};

fn unit_box(lz: f64, uz: f64) -> [f64; 6] {
    [0.0, 1.0, 0.0, 1.0, lz, uz]
}

#[test]
fn volumes_7_and_8() {
    for b in (1..100).map(|i| f64::from(i) / 100.0) {
        assert_near(hull(unit_box(0.0, b)).volume(), b / 6.0 * (3.0 + 2.0 * b * b.ln() - b - b * b), 1e-14);
        assert_near(
            hull(unit_box(b, 1.0)).volume(),
            (1.0 - b) / 6.0 * (1.0 + 2.0 * b * b.ln() - b * b),
            1e-14,
        );
        assert_near(bounds(unit_box(0.0, b)).mccormick_volume(), b * (b * b - 3.0 * b + 3.0) / 6.0, 1e-14);
        assert_near(bounds(unit_box(b, 1.0)).mccormick_volume(), (1.0 - b).powi(3) / 6.0, 1e-14);
    }
}

#[test]
fn the_best_split_of_the_unit_box_removes_32_4_percent() {
    let unit = hull(unit_box(0.0, 1.0));
    let split = unit.best_split().unwrap();
    assert_near(split.at().ln(), 2.0 * (split.at() - 1.0), 1e-5);
    assert_near(1.0 - split.volume_after() / unit.volume(), 0.324, 5e-4);
    assert_near(1.0 - unit.volume_after_split(0.3) / unit.volume(), 0.30, 5e-3);
}

#[test]
fn regions_a_to_f() {
    let corners = [(0.3, 0.3), (0.15, 0.2), (0.15, 0.3), (0.15, 0.5), (0.3, 0.15), (0.5, 0.15)];
    for ((lx, ly), region) in corners.into_iter().zip('A'..) {
        let hull = hull([lx, 1.0, ly, 1.0, 0.1, 0.7]);
        assert_eq!(hull.case(), Case::Banded { region });
        assert_eq!(hull.regional_cones().len(), if "DF".contains(region) { 2 } else { 3 });
    }
    assert_eq!(
        (hull(unit_box(0.0, 0.4)).case(), hull(unit_box(0.2, 1.0)).case()),
        (Case::Capped, Case::Floored)
    );
}

/// How far the side cone's cut through (x, lz / x, lz) must move to support the centre cone and the facets.
fn shift(lz: f64, uz: f64, x: f64) -> f64 {
    let above_segment = [0.5 * (x + 1.0), 0.5 * (lz / x + uz), 0.5 * (lz + uz) + 1e-5];
    let cut = cut(&bounds(unit_box(lz, uz)), above_segment);
    assert_eq!(cut.piece(), Piece::FloorCone);
    let (normal, centre) = (cut.coefficients(), hull(unit_box(lz, uz)).centre_cone().into_iter());
    (cut.rhs() - minimise_within(&hull(unit_box(lz, uz)), centre, normal)) / dot(normal, normal).sqrt()
}

#[test]
fn all_of_table_1() {
    // In units of 1e-4. The rows are lz = 0.1 to 0.9, and uz runs from lz + 0.1 to 1.
    let table: [&[u8]; 9] = [
        &[10, 28, 50, 73, 96, 119, 142, 164, 186],
        &[6, 19, 36, 56, 76, 98, 119, 141],
        &[4, 15, 28, 45, 62, 81, 101],
        &[3, 12, 23, 37, 52, 69],
        &[3, 9, 19, 31, 45],
        &[2, 8, 16, 27],
        &[2, 7, 14],
        &[2, 6],
        &[1],
    ];
    for (row, tenths) in table.into_iter().zip(1..) {
        for (&published, upper_tenths) in row.iter().zip(tenths + 1..) {
            let (lz, uz) = (f64::from(tenths) / 10.0, f64::from(upper_tenths) / 10.0);
            let (mut left, mut right) = ((lz / uz).sqrt(), 1.0);
            for _ in 0..14 {
                let [a, b] = [0.45, 0.55].map(|share| left + share * (right - left));
                if shift(lz, uz, a) < shift(lz, uz, b) { left = a } else { right = b }
            }
            let found = 1e4 * shift(lz, uz, 0.5 * (left + right));
            if (tenths, upper_tenths) == (2, 5) {
                // The published 36 is low: the maximum, at x = 0.8208, is just past the point of rounding up.
                assert_near(found, 36.5045, 5e-4);
            } else {
                assert_near(found, f64::from(published), 0.5);
            }
        }
    }
}

#[test]
fn the_centre_cone_is_6_in_every_quadrant_even_if_a_bound_on_z_is_idle() {
    for (lz, uz) in [(0.2_f64, 0.7_f64), (0.2, 1.0), (0.0, 0.7), (0.0, 1.0)] {
        let height = (lz.sqrt() + uz.sqrt()) * (0.5_f64 * 0.8).sqrt() - (lz * uz).sqrt();
        for [s, t] in [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]] {
            let side = |sign: f64, low: f64, high: f64| if sign > 0.0 { [low, high] } else { [-high, -low] };
            let sides = [side(s, 0.0, 1.0), side(t, 0.0, 1.0), side(s * t, lz, uz)];
            let cone = hull(sides.as_flattened().try_into().unwrap()).centre_cone().unwrap();
            let holds = |z: f64| {
                let [r0, r1, r2] =
                    cone.rows().map(|[a, b, c, d]| dot([a, b, c], [0.5 * s, 0.8 * t, z * s * t]) + d);
                r0 >= r1.hypot(r2)
            };
            assert!(holds(height - 1e-9) && !holds(height + 1e-9), "{sides:?}");
        }
    }
    for bounds in [[-1.0, 1.0, 0.0, 1.0, -0.5, 0.5], unit_box(2.0, 3.0), unit_box(0.0, 0.0)] {
        assert_eq!(hull(bounds).centre_cone(), None);
    }
}
