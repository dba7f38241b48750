//! Bad input, empty sets and idle bounds.

use bihull_cuts::{Bounds, Case, Error, Separation, separate};

use crate::{INF, bounds, hull};

#[test]
fn nan_and_crossed_bounds_are_typed_errors() {
    let unit = [0.0, 1.0];
    assert_eq!(Bounds::new(unit, [0.0, f64::NAN], unit), Err(Error::NanBound { variable: 'y' }));
    assert_eq!(Bounds::new([1.0, 0.0], unit, unit), Err(Error::CrossedBounds { variable: 'x' }));
    for infinity in [INF, -INF] {
        assert_eq!(Bounds::new(unit, unit, [infinity; 2]), Err(Error::CrossedBounds { variable: 'z' }));
    }
}

#[test]
fn a_point_must_be_finite_in_any_box() {
    for numbers in
        [[0.0, 1.0, 0.0, 1.0, -INF, INF], [-INF, INF, 0.0, INF, -INF, INF], [0.0, 1.0, 0.0, 1.0, 2.0, 3.0]]
    {
        for (i, bad) in (0..3).flat_map(|i| [f64::NAN, INF, -INF].map(|bad| (i, bad))) {
            let mut point = [0.5; 3];
            point[i] = bad;
            assert_eq!(separate(&bounds(numbers), point), Err(Error::NonFinitePoint));
        }
    }
}

#[test]
fn empty_sets_are_reported() {
    let empty = [
        [1.0, 2.0, 1.0, 2.0, 4.5, 5.0],
        [1.0, INF, 1.0, INF, -INF, 0.5],
        [-1.0, 1.0, -1.0, 1.0, -INF, -1.5],
        [0.0, 0.0, -INF, INF, 1.0, 2.0],
        [0.0, INF, -INF, 0.0, 1e-300, INF],
    ];
    for numbers in empty {
        let hull = hull(numbers);
        assert_eq!(separate(&bounds(numbers), [0.0; 3]), Ok(Separation::Empty));
        assert_eq!((hull.case(), hull.volume(), hull.support([1.0; 3])), (Case::Empty, 0.0, INF));
        assert_eq!((hull.bounds(), hull.best_split(), hull.envelope(0.0, 0.0)), (None, None, None));
        assert_eq!(hull.formulation().inequalities(), [[0.0, 0.0, 0.0, -1.0]]);
    }
}

#[test]
fn product_bounds_matter_only_when_they_exclude_a_corner() {
    assert!(!bounds([-1.0, 2.0, 0.0, 3.0, -3.0, 6.0]).product_bounds_matter());
    assert!(!bounds([0.0, 0.0, -INF, INF, 0.0, 0.0]).product_bounds_matter());
    assert!(bounds([-1.0, 2.0, 0.0, 3.0, -2.9, 6.0]).product_bounds_matter());
    assert!(bounds([0.0, INF, 0.0, 1.0, 0.0, 1e300]).product_bounds_matter());
    for y in [[0.3, 0.9], [-0.3, 0.9]] {
        let implied = Bounds::new([0.1, 0.7], y, [-INF, INF]).unwrap().tightened().unwrap();
        assert!(!implied.product_bounds_matter());
    }
}
