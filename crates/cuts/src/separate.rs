//! Finds the plane that supports the hull's envelope over a point's (x, y).
//!
//! The formulas of the surfaces only choose a normal. The right-hand side comes from the support
//! function, so a cut is valid whatever rounding did to its normal.

use crate::bounds::{range, side};
use crate::quadrant::Quadrant;
use crate::roof::Roof;
use crate::round::{clamp, max, min, mul_down};
use crate::tolerance::{INSIDE_DEPTH, UPHILL_STEPS};
use crate::{Bounds, Cut, Error, Hull, Piece, Separation};

/// Separates `point` = `[x, y, z]` from the hull of the set with these bounds.
///
/// The cut supports the envelope that the point is above or below, over the point's (x, y). A violated
/// bound is returned instead if it is deeper. For many points in one box, prepare a [`Hull`].
///
/// # Errors
///
/// [`Error::NonFinitePoint`].
///
/// ```
/// use bihull_cuts::{Bounds, Piece, Separation, separate};
///
/// // x spans zero, and the product is capped at 1.
/// let bounds = Bounds::new([-1.0, 2.0], [0.0, 2.0], [f64::NEG_INFINITY, 1.0])?;
/// assert_eq!(separate(&bounds, [0.5, 1.0, 0.5])?, Separation::Inside);
/// let Separation::Cut(cut) = separate(&bounds, [0.5, 1.0, 1.0])? else { panic!("it is outside") };
/// assert_eq!(cut.piece(), Piece::CapCone);
/// # Ok::<(), bihull_cuts::Error>(())
/// ```
#[inline]
pub fn separate(bounds: &Bounds, point: [f64; 3]) -> Result<Separation, Error> {
    match mccormick(bounds, point) {
        Some(separation) => Ok(separation),
        None => prepare_and_separate(bounds, point),
    }
}

fn prepare_and_separate(bounds: &Bounds, point: [f64; 3]) -> Result<Separation, Error> {
    Hull::new(bounds).separate(point)
}

/// The common case: a finite box whose bounds on z are idle, and a point over it.
#[inline]
fn mccormick(bounds: &Bounds, point: [f64; 3]) -> Option<Separation> {
    let (Bounds { x: [lx, ux], y: [ly, uy], z: [lz, uz] }, [x, y, z]) = (*bounds, point);
    let [low, high] = range([lx * ly, ux * uy, lx * uy, ux * ly]);
    let (left, right, below, above) = (x - lx, ux - x, y - ly, uy - y);
    // The plane through a corner (p, q) is |x - p| |y - q| away from xy.
    let excess = z - x * y;
    let (over, under) = (min(left * above, right * below), min(left * below, right * above));
    let is_finite = (left + right) + (below + above) + excess.abs() < f64::INFINITY;
    let room = min(min(left, right), min(below, above));
    if !(is_finite & (room >= 0.0) & (lz <= low) & (low < high) & (high <= uz)) {
        return None;
    }
    if (excess <= over) & (-excess <= under) {
        return Some(Separation::Inside);
    }
    let (sign, [q_left, q_right]) = if excess > 0.0 { (1.0, [uy, ly]) } else { (-1.0, [ly, uy]) };
    let (p, q) =
        if left * (y - q_left).abs() <= right * (y - q_right).abs() { (lx, q_left) } else { (ux, q_right) };
    let sides = [side(ux - lx, bounds.x), side(uy - ly, bounds.y), side(high - low, [low, high])];
    let cut = Cut::at(point, sides, [sign * q, sign * p, -sign], mul_down(sign * p, q), Piece::McCormick);
    Some(cut.map_or(Separation::Inside, Separation::Cut))
}

/// Separates a finite point from the hull of tightened bounds with these sides.
#[inline]
pub(crate) fn from_tight(tight: &Bounds, sides: [f64; 3], point: [f64; 3]) -> Option<Cut> {
    let over = [clamp(point[0], tight.x), clamp(point[1], tight.y), clamp(point[2], tight.z)];
    // Within the bounds, a point above z = xy can only be above the hull, and one below only below it.
    let roof = Roof::new(tight, if over[2] > over[0] * over[1] { 1.0 } else { -1.0 });
    let is_bounded = (sides[0] + sides[1] + sides[2]).is_finite();
    let query =
        Query { roof, point, sides: if is_bounded { sides } else { finite_sides(tight, sides, point) } };
    let [x, y, _] = roof.reflect(over);
    let mut cut = query.envelope_cut([x, y]);
    if over != point {
        cut = Cut::deeper(cut, query.bound_cut(over));
    }
    cut
}

#[cold]
fn finite_sides(tight: &Bounds, sides: [f64; 3], point: [f64; 3]) -> [f64; 3] {
    let intervals = [tight.x, tight.y, tight.z];
    [0, 1, 2].map(|i| {
        let finite = intervals[i].into_iter().filter(|v| v.is_finite());
        if sides[i].is_finite() {
            sides[i]
        } else {
            finite.fold(max(point[i].abs(), 1.0), |a, v| max(a, v.abs()))
        }
    })
}

struct Query {
    roof: Roof,
    point: [f64; 3],
    sides: [f64; 3],
}

impl Query {
    /// The cut from the lowest plane or surface over `at`, which is in the roof's frame.
    #[inline]
    fn envelope_cut(&self, at: [f64; 2]) -> Option<Cut> {
        let z = self.point[2] * self.roof.signs[2];
        let (plane_height, corner) = self.roof.plane_over(at);
        let mut height = plane_height;
        if let Some(surface) = self.roof.surface_over(at) {
            let tangent = surface.tangent(at);
            if tangent.height < min(plane_height, z) {
                height = tangent.height;
                if let Some(cut) = self.supporting_cut(tangent.normal, surface.piece()) {
                    return Some(cut);
                }
            }
        }
        if plane_height < z
            && let Some(cut) = self.plane_cut(corner)
        {
            return Some(cut);
        }
        if z - height > INSIDE_DEPTH * self.sides[2] { self.gentler_cut(at) } else { None }
    }

    /// Where the envelope is nearly vertical, a point can be far from the hull and yet close to the plane
    /// over it. The envelope rises with x and y, so if the point is more than t away, the tangent t further
    /// along both is at least t deep. McCormick's other plane may be less steep, too.
    #[cold]
    fn gentler_cut(&self, [x, y]: [f64; 2]) -> Option<Cut> {
        let (bounds, [width, length, _]) = (self.roof.bounds, self.sides);
        let [first, second] = self.roof.plane_corners().map(|corner| self.plane_cut(corner));
        UPHILL_STEPS.into_iter().fold(Cut::deeper(first, second), |best, step| {
            let at = [clamp(x + step * width, bounds.x), clamp(y + step * length, bounds.y)];
            let surface = self.roof.surface_over(at);
            Cut::deeper(best, surface.and_then(|s| self.supporting_cut(s.tangent(at).normal, s.piece())))
        })
    }

    /// The deepest violated bound, given the point of the box that is nearest to the query.
    fn bound_cut(&self, nearest: [f64; 3]) -> Option<Cut> {
        (0..3).fold(None, |best, i| {
            let sign = (nearest[i] - self.point[i]).signum();
            let mut normal = [0.0; 3];
            normal[i] = sign;
            let piece = if i < 2 { Piece::FactorBound } else { Piece::ProductBound };
            Cut::deeper(best, Cut::at(self.point, self.sides, normal, sign * nearest[i] + 0.0, piece))
        })
    }

    #[inline]
    fn plane_cut(&self, [p, q]: [f64; 2]) -> Option<Cut> {
        self.cut([q, p, -1.0], mul_down(p, q), Piece::McCormick)
    }

    #[inline]
    fn supporting_cut(&self, normal: [f64; 3], piece: Piece) -> Option<Cut> {
        let bounds = &self.roof.bounds;
        let rhs =
            Quadrant::of_tight(bounds).map_or_else(|| bounds.support(normal), |part| part.support(normal));
        self.cut(normal, rhs, piece)
    }

    #[inline]
    fn cut(&self, normal: [f64; 3], rhs: f64, piece: Piece) -> Option<Cut> {
        Cut::at(self.point, self.sides, self.roof.reflect(normal), rhs, piece)
    }
}
