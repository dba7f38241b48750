//! The curved surfaces as second-order cones.
//!
//! Each is `u v >= w²` with `u, v >= 0`, for affine u, v and w that are equal along one segment in the middle
//! of the surface. For a fan with apex (p, q) and level k, with g = k - pq and (dx, dy, dz) measured from
//! the apex, they are multiples of `g dx + p dz`, `g dy + q dz` and `dz`. On z = xy,
//!
//! ```text
//! (g dx + p dz)(g dy + q dz) - k dz² = g dx dy (k - z),
//! ```
//!
//! which is not negative if the apex is a corner of the box and k the bound on z that faces it.

use crate::bounds::magnitude;
use crate::form::Form;
use crate::roof::{Layout, Roof, Seam, Shape};
use crate::round::{max, min};
use crate::surface::Surface;
use crate::tolerance::{CONE_MARGIN, LEAST_FAN_HEIGHT};
use crate::{Bounds, Hull, Piece};

/// The constraint `r0 >= sqrt(r1² + r2²)` on three affine functions of (x, y, z).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cone {
    rows: [[f64; 4]; 3],
    piece: Piece,
}

impl Cone {
    /// The three functions: `r[i] = row[0] x + row[1] y + row[2] z + row[3]`.
    /// On a bounded set each stays within about -1 and 1.
    pub fn rows(&self) -> [[f64; 4]; 3] {
        self.rows
    }

    /// The kind of cone.
    pub fn piece(&self) -> Piece {
        self.piece
    }
}

/// A cone that describes the hull over one region of (x, y), and may cut off feasible points elsewhere.
#[derive(Clone, Debug, PartialEq)]
pub struct RegionalCone {
    cone: Cone,
    region: Vec<[f64; 4]>,
}

impl RegionalCone {
    /// The cone.
    pub fn cone(&self) -> Cone {
        self.cone
    }

    /// Up to two inequalities `[a, b, 0, d]`, meaning `a x + b y + d >= 0`. Without any, the cone holds
    /// everywhere.
    pub fn region(&self) -> &[[f64; 4]] {
        &self.region
    }
}

impl Hull {
    /// The cones that hold on the whole set, in exact arithmetic: at most three.
    ///
    /// With [`Hull::facets`] they are the hull itself, except in [`crate::Case::Banded`], where they come
    /// close. Nothing is allocated.
    ///
    /// ```
    /// use bihull_cuts::{Bounds, Hull};
    ///
    /// let hull = Hull::new(&Bounds::new([0.0, 1.0], [0.0, 1.0], [0.0, 0.25])?);
    /// let cone = hull.cones().next().expect("z² <= xy / 4");
    /// let [r0, r1, r2] = cone.rows().map(|[a, b, c, d]| a * 0.25 + b * 0.25 + c * 0.25 + d);
    /// assert!(r0 < r1.hypot(r2)); // (0.25, 0.25, 0.25) is cut off
    /// # Ok::<(), bihull_cuts::Error>(())
    /// ```
    pub fn cones(&self) -> impl Iterator<Item = Cone> + use<> {
        self.tight.into_iter().flat_map(|tight| Roof::both(&tight)).flat_map(|roof| {
            let surfaces = match roof.shape() {
                Shape::Flat => [None; 3],
                Shape::Single(surface) => [Some(surface), None, None],
                Shape::Ruled(_) => {
                    let Bounds { x, y, z } = roof.bounds;
                    // From the origin or from infinity, a fan adds nothing to the centre cone.
                    let cap = (x[0] > 0.0 || y[0] > 0.0).then(|| roof.cap_fan());
                    let floor = (x[1].is_finite() || y[1].is_finite()).then(|| roof.floor_fan());
                    [Some(Surface::Centre { levels: z }), cap, floor]
                }
            };
            surfaces.into_iter().flatten().filter_map(move |surface| cone(&roof, surface))
        })
    }

    /// The centre cone, (6) in the paper, for the tightened bounds on z. It holds on the whole set in exact arithmetic.
    ///
    /// [`Hull::cones`] leaves it out where a bound on z is idle, since another cone or the facets imply it there.
    /// There is none if the set is empty, if a factor spans zero, or if |z| has neither a floor nor a cap.
    pub fn centre_cone(&self) -> Option<Cone> {
        let is_in_first_quadrant = |roof: &Roof| roof.bounds.x[0] >= 0.0 && roof.bounds.y[0] >= 0.0;
        let roof = Roof::both(&self.tight?).into_iter().find(is_in_first_quadrant)?;
        let [low, high] = roof.bounds.z;
        let has_arc = low > 0.0 || (high > 0.0 && high.is_finite());
        has_arc.then(|| cone(&roof, Surface::Centre { levels: [max(low, 0.0), high] }))?
    }

    /// The cones that make up the hull's curved boundary, each with the region where it applies.
    ///
    /// A point is in the hull if and only if it meets [`Hull::facets`] and every cone whose region it is in.
    /// The regions' borders are accurate to rounding.
    pub fn regional_cones(&self) -> Vec<RegionalCone> {
        let mut cones = Vec::new();
        for roof in self.tight.iter().flat_map(Roof::both) {
            let mut add = |surface: Surface, borders: &[[f64; 3]]| {
                let row = |&[a, b, d]: &[f64; 3]| {
                    let [a, b, _] = roof.reflect([a, b, 0.0]);
                    [a, b, 0.0, d].map(|v| v / max(a.abs(), b.abs()) + 0.0)
                };
                let region = borders.iter().map(row).collect();
                cones.push(cone(&roof, surface).map(|cone| RegionalCone { cone, region }));
            };
            match roof.shape() {
                Shape::Flat => {}
                Shape::Single(surface) => add(surface, &[]),
                Shape::Ruled(quadrant) => match Layout::new(&quadrant) {
                    Layout { right, left, seam: Seam::Edge([from, to]) } => {
                        let (a, b) = (to[1] - from[1], from[0] - to[0]);
                        let border = [a, b, -(a * from[0] + b * from[1])];
                        add(right, &[border]);
                        add(left, &[border.map(|v| -v)]);
                    }
                    Layout { right, left, seam: Seam::Centre([least, most]) } => {
                        let mut centre = Vec::new();
                        // An unbounded box has no fan on its open side.
                        for (fan, ratio, sign) in [(right, least, 1.0), (left, most, -1.0)] {
                            if ratio > 0.0 && ratio.is_finite() {
                                add(fan, &[[sign * ratio, -sign, 0.0]]);
                                centre.push([-sign * ratio, sign, 0.0]);
                            }
                        }
                        add(Surface::Centre { levels: roof.bounds.z }, &centre);
                    }
                },
            }
        }
        let is_finite = |part: &RegionalCone| part.region.as_flattened().iter().all(|v| v.is_finite());
        let complete: Option<Vec<_>> = cones.into_iter().map(|part| part.filter(is_finite)).collect();
        // With a region lost to overflow, the others would no longer cover the hull.
        complete
            .unwrap_or_else(|| self.cones().map(|cone| RegionalCone { cone, region: Vec::new() }).collect())
    }
}

/// The surface as a cone in the caller's coordinates, unless its coefficients overflow.
fn cone(roof: &Roof, surface: Surface) -> Option<Cone> {
    let bounds = &roof.bounds;
    let (origin, [u, v, w]) = factors(bounds, surface)?;
    // uv >= w² is (m - w)(m + w) >= ((u - v) / 2)², with m the mean of u and v. On a narrow box the first
    // factor is far smaller than the second, so each is scaled by its own maximum.
    let mean = (u + v) * 0.5;
    let (near, far, across) = (mean - w, mean + w, (u - v) * 0.5);
    let maxima = [near, far].map(|Form { value: [a, b, c, d], .. }| {
        d - bounds.support([-a, -b, -c]) - (a * origin[0] + b * origin[1] + c * origin[2])
    });
    let are_usable = maxima.iter().all(|&most| most.is_normal() && most > 0.0);
    let [near_root, far_root] = if are_usable { maxima.map(|most| most.sqrt().recip()) } else { [1.0; 2] };
    let (near, far) = (near * near_root * near_root, far * far_root * far_root);
    let forms = [(near + far) * 0.5, (near - far) * 0.5, across * near_root * far_root];
    let rows = padded(bounds, origin, forms).map(|[a, b, c, d]| {
        let [a, b, c] = roof.reflect([a, b, c]);
        [a, b, c, d].map(|v| v + 0.0)
    });
    rows.as_flattened().iter().all(|v| v.is_finite()).then_some(Cone { rows, piece: surface.piece() })
}

/// An origin, and u, v and w as functions of the offset from it.
fn factors(bounds: &Bounds, surface: Surface) -> Option<([f64; 3], [Form; 3])> {
    let [dx, dy, dz] = [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]].map(Form::new);
    let one = Form::constant(1.0);
    Some(match surface {
        Surface::Centre { levels: [low, f64::INFINITY] } => {
            let x = middle_of_arc(bounds, low);
            ([0.0; 3], [dx / x, dy / low * x, one])
        }
        Surface::Centre { levels: [low, high] } => {
            let (x, [low_root, high_root]) = (middle_of_arc(bounds, high), [low.sqrt(), high.sqrt()]);
            let w = (dz / high_root + one * low_root) / (low_root + high_root);
            ([0.0; 3], [dx / x, dy / high * x, w])
        }
        // z <= k + q(x - k/y) is (qx - z + k) y >= qk.
        Surface::Fan { apex: [p, q], level, .. } if p.is_infinite() || q.is_infinite() => {
            let x = middle_of_arc(bounds, level);
            let (along, across, slope, middle) =
                if p.is_infinite() { (dx, dy, q, level / x) } else { (dy, dx, p, x) };
            let u = (along * slope - dz + one * level) / level * middle / slope;
            ([0.0; 3], [u, across / middle, one])
        }
        Surface::Fan { apex: [p, q], level, .. } => {
            // The apex's height is not a float. A fused multiply-add gives what its rounding lost.
            let (x, height) = (middle_of_arc(bounds, level), p * q);
            let lost = p.mul_add(q, -height);
            let (dz, gap) = (dz - one * lost, (level - height) - lost);
            if gap.abs() < LEAST_FAN_HEIGHT {
                return None;
            }
            let (u, v) = (dx * gap + dz * p, dy * gap + dz * q);
            ([p, q, height], [u / gap / x, v / gap / level * x, dz / gap])
        }
    })
}

/// The x halfway along the arc xy = `level` in the first quadrant, on a logarithmic scale.
fn middle_of_arc(bounds: &Bounds, level: f64) -> f64 {
    let first = max(level / bounds.y[1], bounds.x[0]);
    let last = if bounds.y[0] > 0.0 { min(level / bounds.y[0], bounds.x[1]) } else { bounds.x[1] };
    match (first > 0.0, last.is_finite()) {
        (true, true) => first.sqrt() * last.sqrt(),
        (true, false) => first,
        (false, true) => last,
        (false, false) => level.sqrt(),
    }
}

/// The forms as rows in (x, y, z), with the first raised by all that rounding can have moved the three.
fn padded(bounds: &Bounds, origin: [f64; 3], forms: [Form; 3]) -> [[f64; 4]; 3] {
    let mut error = [0.0; 4];
    let mut rows = forms.map(|form| {
        let ([a, b, c, d], own) = (form.value, form.error());
        let shifts = [a * origin[0], b * origin[1], c * origin[2]];
        error = [0, 1, 2, 3].map(|i| error[i] + own[i]);
        error[3] += CONE_MARGIN * shifts.iter().map(|shift| shift.abs()).sum::<f64>();
        [a, b, c, d - (shifts[0] + shifts[1] + shifts[2])]
    });
    for (i, interval) in [bounds.x, bounds.y, bounds.z].into_iter().enumerate() {
        let [low, high] = interval.map(|v| v - origin[i]);
        if (high - low).is_finite() {
            error[3] += error[i] * magnitude([low, high]);
        } else if error[i] > 0.0 {
            // Past its finite end e, |t - origin| <= |e - origin| + |t - e|, and that is linear in t.
            let (sign, end) = if low.is_finite() { (1.0, interval[0]) } else { (-1.0, interval[1]) };
            rows[0][i] += sign * 2.0 * error[i];
            error[3] += error[i] * (4.0 * end.abs() + origin[i].abs());
        }
    }
    rows[0][3] += error[3] + f64::MIN_POSITIVE;
    rows
}
