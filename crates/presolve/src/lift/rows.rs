//! The model's own constraints and objective, in terms of columns.

use bihull_model::{Model, Sense};
use bihull_problem::interval::Interval;
use bihull_solver::Deadline;

use super::columns::Columns;
use super::logic::{self, Rule};
use super::signomial::{Monomial, Signomial};
use super::translate::Translator;
use super::{geometric, tails};
use crate::definition::Definition;
use crate::form::{Form, ONE};
use crate::objective_variables::ObjectiveVariable;
use crate::origin::Origin;
use crate::program::Constraint;
use crate::watch::is_late;

pub(super) struct Statement {
    pub objective: Form,
    /// Each with the sides that a solution could gain by violating.
    pub constraints: Vec<(Constraint, Interval)>,
    pub rules: Vec<(Rule, Origin)>,
}

/// `None` if the deadline passes.
pub(super) fn state<'a>(
    model: &'a Model,
    carriers: &[ObjectiveVariable],
    translator: &mut Translator<'a>,
    deadline: &Deadline,
) -> Option<Statement> {
    if let Some((objective, constraints)) = geometric::state(model, carriers, translator) {
        return Some(Statement { objective, constraints, rules: Vec::new() });
    }
    let mut constraints = Vec::new();
    let mut nonlinear_rows = 0..;
    let mut carriers = carriers.iter().peekable();
    for (index, row) in model.rows().iter().enumerate() {
        let (origin, sides) = (Origin::Row(index), Interval::new(row.lower(), row.upper()));
        if !row.expr().nonlinear().is_empty() && is_late(nonlinear_rows.next()?, deadline) {
            return None;
        }
        translator.columns.origin = origin;
        if let Some(carrier) = carriers.next_if(|carrier| carrier.row == index) {
            let (form, binding) = (translator.form(row.expr()), carrier.binding_sides());
            let form = with_convex_shapes(form, binding, &mut translator.columns);
            constraints.push((Constraint::new(form, sides, origin), binding));
            let signomial = translator.signomial(row.expr());
            let sides = binding + Interval::point(sides.lower);
            constraints.extend(implied_on_tails(&signomial, sides, &mut translator.columns));
        } else if row.expr().nonlinear().is_empty() {
            constraints.push((Constraint::new(translator.form(row.expr()), sides, origin), sides));
        } else {
            let signomial = translator.signomial(row.expr());
            for (form, sides) in plainest(&signomial, sides, &mut translator.columns) {
                let form = with_convex_shapes(form, sides, &mut translator.columns);
                constraints.push((Constraint::new(form, sides, origin), sides));
            }
            constraints.extend(implied_on_tails(&signomial, sides, &mut translator.columns));
        }
    }
    let rules = logic::rules(model, translator);
    translator.columns.origin = Origin::Objective;
    let objective = state_objective(model, translator, &mut constraints);
    for constraint in std::mem::take(&mut translator.domain) {
        let sides = Interval::new(constraint.lower, constraint.upper);
        constraints.push((constraint, sides));
    }
    Some(Statement { objective, constraints, rules })
}

/// Where the leading terms bound the objective, it becomes a column, so that a row can say so.
fn state_objective<'a>(
    model: &'a Model,
    translator: &mut Translator<'a>,
    constraints: &mut Vec<(Constraint, Interval)>,
) -> Form {
    let form = translator.form(model.objective());
    if model.objective().nonlinear().is_empty() {
        return form;
    }
    let sign = if model.sense() == Sense::Minimize { 1.0 } else { -1.0 };
    let (minimised, columns) =
        (translator.signomial(model.objective()).scaled(sign), &mut translator.columns);
    let form = columns.with_relative_entropies(form, sign);
    let Some(minorant) = tails::minorant(&minimised, columns) else { return form };
    let least = columns.form(&minorant);
    let range = columns.range(&form);
    let objective = Form::column(columns.add(Definition::Sum(form), range, false));
    let row = Constraint::new(objective.scaled(sign).minus(&least), Interval::NONNEGATIVE, Origin::Objective);
    constraints.push((row, Interval::ALL));
    objective
}

fn with_convex_shapes(form: Form, binding: Interval, columns: &mut Columns) -> Form {
    match (binding.lower.is_finite(), binding.upper.is_finite()) {
        (false, true) => columns.with_relative_entropies(form, 1.0),
        (true, false) => columns.with_relative_entropies(form, -1.0),
        _ => form,
    }
}

/// The rows that `signomial ∈ sides` implies by its [`tails`]. They bind on no side, since the row itself does.
fn implied_on_tails(
    signomial: &Signomial,
    sides: Interval,
    columns: &mut Columns,
) -> Vec<(Constraint, Interval)> {
    let implied = |(sign, side): (f64, f64)| {
        let minorant = tails::minorant(&signomial.scaled(sign), columns)?;
        let at_most = Interval::new(f64::NEG_INFINITY, sign * side);
        Some((Constraint::new(columns.form(&minorant), at_most, columns.origin), Interval::ALL))
    };
    [(1.0, sides.upper), (-1.0, sides.lower)]
        .into_iter()
        .filter(|(_, side)| side.is_finite())
        .filter_map(implied)
        .collect()
}

/// Forms and their sides that say `signomial ∈ sides` with the fewest auxiliary variables.
fn plainest(signomial: &Signomial, sides: Interval, columns: &mut Columns) -> Vec<(Form, Interval)> {
    if let [(monomial, coefficient)] = signomial.terms()
        && let [(radicand, 0.5)] = *monomial.powers()
    {
        let roots = sides * Interval::point(*coefficient).reciprocal();
        if roots.upper >= 0.0 && sides.lower <= sides.upper {
            let squares = Interval::new(roots.lower.max(0.0), roots.upper).power(2.0);
            let lower = if roots.lower > 0.0 { squares.lower } else { f64::NEG_INFINITY };
            return vec![(columns.inlined(radicand), Interval::new(lower, squares.upper))];
        }
    }
    let Some(denominator) = clearable_denominator(signomial, sides, columns) else {
        return vec![(columns.form(signomial), sides)];
    };
    let cleared = columns.form(&signomial.times(&Monomial::of(denominator), 1.0));
    let against = |side: f64| cleared.minus(&columns.inlined(denominator).scaled(side));
    if sides.lower == sides.upper {
        return vec![(against(sides.lower), Interval::point(0.0))];
    }
    let halves = [(sides.lower, Interval::NONNEGATIVE), (sides.upper, -Interval::NONNEGATIVE)];
    halves.into_iter().filter(|half| half.0.is_finite()).map(|(side, sign)| (against(side), sign)).collect()
}

/// A denominator that is never negative, and by which the row is better multiplied: a / b <= c becomes a <= c b, and
/// c / x <= y becomes the cone x y >= c.
fn clearable_denominator(signomial: &Signomial, sides: Interval, columns: &Columns) -> Option<usize> {
    let denominator = signomial.divisors().next().filter(|&column| columns.bounds(column).lower >= 0.0)?;
    let is_common = |term: &(Monomial, f64)| {
        term.0.powers().is_empty() || term.0.denominator() == Monomial::of(denominator)
    };
    let is_variable =
        |column: usize| column != ONE && matches!(columns[column].definition, Definition::Variable);
    let is_reciprocal = |monomial: &Monomial| monomial.powers() == [(denominator, -1.0)];
    let is_hyperbola = match signomial.terms() {
        [(first, _), (second, _)] => {
            let other = if is_reciprocal(first) { second } else { first };
            let has_zero_sides =
                [sides.lower, sides.upper].iter().all(|side| *side == 0.0 || side.is_infinite());
            (is_reciprocal(first) || is_reciprocal(second))
                && matches!(*other.powers(), [(column, 1.0)] if is_variable(column))
                && is_variable(denominator)
                && has_zero_sides
        }
        _ => false,
    };
    (is_hyperbola || signomial.terms().iter().all(is_common)).then_some(denominator)
}
