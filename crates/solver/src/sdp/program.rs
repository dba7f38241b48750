//! The quadratic program whose semidefinite relaxation is solved.

use crate::proof::equation_margin;
use crate::tolerance::NARROW_RANGE;

/// The term a·xᵢ·xⱼ as (i, j, a). Here x₀ is the number 1, and the variables count from 1.
pub type Term = (u32, u32, f64);

/// The terms sum to at least zero in every solution.
#[derive(Debug)]
pub(super) struct Constraint {
    pub terms: Vec<Term>,
    /// In an equation they also sum to at most this.
    pub equation_width: Option<f64>,
}

impl Constraint {
    /// `sign·(terms − side) >= 0`, with no rounding.
    pub fn new(terms: &[Term], sign: f64, side: f64) -> Self {
        let terms = terms.iter().copied().chain([(0, 0, -side)]);
        Self { terms: terms.map(|(i, j, a)| (i.max(j), i.min(j), sign * a)).collect(), equation_width: None }
    }
}

/// Minimise a quadratic function over linear and quadratic rows. Each solve has its own bounds.
#[derive(Debug)]
pub struct Program {
    pub(super) objective: Vec<Term>,
    pub(super) is_integer: Vec<bool>,
    pub(super) equations: Vec<Constraint>,
    pub(super) inequalities: Vec<Constraint>,
    pub(super) quadratic_rows: Vec<Constraint>,
}

impl Program {
    /// A program without rows. `is_integer` has an entry for each variable.
    pub fn new(objective: Vec<Term>, is_integer: Vec<bool>) -> Self {
        Self { objective, is_integer, equations: vec![], inequalities: vec![], quadratic_rows: vec![] }
    }

    /// Adds `lower <= terms <= upper`.
    pub fn add_row(&mut self, terms: &[Term], lower: f64, upper: f64) {
        let is_linear = terms.iter().all(|&(i, j, _)| i == 0 || j == 0);
        if lower.is_finite() && upper - lower <= NARROW_RANGE * lower.abs().max(1.0) {
            let width = (upper - lower).next_up().max(0.0) + equation_margin((lower, lower));
            let list = if is_linear { &mut self.equations } else { &mut self.quadratic_rows };
            list.push(Constraint { equation_width: Some(width), ..Constraint::new(terms, 1.0, lower) });
            return;
        }
        let list = if is_linear { &mut self.inequalities } else { &mut self.quadratic_rows };
        for (sign, side) in [(1.0, lower), (-1.0, upper)] {
            if side.is_finite() {
                list.push(Constraint::new(terms, sign, side));
            }
        }
    }
}
