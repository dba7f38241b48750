//! The rim of a region of the square [-1, 1]² that is cut out by inequalities g = au + bv + cuv + d >= 0.
//!
//! The curve g = 0 is a line or a hyperbola. Along it v = -(au + d) / s, where s = b + cu, and its slope is K / s²
//! for K = cd - ab. Another inequality times s is a quadratic in u, so the curve's feasible arcs end at roots.
//!
//! **Rounding.** Each inequality is scaled so that |a|, |b|, |c| <= 1 and |d| <= 3. Every formula here then has an
//! absolute error below `PLANE_MARGIN`, and each test gives way by that much: the arcs hold every true one. Errors
//! are divided by s, so where a curve is steep it is followed along v instead.

use crate::round::{clamp, max, min};
use crate::tolerance::{LEAST_BEND, LEAST_STEADINESS, PLANE_MARGIN};

/// The function `u * self.u + v * self.v + uv * self.uv + self.constant`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bilinear {
    pub u: f64,
    pub v: f64,
    pub uv: f64,
    pub constant: f64,
}

/// The square's corners. Bit 0 of the index is set where u = 1, and bit 1 where v = 1.
pub(super) const CORNERS: [[f64; 2]; 4] = [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]];

/// The inequalities 1 + v, 1 - v, 1 + u, 1 - u >= 0.
const EDGES: [Bilinear; 4] = [
    Bilinear::edge(0.0, 1.0),
    Bilinear::edge(0.0, -1.0),
    Bilinear::edge(1.0, 0.0),
    Bilinear::edge(-1.0, 0.0),
];

impl Bilinear {
    const fn edge(u: f64, v: f64) -> Self {
        Self { u, v, uv: 0.0, constant: 1.0 }
    }

    /// The function that takes these values at the `CORNERS`.
    pub fn through([a, b, c, d]: [f64; 4]) -> Self {
        Self {
            u: 0.25 * ((b - a) + (d - c)),
            v: 0.25 * ((c - a) + (d - b)),
            uv: 0.25 * ((a - b) + (d - c)),
            constant: 0.25 * ((a + b) + (c + d)),
        }
    }

    pub fn at(&self, [u, v]: [f64; 2]) -> f64 {
        self.u * u + (self.v + self.uv * u) * v + self.constant
    }

    /// `factor * self + shift`.
    pub fn affine(&self, factor: f64, shift: f64) -> Self {
        let constant = factor * self.constant + shift;
        Self { u: factor * self.u, v: factor * self.v, uv: factor * self.uv, constant }
    }

    /// The sum of the coefficients' magnitudes.
    pub fn size(&self) -> f64 {
        self.u.abs() + self.v.abs() + self.uv.abs() + self.constant.abs()
    }

    /// The slope along v, called s above.
    pub fn slope(&self, u: f64) -> f64 {
        self.v + self.uv * u
    }

    fn swapped_if(self, is_swapped: bool) -> Self {
        if is_swapped { Self { u: self.v, v: self.u, ..self } } else { self }
    }

    /// K above. The curve is two crossing lines where this is zero.
    fn bend(&self) -> f64 {
        self.uv * self.constant - self.u * self.v
    }

    /// Whether s stays well away from zero on the whole square.
    fn is_steady(&self) -> bool {
        self.v.abs() - self.uv.abs() >= LEAST_STEADINESS
    }
}

/// A part of the square. It holds all points that meet the inequalities which it was given.
#[derive(Clone, Debug, Default)]
pub(super) struct Region {
    /// Scaled, and without those that hold on the whole square.
    inequalities: Vec<Bilinear>,
    is_empty: bool,
}

impl Region {
    pub fn clear(&mut self) {
        self.inequalities.clear();
        self.is_empty = false;
    }

    /// Keeps the points where `g >= 0`. The caller has allowed for a few roundings of g's coefficients.
    pub fn restrict(&mut self, g: Bilinear) {
        let values = CORNERS.map(|corner| g.at(corner));
        if values.iter().all(|&value| value < 0.0) {
            self.is_empty = true;
        } else if values.iter().any(|&value| value < 0.0) {
            let largest = max(max(g.u.abs(), g.v.abs()), g.uv.abs());
            // One that is too faint to scale is left out, which only adds points.
            if largest.is_normal() {
                let mut g = g.affine(largest.recip(), 0.0);
                // Crossing lines become a hyperbola, on which s or its mirror image is at least √K.
                if !g.is_steady() && !g.swapped_if(true).is_steady() && g.bend().abs() < LEAST_BEND {
                    g.constant += 3.0 * LEAST_BEND;
                }
                self.inequalities.push(g);
            }
        }
    }

    /// Whether some point within `distance` of `point`, along each axis, may be in the region.
    pub fn is_near(&self, point: [f64; 2], distance: f64) -> bool {
        let slack = PLANE_MARGIN + distance * (4.0 + distance);
        !self.is_empty
            && point.iter().all(|v| v.abs() <= 1.0 + distance)
            && self.inequalities.iter().all(|g| g.at(point) >= -slack)
    }

    /// Visits the arcs on which one of the inequalities is tight.
    pub fn for_each_arc(&self, mut visit: impl FnMut(Arc)) {
        for (place, &curve) in self.inequalities.iter().enumerate() {
            self.trace(curve, Some(place), &mut visit);
        }
    }

    /// Visits the segments of the square's edges that are in the region.
    pub fn for_each_edge(&self, mut visit: impl FnMut(Arc)) {
        for edge in EDGES {
            self.trace(edge, None, &mut visit);
        }
    }

    fn trace(&self, curve: Bilinear, own: Option<usize>, visit: &mut impl FnMut(Arc)) {
        if self.is_empty {
            return;
        }
        let mut follow = |is_swapped: bool, sign: f64, range: [f64; 2]| {
            let curve = curve.swapped_if(is_swapped).affine(sign, 0.0);
            self.clip(&Track { curve, is_swapped, own }, range, 0, visit);
        };
        if let Some(is_swapped) = [false, true].into_iter().find(|&swap| curve.swapped_if(swap).is_steady()) {
            return follow(is_swapped, curve.swapped_if(is_swapped).v.signum(), [-1.0, 1.0]);
        }
        // The slopes of g along u and v multiply to -K on the curve, so one of them is at least √|K|.
        let least_slope = 0.9 * curve.bend().abs().sqrt();
        for (is_swapped, sign) in [(false, 1.0), (false, -1.0), (true, 1.0), (true, -1.0)] {
            let g = curve.swapped_if(is_swapped).affine(sign, 0.0);
            let end = (least_slope - g.v) / g.uv;
            follow(is_swapped, sign, if g.uv > 0.0 { [max(end, -1.0), 1.0] } else { [-1.0, min(end, 1.0)] });
        }
    }

    /// Visits the parts of `range` on which the track is within the square and meets the inequalities.
    /// The first `done` of these tests, two for the square and one for each inequality, have been made.
    fn clip(&self, track: &Track, mut range: [f64; 2], done: usize, visit: &mut impl FnMut(Arc)) {
        let rows = self.inequalities.iter().map(|row| row.swapped_if(track.is_swapped));
        for (test, other) in EDGES[..2].iter().copied().chain(rows).enumerate().skip(done) {
            if range[0] > range[1] {
                return;
            }
            if track.own.is_some_and(|place| place + 2 == test) {
                continue;
            }
            let [mut first, second] = nonnegative_parts(track.times_slope(&other), range);
            if first[0] > first[1] {
                first = second;
            } else if second[0] <= second[1] {
                self.clip(track, second, test + 1, visit);
            }
            range = first;
        }
        if range[0] <= range[1] {
            visit(Arc::new(track.curve, track.is_swapped, range));
        }
    }
}

/// A curve that is followed along u, with s > 0, and its place among the region's inequalities.
struct Track {
    curve: Bilinear,
    is_swapped: bool,
    own: Option<usize>,
}

impl Track {
    /// A quadratic that is above s times `other` along the curve.
    fn times_slope(&self, other: &Bilinear) -> Quadratic {
        let [square, linear, constant] = times_slope(&self.curve, other);
        [square, linear, constant + PLANE_MARGIN]
    }
}

/// The coefficients of u², u and 1.
pub(super) type Quadratic = [f64; 3];

/// s times `f`, along the curve `g` = 0.
fn times_slope(g: &Bilinear, f: &Bilinear) -> Quadratic {
    [
        f.u * g.uv - f.uv * g.u,
        (f.u * g.v - f.v * g.u) + (f.constant * g.uv - f.uv * g.constant),
        f.constant * g.v - f.v * g.constant,
    ]
}

/// The parts of `range` where the quadratic is not negative. A part whose ends are crossed is empty.
///
/// This formula for the roots has no cancellation: they are those of a quadratic within a few roundings of this one.
fn nonnegative_parts([square, linear, constant]: Quadratic, range: [f64; 2]) -> [[f64; 2]; 2] {
    const NONE: [f64; 2] = [1.0, -1.0];
    let discriminant = linear * linear - 4.0 * square * constant;
    if discriminant <= 0.0 {
        return [if square + constant > 0.0 { range } else { NONE }, NONE];
    }
    let half_sum = -0.5 * (linear + discriminant.sqrt().copysign(linear));
    // Without a square term, the first root is the infinity that fits the sign of that zero.
    let (one, other) = (half_sum / square, constant / half_sum);
    let (first, last) = (min(one, other), max(one, other));
    if square.is_sign_negative() {
        [[max(range[0], first), min(range[1], last)], NONE]
    } else {
        [[range[0], min(range[1], first)], [max(range[0], last), range[1]]]
    }
}

/// The least value of a quadratic on `range`, and where it is taken.
pub(super) fn least_on([square, linear, constant]: Quadratic, range: [f64; 2]) -> (f64, f64) {
    let with_value = |u: f64| ((square * u + linear) * u + constant, u);
    if square > 0.0 {
        return with_value(clamp(-0.5 * linear / square, range));
    }
    let [first, last] = range.map(with_value);
    if first.0 <= last.0 { first } else { last }
}

/// A piece of a curve, over a range of u on which s > 0. If it is swapped, its u is the square's v and its v is u.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arc {
    pub curve: Bilinear,
    pub is_swapped: bool,
    pub ends: [[f64; 2]; 2],
}

impl Arc {
    fn new(curve: Bilinear, is_swapped: bool, range: [f64; 2]) -> Self {
        let arc = Self { curve, is_swapped, ends: [[0.0; 2]; 2] };
        Self { ends: range.map(|u| arc.over(u)), ..arc }
    }

    /// The arc's point over `u`.
    pub fn over(&self, u: f64) -> [f64; 2] {
        [u, -(self.curve.u * u + self.curve.constant) / self.curve.slope(u)]
    }

    /// A point of the arc in the square's own order of coordinates.
    pub fn in_square(&self, [u, v]: [f64; 2]) -> [f64; 2] {
        if self.is_swapped { [v, u] } else { [u, v] }
    }

    /// The least value of `f` on the arc, up to rounding, and its point in the square.
    ///
    /// The derivative of f along the arc, times s², is linear in s², so it changes sign at most once.
    #[inline]
    pub fn lowest(&self, f: &Bilinear) -> (f64, [f64; 2]) {
        let (f, bend, [first, last]) = (f.swapped_if(self.is_swapped), self.curve.bend(), self.ends);
        let (s0, s1) = (self.curve.slope(first[0]), self.curve.slope(last[0]));
        let rise = |[u, v]: [f64; 2], s: f64| (f.u + f.uv * v) * s * s + f.slope(u) * bend;
        let (rise0, rise1) = (rise(first, s0), rise(last, s1));
        let point = if rise0 < 0.0 && rise1 > 0.0 {
            let share = rise0 / (rise0 - rise1);
            let s = ((1.0 - share) * s0 * s0 + share * s1 * s1).sqrt();
            self.over(first[0] + (last[0] - first[0]) * share * (s0 + s1) / (s0 + s))
        } else if f.at(first) <= f.at(last) {
            first
        } else {
            last
        };
        (f.at(point), self.in_square(point))
    }

    /// A lower bound on `f` over the arc that is true in exact arithmetic.
    ///
    /// For any r, s (f - r) is a quadratic in u. If that is at least -e on the arc, then f >= r - e / s.
    pub fn bound(&self, f: &Bilinear) -> f64 {
        let (guess, _) = self.lowest(f);
        let excess = f.swapped_if(self.is_swapped).affine(1.0, -guess);
        let range = self.ends.map(|[u, _]| u);
        let (least, _) = least_on(times_slope(&self.curve, &excess), range);
        let shortfall = max(-least, 0.0) + PLANE_MARGIN * f.size();
        guess - shortfall / min(self.curve.slope(range[0]), self.curve.slope(range[1]))
    }
}
