//! Volumes against quadrature of the envelopes, and splits against a fine scan.

use bihull_cuts::Hull;

use crate::random::cases;
use crate::{INF, assert_near, hull};

#[test]
fn volume_is_the_integral_between_the_envelopes() {
    const POINTS: u32 = 121_393;
    let mut compared = 0;
    cases(100, |random| {
        let hull = Hull::new(&random.ordinary());
        let [x, y] = hull.bounds().map(|tight| [tight.x(), tight.y()]).unwrap();
        let at = |[low, high]: [f64; 2], i: f64| low + (high - low) * ((i + 0.5) / f64::from(POINTS)).fract();
        let lattice = (0..POINTS).map(f64::from).map(|i| (at(x, i), at(y, i * 75_025.0)));
        let heights: Vec<f64> =
            lattice.filter_map(|(x, y)| hull.envelope(x, y)).map(|[low, high]| high - low).collect();
        // The Fibonacci lattice is too coarse for a sliver.
        if heights.len() > POINTS as usize / 10 {
            let integral = heights.iter().sum::<f64>() / f64::from(POINTS) * (x[1] - x[0]) * (y[1] - y[0]);
            assert!((integral / hull.volume() - 1.0).abs() < 1e-3, "{integral} in {hull:?}");
            compared += 1;
        }
    });
    assert!(compared > 80);
}

#[test]
fn no_split_of_a_fine_scan_beats_the_best() {
    cases(3000, |random| {
        let hull = Hull::new(&random.ordinary());
        let (split, [low, high]) = (hull.best_split().unwrap(), hull.bounds().unwrap().z());
        assert_near(hull.volume_after_split(split.at()) / split.volume_after(), 1.0, 1e-12);
        let scan = (1..200).map(|i| hull.volume_after_split(low + (high - low) * f64::from(i) / 200.0));
        let least = scan.fold(INF, f64::min);
        assert!(split.volume_after() <= least * (1.0 + 2e-5), "{split:?} against {least} in {hull:?}");
    });
}

#[test]
fn a_split_at_zero_is_exactly_zero() {
    let split = hull([-2.0, 2.0, 2.0, 3.0, -INF, INF]).best_split().unwrap();
    assert_eq!(split.at(), 0.0);
    assert_near(split.volume_after(), 2.0 * 4.0 / 6.0, 1e-12);
}

#[test]
fn flat_hulls_have_no_volume_and_no_split() {
    for flat in
        [[1.0, 4.0, 1.0, 4.0, 4.0, 4.0], [2.0, 2.0, -INF, INF, -INF, INF], [-1.0, 1.0, -1.0, 1.0, 0.0, 0.0]]
    {
        assert_eq!((hull(flat).volume(), hull(flat).best_split()), (0.0, None));
    }
}

#[test]
fn a_narrow_box_keeps_the_share_that_a_split_removes() {
    let share = |low: f64| {
        let hull = hull([low, low + 1.0, low, low + 1.0, -INF, INF]);
        hull.best_split().unwrap().volume_after() / hull.volume()
    };
    assert_near(share(1e5), share(1e3), 1e-3);
}
