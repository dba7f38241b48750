//! From models and expressions to bytes.

use hashbrown::HashMap;

use super::{KINDS, VERSION, logic, term};
use crate::{Expr, Function, Logic, Model, Operation, Sense, Term, Var};

/// The bytes from which [`decode_model`](super::decode_model) makes an equal model.
pub fn encode_model(model: &Model) -> Vec<u8> {
    let mut out = Encoder::new();
    out.list(&model.variables, |out, variable| {
        out.text(variable.name());
        out.count(KINDS.iter().take_while(|&&kind| kind != variable.kind).count());
        out.pair((variable.lower, variable.upper));
    });
    out.list(&model.rows, |out, row| {
        out.text(row.name());
        out.expr(&row.given_expr());
        out.pair(row.given_sides());
    });
    out.list(&model.conditions, |out, condition| {
        out.text(condition.name());
        out.logic(condition.logic());
    });
    out.count(usize::from(model.sense == Sense::Maximize));
    out.expr(&model.objective);
    out.list(model.start().unwrap_or_default(), |out, &value| out.number(value));
    out.bytes
}

/// The bytes from which [`decode_exprs`](super::decode_exprs) makes equal expressions.
pub fn encode_exprs(exprs: &[Expr]) -> Vec<u8> {
    let mut out = Encoder::new();
    out.list(exprs, Encoder::expr);
    out.bytes
}

struct Encoder {
    bytes: Vec<u8>,
    /// The number of each term that has been written, by its identity.
    terms: HashMap<usize, usize>,
}

impl Encoder {
    fn new() -> Self {
        let mut encoder = Self { bytes: Vec::new(), terms: HashMap::new() };
        encoder.count(VERSION);
        encoder
    }

    fn logic(&mut self, logic: &Logic) {
        match logic {
            Logic::Sos1(members) | Logic::Sos2(members) => {
                self.count(if matches!(logic, Logic::Sos1(_)) { logic::SOS1 } else { logic::SOS2 });
                self.weighted(members);
            }
            Logic::Indicator { switch, when, expr, lower, upper } => {
                self.count(logic::INDICATOR);
                self.count(switch.index());
                self.count(usize::from(*when));
                self.expr(expr);
                self.pair((*lower, *upper));
            }
            Logic::Complementarity { expr, variable } => {
                self.count(logic::COMPLEMENTARITY);
                self.expr(expr);
                self.count(variable.index());
            }
        }
    }

    fn expr(&mut self, expr: &Expr) {
        self.count(usize::from(expr.is_too_large));
        self.number(expr.constant);
        self.weighted(&expr.linear);
        self.list(&expr.quadratic, |out, &(x, y, coefficient)| {
            out.count(x.index());
            out.count(y.index());
            out.number(coefficient);
        });
        self.list(expr.products(), |out, (product, coefficient)| {
            for factor in product.factors() {
                out.number(factor.constant);
                out.weighted(&factor.linear);
            }
            out.number(*coefficient);
        });
        self.list(&expr.nonlinear, |out, (term, coefficient)| {
            out.term(term);
            out.number(*coefficient);
        });
    }

    fn term(&mut self, term: &Term) {
        if let Some(&number) = self.terms.get(&term.identity()) {
            self.count(term::SHARED);
            return self.count(number);
        }
        let (tag, exponent) = match *term.operation() {
            Operation::Product(_) => (term::PRODUCT, 0.0),
            Operation::Ratio(_) => (term::RATIO, 0.0),
            Operation::Power(_, exponent) => (term::POWER, exponent),
            Operation::Abs(_) => (term::ABS, 0.0),
            Operation::Min(_) => (term::MIN, 0.0),
            Operation::Max(_) => (term::MAX, 0.0),
            Operation::VariablePower(_) => (term::VARIABLE_POWER, 0.0),
            Operation::Function(Function::Exp, _) => (term::EXP, 0.0),
            Operation::Function(Function::Log, _) => (term::LOG, 0.0),
            Operation::Function(Function::Sin, _) => (term::SIN, 0.0),
            Operation::Function(Function::Cos, _) => (term::COS, 0.0),
            Operation::Function(Function::Tan, _) => (term::TAN, 0.0),
            Operation::Function(Function::Tanh, _) => (term::TANH, 0.0),
            Operation::Function(Function::SignedPower(exponent), _) => (term::SIGNED_POWER, exponent),
        };
        self.count(tag);
        self.number(exponent);
        self.list(term.operation().operands(), Self::expr);
        self.terms.insert(term.identity(), self.terms.len());
    }

    fn weighted(&mut self, terms: &[(Var, f64)]) {
        self.list(terms, |out, &(variable, weight)| {
            out.count(variable.index());
            out.number(weight);
        });
    }

    fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.count(items.len());
        items.iter().for_each(|item| write(self, item));
    }

    fn text(&mut self, text: &str) {
        self.count(text.len());
        self.bytes.extend(text.as_bytes());
    }

    fn pair(&mut self, (first, second): (f64, f64)) {
        self.number(first);
        self.number(second);
    }

    fn number(&mut self, number: f64) {
        self.bytes.extend(number.to_le_bytes());
    }

    fn count(&mut self, count: usize) {
        self.bytes.extend((count as u32).to_le_bytes());
    }
}
