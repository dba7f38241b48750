//! Expressions as text.

use std::fmt::{self, Display, Formatter};

use crate::{Expr, Model, Operation, Var};

struct Shown<'a> {
    model: &'a Model,
    expr: &'a Expr,
}

impl Model {
    /// `expr` for people to read, with this model's names: `2*x*y - sqrt(x + 1)`.
    pub fn display<'a>(&'a self, expr: &'a Expr) -> impl Display + 'a {
        Shown { model: self, expr }
    }
}

impl Display for Shown<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let name =
            |variable: Var| self.model.variables.get(variable.index()).map_or("?", |found| found.name());
        let mut is_first = true;
        let mut begin_term = |f: &mut Formatter<'_>, coefficient: f64| {
            let signs = if std::mem::take(&mut is_first) { ["", "-"] } else { [" + ", " - "] };
            f.write_str(signs[usize::from(coefficient < 0.0)])?;
            if coefficient.abs() == 1.0 { Ok(()) } else { write!(f, "{}*", coefficient.abs()) }
        };
        for &(x, coefficient) in self.expr.linear() {
            begin_term(f, coefficient)?;
            f.write_str(name(x))?;
        }
        for &(x, y, coefficient) in self.expr.quadratic() {
            begin_term(f, coefficient)?;
            if x == y { write!(f, "{}^2", name(x)) } else { write!(f, "{}*{}", name(x), name(y)) }?;
        }
        for (term, coefficient) in &self.expr.nonlinear {
            begin_term(f, *coefficient)?;
            self.operation(f, term.operation())?;
        }
        let constant = self.expr.constant();
        if constant != 0.0 || self.expr.term_count() == 0 {
            begin_term(f, 1_f64.copysign(constant + 0.0))?;
            write!(f, "{}", constant.abs())?;
        }
        Ok(())
    }
}

impl Shown<'_> {
    fn operation(&self, f: &mut Formatter<'_>, operation: &Operation) -> fmt::Result {
        let operands = operation.operands();
        match operation {
            Operation::Product(_) => self.infix(f, operands, "*"),
            Operation::Ratio(_) => self.infix(f, operands, "/"),
            Operation::VariablePower(_) => self.infix(f, operands, "^"),
            Operation::Power(_, 0.5) => self.call(f, "sqrt", operands),
            Operation::Power(_, exponent) => {
                self.infix(f, operands, "").and_then(|()| write!(f, "^{exponent}"))
            }
            Operation::Function(crate::Function::SignedPower(exponent), operand) => {
                self.call(f, "signpower", &[operand.clone(), Expr::from(*exponent)])
            }
            Operation::Function(function, _) => self.call(f, function.name(), operands),
            Operation::Abs(_) => self.call(f, "abs", operands),
            Operation::Min(_) => self.call(f, "min", operands),
            Operation::Max(_) => self.call(f, "max", operands),
        }
    }

    fn infix(&self, f: &mut Formatter<'_>, operands: &[Expr], symbol: &str) -> fmt::Result {
        for (index, expr) in operands.iter().enumerate() {
            let is_variable =
                matches!((&expr.linear[..], expr.term_count(), expr.constant), ([(_, 1.0)], 1, 0.0));
            let (separator, shown) = (if index == 0 { "" } else { symbol }, self.model.display(expr));
            if is_variable || expr.term_count() == 0 {
                write!(f, "{separator}{shown}")?;
            } else {
                write!(f, "{separator}({shown})")?;
            }
        }
        Ok(())
    }

    fn call(&self, f: &mut Formatter<'_>, function: &str, operands: &[Expr]) -> fmt::Result {
        write!(f, "{function}(")?;
        for (index, expr) in operands.iter().enumerate() {
            write!(f, "{}{}", if index == 0 { "" } else { ", " }, self.model.display(expr))?;
        }
        f.write_str(")")
    }
}
