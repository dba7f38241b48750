//! A product with its squares: { (x, y, x², xy, y²) } over a box, under rows in x, y and xy.
//!
//! A linear function of the columns is a quadratic f in x and y. It is least at its stationary point, or on the
//! region's rim: an edge of the box, or an arc. On an arc its stationary points are the roots of a quartic, which no
//! formula gives reliably, so the arc is bisected under a bound that is exact to third order.

use super::arc::{Arc, Region, least_on};
use super::columns::JointRow;
use super::frame::Frame;
use super::nearest::Support;
use super::polytope;
use crate::round::{max, min};
use crate::tolerance::{ARC_ACCURACY, FLAT_VALLEY, MOST_BISECTIONS, PLANE_MARGIN};

/// A quadratic in u and v without a constant, by its coefficients.
#[derive(Clone, Copy)]
struct Form {
    u: f64,
    v: f64,
    uu: f64,
    uv: f64,
    vv: f64,
}

impl Form {
    fn at(&self, point @ [u, v]: [f64; 2]) -> f64 {
        self.u * u + self.v * v + self.curvature(point)
    }

    fn curvature(&self, [u, v]: [f64; 2]) -> f64 {
        (self.uu * u + self.uv * v) * u + self.vv * v * v
    }

    fn gradient(&self, [u, v]: [f64; 2]) -> [f64; 2] {
        [self.u + 2.0 * self.uu * u + self.uv * v, self.v + self.uv * u + 2.0 * self.vv * v]
    }

    fn swapped_if(self, is_swapped: bool) -> Self {
        if is_swapped { Self { u: self.v, v: self.u, uu: self.vv, uv: self.uv, vv: self.uu } } else { self }
    }

    /// The stationary point of a strictly convex form, by elimination, which leaves only rounding in the gradient.
    fn stationary(&self) -> [f64; 2] {
        let ratio = 0.5 * self.uv / self.uu;
        let v = (ratio * self.u - self.v) / (2.0 * self.vv - ratio * self.uv);
        [-(self.u + self.uv * v) / (2.0 * self.uu), v]
    }
}

/// What is known of a form's minimum: the lowest point seen, with its value, and a true lower bound.
struct Minimum {
    point: [f64; 2],
    value: f64,
    bound: f64,
}

impl Minimum {
    fn offer(&mut self, value: f64, point: [f64; 2]) {
        if value < self.value {
            (self.value, self.point) = (value, point);
        }
    }
}

#[derive(Debug)]
pub(super) struct Squares {
    /// The columns of x, y, x², xy and y².
    order: [usize; 5],
    region: Region,
    rim: Vec<Arc>,
}

impl Squares {
    /// The set, unless it is empty.
    pub fn new(frame: &Frame, rows: &[JointRow<'_>]) -> Option<Self> {
        let mut order = [0, 1, 0, 0, 0];
        for (column, term) in frame.columns.terms() {
            order[2 + term.factors().iter().sum::<usize>()] = column;
        }
        let region = polytope::region(frame, rows, order[3]);
        let mut rim = Vec::new();
        region.for_each_edge(|arc| rim.push(arc));
        region.for_each_arc(|arc| rim.push(arc));
        (!rim.is_empty()).then_some(Self { order, region, rim })
    }

    /// Minimises a form whose coefficients' magnitudes add up to at most 1.
    fn minimise(&self, f: Form) -> Minimum {
        let mut minimum = Minimum { point: [0.0; 2], value: f64::INFINITY, bound: f64::INFINITY };
        for arc in &self.rim {
            for end in arc.ends.map(|end| arc.in_square(end)) {
                minimum.offer(f.at(end), end);
            }
        }
        let flat_loss = self.try_interior(f, &mut minimum);
        for arc in &self.rim {
            bisect(arc, &f.swapped_if(arc.is_swapped), arc.ends, MOST_BISECTIONS, &mut minimum);
        }
        minimum.bound -= flat_loss;
        minimum
    }

    /// Accounts for a minimiser inside the region, and returns how far below the rim an unseen one may be.
    ///
    /// Let e be the least eigenvalue of the form's matrix. From a stationary point, f rises by at most 8e along that
    /// eigenvector before it meets the rim. If e is not small, a point with the gradient g is within |g| / 2e of the
    /// stationary one, and by convexity at most |g| times that above it.
    fn try_interior(&self, f: Form, minimum: &mut Minimum) -> f64 {
        let eigenvalue = 0.5 * (f.uu + f.vv - ((f.uu - f.vv).powi(2) + f.uv * f.uv).sqrt());
        if eigenvalue < FLAT_VALLEY {
            return 8.0 * max(eigenvalue + PLANE_MARGIN, 0.0);
        }
        let point = f.stationary();
        let reach = 1.0 + point[0].abs() + point[1].abs();
        let [along_u, along_v] = f.gradient(point);
        let gradient = along_u.abs() + along_v.abs() + PLANE_MARGIN * reach;
        let distance = gradient / eigenvalue;
        if self.region.is_near(point, distance) {
            minimum.bound = f.at(point) - gradient * distance - PLANE_MARGIN * reach * reach;
            minimum.offer(f.at(point), point);
        }
        0.0
    }
}

/// Lowers `minimum` by the part of the arc between two of its points. `f` is in the arc's order of coordinates.
///
/// On the curve g = 0, f equals F = f - λg for any λ, which is chosen so that F hardly changes along v. On the chord
/// F is a quadratic. The arc is within |Δv| |Δs| / (√s₀ + √s₁)² of the chord along v.
fn bisect(arc: &Arc, f: &Form, ends @ [first, last]: [[f64; 2]; 2], splits_left: u32, minimum: &mut Minimum) {
    let (g, step) = (&arc.curve, [last[0] - first[0], last[1] - first[1]]);
    let [s0, s1] = ends.map(|[u, _]| g.slope(u));
    let [rise0, rise1] = ends.map(|end| f.gradient(end)[1]);
    let multiplier = (rise0 + rise1) / (s0 + s1);
    let [value0, value1] = ends.map(|end| f.at(end) - multiplier * g.at(end));
    let square = f.curvature(step) - multiplier * g.uv * step[0] * step[1];
    let (on_chord, share) = least_on([square, value1 - value0 - square, value0], [0.0, 1.0]);
    let steepest = max((rise0 - multiplier * s0).abs(), (rise1 - multiplier * s1).abs());
    let within = |distance: f64| on_chord - distance * (steepest + distance * f.vv.abs());
    let sag = (step[1] * (s1 - s0)).abs() / (s0 + s1 + 2.0 * min(s0, s1));

    let point = arc.over(first[0] + share * step[0]);
    minimum.offer(f.at(point), arc.in_square(point));
    let is_settled = within(sag) >= min(minimum.value, on_chord) - ARC_ACCURACY;
    if is_settled || splits_left == 0 {
        let bound = within(sag + PLANE_MARGIN / min(s0, s1)) - PLANE_MARGIN * (1.0 + multiplier.abs());
        minimum.bound = min(minimum.bound, bound);
        return;
    }
    let middle = arc.over(first[0] + 0.5 * step[0]);
    let halves = [[first, middle], [middle, last]];
    // The more promising half goes first, so that its value settles the other.
    let promising = usize::from(share > 0.5);
    for half in [halves[promising], halves[1 - promising]] {
        bisect(arc, f, half, splits_left - 1, minimum);
    }
}

/// The form with these coefficients, divided by a positive number so that it suits `minimise`, and that number.
fn normalised(coefficients: [f64; 5]) -> (Form, f64) {
    let size = max(coefficients.iter().map(|a| a.abs()).sum(), f64::MIN_POSITIVE);
    let [u, v, uu, uv, vv] = coefficients.map(|a| a / size);
    (Form { u, v, uu, uv, vv }, size)
}

impl Support for Squares {
    fn lowest(&self, frame: &Frame, direction: &[f64], point: &mut [f64]) {
        let (f, _) = normalised(self.order.map(|k| direction[k] * frame.weight(k)));
        let [u, v] = self.minimise(f).point;
        for (k, unit) in self.order.into_iter().zip([u, v, u * u, u * v, v * v]) {
            point[k] = unit * frame.weight(k);
        }
    }

    fn bound(&self, frame: &Frame, coefficients: &[f64]) -> Option<f64> {
        let expansion = frame.expand(coefficients)?;
        let (f, size) = normalised(self.order.map(|k| expansion.coefficients[k]));
        Some(expansion.at_least(self.minimise(f).bound * size))
    }
}
