//! From bytes to models and expressions.

use super::{KINDS, VERSION, logic, term};
use crate::expr::{MAX_DEPTH, SumProduct};
use crate::{Error, Expr, Function, Logic, Model, Operation, Sense, Term, Var};

/// The bytes are not a snapshot that this release can read.
#[derive(Debug, thiserror::Error)]
#[error("the saved model or expression is damaged, or comes from a later release")]
pub struct Damaged;

impl From<Error> for Damaged {
    fn from(_: Error) -> Self {
        Self
    }
}

type Decoded<T> = Result<T, Damaged>;

/// The inverse of [`encode_model`](super::encode_model). Everything passes the checks of the builder.
pub fn decode_model(bytes: &[u8]) -> Decoded<Model> {
    let mut input = Decoder::new(bytes)?;
    let mut model = Model::new();
    for _ in 0..input.count()? {
        let (name, kind) = (input.text()?, *KINDS.get(input.count()?).ok_or(Damaged)?);
        model.add_variable(name, kind, input.number()?, input.number()?)?;
    }
    for _ in 0..input.count()? {
        model.add_row(input.text()?, input.expr()?, input.number()?, input.number()?)?;
    }
    for _ in 0..input.count()? {
        model.add_condition(input.text()?, input.logic()?)?;
    }
    let sense = if input.flag()? { Sense::Maximize } else { Sense::Minimize };
    model.set_objective(sense, input.expr()?)?;
    model.start = Some(input.list(Decoder::number)?).filter(|values| !values.is_empty());
    Ok(model)
}

/// The inverse of [`encode_exprs`](super::encode_exprs).
pub fn decode_exprs(bytes: &[u8]) -> Decoded<Vec<Expr>> {
    Decoder::new(bytes)?.list(Decoder::expr)
}

struct Decoder<'a> {
    rest: &'a [u8],
    /// In the order in which they were completed.
    terms: Vec<Term>,
    depth: usize,
}

impl<'a> Decoder<'a> {
    fn new(bytes: &'a [u8]) -> Decoded<Self> {
        let mut decoder = Self { rest: bytes, terms: Vec::new(), depth: 0 };
        if decoder.count()? == VERSION { Ok(decoder) } else { Err(Damaged) }
    }

    fn logic(&mut self) -> Decoded<Logic> {
        Ok(match self.count()? {
            logic::SOS1 => Logic::Sos1(self.weighted()?),
            logic::SOS2 => Logic::Sos2(self.weighted()?),
            logic::INDICATOR => Logic::Indicator {
                switch: self.variable()?,
                when: self.flag()?,
                expr: self.expr()?,
                lower: self.number()?,
                upper: self.number()?,
            },
            logic::COMPLEMENTARITY => {
                Logic::Complementarity { expr: self.expr()?, variable: self.variable()? }
            }
            _ => return Err(Damaged),
        })
    }

    fn expr(&mut self) -> Decoded<Expr> {
        let is_too_large = self.flag()?;
        let mut expr = Expr { is_too_large, ..self.affine()? };
        for _ in 0..self.count()? {
            expr.add_quadratic(self.variable()?, self.variable()?, self.number()?);
        }
        for _ in 0..self.count()? {
            let product = Expr::from_product(SumProduct::new(self.affine()?, self.affine()?));
            expr.add_scaled(&product, self.number()?);
        }
        expr.nonlinear = self.list(|input| Ok((input.term()?, input.number()?)))?;
        Ok(expr)
    }

    fn affine(&mut self) -> Decoded<Expr> {
        Ok(Expr { constant: self.number()?, linear: self.weighted()?, ..Expr::new() })
    }

    fn term(&mut self) -> Decoded<Term> {
        let tag = self.count()?;
        if tag == term::SHARED {
            let number = self.count()?;
            return self.terms.get(number).cloned().ok_or(Damaged);
        }
        if self.depth == MAX_DEPTH {
            return Err(Damaged);
        }
        self.depth += 1;
        let operation = operation(tag, self.number()?, self.list(Self::expr)?)?;
        self.depth -= 1;
        // A term beyond the limits on depth and size leaves its expression without terms.
        let (term, _) = Expr::from_operation(operation).nonlinear.pop().ok_or(Damaged)?;
        self.terms.push(term.clone());
        Ok(term)
    }

    fn weighted(&mut self) -> Decoded<Vec<(Var, f64)>> {
        self.list(|input| Ok((input.variable()?, input.number()?)))
    }

    fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Decoded<T>) -> Decoded<Vec<T>> {
        (0..self.count()?).map(|_| read(self)).collect()
    }

    fn text(&mut self) -> Decoded<&'a str> {
        let length = self.count()?;
        std::str::from_utf8(self.rest.split_off(..length).ok_or(Damaged)?).map_err(|_| Damaged)
    }

    fn variable(&mut self) -> Decoded<Var> {
        self.take().map(u32::from_le_bytes).map(Var)
    }

    fn flag(&mut self) -> Decoded<bool> {
        Ok(self.count()? != 0)
    }

    fn count(&mut self) -> Decoded<usize> {
        Ok(u32::from_le_bytes(self.take()?) as usize)
    }

    fn number(&mut self) -> Decoded<f64> {
        self.take().map(f64::from_le_bytes)
    }

    fn take<const N: usize>(&mut self) -> Decoded<[u8; N]> {
        let (first, rest) = self.rest.split_first_chunk().ok_or(Damaged)?;
        self.rest = rest;
        Ok(*first)
    }
}

fn operation(tag: usize, exponent: f64, mut operands: Vec<Expr>) -> Decoded<Operation> {
    if operands.len() > 1 {
        let pair = |operands: Vec<Expr>| operands.try_into().map_err(|_| Damaged);
        return Ok(match tag {
            term::PRODUCT => Operation::Product(operands),
            term::MIN => Operation::Min(operands),
            term::MAX => Operation::Max(operands),
            term::RATIO => Operation::Ratio(pair(operands)?),
            term::VARIABLE_POWER => Operation::VariablePower(pair(operands)?),
            _ => return Err(Damaged),
        });
    }
    let operand = operands.pop().ok_or(Damaged)?;
    let function = match tag {
        term::POWER => return Ok(Operation::Power(operand, exponent)),
        term::ABS => return Ok(Operation::Abs(operand)),
        term::EXP => Function::Exp,
        term::LOG => Function::Log,
        term::SIN => Function::Sin,
        term::COS => Function::Cos,
        term::TAN => Function::Tan,
        term::TANH => Function::Tanh,
        term::SIGNED_POWER => Function::SignedPower(exponent),
        _ => return Err(Damaged),
    };
    Ok(Operation::Function(function, operand))
}
