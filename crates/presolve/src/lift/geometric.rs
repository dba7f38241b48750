//! Geometric programs, which are convex in the logarithms of their variables.
//!
//! Each row says that a sum of monomials with positive coefficients is at most one such monomial. Divided by that, and
//! with yⱼ = log xⱼ, it is Σ exp(aₖ·y + log cₖ) <= 1. This holds only where every variable is positive, so that is proved
//! first: a variable is positive if its bound says so, if the model divides by it, or if it is on the greater side of a
//! row whose lesser side has a positive term.

use bihull_model::{Model, Sense};
use bihull_problem::function::Function;
use bihull_problem::interval::Interval;

use super::columns::Columns;
use super::signomial::{Monomial, Signomial};
use super::translate::Translator;
use crate::form::{Form, ONE};
use crate::objective_variables::ObjectiveVariable;
use crate::origin::Origin;
use crate::program::Constraint;

/// A row's side gives way by this, which covers the rounding of the logarithms of its coefficients.
const SIDE_ERROR: f64 = 1e-12;

type Term = (Monomial, f64);

/// Σ lesser <= greater.
struct Posynomial {
    lesser: Vec<Term>,
    greater: Term,
    origin: Origin,
}

/// The objective and the rows in logarithms, each row with its binding sides. `None` for a model of another kind.
pub(super) fn state<'a>(
    model: &'a Model,
    carriers: &[ObjectiveVariable],
    translator: &mut Translator<'a>,
) -> Option<(Form, Vec<(Constraint, Interval)>)> {
    let mut is_carrier = vec![false; model.variables().len()];
    carriers.iter().for_each(|carrier| is_carrier[carrier.variable.index()] = true);
    let may_be_geometric = model.variables().iter().enumerate().all(|(column, variable)| {
        is_carrier[column]
            || !variable.is_integer() && !variable.is_semi() && translator.columns.bounds(column).lower >= 0.0
    });
    if !may_be_geometric || model.is_quadratic() || !model.conditions().is_empty() {
        return None;
    }
    let (mut posynomials, mut carried) = (Vec::new(), Vec::new());
    for (index, row) in model.rows().iter().enumerate() {
        translator.columns.origin = Origin::Row(index);
        let body = translator.signomial(row.expr());
        if let Some(carrier) = carriers.iter().find(|carrier| carrier.row == index) {
            carried.push((carrier, body));
            continue;
        }
        for (sign, side) in
            [(1.0, row.upper()), (-1.0, row.lower())].into_iter().filter(|side| side.1.is_finite())
        {
            posynomials.push(Posynomial::new(&body.plus_constant(-side).scaled(sign), Origin::Row(index))?);
        }
    }
    translator.columns.origin = Origin::Objective;
    let objective = translator.signomial(model.objective());

    let sign_of = |wants_low: bool| if wants_low { 1.0 } else { -1.0 };
    let goals = carried.iter().map(|(carrier, body)| (body, sign_of(carrier.wants_low_rest)));
    let mut terms: Vec<&Term> =
        posynomials.iter().flat_map(|row| row.lesser.iter().chain([&row.greater])).collect();
    for (goal, sign) in goals.chain([(&objective, sign_of(model.sense() == Sense::Minimize))]) {
        let varying: Vec<&Term> = goal.terms().iter().filter(|term| varies(&term.0, &is_carrier)).collect();
        // A single monomial may be maximised: that is a search in one variable.
        if varying.len() > 1 && varying.iter().any(|term| sign * term.1 < 0.0) {
            return None;
        }
        terms.extend(varying);
    }
    let is_plain = terms.iter().flat_map(|term| term.0.powers()).all(|power| power.0 < is_carrier.len());
    let has_product = terms.iter().any(|term| is_nonconvex_product(&term.0));
    if !is_plain
        || !has_product
        || !translator.domain.is_empty()
        || !are_positive(&terms, &posynomials, &translator.columns)
    {
        return None;
    }

    let columns = &mut translator.columns;
    columns.is_geometric = true;
    let mut constraints: Vec<_> = posynomials.iter().filter_map(|row| row.in_logarithms(columns)).collect();
    for (carrier, body) in carried {
        columns.origin = Origin::Row(carrier.row);
        let side = Interval::point(model.rows()[carrier.row].lower());
        let row = Constraint::new(term_by_term(&body, &is_carrier, columns), side, columns.origin);
        constraints.push((row, carrier.binding_sides()));
    }
    columns.origin = Origin::Objective;
    Some((term_by_term(&objective, &is_carrier, columns), constraints))
}

/// Whether it is neither the number 1 nor a variable that only carries the objective.
fn varies(monomial: &Monomial, is_carrier: &[bool]) -> bool {
    monomial.powers().iter().any(|power| is_carrier.get(power.0) != Some(&true))
}

/// Without such a term the logarithms gain nothing. x²/y is a cone, and only negative exponents are convex too.
fn is_nonconvex_product(monomial: &Monomial) -> bool {
    match *monomial.powers() {
        [] | [_] | [(_, 2.0), (_, -1.0)] | [(_, -1.0), (_, 2.0)] => false,
        ref powers => powers.iter().any(|power| power.1 > 0.0),
    }
}

fn are_positive(terms: &[&Term], posynomials: &[Posynomial], columns: &Columns) -> bool {
    const MOST_PASSES: usize = 50;
    let mut is_positive: Vec<bool> =
        (0..columns.len()).map(|column| columns.bounds(column).lower > 0.0).collect();
    columns.poles.iter().for_each(|&(pole, _)| is_positive[pole] = true);
    let has_positive_bases =
        |term: &Term, is_positive: &[bool]| term.0.powers().iter().all(|power| is_positive[power.0]);
    for _ in 0..MOST_PASSES {
        if terms.iter().all(|term| has_positive_bases(term, &is_positive)) {
            return true;
        }
        for row in posynomials {
            if row.lesser.iter().any(|term| has_positive_bases(term, &is_positive)) {
                row.greater.0.powers().iter().for_each(|power| is_positive[power.0] = true);
            }
        }
    }
    false
}

fn term_by_term(signomial: &Signomial, is_carrier: &[bool], columns: &mut Columns) -> Form {
    let term = |(monomial, coefficient): &Term| match monomial.powers() {
        powers if varies(monomial, is_carrier) => {
            let logarithm = Function::Log.value(coefficient.abs());
            ([columns.exponential_of_logarithms(powers, logarithm), ONE], coefficient.signum())
        }
        powers => ([powers.first().map_or(ONE, |power| power.0), ONE], *coefficient),
    };
    signomial.terms().iter().map(term).collect()
}

impl Posynomial {
    /// Of the row `signomial <= 0`, if exactly one of its terms is negative.
    fn new(signomial: &Signomial, origin: Origin) -> Option<Self> {
        let (lesser, greater): (Vec<Term>, Vec<Term>) =
            signomial.terms().iter().cloned().partition(|term| term.1 > 0.0);
        let [(monomial, coefficient)] = <[Term; 1]>::try_from(greater).ok()?;
        Some(Self { lesser, greater: (monomial, -coefficient), origin })
    }

    /// `None` if the row says only that a monomial is not negative.
    fn in_logarithms(&self, columns: &mut Columns) -> Option<(Constraint, Interval)> {
        columns.origin = self.origin;
        let share = |(monomial, coefficient): &Term| {
            let logarithm = Function::Log.value(*coefficient) - Function::Log.value(self.greater.1);
            (monomial.times(&self.greater.0.raised(-1.0)), logarithm)
        };
        let shares: Vec<Term> = self.lesser.iter().map(share).collect();
        let (form, side) = match &shares[..] {
            [] => return None,
            [(monomial, logarithm)] => (columns.sum_of_logarithms(monomial.powers()), -logarithm),
            _ => {
                let exponential = |(monomial, logarithm): &Term| {
                    ([columns.exponential_of_logarithms(monomial.powers(), *logarithm), ONE], 1.0)
                };
                (shares.iter().map(exponential).collect(), 1.0)
            }
        };
        let sides = Interval::new(f64::NEG_INFINITY, side + SIDE_ERROR);
        Some((Constraint::new(form, sides, self.origin), sides))
    }
}
