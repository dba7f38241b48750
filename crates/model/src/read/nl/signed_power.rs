//! The format has no signed power, so models write it as x·|x|^q.

use crate::{Expr, Function, Operation};

/// The product of two normalised factors, if it is a multiple of u·|u|^q = sign(u)·|u|^(q + 1) with q > 0. Both sides
/// are defined for all u.
pub(super) fn of_product(first: &Expr, second: &Expr) -> Option<Expr> {
    in_this_order(first, second).or_else(|| in_this_order(second, first))
}

fn in_this_order(signed: &Expr, magnitude: &Expr) -> Option<Expr> {
    let (term, coefficient) = magnitude.only_term()?;
    let (absolute, exponent) = match term.operation() {
        Operation::Power(base, exponent) if *exponent > 0.0 => {
            (&base.only_term().filter(|(_, factor)| *factor == 1.0)?.0, *exponent)
        }
        _ => (term, 1.0),
    };
    let Operation::Abs(operand) = absolute.operation() else { return None };
    let factor = coefficient * multiple(signed, operand)?;
    Some(factor * operand.clone().apply(Function::SignedPower(exponent + 1.0)))
}

/// The k with `scaled` = k·`linear`, if the two are the same linear expression or multiples of one variable.
fn multiple(scaled: &Expr, linear: &Expr) -> Option<f64> {
    if scaled.degree() != 1 || linear.degree() != 1 {
        return None;
    }
    match (&scaled.linear[..], scaled.constant, &linear.linear[..], linear.constant) {
        ([(x, a)], 0.0, [(y, b)], 0.0) if x == y => Some(a / b).filter(|ratio| ratio.is_normal()),
        _ => (scaled == linear).then_some(1.0),
    }
}
