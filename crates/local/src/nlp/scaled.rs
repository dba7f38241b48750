//! The reduced program in units that suit a start: steps of one are large, and gradients are about one.
//!
//! All factors are powers of two, so scaling rounds nothing.

use super::functions::{Evaluation, Functions, Operand, Univariate};
use super::reduced::Reduced;
use super::tolerance::{PROJECTION_TARGET, ROUNDING};

/// Wide bounds often mean "no bound", so a unit is at most this · max(1, |start|).
const REACH: f64 = 10.0;

pub(super) struct Scaled<'a> {
    pub functions: Functions,
    pub is_equality: &'a [bool],
    pub bounds: Vec<[f64; 2]>,
    /// An unknown of the reduced program is its unit times the scaled one.
    pub units: Vec<f64>,
    /// A scaled function is its weight times the reduced program's.
    pub weights: Vec<f64>,
}

/// The power of two at or below a positive number, or one for a number too extreme to scale by.
fn power_of_two(value: f64) -> f64 {
    const EXPONENT_BITS: u64 = 0x7ff << 52;
    if (1e-60..1e60).contains(&value) { f64::from_bits(value.to_bits() & EXPONENT_BITS) } else { 1.0 }
}

/// The most that one term of a function changes when its unknowns move by a unit.
fn largest_change(functions: &Functions, function: usize, slopes: &[f64], units: &[f64]) -> f64 {
    let unit = |unknown: u32| units[unknown as usize];
    let linear = functions.places(function).map(|place| slopes[place] * unit(functions.unknowns[place]));
    let terms = functions.terms[functions.term_range(function)].iter();
    let products = terms.map(|term| term.weight * unit(term.unknowns[0]) * unit(term.unknowns[1]));
    linear.chain(products).fold(0.0, |largest, change| change.abs().max(largest))
}

fn choose_units(reduced: &Reduced, start: &[f64], slopes: &[f64]) -> Vec<f64> {
    let functions = &reduced.functions;
    let widths = || reduced.bounds.iter().map(|[lower, upper]| upper - lower);
    let own_unit = |(width, value): (f64, &f64)| match width.is_finite() {
        true => width.min(REACH * value.abs().max(1.0)),
        false => value.abs().max(1.0),
    };
    let mut units: Vec<f64> = widths().zip(start).map(own_unit).collect();
    // An unknown whose term is negligible in each of its rows, such as a cost defined by a row, needs a larger unit.
    let mut needed = vec![f64::INFINITY; units.len()];
    for function in 1..functions.len() {
        let change = largest_change(functions, function, slopes, &units);
        for place in functions.places(function) {
            let needed = &mut needed[functions.unknowns[place] as usize];
            *needed = needed.min(change / slopes[place].abs());
        }
    }
    for unknown in functions.terms.iter().flat_map(|term| term.unknowns) {
        needed[unknown as usize] = f64::INFINITY;
    }
    for (_, unknown, ..) in functions.univariates.iter().flat_map(Univariate::free_operands) {
        needed[unknown] = f64::INFINITY;
    }
    for ((unit, needed), width) in units.iter_mut().zip(needed).zip(widths()) {
        *unit = power_of_two(if needed.is_finite() { needed.min(width).max(*unit) } else { *unit });
    }
    units
}

impl<'a> Scaled<'a> {
    /// Scales the program, and `start` with it.
    pub fn new(reduced: &'a Reduced, start: &mut [f64]) -> Self {
        let mut functions = reduced.functions.clone();
        let mut at = Evaluation::default();
        functions.evaluate(start, &mut at);
        let units = choose_units(reduced, start, &at.slopes);
        let weight = |function| 1.0 / power_of_two(largest_change(&functions, function, &at.slopes, &units));
        let weights: Vec<f64> = (0..functions.len()).map(weight).collect();
        for (function, weight) in weights.iter().enumerate() {
            functions.constants[function] *= weight;
            for place in functions.places(function) {
                functions.linear[place] *= weight * units[functions.unknowns[place] as usize];
            }
            let terms = functions.term_range(function);
            for term in &mut functions.terms[terms] {
                term.weight *= weight * units[term.unknowns[0] as usize] * units[term.unknowns[1] as usize];
            }
        }
        for term in &mut functions.univariates {
            for operand in &mut term.operands {
                if let Operand::Free { unknown, unit, .. } = operand {
                    *unit = units[*unknown];
                }
            }
            term.weight *= weights[term.row];
        }
        start.iter_mut().zip(&units).for_each(|(value, unit)| *value /= unit);
        let bounds = reduced.bounds.iter().zip(&units).map(|(ends, unit)| ends.map(|end| end / unit));
        Self { functions, is_equality: &reduced.is_equality, bounds: bounds.collect(), units, weights }
    }

    pub fn rows(&self) -> usize {
        self.is_equality.len()
    }

    pub fn violation(&self, row: usize, at: &Evaluation) -> f64 {
        let value = at.values[row + 1];
        if self.is_equality[row] { value.abs() } else { (-value).max(0.0) }
    }

    /// The rows' violation at `point`, shared among the unknowns and the rows.
    pub fn mean_violation(&self, point: &[f64]) -> f64 {
        let mut at = Evaluation::default();
        self.functions.evaluate(point, &mut at);
        let total: f64 = (0..self.rows()).map(|row| self.violation(row, &at)).sum();
        total / (point.len() + self.functions.len()) as f64
    }

    /// The largest violation / ([`PROJECTION_TARGET`] + [`ROUNDING`] · Σ|terms|) of a row, unscaled.
    pub fn largest_violation(&self, point: &[f64], at: &Evaluation) -> f64 {
        if !at.values.iter().all(|value| value.is_finite()) {
            return f64::INFINITY;
        }
        let violation = |row: usize| {
            let allowed = PROJECTION_TARGET * self.weights[row + 1]
                + ROUNDING * self.functions.magnitude(row + 1, point);
            self.violation(row, at) / allowed
        };
        (0..self.rows()).filter(|&row| self.violation(row, at) > 0.0).map(violation).fold(0.0, f64::max)
    }
}
