//! Expands an `.nl` expression, written in prefix form, into a polynomial.

use super::Parser;
use crate::read::error::{Fault, Parsed};
use crate::{Expr, Var};

/// The most operators that may wait for their operands at once.
const MAX_DEPTH: usize = 100_000;
/// The most terms of one expanded product.
const MAX_PRODUCT_TERMS: usize = 10_000_000;
/// The most terms that expanding may handle in one file, beyond one for each of its bytes.
pub(super) const MAX_EXPANDED_TERMS: usize = 50_000_000;

/// Steps of fewer terms than this are not checked against the memory that is left.
const LARGE_STEP: usize = 1000;
const OUT_OF_MEMORY: &str = "out of memory for the expanded terms";

#[derive(Clone, Copy)]
enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Negate,
    Square,
}

/// An operator that still lacks operands.
struct Pending {
    operator: Operator,
    offset: usize,
    missing: usize,
    /// Its first operand, or the sum so far.
    left: Option<Expr>,
}

impl Parser<'_> {
    /// Keeps its own stack, so that deep nesting cannot overflow the thread's.
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        let mut stack: Vec<Pending> = Vec::new();
        loop {
            let offset = self.stream.position();
            let mut value = match self.stream.letter()? {
                letter @ (b'n' | b's' | b'l') => Expr::from(self.stream.number(letter)?),
                b'v' => self.variable(offset)?,
                b'o' if stack.len() == MAX_DEPTH => {
                    return Err(Fault::at(
                        offset,
                        format!("the nesting exceeds the limit of {MAX_DEPTH} levels"),
                    ));
                }
                b'o' => match self.operator(offset)? {
                    (_, 0) => Expr::new(),
                    (operator, missing) => {
                        stack.push(Pending { operator, offset, missing, left: None });
                        continue;
                    }
                },
                b'f' | b'h' => return Err(Fault::unsupported(offset, "imported functions")),
                _ => return Err(Fault::at(offset, "expected a number, a variable or an operator")),
            };
            loop {
                let Some(pending) = stack.last_mut() else { return Ok(value) };
                pending.missing -= 1;
                let applied = self.apply(pending.operator, pending.left.take(), value);
                value = applied.map_err(|cause| Fault::at(pending.offset, cause))?;
                if pending.missing > 0 {
                    pending.left = Some(value);
                    break;
                }
                stack.pop();
            }
        }
    }

    /// The operator and the number of its operands.
    fn operator(&mut self, offset: usize) -> Parsed<(Operator, usize)> {
        Ok(match self.stream.natural()? {
            0 => (Operator::Add, 2),
            1 => (Operator::Subtract, 2),
            2 => (Operator::Multiply, 2),
            3 => (Operator::Divide, 2),
            5 | 76 | 78 => (Operator::Power, 2),
            16 => (Operator::Negate, 1),
            54 => (Operator::Add, self.stream.natural()?),
            77 => (Operator::Square, 1),
            code => {
                let name = operator_name(code);
                return Err(Fault::at(
                    offset,
                    format!("{name} (o{code}) is not supported, only polynomials"),
                ));
            }
        })
    }

    fn variable(&mut self, offset: usize) -> Parsed<Expr> {
        let index = self.stream.natural()?;
        self.resolve(index).map_err(|cause| Fault::at(offset, cause))
    }

    /// The variable, or a copy of the defined variable, that has this number.
    pub(super) fn resolve(&mut self, index: usize) -> Result<Expr, String> {
        if index < self.header.variables {
            return Ok(Var(index as u32).into());
        }
        let defined =
            self.defined.get(&index).ok_or_else(|| format!("variable {index} has not been defined"))?;
        spend(&mut self.allowance, defined.term_count())?;
        let mut copy = Expr::new();
        append(&mut copy, defined).map(|()| copy)
    }

    fn apply(&mut self, operator: Operator, left: Option<Expr>, mut right: Expr) -> Result<Expr, String> {
        match (operator, left) {
            (Operator::Negate, _) => self.product(right, Expr::from(-1.0)),
            (Operator::Square, _) => self.power(right, 2.0),
            (_, None) => Ok(right),
            (Operator::Add, Some(left)) => sum(left, right),
            (Operator::Subtract, Some(left)) => sum(left, self.product(right, Expr::from(-1.0))?),
            (Operator::Multiply, Some(left)) => self.product(left, right),
            (Operator::Divide, Some(left)) => match constant(&mut right) {
                Some(0.0) => Err("this divides by zero".into()),
                Some(divisor) => self.product(left, Expr::from(1.0 / divisor)),
                None => Err("division by a variable is not supported".into()),
            },
            (Operator::Power, Some(base)) => match constant(&mut right) {
                Some(exponent) => self.power(base, exponent),
                None => Err("a variable in an exponent is not supported".into()),
            },
        }
    }

    fn power(&mut self, mut base: Expr, exponent: f64) -> Result<Expr, String> {
        match (constant(&mut base), exponent) {
            (Some(base), _) => Ok(base.powf(exponent).into()),
            (None, 0.0) => Ok(1.0.into()),
            (None, 1.0) => Ok(base),
            (None, 2.0) => self.product(base.clone(), base),
            (None, 2.0..) => Err(format!("degree above two is not supported (a power of {exponent})")),
            (None, _) => Err(format!("a variable to the power {exponent} is not supported")),
        }
    }

    pub(super) fn product(&mut self, mut left: Expr, mut right: Expr) -> Result<Expr, String> {
        spend(&mut self.allowance, left.term_count() + right.term_count())?;
        if left.term_count() == 0 {
            std::mem::swap(&mut left, &mut right);
        }
        if right.term_count() == 0 {
            left.scale(right.constant);
            return Ok(left);
        }
        left.normalize();
        right.normalize();
        let terms = left.linear.len().saturating_mul(right.linear.len());
        if left.degree() + right.degree() > 2 {
            return Err("degree above two is not supported".into());
        } else if terms > MAX_PRODUCT_TERMS {
            return Err(format!("this product has {terms} terms, over the limit of {MAX_PRODUCT_TERMS}"));
        }
        spend(&mut self.allowance, terms).map(|()| left.times(right))
    }
}

fn spend(allowance: &mut usize, terms: usize) -> Result<(), String> {
    let exceeded = || format!("the file's expressions expand past the limit of {MAX_EXPANDED_TERMS} terms");
    *allowance = allowance.checked_sub(terms).ok_or_else(exceeded)?;
    // Multiplying and sorting abort when memory runs out, so ask first for what a large step may need.
    let mut room = Vec::<(Var, Var, f64)>::new();
    if terms > LARGE_STEP && std::hint::black_box(&mut room).try_reserve_exact(3 * terms).is_err() {
        return Err(OUT_OF_MEMORY.into());
    }
    Ok(())
}

fn constant(expr: &mut Expr) -> Option<f64> {
    expr.normalize();
    (expr.degree() == 0).then_some(expr.constant)
}

/// Adds the shorter to the longer, so that a long chain of additions takes linear time.
pub(super) fn sum(left: Expr, right: Expr) -> Result<Expr, String> {
    let (mut long, short) =
        if left.term_count() >= right.term_count() { (left, right) } else { (right, left) };
    append(&mut long, &short).map(|()| long)
}

fn append(target: &mut Expr, terms: &Expr) -> Result<(), String> {
    let room = target
        .linear
        .try_reserve(terms.linear.len())
        .and(target.quadratic.try_reserve(terms.quadratic.len()));
    room.map_err(|_| OUT_OF_MEMORY)?;
    target.add_scaled(terms, 1.0);
    Ok(())
}

fn operator_name(code: usize) -> &'static str {
    const FROM_37: [&str; 17] = [
        "tanh", "tan", "sqrt", "sinh", "sin", "log10", "log", "exp", "cosh", "cos", "atanh", "atan2", "atan",
        "asinh", "asin", "acosh", "acos",
    ];
    match code {
        4 => "mod",
        6 => "less",
        11 => "min",
        12 => "max",
        13 => "floor",
        14 => "ceil",
        15 => "abs",
        20..=34 | 66..=75 => "a comparison or logical operator",
        35 | 65 => "if-then-else",
        37..=53 => FROM_37[code - 37],
        55 => "div",
        56..=58 => "rounding",
        59..=63 => "counting",
        64 => "a piecewise-linear term",
        _ => "this operator",
    }
}
