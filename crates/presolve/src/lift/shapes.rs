//! Terms in several variables that have a convex side, and how each is recognised among the columns.

use bihull_problem::function::Function;
use bihull_problem::interval::Interval;

use super::columns::Columns;
use super::signomial::{Monomial, Signomial};
use crate::definition::Definition;
use crate::form::{Form, ONE};

/// s·f(numerator / s) with s > 0. It is convex on the side on which f is.
pub(super) struct Perspective {
    pub function: Function,
    pub numerator: Form,
    pub scale: usize,
}

/// A term c·x·y of a ratio's numerator over a denominator with the term b·y, all of whose terms are nonnegative.
/// Then the ratio is at most (c / b)·x.
pub(super) struct Ceiling {
    pub column: usize,
    pub factor: f64,
}

impl Columns {
    /// The product of two columns as a perspective, if one is f(c + Σ aᵢ·vᵢ / s) with affine vᵢ, and the other is s.
    pub fn perspective(&self, first: usize, second: usize) -> Option<Perspective> {
        let (scale, applied) = (first.min(second), first.max(second));
        if applied == ONE || self.bounds(scale).lower < 0.0 {
            return None;
        }
        let Definition::Function { function, argument, inner } = self[applied].definition else {
            return None;
        };
        function.convex_sign()?;
        let mut numerator = Form::default();
        for (pair, a) in self.inlined(argument).terms() {
            let part = match pair {
                [ONE, _] => self.inlined(scale),
                [ratio, ONE] => self.numerator_over(ratio, scale)?,
                _ => return None,
            };
            numerator = numerator.plus(&part.scaled(a * inner));
        }
        (numerator.is_affine() && !numerator.is_constant()).then_some(Perspective {
            function,
            numerator,
            scale,
        })
    }

    fn numerator_over(&self, column: usize, denominator: usize) -> Option<Form> {
        match &self[column].definition {
            Definition::Ratio(numerator, own) if *own == denominator => Some(numerator.clone()),
            _ => None,
        }
    }

    /// `form` with each x·log(x / y) whose coefficient has this sign written as y·f(x / y), for f(t) = t·log t.
    pub fn with_relative_entropies(&mut self, form: Form, sign: f64) -> Form {
        let mut changes = Vec::new();
        for &((first, second), a) in &form.quadratic {
            let (x, logarithm) = (first as usize, second as usize);
            let Some(argument) = self.antilogarithm(logarithm) else { continue };
            let (y, weight) = match self[argument].definition {
                Definition::Ratio(ref numerator, y) if *numerator == Form::column(x) && sign * a > 0.0 => {
                    (y, a)
                }
                // x·log x − x·log y
                _ if sign * a < 0.0 && self.bounds(x).lower > 0.0 => {
                    let entropy = self.function(Function::Entropy, x, 1.0);
                    if !form.linear.contains(&(entropy as u32, -a)) {
                        continue;
                    }
                    changes.push(([entropy, ONE], a));
                    (argument, -a)
                }
                _ => continue,
            };
            let ratio = self.ratio(Form::column(x), y);
            let entropy = self.function(Function::Entropy, ratio, 1.0);
            changes.extend([([x, logarithm], -a), ([self.product(y, entropy), ONE], weight)]);
        }
        if changes.is_empty() { form } else { form.terms().chain(changes).collect() }
    }

    /// The ratio as a multiple of the logarithmic mean (a − b) / (log a − log b) = b·f(a / b), if it is one.
    ///
    /// That has no pole at a = b, where wb = a would leave the ratio free.
    pub fn log_mean(&mut self, numerator: &Signomial, denominator: &Signomial) -> Option<Signomial> {
        let logarithms = denominator.as_affine().filter(|form| form.constant == 0.0)?;
        let &[(first, weight), (second, opposite)] = &logarithms.linear[..] else { return None };
        let (a, b) = (self.antilogarithm(first as usize)?, self.antilogarithm(second as usize)?);
        let (written, difference) = (numerator.as_affine()?, self.inlined(a).minus(&self.inlined(b)));
        let factor = written.leading_coefficient() / difference.leading_coefficient();
        if weight != -opposite || !written.minus(&difference.scaled(factor)).eq(&Form::default()) {
            return None;
        }
        let ratio = self.ratio(Form::column(a), b);
        let of_ratio = self.function(Function::LogMean, ratio, 1.0);
        let mean = self.product(b, of_ratio);
        self.narrow(mean, self.bounds(a).hull(self.bounds(b)));
        Some(Signomial::term(Monomial::of(mean), factor / weight))
    }

    /// The terms of a sum of exponentials with positive coefficients: each exponent, with log of the coefficient in it.
    pub fn exponents_of_sum(&self, column: usize) -> Option<Vec<Form>> {
        let exponent = |(pair, a): ([usize; 2], f64)| {
            let logarithm = Form::constant(Function::Log.value(a));
            match pair {
                _ if a <= 0.0 => None,
                [ONE, _] => Some(logarithm),
                [term, ONE] => match self[term].definition {
                    Definition::Function { function: Function::Exp, argument, inner } => {
                        Some(self.inlined(argument).scaled(inner).plus(&logarithm))
                    }
                    _ => None,
                },
                _ => None,
            }
        };
        let exponents: Vec<Form> = self.inlined(column).terms().map(exponent).collect::<Option<_>>()?;
        (exponents.len() > 1 && exponents.iter().all(Form::is_affine)).then_some(exponents)
    }

    /// One for each factor of the numerator, if that is a single product, whose partner is in the denominator.
    pub fn ceilings(&self, numerator: &Form, denominator: usize) -> Vec<Ceiling> {
        let total = self.inlined(denominator);
        let is_nonnegative =
            |([x, _], b): ([usize; 2], f64)| (Interval::point(b) * self.bounds(x)).lower >= 0.0;
        let &[((x, y), c)] = &numerator.quadratic[..] else { return Vec::new() };
        if x == y
            || c <= 0.0
            || numerator.terms().count() > 1
            || !total.is_affine()
            || !total.terms().all(is_nonnegative)
        {
            return Vec::new();
        }
        let ceiling = |(column, partner): (u32, u32)| {
            let &(_, b) = total.linear.iter().find(|term| term.0 == partner && term.1 > 0.0)?;
            (self.bounds(column as usize).lower >= 0.0)
                .then_some(Ceiling { column: column as usize, factor: c / b })
        };
        [(x, y), (y, x)].into_iter().filter_map(ceiling).collect()
    }
}
