//! How far two sound evaluations of an expression can differ: a running error analysis, to first order.

use bihull_model::{Expr, Operation};

/// A value, and by about how much another order of the operations could change it.
#[derive(Clone, Copy)]
pub(super) struct Evaluated {
    pub value: f64,
    pub error: f64,
}

impl Evaluated {
    pub fn of(expr: &Expr, point: &[f64]) -> Self {
        let linear = expr.linear().iter().map(|&(x, a)| Self::product([a, point[x.index()]]));
        let quadratic =
            expr.quadratic().iter().map(|&(x, y, a)| Self::product([a, point[x.index()], point[y.index()]]));
        let nonlinear = expr.nonlinear().iter().map(|(term, a)| {
            let value = term.value(point);
            let own = Self::product([*a, value]);
            Self { error: own.error + a.abs() * inherited(term.operation(), value, point), ..own }
        });
        let terms = linear.chain(quadratic).chain(nonlinear);
        let add =
            |sum: Self, term: Self| Self { value: sum.value + term.value, error: sum.error + term.error };
        terms.fold(Self::product([expr.constant()]), add)
    }

    /// One term of a sum. Whole numbers are multiplied and added exactly.
    fn product<const N: usize>(factors: [f64; N]) -> Self {
        let value: f64 = factors.iter().product();
        let is_exact = factors.iter().all(|factor| factor.fract() == 0.0) && value.abs() * f64::EPSILON < 1.0;
        Self { value, error: if is_exact { 0.0 } else { f64::EPSILON * value.abs() } }
    }
}

/// The error that a term with this `value` has from its operands.
fn inherited(operation: &Operation, value: f64, point: &[f64]) -> f64 {
    let mut operands = operation.operands().iter().map(|operand| Evaluated::of(operand, point));
    match operation {
        Operation::Product(_) => {
            let times = |a: Evaluated, b: Evaluated| Evaluated {
                value: a.value * b.value,
                error: a.error * (b.value.abs() + b.error) + b.error * a.value.abs(),
            };
            operands.reduce(times).map_or(0.0, |product| product.error)
        }
        Operation::Ratio(_) => {
            let pair = operands.next().zip(operands.next());
            pair.map_or(0.0, |(above, below)| (above.error + value.abs() * below.error) / below.value.abs())
        }
        Operation::Power(_, exponent) => {
            let change = |base: Evaluated| {
                (base.value.abs() + base.error).powf(*exponent) - base.value.abs().powf(*exponent)
            };
            operands.next().map_or(0.0, change).abs()
        }
        Operation::VariablePower(_) => {
            let share = |(base, exponent): (Evaluated, Evaluated)| {
                (exponent.value * base.error / base.value).abs() + (base.value.ln() * exponent.error).abs()
            };
            value * operands.next().zip(operands.next()).map_or(0.0, share)
        }
        Operation::Function(function, _) => {
            let change =
                |argument: Evaluated| (function.value(argument.value + argument.error) - value).abs();
            operands.next().map_or(0.0, change)
        }
        // The result is one operand, up to its sign.
        _ => {
            let may_be_taken =
                |operand: &Evaluated| (operand.value.abs() - value.abs()).abs() <= 4.0 * operand.error;
            operands.filter(may_be_taken).map(|operand| operand.error).fold(0.0, f64::max)
        }
    }
}
