//! The least value of ax + by + cxy where x, y and xy are in range, so that the checker's hull test passes.
//!
//! It is at a corner of the box, at an end of an arc xy = k, or on an arc where x = ±√(bk/a). Each test of a range
//! allows for rounding, which can only add points and lower the result.

use bihull_problem::tolerance::rounding;

use crate::proof::ranges::Ranges;

/// `entries` are on the product in column `z` and its factors. `None` if a factor is unbounded, or no point is in range.
pub(super) fn least(entries: &[(u32, f64)], z: u32, ranges: &Ranges) -> Option<f64> {
    let &[x, y] = ranges.variables(z) else { return None };
    let [a, b, c] =
        [x, y, z].map(|column| entries.iter().find(|entry| entry.0 == column).map_or(0.0, |entry| entry.1));
    let [xs, ys, zs] =
        [x, y, z].map(|column| ranges.range(column)).map(|[lower, upper]| [lower.least(), upper.most()]);
    if !xs.iter().chain(&ys).chain(&zs).all(|end| end.is_finite()) {
        return None;
    }
    let mut points: Vec<[f64; 2]> = xs.iter().flat_map(|&x| ys.map(|y| [x, y])).collect();
    for k in zs {
        let vertex = (b * k / a).sqrt();
        points.extend([xs[0], xs[1], vertex, -vertex].map(|x| [x, k / x]));
        points.extend(ys.map(|y| [k / y, y]));
        // The arcs of xy = 0 are the axes, which may cross inside the box.
        points.push([0.0, 0.0]);
    }
    let is_within = |value: f64, [lower, upper]: [f64; 2]| {
        value.is_finite()
            && lower - rounding(0, lower.abs()) <= value
            && value <= upper + rounding(0, upper.abs())
    };
    points.retain(|&[x, y]| is_within(x, xs) && is_within(y, ys) && is_within(x * y, zs));
    let value = |[x, y]: [f64; 2]| {
        let terms = [a * x, b * y, c * x * y];
        terms.iter().sum::<f64>() - rounding(8, terms.iter().map(|term| term.abs()).sum())
    };
    points.into_iter().map(value).reduce(f64::min).filter(|least| least.is_finite())
}
