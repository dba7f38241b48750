//! Equivalents for the parts of the `.nl` format that SCIP and most other solvers do not read.

use std::borrow::Cow;

use crate::{Error, Expr, Function, Kind, Logic, Model, Operation, Var};

const INFINITY: f64 = f64::INFINITY;

/// The first thing in the model that [`rewritten`] would replace.
pub(super) fn first_obstacle(model: &Model) -> Option<&'static str> {
    let in_logic = model.conditions.iter().find_map(|condition| match condition.logic {
        Logic::Indicator { .. } => Some("indicators"),
        Logic::Complementarity { .. } => Some("complementarity"),
        _ => None,
    });
    in_logic.or_else(|| model.expressions().find_map(obstacle_in))
}

fn obstacle_in(expr: &Expr) -> Option<&'static str> {
    expr.nonlinear.iter().find_map(|(term, _)| match term.operation() {
        Operation::Min(_) | Operation::Max(_) => Some("min and max"),
        Operation::Function(function @ (Function::Tan | Function::Tanh), _) => Some(function.name()),
        Operation::Function(Function::SignedPower(..1.0), _) => Some("signed powers below 1"),
        other => other.operands().iter().find_map(obstacle_in),
    })
}

pub(super) fn rewritten(model: &Model) -> Result<Cow<'_, Model>, Error> {
    if first_obstacle(model).is_none() {
        return Ok(Cow::Borrowed(model));
    }
    let mut plain = model.clone();
    plain.rows.clear();
    plain.conditions.clear();
    let objective = simplified(&mut plain, &model.objective)?;
    plain.set_objective(model.sense, objective)?;
    for row in &model.rows {
        let (lower, upper) = row.given_sides();
        add_simplified(&mut plain, row.name(), &row.given_expr(), (lower, upper))?;
    }
    for condition in &model.conditions {
        let Some([at_least_zero, at_most_zero]) = as_rows(model, condition.logic()) else {
            plain.conditions.push(condition.clone());
            continue;
        };
        if let Some(expr) = at_least_zero {
            add_simplified(&mut plain, &format!("{}_lower", condition.name()), &expr, (0.0, INFINITY))?;
        }
        if let Some(expr) = at_most_zero {
            add_simplified(&mut plain, &format!("{}_upper", condition.name()), &expr, (-INFINITY, 0.0))?;
        }
    }
    Ok(Cow::Owned(plain))
}

/// An expression that must be at least zero and one that must be at most zero. `None` for a set, which stays.
fn as_rows(model: &Model, logic: &Logic) -> Option<[Option<Expr>; 2]> {
    match *logic {
        Logic::Indicator { switch, when, ref expr, lower, upper } => {
            let on = if when { Expr::from(switch) } else { 1.0 - switch };
            Some([lower, upper].map(|side| side.is_finite().then(|| (expr.clone() - side) * &on)))
        }
        // (u − x)·e >= 0 lets e be negative only at x = u, and (x − l)·e <= 0 positive only at x = l.
        Logic::Complementarity { ref expr, variable: x } => {
            let bounds = &model.variables[x.index()];
            let below_upper = if bounds.upper.is_finite() { bounds.upper - x } else { 1.0.into() };
            let above_lower = if bounds.lower.is_finite() { x - bounds.lower } else { 1.0.into() };
            Some([Some(below_upper * expr), Some(above_lower * expr)])
        }
        Logic::Sos1(_) | Logic::Sos2(_) => None,
    }
}

fn add_simplified(
    model: &mut Model,
    name: &str,
    expr: &Expr,
    (lower, upper): (f64, f64),
) -> Result<(), Error> {
    let expr = simplified(model, expr)?;
    model.add_row(name, expr, lower, upper).map(drop)
}

/// `expr` without obstacles. `model` gets the variables and rows that this needs.
fn simplified(model: &mut Model, expr: &Expr) -> Result<Expr, Error> {
    let mut sum = expr.clone();
    for (term, coefficient) in std::mem::take(&mut sum.nonlinear) {
        let operands = term.operation().operands().iter().map(|operand| simplified(model, operand));
        let mut operands = operands.collect::<Result<Vec<_>, _>>()?.into_iter();
        let replacement = match term.operation().map_operands(|_| operands.next().unwrap_or_default()) {
            Operation::Min(operands) => extreme(&operands, -1.0),
            Operation::Max(operands) => extreme(&operands, 1.0),
            Operation::Function(Function::Tan, u) => u.clone().apply(Function::Sin) / u.apply(Function::Cos),
            Operation::Function(Function::Tanh, u) => 1.0 - 2.0 / ((2.0 * u).exp() + 1.0),
            Operation::Function(Function::SignedPower(p @ ..1.0), u) => add_signed_root(model, u, p)?.into(),
            other => Expr::from_operation(other),
        };
        sum.add_scaled(&replacement, coefficient);
    }
    Ok(sum)
}

/// w = sign(u)·|u|ᵖ as the row sign(w)·|w|^(1/p) = u. The form (|u| + u)ᵖ would magnify the rounding of its base.
fn add_signed_root(model: &mut Model, base: Expr, exponent: f64) -> Result<Var, Error> {
    let root = model.add_auxiliary("signpower".into(), Kind::Continuous, INFINITY)?;
    model.set_bounds(root, -INFINITY, INFINITY)?;
    let name = model.variables[root.index()].name().to_owned();
    model.add_row(name, root.apply(Function::SignedPower(exponent.recip())) - base, 0.0, 0.0)?;
    Ok(root)
}

/// max(a, b) = (a + b + |a − b|)/2, and min has `sign` −1. Each level doubles the size, so the tree is balanced.
fn extreme(operands: &[Expr], sign: f64) -> Expr {
    let (left, right) = operands.split_at(operands.len() / 2);
    if left.is_empty() {
        return right.first().cloned().unwrap_or_default();
    }
    let (a, b) = (extreme(left, sign), extreme(right, sign));
    let distance = (a.clone() - &b).abs();
    0.5 * (a + b + sign * distance)
}
