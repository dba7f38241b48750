//! From expressions to signomials, and the constraints under which they are defined.

use bihull_model::{Expr, Operation};
use rustc_hash::FxHashMap;

use super::columns::Columns;
use super::signomial::{Monomial, Signomial, snapped};
use crate::definition::Definition;
use crate::detect::squares::is_sum_of_squares;
use crate::feasibility::Singularities;
use crate::form::{Form, ONE};
use crate::origin::Origin;
use crate::program::Constraint;
use bihull_problem::function::Function;
use bihull_problem::interval::Interval;

/// The magnitudes that an exponent may have. Beyond them a power is a step function to doubles.
const EXPONENTS: std::ops::RangeInclusive<f64> = 1e-6..=1e6;
/// The magnitudes that a coefficient may reach by being taken out of a power or a product. Beyond them it stays with its
/// base: (x/100)²⁰⁰ is u²⁰⁰ with u = x/100, since 100⁻²⁰⁰ is zero in doubles.
const COEFFICIENTS: std::ops::RangeInclusive<f64> = 1e-9..=1e9;
/// (ax + c)/(bx + d) is split only if |d/b| is at most this many times |x| or |c/a|: its parts cancel by that factor.
const MOST_CANCELLATION: f64 = 1e4;
/// The magnitude that x is taken to have there, as far as its bounds allow.
const USUAL_MAGNITUDE: f64 = 1e3;

pub(super) struct Translator<'a> {
    pub columns: Columns,
    /// That radicands are not negative and integer denominators not zero. These outlast any cancellation.
    pub domain: Vec<Constraint>,
    /// By address, so that a term that many rows share is translated once.
    known: FxHashMap<*const Operation, Signomial>,
    singularities: Singularities<'a>,
    refusal: Option<(Origin, &'static str)>,
}

impl<'a> Translator<'a> {
    pub fn new(columns: Columns) -> Self {
        Self {
            columns,
            domain: Vec::new(),
            known: FxHashMap::default(),
            singularities: Singularities::default(),
            refusal: None,
        }
    }

    /// The columns and the singularities, or what could not be translated.
    pub fn finish(self) -> Result<(Columns, Singularities<'a>), (Origin, &'static str)> {
        self.refusal.map_or(Ok((self.columns, self.singularities)), Err)
    }

    /// As a quadratic form. Its quadratic part goes across untouched.
    pub fn form(&mut self, expr: &'a Expr) -> Form {
        if expr.nonlinear().is_empty() {
            return Form::quadratic_part(expr);
        }
        let nonlinear = self.nonlinear_part(expr).into_iter().collect();
        Form::quadratic_part(expr).plus(&self.columns.form(&nonlinear))
    }

    pub fn signomial(&mut self, expr: &'a Expr) -> Signomial {
        let mut terms = self.nonlinear_part(expr);
        terms.extend_from_slice(Signomial::from(&Form::quadratic_part(expr)).terms());
        terms.into_iter().collect()
    }

    fn nonlinear_part(&mut self, expr: &'a Expr) -> Vec<(Monomial, f64)> {
        let mut terms = Vec::new();
        for (term, coefficient) in expr.nonlinear() {
            let address = std::ptr::from_ref(term.operation());
            if !self.known.contains_key(&address) {
                let translated = self.operation(term.operation());
                let translated = self.within_limits(translated);
                self.known.insert(address, translated);
            }
            terms.extend_from_slice(self.known[&address].scaled(*coefficient).terms());
        }
        terms
    }

    fn operation(&mut self, operation: &'a Operation) -> Signomial {
        let mut operands: Vec<Signomial> =
            operation.operands().iter().map(|expr| self.signomial(expr)).collect();
        match operation {
            Operation::Product(_) => self.product(operands),
            Operation::Ratio([_, written]) => {
                self.singularities.denominators.push(written);
                let (denominator, numerator) = (operands.remove(1), operands.remove(0));
                self.ratio(numerator, &denominator)
            }
            Operation::Power(_, exponent) if !EXPONENTS.contains(&exponent.abs()) => self.refuse_exponent(),
            Operation::Power(base, exponent) => {
                if exponent.fract() != 0.0 {
                    self.singularities.radicands.push(base);
                }
                if *exponent < 0.0 {
                    self.singularities.denominators.push(base);
                }
                self.power(&operands[0], *exponent)
            }
            Operation::Abs(_) => {
                let (monomial, coefficient) = self.as_term(&operands[0], false);
                let column = self.columns.monomial_column(&monomial);
                Signomial::term(self.abs(column), coefficient.abs())
            }
            Operation::Function(written, argument) => match Function::of_model(*written) {
                Some(Function::Log) => {
                    self.singularities.radicands.push(argument);
                    self.singularities.denominators.push(argument);
                    self.log(&operands[0])
                }
                Some(Function::SignedPower(exponent)) if !EXPONENTS.contains(&exponent) => {
                    self.refuse_exponent()
                }
                Some(function) => self.function(function, &operands[0]),
                None => self.refuse("has a function that the solver does not know"),
            },
            Operation::VariablePower([base, _]) => {
                self.singularities.radicands.push(base);
                self.singularities.denominators.push(base);
                operands[0] = self.log(&operands[0]);
                let exponent = self.product(operands);
                self.function(Function::Exp, &exponent)
            }
            Operation::Max(_) => self.max(operands),
            Operation::Min(_) => {
                self.max(operands.iter().map(|operand| operand.scaled(-1.0)).collect()).scaled(-1.0)
            }
            _ => self.refuse("has an operation that the solver does not know"),
        }
    }

    fn within_limits(&mut self, signomial: Signomial) -> Signomial {
        let mut powers = signomial.terms().iter().flat_map(|term| term.0.powers());
        if powers.all(|power| EXPONENTS.contains(&power.1.abs())) {
            signomial
        } else {
            self.refuse_exponent()
        }
    }

    fn refuse_exponent(&mut self) -> Signomial {
        self.refuse("has an exponent above a million or below a millionth")
    }

    pub fn refuse(&mut self, cause: &'static str) -> Signomial {
        self.refusal.get_or_insert((self.columns.origin, cause));
        Signomial::default()
    }

    /// A sum becomes a column, unless the other factors cancel a denominator in it. So the perspective s f(v / s) of a
    /// convex quadratic becomes a sum of the convex terms u² / s. One fraction plus a constant is multiplied out too, since
    /// other rows are likely to have the same product.
    fn product(&mut self, factors: Vec<Signomial>) -> Signomial {
        let has_fractions =
            |factor: &Signomial| factor.terms().len() > 1 && factor.divisors().next().is_some();
        let (mut with_fractions, plain): (Vec<_>, Vec<_>) = factors.into_iter().partition(has_fractions);
        let Some(last) = with_fractions.pop() else {
            let (monomial, coefficient) = self.product_term(&plain);
            return Signomial::term(monomial, coefficient);
        };
        let (others, coefficient) = self.product_term(plain.iter().chain(&with_fractions));
        let is_shifted_term = last.terms().iter().filter(|term| !term.0.powers().is_empty()).count() == 1;
        if is_shifted_term || last.divisors().any(|column| others.exponent_of(column) > 0.0) {
            return last.times(&others, coefficient);
        }
        let (monomial, factor) = self.as_term(&last, false);
        Signomial::term(monomial.times(&others), factor * coefficient)
    }

    fn product_term<'s>(&mut self, factors: impl IntoIterator<Item = &'s Signomial>) -> (Monomial, f64) {
        let (mut powers, mut coefficient) = (Vec::new(), 1.0);
        for factor in factors {
            let (mut monomial, mut own) = self.as_term(factor, false);
            if leaves_range(coefficient, coefficient * own) {
                (monomial, own) = self.with_coefficient_inside(monomial, own);
            }
            powers.extend_from_slice(monomial.powers());
            coefficient *= own;
        }
        (powers.into_iter().collect(), coefficient)
    }

    fn ratio(&mut self, numerator: Signomial, denominator: &Signomial) -> Signomial {
        if let Some(mean) = self.columns.log_mean(&numerator, denominator) {
            return mean;
        }
        let reciprocal = self.power(denominator, -1.0);
        let is_clear_of_zero = reciprocal.divisors().all(|column| !self.columns.bounds(column).holds_zero());
        match quotient_and_remainder(&numerator, denominator, &self.columns).filter(|_| is_clear_of_zero) {
            Some((quotient, remainder)) => {
                let fraction = reciprocal.scaled(remainder);
                fraction.terms().iter().cloned().chain([(Monomial::default(), quotient)]).collect()
            }
            None => self.product(vec![numerator, reciprocal]),
        }
    }

    fn power(&mut self, base: &Signomial, exponent: f64) -> Signomial {
        let (mut monomial, mut coefficient) =
            if exponent.fract() == 0.0 { self.as_term(base, false) } else { self.as_radicand(base) };
        if coefficient == 0.0 && exponent < 0.0 || coefficient < 0.0 && exponent.fract() != 0.0 {
            self.require(Form::default(), Interval::point(1.0));
            return Signomial::default();
        }
        for &(column, _) in monomial.powers().iter().filter(|_| exponent < 0.0) {
            self.exclude_zero(column);
        }
        if leaves_range(coefficient, coefficient.powf(exponent)) {
            (monomial, coefficient) = self.with_coefficient_inside(monomial, coefficient);
        }
        Signomial::term(monomial.raised(snapped(exponent)), coefficient.powf(exponent))
    }

    /// The term as ±u, with a column u of its own.
    fn with_coefficient_inside(&mut self, monomial: Monomial, coefficient: f64) -> (Monomial, f64) {
        if monomial.powers().is_empty() || !coefficient.is_normal() || coefficient.abs() == 1.0 {
            return (monomial, coefficient);
        }
        let column = self.columns.monomial_column(&monomial);
        (Monomial::of(self.columns.multiple(column, coefficient.abs())), coefficient.signum())
    }

    fn function(&mut self, function: Function, argument: &Signomial) -> Signomial {
        let (column, inner) = self.as_column(argument, false);
        if column == ONE {
            return Signomial::term(Monomial::default(), function.value(inner));
        }
        Signomial::term(Monomial::of(self.columns.function(function, column, inner)), 1.0)
    }

    /// log(c·Π xᵉ) is log c + Σ e·log x where each x is positive. Anything else is made one column first.
    fn log(&mut self, argument: &Signomial) -> Signomial {
        let (mut monomial, mut coefficient) = self.as_term(argument, true);
        if coefficient <= 0.0
            || monomial.powers().iter().any(|power| self.columns.bounds(power.0).lower <= 0.0)
        {
            let (column, factor) = self.as_column(&Signomial::term(monomial, coefficient), true);
            (monomial, coefficient) = (Monomial::of(column), factor);
        }
        if coefficient <= 0.0 {
            self.require(Form::default(), Interval::point(1.0));
            return Signomial::default();
        }
        let mut terms = vec![(Monomial::default(), Function::Log.value(coefficient))];
        for &(column, exponent) in monomial.powers() {
            self.exclude_negative(column);
            self.exclude_zero(column);
            terms.push((Monomial::of(self.columns.function(Function::Log, column, 1.0)), exponent));
        }
        terms.into_iter().collect()
    }

    /// As a term with no negative column, so that a root can be taken of each. Only a constant has a negative coefficient.
    fn as_radicand(&mut self, base: &Signomial) -> (Monomial, f64) {
        let (monomial, coefficient) = self.as_term(base, true);
        if let [(column, exponent)] = *monomial.powers()
            && coefficient > 0.0
            && exponent % 2.0 != 0.0
        {
            self.exclude_negative(column);
        }
        let is_signless = |&(column, exponent): &(usize, f64)| {
            exponent % 2.0 == 0.0 || self.columns.bounds(column).lower >= 0.0
        };
        if monomial.powers().is_empty() || coefficient > 0.0 && monomial.powers().iter().all(is_signless) {
            let magnitudes: Vec<Monomial> =
                monomial.powers().iter().map(|&(column, own)| self.abs(column).raised(own)).collect();
            return (magnitudes.iter().flat_map(Monomial::powers).copied().collect(), coefficient);
        }
        let (column, factor) = self.as_column(&Signomial::term(monomial, coefficient), true);
        let monomial = Monomial::of(column);
        monomial.powers().iter().for_each(|power| self.exclude_negative(power.0));
        (monomial, factor)
    }

    /// As one monomial with a coefficient. With `keeps_sign`, a sum has a positive one.
    fn as_term(&mut self, signomial: &Signomial, keeps_sign: bool) -> (Monomial, f64) {
        if let [term] = signomial.terms() {
            return term.clone();
        }
        // v / s - 3 is (v - 3 s) / s, whose square times s is a cone.
        let divisor = signomial.divisors().next().filter(|&column| self.columns.bounds(column).lower > 0.0);
        let cleared =
            divisor.map(|column| (Monomial::of(column), signomial.times(&Monomial::of(column), 1.0)));
        let is_homogeneous = |sum: &Signomial| sum.as_affine().is_some_and(|form| form.constant == 0.0);
        let (divisor, sum) = match &cleared {
            Some((divisor, sum)) if is_homogeneous(sum) => (divisor.raised(-1.0), sum),
            _ => (Monomial::default(), signomial),
        };
        let (column, factor) = self.as_column(sum, keeps_sign);
        (Monomial::of(column).times(&divisor), factor)
    }

    /// As a column times a factor. The column of a constant is `ONE`.
    fn as_column(&mut self, signomial: &Signomial, keeps_sign: bool) -> (usize, f64) {
        let (form, range) = self.columns.form_and_range(signomial);
        if form.is_constant() {
            return (ONE, form.constant);
        }
        let (column, factor) = self.columns.sum(form, keeps_sign);
        if factor == 1.0 && matches!(self.columns[column].definition, Definition::Sum(_)) {
            self.columns.narrow(column, range);
        }
        (column, factor)
    }

    fn abs(&mut self, column: usize) -> Monomial {
        let bounds = self.columns.bounds(column);
        if bounds.lower >= 0.0 {
            return Monomial::of(column);
        }
        let form = self.columns.inlined(column);
        let magnitude = if bounds.upper <= 0.0 {
            self.columns.add(Definition::Sum(form.scaled(-1.0)), -bounds, self.columns[column].is_integer)
        } else {
            self.columns.max(vec![(form.scaled(-1.0), -bounds), (form, bounds)])
        };
        self.columns.narrow(magnitude, bounds.abs());
        Monomial::of(magnitude)
    }

    /// An operand that can never exceed another is left out.
    fn max(&mut self, operands: Vec<Signomial>) -> Signomial {
        let forms: Vec<(Form, Interval)> =
            operands.iter().map(|operand| self.columns.form_and_range(operand)).collect();
        let Some(surest) = (0..forms.len()).max_by(|&a, &b| forms[a].1.lower.total_cmp(&forms[b].1.lower))
        else {
            return Signomial::default();
        };
        let floor = forms[surest].1.lower;
        let contenders =
            forms.into_iter().enumerate().filter(|(index, form)| *index == surest || form.1.upper > floor);
        let contenders: Vec<_> = contenders.map(|(_, form)| form).collect();
        if contenders.len() == 1 {
            return operands[surest].clone();
        }
        Signomial::term(Monomial::of(self.columns.max(contenders)), 1.0)
    }

    fn exclude_negative(&mut self, column: usize) {
        let bounds = self.columns.bounds(column);
        if bounds.lower >= 0.0 {
            return;
        }
        let form = self.columns.inlined(column);
        if !is_sum_of_squares(&form) {
            self.require(form, Interval::NONNEGATIVE);
        }
        self.columns.get_mut(column).bounds = Interval::new(0.0, bounds.upper.max(0.0));
    }

    /// Only a fixed column or a sum of integers can be kept from zero by a row. Any other is a pole.
    fn exclude_zero(&mut self, column: usize) {
        let bounds = self.columns.bounds(column);
        if !bounds.holds_zero() {
            return;
        }
        let gap = self.columns.least_nonzero(column);
        let clear = Interval::new(gap.unwrap_or(1.0), f64::INFINITY);
        if gap.is_none() && bounds != Interval::point(0.0) {
            self.columns.poles.push((column, self.columns.origin));
        } else if bounds.lower == 0.0 || bounds.upper == 0.0 {
            let sides = if bounds.lower == 0.0 { clear } else { -clear };
            self.require(self.columns.inlined(column), sides);
            self.columns.narrow(column, sides);
        } else {
            self.require(Form::product(column, column), clear.power(2.0));
        }
    }

    fn require(&mut self, form: Form, sides: Interval) {
        self.domain.push(Constraint::new(form, sides, self.columns.origin));
    }
}

/// Whether a step takes a coefficient beyond [`COEFFICIENTS`], and further from 1 than it was.
fn leaves_range(before: f64, after: f64) -> bool {
    !COEFFICIENTS.contains(&after.abs()) && after.abs().ln().abs() > before.abs().ln().abs()
}

/// The numbers with numerator = quotient · denominator + remainder, if both are affine in the same single column and
/// the two parts do not cancel. Then x / (x + 1) is 1 - 1 / (x + 1), which shows that it is concave.
fn quotient_and_remainder(
    numerator: &Signomial,
    denominator: &Signomial,
    columns: &Columns,
) -> Option<(f64, f64)> {
    let (numerator, denominator) = (numerator.as_affine()?, denominator.as_affine()?);
    let (&[(x, a)], &[(y, b)]) = (&numerator.linear[..], &denominator.linear[..]) else {
        return None;
    };
    let (c, d) = (numerator.constant, denominator.constant);
    let magnitudes = columns.bounds(x as usize).abs();
    let usual = USUAL_MAGNITUDE.min(magnitudes.upper).max(magnitudes.lower);
    let cancels = (d / b).abs() > MOST_CANCELLATION * usual.max((c / a).abs());
    let quotient = a / b;
    (x == y && !cancels).then(|| (quotient, (-quotient).mul_add(d, c)))
}
