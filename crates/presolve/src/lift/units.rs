//! Units that bring columns to order one, in a model whose terms are too large or too small for the tolerances.
//!
//! With x near 1e11, the auxiliary variable of x³ is near 1e33, where no bound is derived and no cut can be read.
//! A wide range alone says nothing, since users write 1e9 for "no limit". So a variable's magnitude is the least that
//! its bounds allow and the sides of its rows suggest. Units are powers of two, so no number is rounded.

use bihull_problem::function::Function;

use super::columns::Columns;
use crate::definition::Definition;
use crate::form::{Form, ONE, Pair};
use crate::program::Program;

/// The magnitudes of columns and products that need no scaling.
const ORDINARY: std::ops::RangeInclusive<f64> = 1e-7..=1e10;
/// A product keeps the product of its factors' units, and so its row xy = w, while its magnitude is within this.
const ORDINARY_PRODUCT: std::ops::RangeInclusive<f64> = 1e-4..=1e4;

/// A unit for each column, or none at all.
pub(super) fn choose(columns: &Columns, program: &Program) -> Vec<f64> {
    if columns.auxiliaries().is_empty() {
        return Vec::new();
    }
    let magnitudes = magnitudes(columns, &suggested_by_sides(columns, program));
    let is_extreme = with_extreme_terms(columns, program, &magnitudes);
    if !is_extreme.contains(&true) {
        return Vec::new();
    }
    let mut units = vec![1.0; columns.len()];
    for column in (0..columns.len()).filter(|&column| !program.integer[column]) {
        let definition = &columns[column].definition;
        let has_scaled_operand = definition.operands().iter().any(|&operand| units[operand] != 1.0);
        units[column] = match *definition {
            _ if !is_extreme[column] && !has_scaled_operand => 1.0,
            Definition::Product(x, y)
                if ORDINARY_PRODUCT.contains(&(magnitudes[column] / units[x] / units[y])) =>
            {
                units[x] * units[y]
            }
            _ => magnitudes[column].log2().round().exp2(),
        };
    }
    let mut terms = program.forms().flat_map(Form::variable_terms);
    let stays_in_range = terms.all(|(pair, a)| (a * of_pair(pair, &units)).is_normal());
    if stays_in_range && units.iter().all(|unit| unit.is_normal()) { units } else { Vec::new() }
}

fn of_pair(pair: Pair, magnitudes: &[f64]) -> f64 {
    pair.iter().filter(|&&column| column != ONE).map(|&column| magnitudes[column]).product()
}

fn largest_term(form: &Form, magnitudes: &[f64]) -> f64 {
    form.terms().map(|(pair, a)| a.abs() * of_pair(pair, magnitudes)).fold(0.0, f64::max)
}

/// The magnitude nearest to `wanted` that the column's bounds allow, or 1 if that is zero or infinite.
fn within_bounds(columns: &Columns, column: usize, wanted: f64) -> f64 {
    let allowed = columns.bounds(column).abs();
    let magnitude = wanted.max(allowed.lower).min(allowed.upper);
    if magnitude.is_normal() { magnitude } else { 1.0 }
}

/// For each column, the least magnitude at which it alone makes a term as large as a side; infinity if there is none.
fn suggested_by_sides(columns: &Columns, program: &Program) -> Vec<f64> {
    let mut suggestions = Suggestions { columns, least: vec![f64::INFINITY; columns.len()] };
    // The rows that define auxiliary variables only repeat what their definitions say.
    for row in program.constraints.iter().filter(|row| !row.is_definition) {
        for side in [row.lower, row.upper].into_iter().filter(|side| side.is_normal()) {
            suggestions.for_form(&row.form, side.abs());
        }
    }
    for column in columns.auxiliaries().rev() {
        // Whoever writes (x / 1e9)³ has named the unit of x.
        if matches!(&columns[column].definition, Definition::Sum(form) if form.is_affine() && form.terms().count() == 1)
        {
            suggestions.for_column(column, 1.0);
        }
        let magnitude = suggestions.least[column];
        if magnitude.is_finite() {
            suggestions.for_operands(&columns[column].definition, magnitude);
        }
    }
    suggestions.least
}

struct Suggestions<'a> {
    columns: &'a Columns,
    least: Vec<f64>,
}

impl Suggestions<'_> {
    fn for_column(&mut self, column: usize, magnitude: f64) {
        self.least[column] = self.least[column].min(magnitude);
    }

    /// The factors share the magnitude equally, as far as their bounds allow.
    fn for_product(&mut self, [x, y]: Pair, magnitude: f64) {
        if y == ONE {
            return self.for_column(x, magnitude);
        }
        let of_x = within_bounds(self.columns, x, magnitude.sqrt());
        let of_y = within_bounds(self.columns, y, magnitude / of_x);
        self.for_column(x, magnitude / of_y);
        self.for_column(y, of_y);
    }

    fn for_form(&mut self, form: &Form, magnitude: f64) {
        form.variable_terms().for_each(|(pair, a)| self.for_product(pair, magnitude / a.abs()));
    }

    fn for_operands(&mut self, definition: &Definition, magnitude: f64) {
        match *definition {
            Definition::Sum(ref form) => self.for_form(form, magnitude),
            Definition::Product(x, y) => self.for_product([x, y], magnitude),
            Definition::Ratio(ref numerator, denominator) if numerator.is_constant() => {
                self.for_column(denominator, numerator.constant.abs() / magnitude);
            }
            Definition::SquareRoot(ref radicand) => self.for_form(radicand, magnitude * magnitude),
            Definition::Function {
                function: Function::Power(exponent) | Function::SignedPower(exponent),
                argument,
                inner,
            } => {
                self.for_column(argument, magnitude.powf(1.0 / exponent) / inner.abs());
            }
            Definition::Power { base, exponent } => self.for_column(base, magnitude.powf(1.0 / exponent)),
            Definition::Max(ref forms) => forms.iter().for_each(|form| self.for_form(form, magnitude)),
            _ => {}
        }
    }
}

/// A small side may only keep a term from zero, so only bounds can make a magnitude less than 1.
fn magnitudes(columns: &Columns, suggested: &[f64]) -> Vec<f64> {
    let mut magnitudes: Vec<f64> = Vec::with_capacity(columns.len());
    for column in 0..columns.len() {
        let of = |form: &Form| largest_term(form, &magnitudes);
        let definition = &columns[column].definition;
        let has_large_operand = definition.operands().iter().any(|&operand| magnitudes[operand] > 1.0);
        let wanted = match *definition {
            Definition::Variable if suggested[column].is_finite() => suggested[column],
            _ if !has_large_operand => 1.0,
            Definition::Sum(ref form) => of(form),
            Definition::Product(x, y) => magnitudes[x] * magnitudes[y],
            Definition::Ratio(ref numerator, denominator) => of(numerator) / magnitudes[denominator],
            Definition::SquareRoot(ref radicand) => of(radicand).sqrt(),
            Definition::Function {
                function: Function::Power(exponent) | Function::SignedPower(exponent),
                argument,
                inner,
            } => (inner.abs() * magnitudes[argument]).powf(exponent),
            Definition::Power { base, exponent } => magnitudes[base].powf(exponent),
            Definition::Max(ref forms) => forms.iter().map(of).fold(0.0, f64::max),
            _ => 1.0,
        };
        magnitudes.push(within_bounds(columns, column, wanted.max(1.0)));
    }
    magnitudes
}

/// For each column, whether it is in a nonlinear term of extreme magnitude, or is an operand of such a column.
fn with_extreme_terms(columns: &Columns, program: &Program, magnitudes: &[f64]) -> Vec<bool> {
    let mut is_extreme = vec![false; columns.len()];
    let mut is_in_definition = vec![false; columns.len()];
    for column in columns.auxiliaries() {
        is_in_definition[column] = true;
        columns[column]
            .definition
            .operands()
            .into_iter()
            .for_each(|operand| is_in_definition[operand] = true);
    }
    let arguments = program.functions.iter().map(|function| [function.x, ONE]);
    for pair in program.forms().flat_map(Form::variable_terms).map(|term| term.0).chain(arguments) {
        let is_only_linear = pair[1] == ONE && !is_in_definition[pair[0]];
        if !is_only_linear && !ORDINARY.contains(&of_pair(pair, magnitudes)) {
            pair.iter().filter(|&&column| column != ONE).for_each(|&column| is_extreme[column] = true);
        }
    }
    for column in columns.auxiliaries().rev() {
        if is_extreme[column] {
            columns[column].definition.operands().into_iter().for_each(|operand| is_extreme[operand] = true);
        }
    }
    is_extreme
}
