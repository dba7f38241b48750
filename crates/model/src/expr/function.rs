//! The functions of one variable that an expression may hold.

use super::term::Operation;
use super::{Expr, Var};

/// A function of one variable. Angles are in radians.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Function {
    /// eˣ.
    Exp,
    /// The natural logarithm, for x > 0.
    Log,
    /// The sine.
    Sin,
    /// The cosine.
    Cos,
    /// The tangent.
    Tan,
    /// The hyperbolic tangent.
    Tanh,
    /// sign(x)·|x|ᵖ with p > 0, as in the pressure loss of a flow in either direction.
    SignedPower(f64),
}

impl Function {
    /// The name by which it is shown, such as `"exp"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Exp => "exp",
            Self::Log => "log",
            Self::Sin => "sin",
            Self::Cos => "cos",
            Self::Tan => "tan",
            Self::Tanh => "tanh",
            Self::SignedPower(_) => "signpower",
        }
    }

    /// The value at `x`, with the same bits on every platform. It is not finite outside the domain.
    pub fn value(self, x: f64) -> f64 {
        match self {
            Self::Exp => libm::exp(x),
            Self::Log => libm::log(x),
            Self::Sin => libm::sin(x),
            Self::Cos => libm::cos(x),
            Self::Tan => libm::tan(x),
            Self::Tanh => libm::tanh(x),
            Self::SignedPower(exponent) => libm::pow(x.abs(), exponent).copysign(x),
        }
    }

    pub(super) fn is_partial(self) -> bool {
        matches!(self, Self::Log | Self::Tan)
    }

    pub(super) fn has_bad_number(self) -> bool {
        matches!(self, Self::SignedPower(exponent) if !(exponent > 0.0 && exponent.is_finite()))
    }
}

impl Expr {
    /// `function` of this. A point at which that is not defined is no solution, and a constant at which it
    /// is not becomes NaN, which a model refuses.
    #[must_use]
    pub fn apply(mut self, function: Function) -> Self {
        self.normalize();
        match function {
            Function::SignedPower(1.0) => self,
            _ if self.degree() == 0 && !function.has_bad_number() => {
                // NaN stays until a model refuses it, where an infinity could vanish, as in 1 / log(0).
                let value = function.value(self.constant);
                if self.constant.is_finite() && value.is_finite() { value } else { f64::NAN }.into()
            }
            _ => Self::of(Operation::Function(function, self)),
        }
    }

    /// e to this power.
    #[must_use]
    pub fn exp(self) -> Self {
        self.apply(Function::Exp)
    }

    /// The natural logarithm. A point at which this is not positive is no solution.
    #[must_use]
    pub fn log(self) -> Self {
        self.apply(Function::Log)
    }

    /// The logarithm to base 10.
    #[must_use]
    pub fn log10(self) -> Self {
        self.log() * std::f64::consts::LOG10_E
    }

    /// This to the power of an expression. Unless that is a constant, the base must be positive.
    #[must_use]
    pub fn pow_expr(mut self, exponent: impl Into<Expr>) -> Self {
        let mut exponent = exponent.into();
        exponent.normalize();
        if exponent.degree() == 0 {
            return self.pow(exponent.constant);
        }
        self.normalize();
        if self.degree() == 0 && self.constant <= 0.0 {
            return f64::NAN.into();
        }
        Self::of(Operation::VariablePower([self, exponent]))
    }
}

impl Var {
    /// As [`Expr::apply`].
    pub fn apply(self, function: Function) -> Expr {
        Expr::from(self).apply(function)
    }

    /// As [`Expr::exp`].
    pub fn exp(self) -> Expr {
        Expr::from(self).exp()
    }

    /// As [`Expr::log`].
    pub fn log(self) -> Expr {
        Expr::from(self).log()
    }
}
