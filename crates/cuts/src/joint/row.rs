//! One bilinear row: variables in a box, products that each join one group of them to the other, and
//! lower <= coefficients · columns <= upper.
//!
//! With one group fixed, minimising a linear function of the columns is a linear program over a box and one row, so
//! a vertex has at most one variable strictly inside its bounds. Some minimiser therefore lies on a face of the box
//! with one free variable of each group (Dey, Santana and Wang, 2019). If those two share no term, the face's problem
//! is linear as well, and an edge will do. So the hull is that of the feasible corners and of the arcs on the faces
//! of the terms, with further faces only to reach the edges of a variable that is in no term.

use super::arc::{Arc, Bilinear, CORNERS, Region};
use super::columns::{Columns, JointRow, MOST_COLUMNS, MOST_VARIABLES, Values};
use super::frame::Frame;
use super::nearest::Support;
use crate::round::min;

/// A corner of the box: bit j is set where variable j is at its upper bound.
type Corner = usize;

#[derive(Clone, Copy, Debug)]
struct Face {
    free: [usize; 2],
    /// The corner where both free variables are at their lower bounds.
    base: Corner,
}

impl Face {
    /// In the order of the square's `CORNERS`.
    fn corners(&self) -> [Corner; 4] {
        let [u, v] = self.free.map(|variable| 1 << variable);
        [self.base, self.base | u, self.base | v, self.base | u | v]
    }
}

#[derive(Debug)]
pub(super) struct Row {
    corners: Vec<Corner>,
    arcs: Vec<(Face, Arc)>,
}

impl Row {
    /// The set, unless it is empty.
    pub fn new(frame: &Frame, row: Option<&JointRow<'_>>) -> Option<Self> {
        let count = 1 << frame.columns.variables;
        // A row that overflows is left out, which only adds points.
        let Some((row, expansion)) = row.and_then(|row| Some((row, frame.expand(row.coefficients)?))) else {
            return Some(Self { corners: (0..count).collect(), arcs: Vec::new() });
        };
        let values = at_corners(&frame.columns, &expansion.coefficients);
        let (mut is_feasible, mut arcs, mut region) = (vec![false; count], Vec::new(), Region::default());
        for face in faces(&frame.columns) {
            let g = Bilinear::through(face.corners().map(|corner| values[corner]));
            region.clear();
            for (sign, constant) in expansion.inequalities(row.sides.ends()) {
                region.restrict(g.affine(sign, constant));
            }
            for (corner, point) in face.corners().into_iter().zip(CORNERS) {
                is_feasible[corner] |= region.is_near(point, 0.0);
            }
            region.for_each_arc(|arc| arcs.push((face, arc)));
        }
        let corners: Vec<Corner> = (0..count).filter(|&corner| is_feasible[corner]).collect();
        (!corners.is_empty() || !arcs.is_empty()).then_some(Self { corners, arcs })
    }
}

fn faces(columns: &Columns) -> impl Iterator<Item = Face> {
    let count = columns.variables;
    let lonely = (0..count).filter(|j| columns.terms().all(|(_, term)| !term.factors().contains(j)));
    let pairs = columns.terms().map(|(_, term)| term.pair()).chain(lonely.map(move |j| [j, (j + 1) % count]));
    pairs.flat_map(move |free @ [u, v]| {
        (0..1 << count).filter(move |base| base & (1 << u | 1 << v) == 0).map(move |base| Face { free, base })
    })
}

fn coordinate(corner: Corner, variable: usize) -> f64 {
    if corner >> variable & 1 == 1 { 1.0 } else { -1.0 }
}

/// The values at all corners of a linear function of the unit coordinates.
///
/// Each coefficient belongs to the set of its column's variables, and a corner's value is their sum with signs:
/// Walsh and Hadamard's transform, which adds each value up in as many steps as there are variables.
fn at_corners(columns: &Columns, coefficients: &Values) -> Vec<f64> {
    let mut values = vec![0.0; 1 << columns.variables];
    for (variable, &a) in coefficients[..columns.variables].iter().enumerate() {
        values[1 << variable] = a;
    }
    for (column, term) in columns.terms() {
        let [x, y] = term.pair();
        values[1 << x | 1 << y] = coefficients[column];
    }
    for variable in 0..columns.variables {
        for block in values.chunks_exact_mut(2 << variable) {
            let (without, with) = block.split_at_mut(1 << variable);
            for (low, high) in without.iter_mut().zip(with) {
                (*low, *high) = (*low - *high, *low + *high);
            }
        }
    }
    values
}

impl Row {
    /// The least of `on_arc` and of the values at feasible corners, and the face or corner that has it.
    /// A function is least on a face at a corner, so an arc is passed over if no corner of its face is lower.
    fn least<T>(
        &self,
        values: &[f64],
        at_corner: impl Fn(Corner) -> T,
        on_arc: impl Fn(&Face, &Arc, &Bilinear) -> (f64, T),
    ) -> (f64, T) {
        let lowest = self.corners.iter().copied().min_by(|&a, &b| values[a].total_cmp(&values[b]));
        let mut best =
            (lowest.map_or(f64::INFINITY, |corner| values[corner]), at_corner(lowest.unwrap_or(0)));
        for (face, arc) in &self.arcs {
            let around = face.corners().map(|corner| values[corner]);
            if around.into_iter().fold(f64::INFINITY, min) < best.0 {
                let found = on_arc(face, arc, &Bilinear::through(around));
                if found.0 < best.0 {
                    best = found;
                }
            }
        }
        best
    }
}

impl Support for Row {
    fn lowest(&self, frame: &Frame, direction: &[f64], point: &mut [f64]) {
        let columns = &frame.columns;
        let mut unit = [0.0; MOST_COLUMNS];
        for k in 0..columns.count() {
            unit[k] = direction[k] * frame.weight(k);
        }
        let (_, (base, inside)) = self.least(
            &at_corners(columns, &unit),
            |corner| (corner, None),
            |face, arc, f| {
                let (value, at) = arc.lowest(f);
                (value, (face.base, Some((face.free, at))))
            },
        );
        let mut variables: [f64; MOST_VARIABLES] = std::array::from_fn(|j| coordinate(base, j));
        if let Some(([x, y], [u, v])) = inside {
            (variables[x], variables[y]) = (u, v);
        }
        for j in 0..columns.variables {
            point[j] = variables[j] * frame.weight(j);
        }
        for (column, term) in columns.terms() {
            let [x, y] = term.pair();
            point[column] = variables[x] * variables[y] * frame.weight(column);
        }
    }

    fn bound(&self, frame: &Frame, coefficients: &[f64]) -> Option<f64> {
        let expansion = frame.expand(coefficients)?;
        let values = at_corners(&frame.columns, &expansion.coefficients);
        let (least, ()) = self.least(&values, |_| (), |_, arc, f| (arc.bound(f), ()));
        Some(expansion.at_least(least))
    }
}
