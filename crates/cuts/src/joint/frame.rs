//! The coordinates in which a bounded set is measured.
//!
//! A variable is x = m + ru with u in [-1, 1]. A term is measured from its tangent plane at the centre m, so that
//! xy becomes uv and x² becomes u². A box then looks the same however narrow it is, and however far from the origin.
//!
//! *Unit* coordinates are these. *Scaled* coordinates, in which depth is measured, differ only where a radius is so
//! short that rounding would count as distance.

use super::columns::{Columns, MOST_COLUMNS, Values};
use super::ranges::Ranges;
use crate::round::max;
use crate::tolerance::{FRAME_MARGIN, LARGEST_BOUND, LARGEST_SIZE, NEGLIGIBLE, SHORTEST_SIDE, UNDERFLOW};

#[derive(Clone, Debug)]
pub(super) struct Frame {
    pub columns: Columns,
    /// Each column's value at the centre.
    centre: Values,
    /// The greatest distance of a variable from the centre, or of a term from its tangent plane.
    radius: Values,
    /// The greatest absolute value of each column.
    magnitude: Values,
    /// The reciprocal of each scaled coordinate's length.
    per_length: Values,
}

/// A linear function of the columns, as one of the unit coordinates.
pub(super) struct Expansion {
    pub coefficients: Values,
    pub constant: f64,
    /// A bound on how far the two differ on the box, with room for the rounding of evaluating this one there.
    pub error: f64,
}

impl Frame {
    /// The frame of a box, unless that is too large to count as bounded.
    pub fn new(columns: &Columns, ranges: &Ranges) -> Option<Self> {
        let [mut centre, mut radius, mut magnitude, mut per_length] = [[0.0; MOST_COLUMNS]; 4];
        for (j, range) in ranges[..columns.variables].iter().enumerate() {
            if range.magnitude() > LARGEST_BOUND {
                return None;
            }
            centre[j] = 0.5 * (range.low + range.high);
            // Rounded up, so that the unit box covers the true one.
            radius[j] = max(range.high - centre[j], centre[j] - range.low) * (1.0 + 2.0 * f64::EPSILON);
            magnitude[j] = centre[j].abs() + radius[j];
        }
        for (column, term) in columns.terms() {
            // The parts of Π (|m| + r) that have no r, one r, and more.
            let (mut value, mut linear, mut curved) = (1.0_f64, 0.0, 0.0);
            for &j in term.factors() {
                curved = curved * magnitude[j] + linear * radius[j];
                linear = linear * centre[j].abs() + value.abs() * radius[j];
                value *= centre[j];
            }
            (centre[column], radius[column]) = (value, curved);
            magnitude[column] = value.abs() + linear + curved;
        }
        for k in 0..columns.count() {
            let length = max(radius[k], SHORTEST_SIDE * magnitude[k]);
            per_length[k] = if length > UNDERFLOW { length.recip() } else { 1.0 };
        }
        Some(Self { columns: columns.clone(), centre, radius, magnitude, per_length })
    }

    /// What a unit coordinate is multiplied by to give the scaled one.
    pub fn weight(&self, column: usize) -> f64 {
        self.radius[column] * self.per_length[column]
    }

    /// Calls `visit` with each term's column, each of its factors, and its slope along that factor at the centre.
    fn for_each_slope(&self, mut visit: impl FnMut(usize, usize, f64)) {
        for (column, term) in self.columns.terms() {
            for (place, &factor) in term.factors().iter().enumerate() {
                visit(column, factor, term.others(place).map(|j| self.centre[j]).product());
            }
        }
    }

    /// Writes the scaled coordinates of `point`.
    pub fn place(&self, point: &[f64], scaled: &mut [f64]) {
        let count = self.columns.count();
        for k in 0..count {
            scaled[k] = point[k] - self.centre[k];
        }
        self.for_each_slope(|column, factor, slope| scaled[column] -= slope * scaled[factor]);
        for (value, per_length) in scaled[..count].iter_mut().zip(self.per_length) {
            *value *= per_length;
        }
    }

    /// The coefficients on the columns of a direction of length 1 in scaled coordinates, without those that are noise.
    pub fn coefficients(&self, direction: &[f64]) -> Values {
        let mut coefficients = [0.0; MOST_COLUMNS];
        for k in (0..self.columns.count()).filter(|&k| direction[k].abs() > NEGLIGIBLE) {
            coefficients[k] = direction[k] * self.per_length[k];
        }
        self.for_each_slope(|column, factor, slope| coefficients[factor] -= slope * coefficients[column]);
        for (a, per_length) in coefficients[..self.columns.variables].iter_mut().zip(self.per_length) {
            if a.abs() <= NEGLIGIBLE * per_length {
                *a = 0.0;
            }
        }
        coefficients
    }

    /// A bound on the rounding error of any evaluation of `coefficients · columns` in this module's sets, or `None`
    /// if one might overflow.
    pub fn error(&self, coefficients: &[f64]) -> Option<f64> {
        // A magnitude that has underflowed would hide a large coefficient.
        let size: f64 = coefficients.iter().zip(self.magnitude).map(|(a, m)| a.abs() * (m + UNDERFLOW)).sum();
        let is_moderate = size < LARGEST_SIZE && coefficients.iter().all(|a| a.abs() < LARGEST_SIZE);
        is_moderate.then_some(FRAME_MARGIN * size + UNDERFLOW)
    }

    /// Rewrites `coefficients · columns`, for terms of two factors: xy = mn + nr u + ms v + rs uv.
    pub fn expand(&self, coefficients: &[f64]) -> Option<Expansion> {
        let error = self.error(coefficients)?;
        let mut unit = [0.0; MOST_COLUMNS];
        unit[..coefficients.len()].copy_from_slice(coefficients);
        self.for_each_slope(|column, factor, slope| unit[factor] += slope * coefficients[column]);
        for (a, radius) in unit[..coefficients.len()].iter_mut().zip(self.radius) {
            *a *= radius;
        }
        let constant = coefficients.iter().zip(self.centre).map(|(a, m)| a * m).sum();
        Some(Expansion { coefficients: unit, constant, error })
    }
}

impl Expansion {
    /// A lower bound on the function, given one on its part without the constant.
    pub fn at_least(&self, least: f64) -> f64 {
        self.constant + least - self.error
    }

    /// For each finite side, a sign s and a constant d such that s · (the part without the constant) + d >= 0.
    pub fn inequalities(&self, [lower, upper]: [f64; 2]) -> impl Iterator<Item = (f64, f64)> {
        let finite = [(1.0, lower), (-1.0, upper)].into_iter().filter(|(_, side)| side.is_finite());
        // A side too large for the error to cover its rounding is out of the function's reach either way.
        finite.map(|(sign, side)| (sign, sign * (self.constant - side) + self.error))
    }
}
