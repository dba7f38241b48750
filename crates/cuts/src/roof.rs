//! One side of the hull, reflected so that it is the upper one.
//!
//! The hull is the tightened box between two envelopes, and the lower one is the upper one of the mirror
//! image (x, -y, -z). The upper envelope is the least of uz, McCormick's two upper planes and at most one
//! curved surface at each (x, y). After a half turn, if needed, so that ux uy >= lx ly:
//!
//! - If uz <= max(0, lx ly), the top face is a polygon and nothing is curved.
//! - If the corner (lx, ly) is feasible, which it is whenever a factor spans zero, the surface is the fan
//!   from that corner to the arc xy = uz, if there is such an arc.
//! - Otherwise the set is in the first quadrant, and the surface joins each point of the arc xy = lz to the
//!   point of the arc xy = uz with the same tangent, or to the end nearest to having it. That makes a fan,
//!   the centre cone and another fan: Propositions 3 and 6 to 9 of the paper.

use crate::quadrant::Quadrant;
use crate::round::{clamp, max, min, times};
use crate::surface::Surface;
use crate::{Bounds, Piece};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Roof {
    /// The tightened bounds in the roof's own frame.
    pub(crate) bounds: Bounds,
    /// What x, y and z are multiplied by to enter the frame, or to leave it.
    pub(crate) signs: [f64; 3],
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape {
    Flat,
    Single(Surface),
    /// Both bounds on z cut the first quadrant's box.
    Ruled(Quadrant),
}

/// How the surfaces of a [`Shape::Ruled`] roof share the (x, y) plane.
pub(crate) struct Layout {
    /// The fan towards the corner (ux, ly).
    pub(crate) right: Surface,
    /// The fan towards the corner (lx, uy).
    pub(crate) left: Surface,
    pub(crate) seam: Seam,
}

pub(crate) enum Seam {
    /// The centre cone lies between the fans, over this range of y / x.
    Centre([f64; 2]),
    /// The arcs share no tangent, and the fans meet in the segment from the lower apex to the upper.
    Edge([[f64; 2]; 2]),
}

impl Roof {
    /// The upper side of tightened bounds for `side` = 1, the lower for -1.
    #[inline(always)]
    pub(crate) fn new(tight: &Bounds, side: f64) -> Self {
        let Bounds { x, y, .. } = tight.reflected([1.0, side]);
        let turn = 1_f64.copysign(times(x[1], y[1]) - times(x[0], y[0]));
        Self { bounds: tight.reflected([turn, turn * side]), signs: [turn, turn * side, side] }
    }

    pub(crate) fn both(tight: &Bounds) -> [Self; 2] {
        [Self::new(tight, 1.0), Self::new(tight, -1.0)]
    }

    /// Carries a point or a normal into the frame, or out of it.
    #[inline]
    pub(crate) fn reflect(&self, v: [f64; 3]) -> [f64; 3] {
        [v[0] * self.signs[0], v[1] * self.signs[1], v[2] * self.signs[2]]
    }

    /// The point of the box that is nearest to the caller's `point`, in the frame.
    #[inline]
    pub(crate) fn nearest(&self, point: [f64; 3]) -> [f64; 3] {
        let [x, y, z] = self.reflect(point);
        [clamp(x, self.bounds.x), clamp(y, self.bounds.y), clamp(z, self.bounds.z)]
    }

    #[inline(always)]
    pub(crate) fn shape(&self) -> Shape {
        let Bounds { x, y, z } = self.bounds;
        let (bottom, top) = (times(x[0], y[0]), times(x[1], y[1]));
        if z[1] <= max(bottom, 0.0) {
            return Shape::Flat;
        }
        match (Quadrant::of_tight(&self.bounds).filter(|_| bottom < z[0]), z[1] < top) {
            (Some(quadrant), true) => Shape::Ruled(quadrant),
            (Some(_), false) => Shape::Single(self.floor_fan()),
            (None, true) => Shape::Single(self.cap_fan()),
            (None, false) => Shape::Flat,
        }
    }

    /// The fan from the lowest corner to the arc xy = uz: (10) in the paper. It holds on the whole set.
    #[inline]
    pub(crate) fn cap_fan(&self) -> Surface {
        let Bounds { x, y, z } = self.bounds;
        Surface::Fan { apex: [x[0], y[0]], level: z[1], piece: Piece::CapCone }
    }

    /// The fan from the highest corner to the arc xy = lz: Proposition 4. It holds on the whole set.
    #[inline]
    pub(crate) fn floor_fan(&self) -> Surface {
        let Bounds { x, y, z } = self.bounds;
        if x[1].is_infinite() && y[1].is_infinite() {
            return Surface::Centre { levels: [z[0], f64::INFINITY] };
        }
        Surface::Fan { apex: [x[1], y[1]], level: z[0], piece: Piece::FloorCone }
    }

    /// The curved surface over a point of the box.
    #[inline(always)]
    pub(crate) fn surface_over(&self, [x, y]: [f64; 2]) -> Option<Surface> {
        let Layout { right, left, seam } = match self.shape() {
            Shape::Flat => return None,
            Shape::Single(surface) => return Some(surface),
            Shape::Ruled(quadrant) => Layout::new(&quadrant),
        };
        Some(match seam {
            Seam::Centre([least, _]) if y < least * x => right,
            Seam::Centre([_, most]) if y > most * x => left,
            Seam::Centre(_) => Surface::Centre { levels: self.bounds.z },
            Seam::Edge([from, to])
                if (to[0] - from[0]) * (y - from[1]) < (to[1] - from[1]) * (x - from[0]) =>
            {
                right
            }
            Seam::Edge(_) => left,
        })
    }

    /// The corners (p, q) of McCormick's upper planes z <= qx + py - pq. An infinite one has no plane.
    #[inline]
    pub(crate) fn plane_corners(&self) -> [[f64; 2]; 2] {
        let Bounds { x, y, .. } = self.bounds;
        // With one factor fixed, z is linear in the other, and any value of that serves as a corner.
        let finite = |v: f64, other: [f64; 2]| if other[0] == other[1] && v.is_infinite() { 0.0 } else { v };
        [[finite(x[0], y), finite(y[1], x)], [finite(x[1], y), finite(y[0], x)]]
    }

    /// The lower of McCormick's upper planes over a point: its height and its corner.
    #[inline(always)]
    pub(crate) fn plane_over(&self, [x, y]: [f64; 2]) -> (f64, [f64; 2]) {
        let height = |[p, q]: [f64; 2]| {
            let height = q * (x - p) + p * y;
            if height.is_finite() { height } else { f64::INFINITY }
        };
        let [first, second] = self.plane_corners();
        (min(height(first), height(second)), if height(first) <= height(second) { first } else { second })
    }

    /// The envelope over a point of the box, which is below lz where no point of the hull lies over it.
    pub(crate) fn height(&self, at: [f64; 2]) -> f64 {
        let flat = min(self.plane_over(at).0, self.bounds.z[1]);
        self.surface_over(at).map_or(flat, |surface| min(surface.tangent(at).height, flat))
    }
}

impl Layout {
    #[inline(always)]
    pub(crate) fn new(quadrant: &Quadrant) -> Self {
        let ([l1, l2], [u1, u2]) = (quadrant.lower_arc(), quadrant.upper_arc());
        let Bounds { x: [lx, ux], y: [ly, uy], z: [lz, uz] } = quadrant.bounds();
        // y / x at each end, which is minus the slope of the arc's tangent there.
        let [at_l1, at_l2, at_u1, at_u2] = [lz / (lx * lx), ly * ly / lz, uy * uy / uz, uz / (ux * ux)];
        let cap = |apex| Surface::Fan { apex, level: uz, piece: Piece::CapCone };
        let floor = |apex| Surface::Fan { apex, level: lz, piece: Piece::FloorCone };
        let seam = if at_l1 < at_u2 {
            Seam::Edge([l1, u2])
        } else if at_u1 < at_l2 {
            Seam::Edge([l2, u1])
        } else {
            Seam::Centre([max(at_l2, at_u2), min(at_l1, at_u1)])
        };
        Self {
            right: if at_l2 <= at_u2 { floor(u2) } else { cap(l2) },
            left: if at_u1 <= at_l1 { floor(u1) } else { cap(l1) },
            seam,
        }
    }
}
