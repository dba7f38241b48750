//! Terms beyond degree two, kept as they were written.

use std::sync::Arc;

use super::chain::{Associative, Body};
use super::{Expr, Function, Var};

/// The most levels of terms within terms. Code that walks a term may therefore recurse.
pub(crate) const MAX_DEPTH: usize = 200;
/// The most terms of an expression when shared parts are written out, which is the work of evaluating it.
pub(crate) const MAX_SIZE: usize = 10_000_000;

/// What a [`Term`] computes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Operation {
    /// The product of two or more factors.
    Product(Vec<Expr>),
    /// A numerator over a denominator, which must not be zero.
    Ratio([Expr; 2]),
    /// A base to a constant power. The base must not be negative unless the exponent is whole, nor zero if the
    /// exponent is negative.
    Power(Expr, f64),
    /// The absolute value.
    Abs(Expr),
    /// The least of two or more operands.
    Min(Vec<Expr>),
    /// The greatest of two or more operands.
    Max(Vec<Expr>),
    /// A function of one operand.
    Function(Function, Expr),
    /// A base, which must be positive, to an exponent that has variables.
    VariablePower([Expr; 2]),
}

impl Operation {
    /// The expressions that it works on.
    pub fn operands(&self) -> &[Expr] {
        match self {
            Self::Product(operands) | Self::Min(operands) | Self::Max(operands) => operands,
            Self::Ratio(operands) | Self::VariablePower(operands) => operands,
            Self::Power(operand, _) | Self::Abs(operand) | Self::Function(_, operand) => {
                std::slice::from_ref(operand)
            }
        }
    }

    /// The same operation on other operands.
    pub(crate) fn map_operands(&self, mut map: impl FnMut(&Expr) -> Expr) -> Self {
        match self {
            Self::Product(factors) => Self::Product(factors.iter().map(map).collect()),
            Self::Ratio(operands) => Self::Ratio(operands.each_ref().map(map)),
            Self::VariablePower(operands) => Self::VariablePower(operands.each_ref().map(map)),
            Self::Power(base, exponent) => Self::Power(map(base), *exponent),
            Self::Abs(operand) => Self::Abs(map(operand)),
            Self::Function(function, operand) => Self::Function(*function, map(operand)),
            Self::Min(operands) => Self::Min(operands.iter().map(map).collect()),
            Self::Max(operands) => Self::Max(operands.iter().map(map).collect()),
        }
    }
}

/// A part of an [`Expr`] that is not quadratic. Clones share their contents.
#[derive(Clone, Debug, PartialEq)]
pub struct Term(Arc<Node>);

#[derive(Debug)]
struct Node {
    body: Body,
    summary: Summary,
    /// Whether this is a square that stays a term even in a row that is otherwise quadratic.
    stays_whole: bool,
}

impl Node {
    fn new(operation: Operation) -> Self {
        let mut summary = Summary::above(operation.operands());
        match operation {
            Operation::Ratio(_) => summary.is_partial = true,
            Operation::VariablePower([ref base, _]) => summary.is_partial |= base.degree() > 0,
            Operation::Function(function, _) => {
                summary.is_partial |= function.is_partial();
                summary.has_bad_number |= function.has_bad_number();
            }
            Operation::Power(_, exponent) => {
                summary.is_partial |= exponent < 0.0 || exponent.fract() != 0.0;
                summary.has_bad_number |= !exponent.is_finite();
            }
            _ => {}
        }
        Self { body: Body::Whole(operation), summary, stays_whole: false }
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.body == other.body
    }
}

/// What a model must know of an expression, gathered as it is built.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Summary {
    depth: usize,
    pub(crate) size: usize,
    pub(crate) last_variable: Option<Var>,
    /// Whether it is undefined at some points.
    pub(crate) is_partial: bool,
    has_deferred_products: bool,
    has_bad_number: bool,
    is_too_large: bool,
}

impl Summary {
    fn beside(self, other: Self) -> Self {
        Self {
            depth: self.depth.max(other.depth),
            size: self.size.saturating_add(other.size),
            last_variable: self.last_variable.max(other.last_variable),
            is_partial: self.is_partial || other.is_partial,
            has_deferred_products: self.has_deferred_products || other.has_deferred_products,
            has_bad_number: self.has_bad_number || other.has_bad_number,
            is_too_large: self.is_too_large || other.is_too_large,
        }
    }

    /// The summary of a term with these operands.
    fn above(operands: &[Expr]) -> Self {
        let mut summary = operands.iter().map(Expr::summary).fold(Self::default(), Self::beside);
        summary.depth += 1;
        summary.has_bad_number |= !operands.iter().all(Expr::is_finite);
        summary
    }

    pub(crate) fn exceeds_limits(self) -> bool {
        self.is_too_large || self.depth > MAX_DEPTH || self.size > MAX_SIZE
    }
}

impl Term {
    /// The limits on depth and size are the caller's to check.
    pub(crate) fn new(operation: Operation) -> Self {
        Self(Arc::new(Node::new(operation)))
    }

    /// A square that no model multiplies out.
    pub(crate) fn whole_square(base: Expr) -> Self {
        Self(Arc::new(Node { stays_whole: true, ..Node::new(Operation::Power(base, 2.0)) }))
    }

    /// What it computes. Clones of a term return the same address.
    pub fn operation(&self) -> &Operation {
        self.0.body.operation()
    }

    pub(super) fn body(&self) -> &Body {
        &self.0.body
    }

    /// The body, unless a clone shares it.
    pub(super) fn into_body(self) -> Option<Body> {
        Arc::into_inner(self.0).map(|node| node.body)
    }

    pub(super) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    /// The same for all clones, and for no other term.
    pub(crate) fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// This product, minimum or maximum with one more operand.
    fn extended(mut self, operand: Expr, operation: Associative) -> Expr {
        let summary = self.0.summary.beside(Summary::above(std::slice::from_ref(&operand)));
        if let Some(node) = Arc::get_mut(&mut self.0)
            && let Some(operands) = node.body.operands_mut()
        {
            operands.push(operand);
            node.summary = summary;
            return self.into_expr();
        }
        let body = Body::extension(self, operand, operation);
        Self(Arc::new(Node { body, summary, stays_whole: false })).into_expr()
    }

    fn into_expr(self) -> Expr {
        if self.0.summary.exceeds_limits() {
            return Expr { is_too_large: true, ..Expr::new() };
        }
        Expr { nonlinear: vec![(self, 1.0)], ..Expr::new() }
    }

    pub(super) fn is_partial(&self) -> bool {
        self.0.summary.is_partial
    }

    pub(crate) fn has_deferred_products(&self) -> bool {
        self.0.summary.has_deferred_products
    }

    pub(super) fn is_finite(&self) -> bool {
        !self.0.summary.has_bad_number
    }

    /// The value at `point`. NaN where the term or any part of it is undefined or overflows.
    pub fn value(&self, point: &[f64]) -> f64 {
        let extreme = |operands: &[Expr], pick: fn(f64, f64) -> f64| {
            let values = operands.iter().map(|operand| operand.value(point));
            values.reduce(|a, b| if a.is_nan() || b.is_nan() { f64::NAN } else { pick(a, b) })
        };
        let value = match self.operation() {
            Operation::Product(factors) => factors.iter().map(|factor| factor.value(point)).product(),
            Operation::Ratio([numerator, denominator]) => numerator.value(point) / denominator.value(point),
            Operation::Power(base, exponent) if *exponent > 0.0 && exponent.fract() != 0.0 => {
                power(radicand(base, point), *exponent)
            }
            Operation::Power(base, exponent) => power(base.value(point), *exponent),
            Operation::VariablePower([base, exponent]) => match (base.value(point), exponent.value(point)) {
                (base, exponent) if base > 0.0 && !exponent.is_nan() => libm::pow(base, exponent),
                _ => f64::NAN,
            },
            Operation::Abs(operand) => operand.value(point).abs(),
            Operation::Function(function, operand) => function.value(operand.value(point)),
            Operation::Min(operands) => extreme(operands, f64::min).unwrap_or(f64::NAN),
            Operation::Max(operands) => extreme(operands, f64::max).unwrap_or(f64::NAN),
        };
        if value.is_finite() { value } else { f64::NAN }
    }
}

/// Zero where only the rounding of its coefficients makes it negative, as in 1 − (x/5)² at x = 5.
fn radicand(base: &Expr, point: &[f64]) -> f64 {
    const COEFFICIENT_ROUNDING: f64 = 2.0 * f64::EPSILON;
    let (value, largest_term) = base.value_from(base.constant, point);
    if value < 0.0 && -value <= COEFFICIENT_ROUNDING * largest_term { 0.0 } else { value }
}

fn power(base: f64, exponent: f64) -> f64 {
    match exponent {
        2.0 => base * base,
        0.5 => base.sqrt(),
        _ => base.powf(exponent),
    }
}

impl Expr {
    /// This to a constant power. Unlike `e * e`, the square of a sum shows as quadratic terms only if the row or
    /// objective that it ends up in is quadratic.
    #[must_use]
    pub fn pow(mut self, exponent: f64) -> Self {
        self.normalize();
        if self.degree() == 0 {
            return power(self.constant, exponent).into();
        }
        match exponent {
            0.0 => 0.0 * self + 1.0,
            1.0 => self,
            2.0 if self.is_multiple_of_a_variable() => self.clone().times(self),
            _ => Self::of(Operation::Power(self, exponent)),
        }
    }

    /// The square root. A point at which this is negative is no solution.
    #[must_use]
    pub fn sqrt(self) -> Self {
        self.pow(0.5)
    }

    /// The absolute value.
    #[must_use]
    pub fn abs(mut self) -> Self {
        self.normalize();
        if self.degree() == 0 { self.constant.abs().into() } else { Self::of(Operation::Abs(self)) }
    }

    /// The least of `operands`. That of none is infinite, which a model refuses.
    pub fn min_of(operands: impl IntoIterator<Item = impl Into<Expr>>) -> Self {
        let operands = operands.into_iter().map(Into::into);
        operands.reduce(|a, b| a.extreme(b, Operation::Min, f64::min)).unwrap_or(f64::INFINITY.into())
    }

    /// The greatest of `operands`. That of none is infinite, which a model refuses.
    pub fn max_of(operands: impl IntoIterator<Item = impl Into<Expr>>) -> Self {
        let operands = operands.into_iter().map(Into::into);
        operands.reduce(|a, b| a.extreme(b, Operation::Max, f64::max)).unwrap_or(f64::NEG_INFINITY.into())
    }

    /// Calls `visit` for each mention of a variable, at any depth.
    pub fn visit_variables(&self, visit: &mut impl FnMut(Var)) {
        self.variables().for_each(&mut *visit);
        for operand in self.nonlinear.iter().flat_map(|(term, _)| term.operation().operands()) {
            operand.visit_variables(visit);
        }
    }

    pub(super) fn over(mut self, mut denominator: Expr) -> Self {
        denominator.normalize();
        if denominator.degree() == 0 {
            self.scale(1.0 / denominator.constant);
            return self;
        }
        self.normalize();
        Self::of(Operation::Ratio([self, denominator]))
    }

    /// The product of two normalised expressions, in which no sum is multiplied out.
    pub(crate) fn times_as_written(mut self, mut other: Expr) -> Self {
        if self.degree() == 0 {
            std::mem::swap(&mut self, &mut other);
        }
        if other.degree() == 0 {
            self.scale(other.constant);
            return self;
        }
        if self.is_multiple_of_a_variable() && other.is_multiple_of_a_variable() {
            return self.times(other);
        }
        let coefficient = self.take_coefficient() * other.take_coefficient();
        let mut product = self.join(other, Operation::Product);
        product.scale(coefficient);
        product
    }

    /// Turns the squares of linear sums into products, if nothing else keeps the expression from being quadratic.
    pub(crate) fn expand_squares(&mut self) {
        let is_square = |(term, _): &(Term, f64)| match term.operation() {
            Operation::Power(base, 2.0) => {
                !term.0.stays_whole && base.degree() == 1 && base.linear.len().pow(2) <= MAX_SIZE
            }
            _ => false,
        };
        if self.nonlinear.iter().all(is_square) {
            for (term, coefficient) in std::mem::take(&mut self.nonlinear) {
                let base = &term.operation().operands()[0];
                self.add_scaled(&base.clone().times(base.clone()), coefficient);
            }
        }
    }

    pub(crate) fn summary(&self) -> Summary {
        let own = Summary {
            size: 1 + self.term_count() + self.deferred_size(),
            has_deferred_products: self.deferred.is_some(),
            last_variable: self.variables().max(),
            is_too_large: self.is_too_large,
            ..Summary::default()
        };
        self.nonlinear.iter().map(|(term, _)| term.0.summary).fold(own, Summary::beside)
    }

    /// The size of the terms that this shares with other expressions.
    pub(crate) fn shared_size(&self) -> usize {
        let shared = self.nonlinear.iter().filter(|(term, _)| term.is_shared());
        shared.map(|(term, _)| term.0.summary.size).sum()
    }

    /// Whether it has deferred products at any depth.
    pub(crate) fn has_deferred_products(&self) -> bool {
        self.deferred.is_some() || self.nonlinear.iter().any(|(term, _)| term.has_deferred_products())
    }

    pub(super) fn of(operation: Operation) -> Self {
        Term::new(operation).into_expr()
    }

    fn extreme(mut self, mut other: Expr, operation: Associative, pick: fn(f64, f64) -> f64) -> Self {
        self.normalize();
        other.normalize();
        if self.degree() + other.degree() == 0 && self.is_finite() && other.is_finite() {
            return pick(self.constant, other.constant).into();
        }
        self.join(other, operation)
    }

    /// Applies an associative operation. A chain of them becomes one term, so that its length adds no depth.
    fn join(mut self, mut other: Expr, operation: Associative) -> Self {
        let is_chain =
            |expr: &Expr| matches!(expr.only_term(), Some((term, 1.0)) if term.body().applies(operation));
        if !is_chain(&self) {
            std::mem::swap(&mut self, &mut other);
        }
        if !is_chain(&self) {
            return Self::of(operation(vec![other, self]));
        }
        let (chain, _) = self.nonlinear.swap_remove(0);
        chain.extended(other, operation)
    }

    pub(crate) fn only_term(&self) -> Option<&(Term, f64)> {
        self.nonlinear
            .first()
            .filter(|_| self.term_count() == 1 && self.constant == 0.0 && !self.is_too_large)
    }

    /// Divides a single term by its coefficient, and returns that.
    fn take_coefficient(&mut self) -> f64 {
        if self.only_term().is_some() { std::mem::replace(&mut self.nonlinear[0].1, 1.0) } else { 1.0 }
    }

    fn is_multiple_of_a_variable(&self) -> bool {
        self.degree() == 1 && self.linear.len() == 1 && self.constant == 0.0
    }
}

impl Var {
    /// As [`Expr::pow`].
    pub fn pow(self, exponent: f64) -> Expr {
        Expr::from(self).pow(exponent)
    }

    /// As [`Expr::sqrt`].
    pub fn sqrt(self) -> Expr {
        Expr::from(self).sqrt()
    }

    /// As [`Expr::abs`].
    pub fn abs(self) -> Expr {
        Expr::from(self).abs()
    }
}
