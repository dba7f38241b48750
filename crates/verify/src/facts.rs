//! Polynomials whose sign is known, and those that the model supplies.

use bihull_model::{Expr, Model, Var};

use crate::decimal::Decimal;
use crate::polynomial::{Monomial, Polynomial};
use crate::scoped::Scoped;

/// What is known of a value. The sign of a sum is the greatest of its terms' signs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sign {
    Zero,
    Nonnegative,
    Positive,
    Unknown,
}

impl Sign {
    pub fn times(self, other: Self) -> Self {
        match (self.min(other), self.max(other)) {
            (Self::Zero, _) => Self::Zero,
            (_, Self::Unknown) => Self::Unknown,
            (weaker, _) => weaker,
        }
    }
}

pub type Fact = (Polynomial, Sign);

/// The facts in scope, each under the word that names it, such as `Lr3`, `f7` or `~claim`.
pub type Facts = Scoped<String, Fact>;

/// The facts of the rows, and the objective. `order` is the model's variables as the proof numbers them.
pub fn of_model(model: &Model, order: &[Var]) -> (Facts, Polynomial) {
    let mut numbers = vec![0; order.len()];
    (0..).zip(order).for_each(|(number, x)| numbers[x.index()] = number);
    let polynomial = |expr: &Expr| {
        let number = |x: Var| numbers[x.index()];
        let linear = expr.linear().iter().map(|&(x, a)| (Monomial::variable(number(x)), a));
        let quadratic = expr.quadratic().iter().map(|&(x, y, a)| (Monomial::pair(number(x), number(y)), a));
        let terms = linear.chain(quadratic).chain([(Monomial::ONE, expr.constant())]);
        let exact = |a| Decimal::shortest(a).expect("a model's coefficients are finite");
        Polynomial::new(terms.map(|(monomial, a)| (monomial, exact(a))).collect())
    };
    let mut facts = Facts::new();
    for (index, row) in model.rows().iter().enumerate() {
        let terms = polynomial(row.expr());
        let less = |side| Some(terms.clone().minus(Decimal::shortest(side)?));
        let sides = [
            ("L", less(row.lower()), Sign::Nonnegative),
            ("U", less(row.upper()).map(|excess| -excess), Sign::Nonnegative),
            ("", less(row.lower()).filter(|_| row.lower() == row.upper()), Sign::Zero),
        ];
        for (side, fact) in sides.into_iter().filter_map(|(side, p, sign)| Some((side, (p?, sign)))) {
            facts.insert(format!("{side}r{index}"), fact, 0);
        }
    }
    (facts, polynomial(model.objective()))
}
