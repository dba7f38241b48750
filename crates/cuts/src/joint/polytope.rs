//! One product under any linear rows: { (x, y, xy) : x and y in their bounds, lower <= ax + by + cxy <= upper }.
//!
//! A linear function of the columns is linear in y for a fixed x, and in x for a fixed y. So a minimiser can slide
//! until a row is tight or both variables are at bounds: the hull is that of the feasible corners and arcs.

use super::arc::{Arc, Bilinear, CORNERS, Region};
use super::columns::JointRow;
use super::frame::Frame;
use super::nearest::Support;
use crate::round::min;

#[derive(Debug)]
pub(super) struct Polytope {
    /// Which of the `CORNERS` are feasible.
    has_corner: [bool; 4],
    arcs: Vec<Arc>,
}

/// The region of the unit square that meets rows over x, y and the column `product`.
pub(super) fn region(frame: &Frame, rows: &[JointRow<'_>], product: usize) -> Region {
    let mut region = Region::default();
    for row in rows {
        // A row that overflows is left out, which only adds points.
        let Some(expansion) = frame.expand(row.coefficients) else { continue };
        let unit = &expansion.coefficients;
        let g = Bilinear { u: unit[0], v: unit[1], uv: unit[product], constant: 0.0 };
        for (sign, constant) in expansion.inequalities(row.sides.ends()) {
            region.restrict(g.affine(sign, constant));
        }
    }
    region
}

impl Polytope {
    /// The set, unless it is empty.
    pub fn new(frame: &Frame, rows: &[JointRow<'_>]) -> Option<Self> {
        let region = region(frame, rows, 2);
        let has_corner = CORNERS.map(|corner| region.is_near(corner, 0.0));
        let mut arcs = Vec::with_capacity(2 * rows.len());
        region.for_each_arc(|arc| arcs.push(arc));
        (has_corner.contains(&true) || !arcs.is_empty()).then_some(Self { has_corner, arcs })
    }

    fn corners(&self) -> impl Iterator<Item = [f64; 2]> {
        CORNERS.into_iter().zip(self.has_corner).filter_map(|(corner, has)| has.then_some(corner))
    }
}

impl Support for Polytope {
    fn lowest(&self, frame: &Frame, direction: &[f64], point: &mut [f64]) {
        let weights = [0, 1, 2].map(|k| frame.weight(k));
        let [u, v, uv] = [0, 1, 2].map(|k| direction[k] * weights[k]);
        let f = Bilinear { u, v, uv, constant: 0.0 };
        let on_corners = self.corners().map(|corner| (f.at(corner), corner));
        let candidates = on_corners.chain(self.arcs.iter().map(|arc| arc.lowest(&f)));
        let (_, [u, v]) = candidates
            .fold((f64::INFINITY, [0.0; 2]), |best, next| if next.0 < best.0 { next } else { best });
        point[..3].copy_from_slice(&[u * weights[0], v * weights[1], u * v * weights[2]]);
    }

    fn bound(&self, frame: &Frame, coefficients: &[f64]) -> Option<f64> {
        let expansion = frame.expand(coefficients)?;
        let [u, v, uv] = [0, 1, 2].map(|k| expansion.coefficients[k]);
        let f = Bilinear { u, v, uv, constant: 0.0 };
        let bounds =
            self.corners().map(|corner| f.at(corner)).chain(self.arcs.iter().map(|arc| arc.bound(&f)));
        Some(expansion.at_least(bounds.fold(f64::INFINITY, min)))
    }
}
