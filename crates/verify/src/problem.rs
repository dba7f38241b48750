//! The model in decimals, with its variables as the proof numbers them.

use bihull_model::{Expr, Model, Var};

use crate::decimal::Decimal;
use crate::error::{Checked, quoted};
use crate::polynomial::{Monomial, Polynomial};

/// What the `var` lines say.
pub struct Numbering<'a> {
    model: &'a Model,
    /// The model's variables in the proof's order.
    order: Vec<Var>,
    /// The inverse of `order`.
    numbers: Vec<Option<u32>>,
}

impl<'a> Numbering<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, order: Vec::new(), numbers: vec![None; model.variables().len()] }
    }

    pub fn add(&mut self, line: &str) -> Checked<()> {
        let count = self.numbers.len();
        let name = line.strip_prefix("var ").map(str::trim_ascii_start);
        let name = name.ok_or_else(|| format!("expected a `var` line for each of {count} variables"))?;
        let variable = self.model.find_variable(name);
        let variable = variable.ok_or_else(|| format!("the model has no variable {}", quoted(name)))?;
        if self.numbers[variable.index()].replace(self.order.len() as u32).is_some() {
            return Err(format!("{} is listed twice", quoted(name)));
        }
        self.order.push(variable);
        Ok(())
    }

    fn polynomial(&self, expr: &Expr) -> Polynomial {
        let number = |x: Var| self.numbers[x.index()].expect("as many distinct names as variables were read");
        let linear = expr.linear().iter().map(|&(x, a)| (Monomial::variable(number(x)), a));
        let quadratic = expr.quadratic().iter().map(|&(x, y, a)| (Monomial::pair(number(x), number(y)), a));
        let terms = linear.chain(quadratic).chain([(Monomial::ONE, expr.constant())]);
        let exact = |a| Decimal::shortest(a).expect("a model's coefficients are finite");
        Polynomial::new(terms.map(|(monomial, a)| (monomial, exact(a))).collect())
    }
}

/// A missing bound is infinite.
pub struct Variable {
    pub lower: Option<Decimal>,
    pub upper: Option<Decimal>,
    pub is_integer: bool,
}

/// The nonnegative polynomial of each finite side.
pub struct Row {
    pub lower: Option<Polynomial>,
    pub upper: Option<Polynomial>,
    pub is_equation: bool,
}

pub struct Problem {
    pub variables: Vec<Variable>,
    pub rows: Vec<Row>,
    pub objective: Polynomial,
}

impl Problem {
    /// `numbering` must be complete.
    pub fn new(numbering: &Numbering) -> Self {
        let model = numbering.model;
        let variables = numbering.order.iter().map(|x| &model.variables()[x.index()]).map(|x| Variable {
            lower: Decimal::shortest(x.lower()),
            upper: Decimal::shortest(x.upper()),
            is_integer: x.is_integer(),
        });
        let rows = model.rows().iter().map(|row| {
            let terms = numbering.polynomial(row.expr());
            let less = |side| Some(terms.clone().plus(Monomial::ONE, -Decimal::shortest(side)?));
            let (lower, upper) = (less(row.lower()), less(row.upper()).map(|excess| -excess));
            Row { lower, upper, is_equation: row.lower() == row.upper() }
        });
        let objective = numbering.polynomial(model.objective());
        Self { variables: variables.collect(), rows: rows.collect(), objective }
    }
}
