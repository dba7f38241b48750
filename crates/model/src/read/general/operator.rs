//! The operators of Gurobi's nonlinear expressions and function constraints.

use crate::read::error::quote;
use crate::read::function::{self, NOT_SUPPORTED, Value, constant};
use crate::{Expr, Function};

enum Rule {
    Unary(fn(Expr) -> Value),
    Binary(fn(Expr, Expr) -> Value),
    /// Folds one or more operands.
    Chain(fn(Expr, Expr) -> Expr),
    Function(Function),
}

/// EXPA and LOGA occur only as function constraints, and their operands are the base and then the variable.
const OPERATORS: [(&str, Rule); 20] = [
    ("PLUS", Rule::Chain(sum)),
    ("MINUS", Rule::Binary(|left, right| Ok(sum(left, -right)))),
    ("UMINUS", Rule::Unary(|operand| Ok(-operand))),
    ("MULTIPLY", Rule::Chain(product)),
    ("DIVIDE", Rule::Binary(ratio)),
    ("SQUARE", Rule::Unary(|operand| Ok(operand.pow(2.0)))),
    ("SQRT", Rule::Unary(|operand| function::power(operand, 0.5.into()))),
    ("POW", Rule::Binary(function::power)),
    ("SIGNPOW", Rule::Binary(function::signed_power)),
    ("EXP", Rule::Function(Function::Exp)),
    ("EXPA", Rule::Binary(function::power)),
    ("LOG", Rule::Function(Function::Log)),
    ("LOG2", Rule::Unary(|operand| function::logarithm(2.0, operand))),
    ("LOG10", Rule::Unary(|operand| function::logarithm(10.0, operand))),
    ("LOGA", Rule::Binary(logarithm)),
    ("LOGISTIC", Rule::Unary(function::logistic)),
    ("SIN", Rule::Function(Function::Sin)),
    ("COS", Rule::Function(Function::Cos)),
    ("TAN", Rule::Function(Function::Tan)),
    ("TANH", Rule::Function(Function::Tanh)),
];

fn find(name: &str) -> Option<&'static (&'static str, Rule)> {
    OPERATORS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))
}

pub(in crate::read) fn is_known(name: &str) -> bool {
    find(name).is_some()
}

/// Fails for an operator that no operands can make acceptable.
pub(in crate::read) fn check_supported(name: &str) -> Result<(), String> {
    supported(name).map(drop)
}

fn supported(name: &str) -> Result<&'static Rule, String> {
    find(name).map(|(_, rule)| rule).ok_or_else(|| format!("the function {} {NOT_SUPPORTED}", quote(name)))
}

pub(in crate::read) fn apply(name: &str, operands: Vec<Expr>) -> Value {
    let count = operands.len();
    let mut operands = operands.into_iter();
    match (supported(name)?, operands.next(), operands.next()) {
        (Rule::Unary(rule), Some(operand), None) => rule(operand),
        (Rule::Function(own), Some(operand), None) => function::apply(*own, operand),
        (Rule::Binary(rule), Some(left), Some(right)) if count == 2 => rule(left, right),
        (Rule::Chain(rule), Some(first), second) => Ok(second.into_iter().chain(operands).fold(first, rule)),
        _ => Err(format!("{name} cannot have {count} operands; is the file truncated?")),
    }
}

/// Adds the shorter to the longer, so that a long chain of additions takes linear time.
fn sum(left: Expr, right: Expr) -> Expr {
    if left.term_count() >= right.term_count() { left + right } else { right + left }
}

fn product(mut left: Expr, mut right: Expr) -> Expr {
    left.normalize();
    right.normalize();
    left.times_as_written(right)
}

fn ratio(numerator: Expr, mut denominator: Expr) -> Value {
    if constant(&mut denominator) == Some(0.0) {
        return Err("this divides by zero".into());
    }
    Ok(numerator / denominator)
}

fn logarithm(mut base: Expr, operand: Expr) -> Value {
    let base = constant(&mut base).ok_or("a logarithm needs a constant base")?;
    function::logarithm(base, operand)
}
