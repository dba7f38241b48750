//! Joint hulls whose answers are known, and input that has none.

use bihull_cuts::{Error, Hull, JointCut, JointHull, JointRow, JointSeparation};

use crate::exact::Set;
use crate::random::cases;
use crate::{INF, assert_near};

const SQUARES: [[usize; 2]; 3] = [[0, 0], [0, 1], [1, 1]];

fn hull(bounds: &[[f64; 2]], terms: &[impl AsRef<[usize]>], row: &[f64], [low, high]: [f64; 2]) -> JointHull {
    JointHull::new(bounds, terms, &[JointRow::new(row, low, high)]).unwrap()
}

#[track_caller]
fn cut(hull: &JointHull, point: &[f64]) -> JointCut {
    match hull.separate(point) {
        Ok(JointSeparation::Cut(cut)) => cut,
        other => panic!("{other:?} for {point:?}"),
    }
}

#[test]
fn a_polytope_with_bounds_on_z_is_the_hull_of_the_product() {
    cases(3000, |random| {
        let bounds = random.ordinary();
        let joint = hull(&[bounds.x(), bounds.y()], &[[0, 1]], &[0.0, 0.0, 1.0], bounds.z());
        let normal @ [a, b, c] = [(); 3].map(|()| random.between([-1.0, 1.0]));
        let least = joint.support(&normal).unwrap();
        assert_near(least, Hull::new(&bounds).support(normal), 1e-7);
        assert!(Set::new(&bounds).satisfies([a, b, c, -least]));
    });
}

#[test]
fn each_shape_has_its_closed_form() {
    let least = |hull: &JointHull, normal: &[f64]| hull.support(normal).unwrap();
    let triangle = hull(&[[0.0, 1.0]; 2], &[[0, 1]], &[1.0, 1.0, 0.0], [-INF, 1.0]);
    assert_near(least(&triangle, &[0.0, 0.0, -1.0]), -0.25, 1e-11);
    let inner = hull(&[[0.0, 1.0]; 4], &[[0, 1], [2, 3]], &[0.0, 0.0, 0.0, 0.0, 1.0, 1.0], [0.25, INF]);
    assert_near(least(&inner, &[1.0, 1.0, 1.0, 1.0, 0.0, 0.0]), 1.0, 1e-11);
    let volume = hull(&[[0.0, 9.0]; 3], &[[0, 1, 2]], &[0.0, 0.0, 0.0, 1.0], [8.0, INF]);
    assert_near(least(&volume, &[1.0, 1.0, 1.0, 0.0]), 6.0, 1e-11);
    let area = hull(&[[0.0, 9.0]; 2], &SQUARES, &[0.0, 0.0, 0.0, 1.0, 0.0], [2.0, INF]);
    assert_near(least(&area, &[0.0, 0.0, 1.0, 0.0, 4.0]), 8.0, 1e-6);
    assert_near(least(&area, &[-6.0, -8.0, 1.0, 0.0, 1.0]), -25.0, 1e-6);
    // (x - y)² has a whole valley of minimisers, and xy is constant along the arc.
    assert_near(least(&area, &[0.0, 0.0, 1.0, -2.0, 1.0]), 0.0, 1e-6);
    assert_near(least(&area, &[0.0, 0.0, 0.0, 1.0, 0.0]), 2.0, 1e-6);
}

#[test]
fn crossing_lines_lose_little() {
    let cross = hull(&[[-1.0, 2.0]; 2], &[[0, 1]], &[0.0, 0.0, 1.0], [0.0, 0.0]);
    assert_near(cross.support(&[-1.0, -1.0, 5.0]).unwrap(), -2.0, 1e-5);
    let cross = hull(&[[-1.0, 2.0]; 2], &SQUARES, &[0.0, 0.0, 0.0, 1.0, 0.0], [0.0, 0.0]);
    assert_near(cross.support(&[-2.0, -2.0, 1.0, 0.0, 1.0]).unwrap(), -1.0, 1e-5);
}

#[test]
fn unbounded_sets_get_curved_cuts() {
    let open = [[0.0, INF]; 3];
    let means = cut(&hull(&open, &[[0, 1, 2]], &[0.0, 0.0, 0.0, 1.0], [8.0, INF]), &[1.0, 1.0, 1.0, 8.0]);
    assert_eq!(means.coefficients(), [1.0, 1.0, 1.0, 0.0]);
    assert!(means.rhs() <= 6.0 && means.rhs() > 6.0 - 1e-9);
    cut(&hull(&open, &[[0, 1, 2]], &[0.0, 0.0, 0.0, 1.0], [8.0, INF]), &[0.0, 0.0, 0.0, 8.0]);
    // (x + 1)(y + 1) >= 9.
    cut(&hull(&open[..2], &[[0, 1]], &[1.0, 1.0, 1.0], [8.0, INF]), &[1.0, 1.0, 6.0]);
    cut(&hull(&open[..2], &SQUARES, &[0.0, 0.0, 0.0, 1.0, 0.0], [1.0, INF]), &[2.0, 2.0, 3.0, 4.0, 4.0]);
    // The row bounds the box, so the hull is exact.
    cut(&hull(&open[..2], &[[0, 1]], &[1.0, 1.0, 0.0], [-INF, 1.0]), &[0.5, 0.5, 0.3]);
}

#[test]
fn sets_without_points_are_empty_and_far_points_are_cut() {
    // On the line x + y = 1 the product is at most 1/4, which no propagation sees.
    let rows = [JointRow::new(&[1.0, 1.0, 0.0], 1.0, 1.0), JointRow::new(&[0.0, 0.0, 1.0], 0.2501, INF)];
    let empty = JointHull::new(&[[0.0, 1.0]; 2], &[[0, 1]], &rows).unwrap();
    assert_eq!((empty.separate(&[0.0; 3]), empty.support(&[1.0; 3])), (Ok(JointSeparation::Empty), Ok(INF)));
    let line = JointHull::new(&[[0.0, 1.0]; 2], &[[0, 1]], &rows[..1]).unwrap();
    cut(&line, &[1e300, -1e300, 1e300]);
    assert_eq!(line.support(&[f64::NAN; 3]), Ok(-INF));
}

#[test]
fn bad_input_is_an_error() {
    let fault = |bounds: &[[f64; 2]], terms: &[&[usize]], rows: &[JointRow<'_>]| {
        JointHull::new(bounds, terms, rows).unwrap_err()
    };
    let unit = [[0.0, 1.0]; 9];
    for bad in [[1.0, 0.0], [f64::NAN, 1.0], [INF, INF]] {
        assert_eq!(fault(&[unit[0], bad], &[&[0, 1]], &[]), Error::InvalidBounds { variable: 1 });
        let row = JointRow::new(&[1.0; 3], bad[0], bad[1]);
        assert_eq!(fault(&unit[..2], &[&[0, 1]], &[row]), Error::InvalidRow { row: 0 });
    }
    let row = |coefficients| JointRow::new(coefficients, 0.0, 1.0);
    assert_eq!(fault(&unit[..2], &[&[0, 1]], &[row(&[INF; 3])]), Error::InvalidRow { row: 0 });
    assert_eq!(fault(&unit[..2], &[&[0, 2]], &[]), Error::UnknownFactor { term: 0 });
    assert_eq!(fault(&unit[..2], &[&[0, 1]], &[row(&[1.0])]), Error::ColumnCount { expected: 3, found: 1 });
    for unknown in [
        fault(&[], &[], &[]),
        fault(&unit[..2], &[&[]], &[]),
        fault(&unit[..2], &[&[0, 0]], &[]),
        fault(&unit[..3], &[&[0, 1], &[1, 2], &[0, 2]], &[]),
        fault(&unit[..3], &[&[0, 1], &[1, 0]], &[]),
        fault(&unit[..3], &[&[0, 1]], &[row(&[1.0; 4]); 2]),
        fault(&unit[..3], &[&[0, 1, 2]], &[row(&[1.0; 4])]),
        fault(&unit[..3], &[&[0, 1, 1]], &[]),
        fault(&unit[..6], &[&[0, 1, 2, 3, 4, 5]], &[]),
        fault(&unit, &[&[0, 1]], &[]),
        fault(&unit[..2], &[&[0, 0], &[0, 1], &[1, 1]], &[row(&[1.0; 5])]),
    ] {
        assert_eq!(unknown, Error::UnknownShape);
    }
    let plain = JointHull::new(&unit[..2], &[[0, 1]], &[]).unwrap();
    assert_eq!(plain.separate(&[0.0, INF, 0.0]), Err(Error::NonFinitePoint));
    assert_eq!(plain.separate(&[0.0]), Err(Error::ColumnCount { expected: 3, found: 1 }));
}
