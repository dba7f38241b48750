//! The operators of `.nl` expressions, by their codes.

use crate::Function;
use crate::read::function::NOT_SUPPORTED;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Add,
    Subtract,
    /// AMPL's `a less b`: the greater of a - b and 0.
    Excess,
    Multiply,
    Divide,
    Power,
    Negate,
    Square,
    SquareRoot,
    Abs,
    Min,
    Max,
    Function(Function),
    Log10,
    Sinh,
    Cosh,
    /// An operator that a model cannot hold. Its operands can still be read past.
    Refused,
}

/// The operator and the number of its operands, which is `None` if the file gives it.
pub(super) fn decode(code: usize) -> Option<(Operator, Option<usize>)> {
    Some(match code {
        0 => (Operator::Add, Some(2)),
        1 => (Operator::Subtract, Some(2)),
        2 => (Operator::Multiply, Some(2)),
        3 => (Operator::Divide, Some(2)),
        5 | 76 | 78 => (Operator::Power, Some(2)),
        6 => (Operator::Excess, Some(2)),
        11 => (Operator::Min, None),
        12 => (Operator::Max, None),
        15 => (Operator::Abs, Some(1)),
        16 => (Operator::Negate, Some(1)),
        37 => (Operator::Function(Function::Tanh), Some(1)),
        38 => (Operator::Function(Function::Tan), Some(1)),
        39 => (Operator::SquareRoot, Some(1)),
        40 => (Operator::Sinh, Some(1)),
        41 => (Operator::Function(Function::Sin), Some(1)),
        42 => (Operator::Log10, Some(1)),
        43 => (Operator::Function(Function::Log), Some(1)),
        44 => (Operator::Function(Function::Exp), Some(1)),
        45 => (Operator::Cosh, Some(1)),
        46 => (Operator::Function(Function::Cos), Some(1)),
        54 => (Operator::Add, None),
        77 => (Operator::Square, Some(1)),
        13 | 14 | 34 | 47 | 49..=53 => (Operator::Refused, Some(1)),
        4 | 20..=24 | 28..=30 | 48 | 55..=58 | 73 => (Operator::Refused, Some(2)),
        35 | 72 => (Operator::Refused, Some(3)),
        70 | 71 => (Operator::Refused, None),
        _ => return None,
    })
}

pub(super) fn refusal(code: usize) -> String {
    format!("{} (o{code}) {NOT_SUPPORTED}", name(code))
}

fn name(code: usize) -> &'static str {
    const FROM_47: [&str; 7] = ["atanh", "atan2", "atan", "asinh", "asin", "acosh", "acos"];
    match code {
        4 => "mod",
        13 => "floor",
        14 => "ceil",
        20..=34 | 66..=75 => "a comparison or logical operator",
        35 | 65 => "if-then-else",
        47..=53 => FROM_47[code - 47],
        55 => "div",
        56..=58 => "rounding",
        59..=63 => "counting",
        64 => "a piecewise-linear term",
        _ => "this operator",
    }
}
