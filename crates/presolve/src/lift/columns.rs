//! The model's variables and the auxiliary variables, each with its meaning and its bounds. Equal auxiliary variables are one column.

use std::mem::{Discriminant, discriminant};
use std::ops::{Index, Range};
use std::sync::Arc;

use bihull_model::Model;
use bihull_problem::function::Function;
use rustc_hash::FxHashMap;

use super::implied_bounds::{self, StatedSums};
use crate::definition::{Column, Definition};
use crate::form::{Form, FormKey, ONE, Pair};
use crate::origin::Origin;
use bihull_problem::interval::Interval;

/// Beyond this magnitude, doubles do not tell hundredths apart by a wide margin.
const LONGEST_DECIMAL: f64 = 1e12;

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Key {
    /// Divided by the magnitude of its first coefficient.
    Sum(FormKey),
    Multiple(usize, u64),
    Product(usize, usize),
    Ratio(FormKey, usize),
    SquareRoot(FormKey),
    Power(usize, u64),
    FreePower(usize, u64),
    /// The kind, its exponent or zero, the argument and its coefficient.
    Function(Discriminant<Function>, u64, usize, u64),
    Max(Vec<FormKey>),
}

pub(super) struct Columns {
    all: Vec<Column>,
    /// How many of them are the model's own.
    variables: usize,
    stated: StatedSums,
    pub shared: FxHashMap<Key, usize>,
    /// The columns that the model divides by, though their bounds allow zero, and where it does.
    pub poles: Vec<(usize, Origin)>,
    /// Whether the rows are stated in the logarithms of the variables, which then only follow from those.
    pub is_geometric: bool,
    /// What new columns stem from.
    pub origin: Origin,
}

impl Index<usize> for Columns {
    type Output = Column;

    fn index(&self, column: usize) -> &Column {
        &self.all[column]
    }
}

/// An enclosure of the form's values, term by term.
pub(super) fn range_by_terms(form: &Form, bounds: impl Fn(usize) -> Interval) -> Interval {
    let range = |pair: Pair| match pair {
        [ONE, _] => Interval::point(1.0),
        [x, ONE] => bounds(x),
        [x, y] if x == y => bounds(x).power(2.0),
        [x, y] => bounds(x) * bounds(y),
    };
    form.terms().map(|(pair, a)| Interval::point(a) * range(pair)).sum()
}

impl Columns {
    pub fn new(model: &Model) -> Self {
        // A quadratic model gets no auxiliary variable, whose form would depend on the bounds.
        let (bounds, stated) = match model.is_quadratic() {
            true => (model.variables().iter().map(implied_bounds::declared).collect(), StatedSums::default()),
            false => (implied_bounds::bounds(model), StatedSums::new(model)),
        };
        let column = |(index, variable): (usize, &bihull_model::Variable)| Column {
            definition: Definition::Variable,
            bounds: bounds[index],
            is_integer: variable.is_integer(),
            tower: None,
            convex_form: None,
            origin: Origin::Variable(index),
        };
        let all = model.variables().iter().enumerate().map(column).collect();
        Self {
            all,
            variables: bounds.len(),
            stated,
            shared: FxHashMap::default(),
            poles: Vec::new(),
            is_geometric: false,
            origin: Origin::Objective,
        }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// The columns after the model's own variables.
    pub fn auxiliaries(&self) -> Range<usize> {
        self.variables..self.all.len()
    }

    pub fn into_auxiliaries(mut self) -> Arc<[Column]> {
        self.all.drain(self.variables..).collect()
    }

    pub fn get_mut(&mut self, column: usize) -> &mut Column {
        &mut self.all[column]
    }

    pub fn bounds(&self, column: usize) -> Interval {
        if column == ONE { Interval::point(1.0) } else { self.all[column].bounds }
    }

    pub fn narrow(&mut self, column: usize, bounds: Interval) {
        self.all[column].bounds = self.all[column].bounds.meet(bounds);
    }

    pub fn is_binary(&self, column: usize) -> bool {
        let Column { bounds, is_integer, .. } = self.all[column];
        is_integer && bounds.lower >= 0.0 && bounds.upper <= 1.0
    }

    /// A positive number that the column's magnitude is never below unless it is zero, if integers make it so.
    pub fn least_nonzero(&self, column: usize) -> Option<f64> {
        if self.all[column].is_integer {
            return Some(1.0);
        }
        let Definition::Sum(form) = &self.all[column].definition else { return None };
        // Only the double that such a decimal reads as will do: 0.30000000000000004 − 0.1·3 is not zero.
        let is_multiple = |a: f64, steps: f64| (a * steps).round() / steps == a && a.abs() < LONGEST_DECIMAL;
        let fits =
            |steps: &f64| form.terms().all(|(pair, a)| self.are_integer(pair) && is_multiple(a, *steps));
        // Half a step leaves room for the rounding of decimal coefficients.
        [2.0, 10.0, 100.0].into_iter().find(fits).map(|steps| 0.5 / steps)
    }

    pub fn range(&self, form: &Form) -> Interval {
        range_by_terms(form, |column| self.bounds(column)).meet(self.stated.range(form))
    }

    /// The form that a column names, or else the column itself.
    pub fn inlined(&self, column: usize) -> Form {
        match self.all.get(column).map(|found| &found.definition) {
            Some(Definition::Sum(form)) => form.clone(),
            _ => Form::column(column),
        }
    }

    /// A column that is not shared.
    pub fn add(&mut self, definition: Definition, bounds: Interval, is_integer: bool) -> usize {
        self.all.push(Column {
            definition,
            bounds,
            is_integer,
            tower: None,
            convex_form: None,
            origin: self.origin,
        });
        self.all.len() - 1
    }

    /// A column and a factor whose product is `form`, which is not zero. With `keeps_sign` the factor is positive.
    pub fn sum(&mut self, form: Form, keeps_sign: bool) -> (usize, f64) {
        let lead = form.leading_coefficient();
        if let (&[(column, _)], [], 0.0) = (&form.linear[..], &form.quadratic[..], form.constant)
            && (lead > 0.0 || !keeps_sign)
        {
            return (column as usize, lead);
        }
        let signs = if keeps_sign { &[1.0][..] } else { &[1.0, -1.0] };
        let known = signs.iter().find_map(|sign| self.shared.get(&Key::Sum(form.key(sign * lead.abs()))));
        if let Some(&column) = known {
            return (column, lead / self.inlined(column).leading_coefficient());
        }
        let is_integer = form.terms().all(|(pair, a)| a.fract() == 0.0 && self.are_integer(pair));
        let (key, bounds) = (Key::Sum(form.key(lead.abs())), self.range(&form));
        (self.share(key, Definition::Sum(form), bounds, is_integer), 1.0)
    }

    /// The column of `factor · column`.
    pub fn multiple(&mut self, column: usize, factor: f64) -> usize {
        let form = Form::column(column).scaled(factor);
        let bounds = self.bounds(column) * Interval::point(factor);
        self.share(Key::Multiple(column, factor.to_bits()), Definition::Sum(form), bounds, false)
    }

    pub fn product(&mut self, first: usize, second: usize) -> usize {
        let [x, y] = self.with_entropy([first.min(second), first.max(second)]);
        if y == ONE || x == y && self.is_binary(x) {
            return x;
        }
        self.share(
            Key::Product(x, y),
            Definition::Product(x, y),
            self.product_range([x, y]),
            self.are_integer([x, y]),
        )
    }

    pub fn has_product(&self, first: usize, second: usize) -> bool {
        self.shared.contains_key(&Key::Product(first.min(second), first.max(second)))
    }

    pub fn ratio(&mut self, numerator: Form, denominator: usize) -> usize {
        let plain = self.range(&numerator) * self.bounds(denominator).reciprocal();
        let bounds = plain.meet(self.blend_range(&numerator, denominator).unwrap_or(Interval::ALL));
        let key = Key::Ratio(numerator.key(1.0), denominator);
        self.share(key, Definition::Ratio(numerator, denominator), bounds, false)
    }

    pub fn square_root(&mut self, radicand: Form) -> usize {
        let (key, bounds) = (Key::SquareRoot(radicand.key(1.0)), self.range(&radicand).power(0.5));
        self.share(key, Definition::SquareRoot(radicand), bounds, false)
    }

    /// The column of f(inner · argument).
    pub fn function(&mut self, function: Function, argument: usize, inner: f64) -> usize {
        let exponent = if let Function::Power(p) | Function::SignedPower(p) = function { p } else { 0.0 };
        let key = Key::Function(discriminant(&function), exponent.to_bits(), argument, inner.to_bits());
        let bounds = function.range(self.bounds(argument) * Interval::point(inner));
        self.share(key, Definition::Function { function, argument, inner }, bounds, false)
    }

    /// The pair itself, or the single column of x·log x if the pair is x and log x.
    ///
    /// On an open range x·eᵃˣ is such a pair too, since it is u·log(u) / a with u = eᵃˣ. As a product it has no bound.
    pub fn with_entropy(&mut self, [x, y]: Pair) -> Pair {
        let (plain, applied) = (x.min(y), x.max(y));
        match self.all.get(applied).map(|column| &column.definition) {
            Some(&Definition::Function { function: Function::Log, argument, inner: 1.0 })
                if argument == plain =>
            {
                [self.function(Function::Entropy, argument, 1.0), ONE]
            }
            Some(&Definition::Function { function: Function::Exp, argument, inner })
                if argument == plain && (self.bounds(plain) * Interval::point(inner)).lower.is_infinite() =>
            {
                let entropy = self.function(Function::Entropy, applied, 1.0);
                [if inner == 1.0 { entropy } else { self.multiple(entropy, 1.0 / inner) }, ONE]
            }
            _ => [x, y],
        }
    }

    /// The column whose logarithm this is.
    pub fn antilogarithm(&self, column: usize) -> Option<usize> {
        match self.all.get(column)?.definition {
            Definition::Function { function: Function::Log, argument, inner: 1.0 } => Some(argument),
            _ => None,
        }
    }

    /// The column of exp(`constant` + Σ aᵢ·log xᵢ), for positive columns xᵢ with the exponents aᵢ.
    pub fn exponential_of_logarithms(&mut self, powers: &[(usize, f64)], constant: f64) -> usize {
        let exponent = self.sum_of_logarithms(powers).plus(&Form::constant(constant));
        let (argument, inner) = self.sum(exponent, false);
        self.function(Function::Exp, argument, inner)
    }

    pub fn sum_of_logarithms(&mut self, powers: &[(usize, f64)]) -> Form {
        powers
            .iter()
            .map(|&(base, exponent)| ([self.function(Function::Log, base, 1.0), ONE], exponent))
            .collect()
    }

    /// `forms` come with their ranges.
    pub fn max(&mut self, forms: Vec<(Form, Interval)>) -> usize {
        let ends = |a: Interval, b: Interval| Interval::new(a.lower.max(b.lower), a.upper.max(b.upper));
        let bounds = forms.iter().map(|form| form.1).reduce(ends).unwrap_or(Interval::ALL);
        let mut keys: Vec<FormKey> = forms.iter().map(|form| form.0.key(1.0)).collect();
        keys.sort_unstable();
        self.share(
            Key::Max(keys),
            Definition::Max(forms.into_iter().map(|form| form.0).collect()),
            bounds,
            false,
        )
    }

    pub fn share(&mut self, key: Key, definition: Definition, bounds: Interval, is_integer: bool) -> usize {
        if let Some(&column) = self.shared.get(&key) {
            return column;
        }
        let column = self.add(definition, bounds, is_integer);
        self.shared.insert(key, column);
        column
    }

    fn are_integer(&self, pair: Pair) -> bool {
        pair.iter().all(|&column| column == ONE || self.all[column].is_integer)
    }

    fn product_range(&self, [x, y]: Pair) -> Interval {
        if x == y { self.bounds(x).power(2.0) } else { self.bounds(x) * self.bounds(y) }
    }

    /// With every bᵢtᵢ >= 0, the ratio Σ aᵢtᵢ / Σ bᵢtᵢ is an average of the aᵢ / bᵢ, however near to zero the tᵢ are.
    /// An aᵢ may vary, as a concentration does.
    fn blend_range(&self, numerator: &Form, denominator: usize) -> Option<Interval> {
        let total = self.inlined(denominator);
        let mut weights: Vec<(Pair, f64)> = total.terms().collect();
        weights.sort_by_key(|term| term.0);
        if weights.iter().any(|&(pair, b)| (Interval::point(b) * self.product_range(pair)).lower < 0.0) {
            return None;
        }
        let position = |pair: Pair| weights.binary_search_by_key(&pair, |term| term.0).ok();
        let mut shares = vec![Interval::point(0.0); weights.len()];
        let mut rest = Interval::point(0.0);
        for ([x, y], a) in numerator.terms() {
            let readings = [([x, y], ONE), ([x, ONE], y), ([y, ONE], x)];
            match readings.into_iter().find_map(|(weight, factor)| Some((position(weight)?, factor))) {
                Some((index, factor)) => {
                    shares[index] = shares[index] + Interval::point(a) * self.bounds(factor)
                }
                None => rest = rest + Interval::point(a) * self.product_range([x, y]),
            }
        }
        let quotients = shares.iter().zip(&weights).map(|(&a, &(_, b))| a * Interval::point(b).reciprocal());
        Some(quotients.reduce(Interval::hull)? + rest * self.bounds(denominator).reciprocal())
    }
}
