//! The constraint w = outer·s·f(inner·x / s), and the slopes of its cuts. In a perspective s is a positive column, and
//! otherwise it is 1.
//!
//! With t = inner·x / s and any slope m, sign·f(t) >= m·t + c holds on t's range for the c of [`Function::least`].
//! Times s, that is linear in the columns. So the choice of m is a heuristic. The best is the slope of the convex
//! envelope at the point: a tangent where sign·f is convex, the secant where it is concave, and otherwise a chord that
//! touches the graph.

use super::Function;
use crate::interval::Interval;
use crate::tolerance::scale;

/// Steps towards the envelope's chord.
const MOST_CHORDS: usize = 12;
/// A chord on an open range ends this many times max(1, |x|) from the point.
const CHORD_REACH: f64 = 1e4;
/// Where the tangent is steeper, these slopes in x and w are tried in turn, until one has this violation / max(1, |w|).
const STEEP_SLOPES: [f64; 4] = [1e3, 1e5, 1e7, 1e8];
const CLEAR_VIOLATION: f64 = 1e-2;
/// A point's s is taken to be at least this, since a perspective has only a limit at s = 0.
const LEAST_SCALE: f64 = 1e-12;

#[derive(Clone, Copy, Debug)]
pub struct FunctionConstraint {
    pub function: Function,
    pub x: usize,
    pub w: usize,
    /// The column s of a perspective. Only the convex side of one is locked.
    pub scale: Option<usize>,
    pub inner: f64,
    /// A power of two.
    pub outer: f64,
    /// Whether the relaxation gains from w < f, so that w needs its lower envelope, and from w > f.
    pub up_locked: bool,
    pub down_locked: bool,
}

impl FunctionConstraint {
    /// w = f(inner·x), locked on both sides.
    pub fn new(function: Function, x: usize, w: usize, inner: f64) -> Self {
        Self { function, x, w, scale: None, inner, outer: 1.0, up_locked: true, down_locked: true }
    }

    /// x, w, and s if it is a column.
    pub fn columns(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        [self.x, self.w].into_iter().chain(self.scale)
    }

    /// The true value of w.
    pub fn value(&self, [x, s]: [f64; 2]) -> f64 {
        let s = s.max(LEAST_SCALE);
        self.outer * s * self.function.value(self.inner * x / s)
    }

    pub fn value_at(&self, point: &[f64]) -> f64 {
        self.value([point[self.x], self.scale_at(point)])
    }

    /// The derivatives of that in x and in s, and the second ones in xx, xs and ss.
    pub fn derivatives(&self, [x, s]: [f64; 2]) -> ([f64; 2], [f64; 3]) {
        let (s, inner) = (s.max(LEAST_SCALE), self.inner);
        let t = inner * x / s;
        let [slope, bend] = self.function.derivatives(t).map(|rate| self.outer * rate);
        let in_scale =
            if self.scale.is_some() { self.outer * self.function.value(t) - t * slope } else { 0.0 };
        ([inner * slope, in_scale], [inner * inner, -inner * t, t * t].map(|factor| factor * bend / s))
    }

    /// The t of `point`, and its w / (outer·s), which should be f(t).
    pub fn graph_point(&self, point: &[f64]) -> [f64; 2] {
        let s = self.scale_at(point);
        [self.inner * point[self.x] / s, point[self.w] / (self.outer * s)]
    }

    fn scale_at(&self, point: &[f64]) -> f64 {
        self.scale.map_or(1.0, |column| point[column].max(LEAST_SCALE))
    }

    /// The signs s for which s·w >= s·f must be enforced.
    pub fn locked_signs(&self) -> impl Iterator<Item = f64> + use<> {
        [(self.up_locked, 1.0), (self.down_locked, -1.0)].into_iter().filter(|lock| lock.0).map(|lock| lock.1)
    }

    /// The sign s with s·w < s·f at `point` beyond `tolerance`·max(1, |w|), if that side is locked.
    pub fn violated_sign(&self, point: &[f64], tolerance: f64) -> Option<f64> {
        let shortfall = self.value_at(point) - point[self.w];
        self.locked_signs().find(|sign| sign * shortfall > tolerance * scale(point[self.w]))
    }

    /// Whether tangents alone can enforce that side for x within these bounds.
    pub fn is_convex(&self, sign: f64, [lower, upper]: [f64; 2]) -> bool {
        let range = Interval::new(lower, upper) * Interval::point(self.inner);
        self.scale.is_some() || self.function.with(|f| f.is_convex(sign, range))
    }

    /// The range of s within the columns' `bounds`.
    pub fn scales(&self, bounds: impl Fn(usize) -> [f64; 2]) -> Interval {
        let [lower, upper] = self.scale.map_or([1.0; 2], bounds);
        Interval::new(lower.max(0.0), upper.max(0.0))
    }

    /// The range of t within the columns' `bounds`.
    pub fn arguments(&self, bounds: impl Fn(usize) -> [f64; 2]) -> Interval {
        let [lower, upper] = bounds(self.x);
        let numerators = Interval::new(lower, upper) * Interval::point(self.inner);
        if self.scale.is_some() { numerators * self.scales(bounds).reciprocal() } else { numerators }
    }

    /// The slope in t of a cut on the side `sign` that is about as high as any at t. `w` only decides how steep it need be.
    pub fn envelope_slope(&self, sign: f64, t: f64, w: f64, range: Interval) -> Option<f64> {
        let height = |slope: f64| self.function.least(sign, slope, range).0 + slope * t;
        let unit = 1.0 / (self.outer * self.inner.abs());
        let steepest = unit * STEEP_SLOPES[STEEP_SLOPES.len() - 1];
        let tangent = sign * self.function.derivatives(t)[0];
        let is_clear =
            |&slope: &f64| height(slope) - sign * w > CLEAR_VIOLATION * w.abs().max(1.0 / self.outer);
        let gentler =
            STEEP_SLOPES.map(|slope| unit * slope).into_iter().filter(|&slope| slope < tangent.abs());
        let tangent = gentler
            .map(|slope| slope.copysign(tangent))
            .find(is_clear)
            .unwrap_or(tangent.clamp(-steepest, steepest));
        if self.function.with(|f| f.is_convex(sign, range)) {
            return tangent.is_finite().then_some(tangent);
        }
        let chord = self.chord_slope(sign, t, range).clamp(-steepest, steepest);
        let slopes = [tangent, chord].into_iter().filter(|slope| slope.is_finite());
        slopes.map(|slope| (height(slope), slope)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }

    /// Starts from the secant, and moves one end at a time to the point that lies furthest below the chord.
    fn chord_slope(&self, sign: f64, t: f64, range: Interval) -> f64 {
        let reach = CHORD_REACH * t.abs().max(self.inner.abs());
        let end = |bound: f64| if bound.is_finite() { bound } else { t + reach.copysign(bound) };
        let (mut left, mut right, mut slope) = (end(range.lower), end(range.upper), f64::NAN);
        for _ in 0..MOST_CHORDS {
            let next = sign * (self.function.value(right) - self.function.value(left)) / (right - left);
            if !next.is_finite() {
                break;
            }
            slope = next;
            let lowest = self.function.least(sign, slope, range).1;
            if !lowest.is_finite() || lowest == left || lowest == right {
                break;
            }
            let is_left = lowest < t || lowest == t && t > left;
            *(if is_left { &mut left } else { &mut right }) = lowest;
        }
        slope
    }
}
