//! Functions and powers as files write them. A constant outside a domain is refused here, where its place is known.

use crate::{Expr, Function};

/// The value of an operator, or why a model cannot hold it.
pub(super) type Value = Result<Expr, String>;

/// What follows the name of an operator that is refused.
pub(super) const NOT_SUPPORTED: &str =
    "is not supported, only products, ratios, powers, roots, abs, min, max, exp, log, sin, cos, tan and tanh";

/// The value of `expr` if it has no variable.
pub(super) fn constant(expr: &mut Expr) -> Option<f64> {
    expr.normalize();
    (expr.degree() == 0).then_some(expr.constant)
}

pub(super) fn apply(function: Function, mut operand: Expr) -> Value {
    match constant(&mut operand) {
        Some(x) if function == Function::Log && x <= 0.0 => {
            Err(format!("a logarithm needs a positive argument, not {x:?}"))
        }
        Some(x) if !function.value(x).is_finite() => Err(format!("{} of {x:?} overflows", function.name())),
        _ => Ok(operand.apply(function)),
    }
}

pub(super) fn logarithm(base: f64, operand: Expr) -> Value {
    if base <= 0.0 || base == 1.0 {
        return Err(format!("a logarithm needs a positive base other than 1, not {base:?}"));
    }
    let natural = apply(Function::Log, operand)?;
    // 1 / ln(10) would be one rounding away from the factor of `Expr::log10`.
    let factor = if base == 10.0 { std::f64::consts::LOG10_E } else { Function::Log.value(base).recip() };
    Ok(natural * factor)
}

pub(super) fn sinh(operand: Expr) -> Value {
    Ok(0.5 * (apply(Function::Exp, operand.clone())? - apply(Function::Exp, -operand)?))
}

pub(super) fn cosh(operand: Expr) -> Value {
    Ok(0.5 * (apply(Function::Exp, operand.clone())? + apply(Function::Exp, -operand)?))
}

/// 1 / (1 + e⁻ˣ) = (1 + tanh(x / 2)) / 2, which is a single term and never overflows.
pub(super) fn logistic(operand: Expr) -> Value {
    Ok(0.5 * apply(Function::Tanh, 0.5 * operand)? + 0.5)
}

pub(super) fn power(mut base: Expr, mut exponent: Expr) -> Value {
    match (constant(&mut base), constant(&mut exponent)) {
        (Some(base), None) if base <= 0.0 => {
            Err(format!("a variable exponent needs a positive base, not {base:?}"))
        }
        (Some(base), Some(exponent)) if !base.powf(exponent).is_finite() => {
            Err(format!("{base:?} to the power {exponent:?} is undefined or overflows"))
        }
        _ => Ok(base.pow_expr(exponent)),
    }
}

pub(super) fn signed_power(base: Expr, mut exponent: Expr) -> Value {
    match constant(&mut exponent) {
        Some(exponent) if exponent > 0.0 => apply(Function::SignedPower(exponent), base),
        _ => Err("a signed power needs a positive constant as its exponent".into()),
    }
}
