//! Reads an `.nl` expression, which is written in prefix form.

use super::operator::{self, Operator};
use super::{Parser, signed_power};
use crate::expr::SumProduct;
use crate::read::error::{Fault, Parsed};
use crate::read::function::{self, constant};
use crate::{Expr, Var};

/// The most operators that may wait for their operands at once.
const MAX_DEPTH: usize = 100_000;
/// The most terms that expanding may handle in one file, beyond one for each of its bytes.
pub(super) const MAX_EXPANDED_TERMS: usize = 50_000_000;

/// Steps of fewer terms than this are not checked against the memory that is left.
const LARGE_STEP: usize = 1000;
const OUT_OF_MEMORY: &str = "out of memory for the expanded terms";

/// How products of sums are read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    /// As quadratic terms or deferred products, as long as the expression is quadratic.
    Expanded,
    AsWritten,
}

/// A defined variable in both readings.
pub(super) struct Defined {
    pub(super) expanded: Expr,
    /// `None` if it is the same.
    pub(super) as_written: Option<Expr>,
    /// The first operator in it that is not supported. It is reported with the row that uses it.
    pub(super) refusal: Option<Fault>,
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
    /// What `read` finds: multiplied out if that is quadratic, and otherwise as it was written.
    pub(super) fn in_best_reading(&mut self, read: impl Fn(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        let start = self.stream.at;
        self.reading = Reading::Expanded;
        let expanded = read(self)?;
        if expanded.degree() <= 2 {
            return Ok(expanded);
        }
        self.read_again_as_written(start, read)
    }

    pub(super) fn read_again_as_written(
        &mut self,
        start: usize,
        read: impl Fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        (self.stream.at, self.reading) = (start, Reading::AsWritten);
        read(self)
    }

    /// Keeps its own stack, so that deep nesting cannot overflow the thread's. The expanded reading stops at the first
    /// part that is not quadratic, and returns that.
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
                    (Operator::Add, 0) => Expr::new(),
                    (_, 0) => return Err(Fault::at(offset, "this operator needs an operand")),
                    (operator, missing) => {
                        stack.push(Pending { operator, offset, missing, left: None });
                        continue;
                    }
                },
                b'f' | b'h' => return Err(Fault::unsupported(offset, "imported functions")),
                _ => return Err(Fault::at(offset, "expected a number, a variable or an operator")),
            };
            loop {
                let is_given_up = self.reading == Reading::Expanded && value.degree() > 2;
                let Some(pending) = stack.last_mut().filter(|_| !is_given_up) else { return Ok(value) };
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
        let code = self.stream.natural()?;
        let refusal = || Fault::at(offset, operator::refusal(code));
        let (operator, count) = operator::decode(code).ok_or_else(refusal)?;
        if operator == Operator::Refused {
            self.refusal.get_or_insert_with(refusal);
        }
        Ok((operator, count.map_or_else(|| self.stream.natural(), Ok)?))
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
        if self.refusal.is_none() {
            self.refusal.clone_from(&defined.refusal);
        }
        let as_written = defined.as_written.as_ref().filter(|_| self.reading == Reading::AsWritten);
        let value = as_written.unwrap_or(&defined.expanded);
        spend(&mut self.allowance, value.term_count())?;
        let mut copy = Expr::new();
        append(&mut copy, value).map(|()| copy)
    }

    fn apply(&mut self, operator: Operator, left: Option<Expr>, mut right: Expr) -> Result<Expr, String> {
        if !matches!(operator, Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Negate) {
            spend(&mut self.allowance, right.term_count())?;
        }
        match (operator, left) {
            // Any stand-in will do, since the row is refused once it has been read.
            (Operator::Refused, _) => Ok(1.0.into()),
            // The stand-in must not cause another fault, as in log(1 - floor(x)).
            _ if self.refusal.is_some() => Ok(1.0.into()),
            (Operator::Negate, _) => self.product(right, Expr::from(-1.0)),
            (Operator::Square, _) => self.power(right, 2.0),
            (Operator::SquareRoot, _) => self.power(right, 0.5),
            (Operator::Abs, _) => Ok(right.abs()),
            (Operator::Function(own), _) => function::apply(own, right),
            (Operator::Log10, _) => function::logarithm(10.0, right),
            (Operator::Sinh, _) => function::sinh(right),
            (Operator::Cosh, _) => function::cosh(right),
            (_, None) => Ok(right),
            (Operator::Add, Some(left)) => sum(left, right),
            (Operator::Subtract, Some(left)) => self.difference(left, right),
            (Operator::Excess, Some(left)) => Ok(Expr::max_of([self.difference(left, right)?, Expr::new()])),
            (Operator::Min, Some(left)) => self.spend_on_chains([left, right]).map(Expr::min_of),
            (Operator::Max, Some(left)) => self.spend_on_chains([left, right]).map(Expr::max_of),
            (Operator::Multiply, Some(left)) => self.product(left, right),
            (Operator::Divide, Some(left)) => match constant(&mut right) {
                Some(0.0) => Err("this divides by zero".into()),
                Some(divisor) => self.product(left, Expr::from(1.0 / divisor)),
                None => Ok(left / right),
            },
            (Operator::Power, Some(base)) => match constant(&mut right) {
                Some(exponent) => self.power(base, exponent),
                None => function::power(base, right),
            },
        }
    }

    pub(super) fn difference(&mut self, left: Expr, right: Expr) -> Result<Expr, String> {
        sum(left, self.product(right, Expr::from(-1.0))?)
    }

    fn power(&mut self, mut base: Expr, exponent: f64) -> Result<Expr, String> {
        base.normalize();
        if exponent == 2.0 && base.degree() == 1 && self.reading == Reading::Expanded {
            return self.product(base.clone(), base);
        }
        function::power(base, exponent.into())
    }

    /// Extending a product, a minimum or a maximum that a defined variable shares copies it.
    fn spend_on_chains(&mut self, operands: [Expr; 2]) -> Result<[Expr; 2], String> {
        spend(&mut self.allowance, operands.iter().map(Expr::shared_size).sum())?;
        Ok(operands)
    }

    /// Accounts for the work of evaluating a row or an objective, in which shared terms count each time.
    pub(super) fn spend_on_evaluation(&mut self, expr: &Expr) -> Result<(), String> {
        spend(&mut self.allowance, if expr.degree() > 2 { expr.summary().size } else { expr.deferred_size() })
    }

    pub(super) fn product(&mut self, mut left: Expr, mut right: Expr) -> Result<Expr, String> {
        spend(&mut self.allowance, left.term_count() + right.term_count())?;
        if left.degree() == 0 {
            std::mem::swap(&mut left, &mut right);
        }
        if right.degree() == 0 {
            left.scale(right.constant);
            return Ok(left);
        }
        left.normalize();
        right.normalize();
        if let Some(power) = signed_power::of_product(&left, &right) {
            return Ok(power);
        }
        if left.degree() + right.degree() > 2 || self.reading == Reading::AsWritten {
            let [left, right] = self.spend_on_chains([left, right])?;
            return Ok(left.times_as_written(right));
        }
        let is_deferred = SumProduct::is_long(&left, &right);
        let terms = if is_deferred { 0 } else { left.linear.len() * right.linear.len() };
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
