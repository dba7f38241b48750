//! All that the crate promises in exact arithmetic, checked in exact arithmetic.

use bihull_cuts::{Bounds, Hull, Separation, separate};
use num_bigint::Sign;

use crate::INF;
use crate::exact::{Set, exact, value_at};
use crate::random::{Random, cases};

/// Checks boxes of moderate size, from 1e-9 to 1e12, and from the least float to the greatest.
/// `check` says how many claims it tested, so that a silent library cannot pass.
fn on_every_scale(count: u64, mut check: impl FnMut(&mut Random, &Bounds, &Set) -> u64) {
    for powers in [[-1.0, 1.0], [-9.0, 12.0], [-170.0, -140.0], [140.0, 170.0], [-323.0, 308.0]] {
        let (mut boxes, mut claims) = (0, 0);
        cases(count, |random| {
            let bounds = random.awkward(powers);
            claims += check(random, &bounds, &Set::new(&bounds));
            boxes += 1;
        });
        assert!(claims * 50 > boxes, "only {claims} claims on {boxes} boxes at powers {powers:?}");
    }
}

#[test]
fn cuts_hold_on_the_set_and_fail_at_the_point() {
    on_every_scale(1500, |random, bounds, set| {
        let tight = bounds.tightened().unwrap_or(*bounds);
        let mut cuts = 0;
        for source in [bounds, &tight, &tight, &tight] {
            let point = random.point(source);
            match separate(bounds, point).unwrap() {
                Separation::Cut(cut) => {
                    let [a, b, c] = cut.coefficients();
                    let row = [a, b, c, -cut.rhs()];
                    assert!(row.iter().all(|v| v.is_finite()), "{cut:?} for {point:?} in {bounds:?}");
                    assert!(set.satisfies(row), "{cut:?} for {point:?} is invalid in {bounds:?}");
                    let sign = value_at(row, &point.map(exact)).sign();
                    assert_eq!(sign, Sign::Minus, "{cut:?} misses {point:?} in {bounds:?}");
                    cuts += 1;
                }
                Separation::Empty => assert!(set.vertices.is_empty(), "{bounds:?} has points"),
                Separation::Inside => {}
            }
        }
        cuts
    });
}

#[test]
fn support_is_a_lower_bound() {
    on_every_scale(1500, |random, bounds, set| {
        let [a, b, c] = random.normal(bounds);
        let least = Hull::new(bounds).support([a, b, c]);
        let holds = if least == INF {
            set.vertices.is_empty()
        } else {
            least == -INF || set.satisfies([a, b, c, -least])
        };
        assert!(holds, "{least} for {:?} in {bounds:?}", [a, b, c]);
        u64::from(least.is_finite())
    });
}

#[test]
fn tightened_bounds_and_facets_keep_every_point() {
    on_every_scale(500, |_, bounds, set| {
        if let Some(tight) = bounds.tightened() {
            for (new, old) in [(tight.x(), bounds.x()), (tight.y(), bounds.y()), (tight.z(), bounds.z())] {
                assert!(
                    old[0] <= new[0] && new[0] <= new[1] && new[1] <= old[1],
                    "{tight:?} from {bounds:?}"
                );
            }
            assert!(Bounds::new(tight.x(), tight.y(), tight.z()).is_ok(), "{tight:?} from {bounds:?}");
        }
        let check = |row: &[f64; 4]| assert!(set.satisfies(*row), "{row:?} is invalid in {bounds:?}");
        Hull::new(bounds).facets().inspect(check).count() as u64
    });
}

#[test]
fn global_cones_hold_at_vertices_and_along_arcs() {
    on_every_scale(1000, |random, bounds, set| {
        let hull = Hull::new(bounds);
        let Some(tight) = hull.bounds() else { return 0 };
        let [xs, ys] = [tight.x(), tight.y()].map(|interval| [(); 4].map(|()| random.coordinate(interval)));
        let on_arcs = set.on_arcs(&xs, &ys);
        for cone in hull.cones().chain(hull.centre_cone()) {
            for point in set.vertices.iter().chain(&on_arcs) {
                let [r0, r1, r2] = cone.rows().map(|row| value_at(row, point));
                let holds = r0.sign() != Sign::Minus && &r0 * &r0 >= &(&r1 * &r1) + &(&r2 * &r2);
                assert!(holds, "{cone:?} is invalid in {bounds:?}");
            }
        }
        hull.cones().count() as u64
    });
}

#[test]
fn estimates_are_numbers_on_every_scale() {
    on_every_scale(500, |random, bounds, _| {
        let (hull, [x, y, _]) = (Hull::new(bounds), random.point(bounds));
        assert!(hull.volume() >= 0.0 && bounds.mccormick_volume() >= 0.0, "{bounds:?}");
        assert!(hull.envelope(x, y).is_none_or(|[low, high]| low <= high), "{bounds:?}");
        assert!(hull.formulation().inequalities().iter().flatten().all(|v| v.is_finite()), "{bounds:?}");
        if let (Some(split), Some(tight)) = (hull.best_split(), hull.bounds()) {
            assert!(tight.z()[0] < split.at() && split.at() < tight.z()[1], "{split:?} in {bounds:?}");
            assert!((0.0..=hull.volume()).contains(&split.volume_after()), "{split:?} in {bounds:?}");
        }
        1
    });
}
