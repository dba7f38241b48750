//! The curved surfaces that can bound the hull from above. Each is a union of segments between points of
//! the set, and each is concave.

use crate::Piece;
use crate::round::max;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Surface {
    /// The segments from the point of z = xy over `apex` to the arc xy = `level`. With (p, q) the apex and
    /// k the level, they satisfy (z - qx)(z - py) = k(x - p)(y - q), so that
    ///
    /// ```text
    /// z = (qx + py ± sqrt((qx - py)² + 4k(x - p)(y - q))) / 2.
    /// ```
    ///
    /// The sign is + for [`Piece::CapCone`], whose apex is below the arc, and - for [`Piece::FloorCone`].
    /// As p goes to infinity, either becomes z = k + q(x - k/y).
    Fan { apex: [f64; 2], level: f64, piece: Piece },
    /// The segments between the arcs xy = l and xy = u that point at the z axis:
    /// z = (sqrt(l) + sqrt(u)) sqrt(xy) - sqrt(lu). Without a finite u it is the wall xy = l.
    Centre { levels: [f64; 2] },
}

/// A surface's height over a point, and the normal there that points into the hull.
/// Where the surface has no tangent plane the normal is not finite.
pub(crate) struct Tangent {
    pub(crate) height: f64,
    pub(crate) normal: [f64; 3],
}

impl Surface {
    #[inline]
    pub(crate) fn piece(&self) -> Piece {
        match *self {
            Self::Fan { piece, .. } => piece,
            Self::Centre { .. } => Piece::CentreCone,
        }
    }

    #[inline(always)]
    pub(crate) fn tangent(&self, [x, y]: [f64; 2]) -> Tangent {
        match *self {
            Self::Fan { apex: [p, q], level, .. } if p.is_infinite() => parallel_fan(q, level, [x, y]),
            Self::Fan { apex: [p, q], level, .. } if q.is_infinite() => {
                let Tangent { height, normal: [b, a, c] } = parallel_fan(p, level, [y, x]);
                Tangent { height, normal: [a, b, c] }
            }
            Self::Fan { apex: [p, q], level, piece } => {
                let (dx, dy) = (x - p, y - q);
                let skew = q * dx - p * dy;
                let root = (skew * skew + 4.0 * level * max(dx * dy, 0.0)).sqrt();
                let root = if piece == Piece::CapCone { root } else { -root };
                let a = 0.5 * (q + (2.0 * level * dy + skew * q) / root);
                let b = 0.5 * (p + (2.0 * level * dx - skew * p) / root);
                Tangent { height: 0.5 * (q * x + p * y + root), normal: [max(0.0, a), max(0.0, b), -1.0] }
            }
            Self::Centre { levels: [low, f64::INFINITY] } => {
                let height = if x * y < low { f64::NEG_INFINITY } else { f64::INFINITY };
                Tangent { height, normal: [y, x, 0.0] }
            }
            Self::Centre { levels } => {
                let ([low, high], mean) = ([levels[0].sqrt(), levels[1].sqrt()], (x * y).sqrt());
                let slope = 0.5 * (low + high) / mean;
                Tangent { height: (low + high) * mean - low * high, normal: [slope * y, slope * x, -1.0] }
            }
        }
    }
}

/// The fan whose apex is at infinity on the line y = q.
fn parallel_fan(q: f64, level: f64, [x, y]: [f64; 2]) -> Tangent {
    let on_arc = level / y.abs(); // y may be a reflected, negative zero
    Tangent { height: level + q * (x - on_arc), normal: [q, q * on_arc / y, -1.0] }
}
