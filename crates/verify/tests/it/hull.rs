//! The hull test against the least value on a fine grid, in every sign pattern.

use crate::support::*;

/// The least of ax + by + cxy where x, y and xy are in range. For each x on a grid the best y is at an end.
fn least([a, b, c]: [f64; 3], [x, y, z]: [[f64; 2]; 3]) -> f64 {
    const STEPS: u32 = 5040;
    let on_grid = (0..=STEPS).map(|step| x[0] + (x[1] - x[0]) * f64::from(step) / f64::from(STEPS));
    let on_edges = z.into_iter().flat_map(|k| y.map(|y| k / y));
    let points = on_grid.chain(on_edges).flat_map(|x| [y[0], y[1], z[0] / x, z[1] / x].map(|y| (x, y)));
    let is_within = |value: f64, [lower, upper]: [f64; 2]| (lower - 1e-12..=upper + 1e-12).contains(&value);
    let inside = points.filter(|&(u, v)| is_within(u, x) && is_within(v, y) && is_within(u * v, z));
    inside.map(|(x, y)| a * x + b * y + c * x * y).fold(f64::INFINITY, f64::min)
}

#[test]
fn a_plane_passes_just_below_the_set_and_fails_just_inside() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut tested = 0;
    for _ in 0..1500 {
        let ranges = [4, 4, 8].map(|reach| {
            let lower = random.i32(-reach..reach);
            [lower, random.i32(lower..=reach)].map(f64::from)
        });
        let [a, b, c] = [(); 3].map(|()| f64::from(random.i32(-4..=4)));
        let least = least([a, b, c], ranges);
        if least.is_infinite() || (c == 0.0 && a * b == 0.0) {
            continue;
        }
        let [[lx, ux], [ly, uy], [lz, uz]] = ranges;
        let model = read(&format!(
            "Minimize\n 2 x + 0 y\nSubject To\n low: [ x * y ] >= {lz}\n high: [ x * y ] <= {uz}\n\
             Bounds\n {lx} <= x <= {ux}\n {ly} <= y <= {uy}\nEnd"
        ));
        let plane = |side: f64| {
            let cut = format!("{a}*x0 {b}*x1 {c}*x0x1 >= {side} by hull");
            check(&model, &format!("claim >= -9\nf1: sum Lr0\nf2: sum Ur1\n{cut}\nabsurd ~claim"))
        };
        assert!(plane(least - 1e-4).is_ok(), "{ranges:?} {a} {b} {c}");
        assert!(refusal(plane(least + 1e-9)).1.contains("fails at"), "{ranges:?} {a} {b} {c}");
        tested += 1;
    }
    assert!(tested > 700, "{tested}");
}

#[test]
fn it_takes_two_bounded_variables_and_their_product() {
    let model = read("Minimize\n x + y + z\nSubject To\n x >= 0\nBounds\n x <= 1\n y <= 1\nEnd");
    let cause = |cut: &str| refusal(check(&model, &format!("claim >= 0\n{cut} >= -9 by hull"))).1;
    for cut in ["x0", "x0 x1 x2", "x0 x1x1", "x0x0x1", "x0 x1 -1*x1"] {
        assert!(cause(cut).contains("exactly two variables"), "{cut}");
    }
    assert_eq!(cause("x0x2"), "x2 has no upper bound");
}
