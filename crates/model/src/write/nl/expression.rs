//! Expressions in the prefix form of `.nl`, with one operator or operand to a line.

use std::io::{self, Write};

use super::layout::{Body, Layout};
use crate::write::Number;
use crate::{Expr, Function, Operation, Var};

const ADD: u8 = 0;
const SUBTRACT: u8 = 1;
const MULTIPLY: u8 = 2;
const DIVIDE: u8 = 3;
const POWER: u8 = 5;
const MIN: u8 = 11;
const MAX: u8 = 12;
const ABS: u8 = 15;
const AND: u8 = 21;
const AT_MOST: u8 = 23;
const EQUAL: u8 = 24;
const AT_LEAST: u8 = 28;
const TANH: u8 = 37;
const TAN: u8 = 38;
const SQRT: u8 = 39;
const SIN: u8 = 41;
const LOG: u8 = 43;
const EXP: u8 = 44;
const COS: u8 = 46;
const SUM: u8 = 54;
const IMPLIES_ELSE: u8 = 72;

/// The constant that stands for a statement that always holds.
const TRUE: f64 = 1.0;

pub(super) struct Prefix<'a, W> {
    pub(super) out: &'a mut W,
    pub(super) layout: &'a Layout<'a>,
}

impl<W: Write> Prefix<'_, W> {
    /// All but the linear terms, which have a segment of their own.
    pub(super) fn nonlinear_part(&mut self, body: &Body<'_>) -> io::Result<()> {
        self.sum(&[], body.expr, body.constant)
    }

    /// `switch = when ==> lower <= expr <= upper`.
    pub(super) fn implication(
        &mut self,
        switch: Var,
        when: bool,
        expr: &Expr,
        (lower, upper): (f64, f64),
    ) -> io::Result<()> {
        self.operator(IMPLIES_ELSE)?;
        self.comparison(EQUAL, &switch.into(), f64::from(when))?;
        match (lower.is_finite(), upper.is_finite()) {
            _ if lower == upper => self.comparison(EQUAL, expr, lower)?,
            (true, true) => {
                self.operator(AND)?;
                self.comparison(AT_LEAST, expr, lower)?;
                self.comparison(AT_MOST, expr, upper)?;
            }
            (true, false) => self.comparison(AT_LEAST, expr, lower)?,
            (false, true) => self.comparison(AT_MOST, expr, upper)?,
            (false, false) => self.number(TRUE)?,
        }
        self.number(TRUE)
    }

    fn comparison(&mut self, relation: u8, expr: &Expr, side: f64) -> io::Result<()> {
        self.operator(relation)?;
        self.expr(expr)?;
        self.number(side)
    }

    fn expr(&mut self, expr: &Expr) -> io::Result<()> {
        self.sum(&expr.linear, expr, expr.constant)
    }

    /// `linear`, the terms of `rest` that are not linear, and `constant`. Products of sums stay whole.
    fn sum(&mut self, linear: &[(Var, f64)], rest: &Expr, constant: f64) -> io::Result<()> {
        let terms = linear.len() + rest.term_count() - rest.linear.len();
        let has_constant = constant != 0.0 || terms == 0;
        match terms + usize::from(has_constant) {
            1 => {}
            2 => self.operator(ADD)?,
            count => writeln!(self.out, "o{SUM}\n{count}")?,
        }
        for &(x, coefficient) in linear {
            self.times(coefficient)?;
            self.variable(x)?;
        }
        for &(x, y, coefficient) in &rest.quadratic {
            self.times(coefficient)?;
            self.operator(if x == y { POWER } else { MULTIPLY })?;
            self.variable(x)?;
            if x == y { self.number(2.0) } else { self.variable(y) }?;
        }
        for (product, coefficient) in rest.products() {
            self.times(*coefficient)?;
            match product.factors() {
                [first, second] if first == second => self.power(first, 2.0)?,
                [first, second] => self.call(MULTIPLY, &[first, second])?,
            }
        }
        for (term, coefficient) in &rest.nonlinear {
            self.times(*coefficient)?;
            self.operation(term.operation())?;
        }
        if has_constant { self.number(constant) } else { Ok(()) }
    }

    fn operation(&mut self, operation: &Operation) -> io::Result<()> {
        let operands = operation.operands();
        match *operation {
            Operation::Power(ref base, exponent) => return self.power(base, exponent),
            Operation::Function(function, ref operand) => return self.function(function, operand),
            Operation::Product(_) => (1..operands.len()).try_for_each(|_| self.operator(MULTIPLY))?,
            Operation::Ratio(_) => self.operator(DIVIDE)?,
            Operation::VariablePower(_) => self.operator(POWER)?,
            Operation::Abs(_) => self.operator(ABS)?,
            Operation::Min(_) => writeln!(self.out, "o{MIN}\n{}", operands.len())?,
            Operation::Max(_) => writeln!(self.out, "o{MAX}\n{}", operands.len())?,
        }
        operands.iter().try_for_each(|operand| self.expr(operand))
    }

    fn function(&mut self, function: Function, operand: &Expr) -> io::Result<()> {
        let code = match function {
            Function::Exp => EXP,
            Function::Log => LOG,
            Function::Sin => SIN,
            Function::Cos => COS,
            Function::Tan => TAN,
            Function::Tanh => TANH,
            Function::SignedPower(exponent) => return self.signed_power(operand, exponent),
        };
        self.call(code, &[operand])
    }

    /// u·|u|^(p − 1). For p < 1 that has no value at 0, so it is max(u, 0)^p − max(−u, 0)^p.
    fn signed_power(&mut self, base: &Expr, exponent: f64) -> io::Result<()> {
        if exponent > 1.0 {
            self.call(MULTIPLY, &[base])?;
            self.operator(POWER)?;
            self.call(ABS, &[base])?;
            return self.number(exponent - 1.0);
        }
        self.operator(SUBTRACT)?;
        for sign in [1.0, -1.0] {
            self.operator(POWER)?;
            writeln!(self.out, "o{MAX}\n2")?;
            self.times(sign)?;
            self.expr(base)?;
            self.number(0.0)?;
            self.number(exponent)?;
        }
        Ok(())
    }

    fn power(&mut self, base: &Expr, exponent: f64) -> io::Result<()> {
        if exponent == 0.5 {
            return self.call(SQRT, &[base]);
        }
        self.call(POWER, &[base])?;
        self.number(exponent)
    }

    fn call(&mut self, code: u8, operands: &[&Expr]) -> io::Result<()> {
        self.operator(code)?;
        operands.iter().try_for_each(|operand| self.expr(operand))
    }

    /// Multiplies whatever is written next.
    fn times(&mut self, coefficient: f64) -> io::Result<()> {
        if coefficient == 1.0 {
            return Ok(());
        }
        self.operator(MULTIPLY)?;
        self.number(coefficient)
    }

    fn operator(&mut self, code: u8) -> io::Result<()> {
        writeln!(self.out, "o{code}")
    }

    fn number(&mut self, value: f64) -> io::Result<()> {
        writeln!(self.out, "n{}", Number(value))
    }

    fn variable(&mut self, variable: Var) -> io::Result<()> {
        writeln!(self.out, "v{}", self.layout.column(variable))
    }
}
