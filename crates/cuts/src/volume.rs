//! Volumes in closed form: McCormick's tetrahedron between the bounds on z, less what each roof removes.

use crate::quadrant::Quadrant;
use crate::roof::{Roof, Shape};
use crate::round::{clamp, max, min};
use crate::surface::Surface;
use crate::{Bounds, Hull};

impl Bounds {
    /// The volume of McCormick's relaxation on these bounds as they stand, between the bounds on z.
    /// It is infinite if a factor is unbounded and no variable is fixed.
    pub fn mccormick_volume(&self) -> f64 {
        if [self.x, self.y, self.z].iter().any(|[low, high]| low == high) {
            return 0.0;
        }
        if !self.has_finite_factors() {
            return f64::INFINITY;
        }
        // A tetrahedron's cross-section is the quadratic B-spline whose knots are its vertices' heights.
        let [a, b, c, d] = sorted(self.corner_products());
        let between = |low: f64, high: f64| [max(low, self.z[0]), min(high, self.z[1])];
        let share = |part: f64, whole: f64| part / whole;
        let rising = simpson(between(a, b), |z| share(z - a, b - a) * share(z - a, c - a));
        let middle = simpson(between(b, c), |z| {
            share(z - a, c - a) * share(c - z, c - b) + share(d - z, d - b) * share(z - b, c - b)
        });
        let falling = simpson(between(c, d), |z| share(d - z, d - c) * share(d - z, d - b));
        let base = (self.x[1] - self.x[0]) * (self.y[1] - self.y[0]);
        max(0.5 * base * ((rising + middle + falling) / (d - a)) * base, 0.0)
    }
}

impl Hull {
    /// The hull's volume: zero if it is empty or flat, and otherwise infinite if it is unbounded.
    ///
    /// If a factor's range is a share s of its magnitude, the relative error is about 1e-16 / s².
    ///
    /// ```
    /// use bihull_cuts::{Bounds, Hull};
    ///
    /// let bounds = Bounds::new([0.0, 1.0], [0.0, 1.0], [0.5, 1.0])?;
    /// let share = Hull::new(&bounds).volume() / bounds.mccormick_volume();
    /// assert!((share - 0.227).abs() < 1e-3);
    /// # Ok::<(), bihull_cuts::Error>(())
    /// ```
    pub fn volume(&self) -> f64 {
        self.tight.as_ref().map_or(0.0, of_tight)
    }
}

pub(crate) fn of_tight(tight: &Bounds) -> f64 {
    let slab = tight.mccormick_volume();
    if slab == 0.0 || slab.is_infinite() {
        return slab;
    }
    let removed: f64 = Roof::both(tight).iter().map(removed_by).sum();
    slab - clamp(removed, [0.0, slab])
}

/// The volume between a roof's curved surface and McCormick's upper planes.
///
/// At each height those planes meet in a ridge point, and the surface cuts that corner off the section.
fn removed_by(roof: &Roof) -> f64 {
    match roof.shape() {
        Shape::Single(Surface::Fan { apex, level, .. }) => {
            let Bounds { x, y, .. } = roof.bounds;
            // The arc ends on the two edges of the box that are farthest from the apex.
            let [p, q] = if apex[0] == x[0] { [x[1], y[1]] } else { [x[0], y[0]] };
            let (first, second) = ([level / q, q], [p, level / p]);
            let ratio = max(first[0], second[0]) / min(first[0], second[0]);
            let base = triangle(ridge(&roof.bounds, level), first, second).abs() - level * lens(ratio);
            base * (level - apex[0] * apex[1]).abs() / 3.0
        }
        Shape::Ruled(quadrant) => removed_between_arcs(&quadrant),
        _ => 0.0,
    }
}

/// A section's curve is a weighted sum of the two arcs, so its area is quadratic in the height.
///
/// Write an arc xy = r² as r (s, 1/s). The arcs are added at equal s, each held at its end outside its range.
fn removed_between_arcs(quadrant: &Quadrant) -> f64 {
    let bounds = quadrant.bounds();
    let radii = bounds.z.map(f64::sqrt);
    let arcs = [quadrant.lower_arc(), quadrant.upper_arc()];
    let ranges = [0, 1].map(|i| arcs[i].map(|[x, _]| x / radii[i]));
    let knots = sorted([ranges[0][0], ranges[0][1], ranges[1][0], ranges[1][1]]);
    let held = knots.map(|s| ranges.map(|range| clamp(s, range)));
    let inverses = held.map(|pair| pair.map(f64::recip));
    let lenses = [0, 1, 2].map(|j| lens(knots[j + 1] / knots[j]));
    let area = |up: f64| {
        let weights = [(1.0 - up) * radii[0], up * radii[1]];
        let blend = |[low, high]: [f64; 2]| weights[0] * low + weights[1] * high;
        let point = |j: usize| [blend(held[j]), blend(inverses[j])];
        let ridge = ridge(&bounds, (1.0 - up) * bounds.z[0] + up * bounds.z[1]);
        let stretch = |j: usize| {
            let radius = blend([0, 1].map(|i| f64::from(held[j][i] < held[j + 1][i])));
            triangle(ridge, point(j + 1), point(j)) - radius * radius * lenses[j]
        };
        stretch(0) + stretch(1) + stretch(2)
    };
    simpson([0.0, 1.0], area) * (bounds.z[1] - bounds.z[0])
}

/// Where McCormick's two upper planes meet at height `z`.
fn ridge(bounds: &Bounds, z: f64) -> [f64; 2] {
    let Bounds { x, y, .. } = *bounds;
    let up = (z - x[0] * y[0]) / (x[1] * y[1] - x[0] * y[0]);
    [x[0] + up * (x[1] - x[0]), y[0] + up * (y[1] - y[0])]
}

/// The area of a triangle, positive if it is given anticlockwise.
fn triangle(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> f64 {
    0.5 * ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]))
}

/// The area between xy = 1 and a chord whose ends' x are in this ratio: sinh t - t, with t its logarithm.
fn lens(ratio: f64) -> f64 {
    /// Below this the difference cancels, and four terms of its series are good to 1e-15.
    const SERIES_LIMIT: f64 = 0.1;
    let t = ratio.ln();
    if t < SERIES_LIMIT {
        let square = t * t;
        t * square / 6.0 * (1.0 + square / 20.0 * (1.0 + square / 42.0 * (1.0 + square / 72.0)))
    } else {
        0.5 * (ratio - ratio.recip()) - t
    }
}

/// The integral of a quadratic, or zero if the interval is empty.
fn simpson([low, high]: [f64; 2], f: impl Fn(f64) -> f64) -> f64 {
    if low < high { (high - low) / 6.0 * (f(low) + 4.0 * f(0.5 * (low + high)) + f(high)) } else { 0.0 }
}

fn sorted(mut values: [f64; 4]) -> [f64; 4] {
    for (i, j) in [(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)] {
        (values[i], values[j]) = (min(values[i], values[j]), max(values[i], values[j]));
    }
    values
}
