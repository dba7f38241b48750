//! The facts that the checker holds, and sums of them, both as text and multiplied out.

use std::fmt::Write;
use std::rc::Rc;
use std::sync::Arc;

use bihull_presolve::as_written::{Origin, Source};
use bihull_problem::arithmetic::Rounded;
use bihull_problem::inequality::{Factor, Inequality, Side, Term};
use bihull_problem::problem::Row;
use rustc_hash::FxHashMap;

use super::text::{Name, Number, Terms};
use crate::proof::ranges::{Monomial, Polynomial, Ranges, decimal};
use crate::proof::sum::Sum;

/// A polynomial that is not negative, and how a sum refers to it.
pub(super) struct Fact {
    pub name: String,
    pub polynomial: Polynomial,
}

pub(super) struct Facts<'r> {
    pub ranges: Ranges,
    pub cutoff: Option<Rc<Fact>>,
    /// What the present case of a split supposes.
    pub case: Option<Rc<Fact>>,
    /// The last sum. Each term of its text has a space before it.
    pub sum: Sum,
    pub text: String,
    rows: &'r [(Row, Source)],
    /// Both sides of each row, once they have been used.
    pub sides: Vec<[Option<Rc<Fact>>; 2]>,
    cuts: FxHashMap<*const Inequality, Rc<Fact>>,
    /// The last label in use. The definition of a sum has that of its column.
    labels: u64,
}

impl<'r> Facts<'r> {
    pub fn new(ranges: Ranges, rows: &'r [(Row, Source)]) -> Self {
        Self {
            labels: ranges.one.into(),
            ranges,
            cutoff: None,
            case: None,
            sum: Sum::default(),
            text: String::new(),
            rows,
            sides: vec![[None, None]; rows.len()],
            cuts: FxHashMap::default(),
        }
    }

    pub fn new_label(&mut self) -> String {
        self.labels += 1;
        format!("f{}", self.labels)
    }

    pub fn learn(&mut self, cut: &Arc<Inequality>, fact: Fact) {
        self.cuts.insert(Arc::as_ptr(cut), Rc::new(fact));
    }

    /// The fact that was learnt as `old` stands for `new` from now on.
    pub fn rename(&mut self, old: &Arc<Inequality>, new: &Arc<Inequality>) {
        if let Some(fact) = self.cuts.remove(&Arc::as_ptr(old)) {
            self.cuts.insert(Arc::as_ptr(new), fact);
        }
    }

    pub fn clear(&mut self) {
        self.sum.clear();
        self.text.clear();
    }

    /// Makes `sum` and `text` those of `terms`, less the terms with a factor that the checker lacks.
    pub fn combine(&mut self, terms: &[Term]) {
        self.clear();
        for term in terms {
            match (self.fact(&term.first), term.second.as_ref().map(|second| self.fact(second))) {
                (Some(first), None) => self.add(term.weight, &[&first]),
                (Some(first), Some(Some(second))) => self.add(term.weight, &[&first, &second]),
                _ => {}
            }
        }
    }

    /// Adds `weight` times the product of `facts`.
    pub fn add(&mut self, weight: f64, facts: &[&Fact]) {
        if !(weight > 0.0 && weight.is_finite()) {
            return;
        }
        self.text.push(' ');
        if weight != 1.0 {
            _ = write!(self.text, "{}*", Number(weight));
        }
        for fact in facts {
            self.text.push_str(&fact.name);
            self.text.push('*');
        }
        self.text.pop();
        self.multiply_out(self.ranges.one, decimal(weight), facts);
    }

    fn multiply_out(&mut self, monomial: Monomial, coefficient: Rounded, facts: &[&Fact]) {
        let Some((first, rest)) = facts.split_first() else { return self.sum.add(monomial, coefficient) };
        for &(factor, a) in &first.polynomial {
            let product = self.ranges.product(monomial, factor);
            self.multiply_out(product, coefficient * a, rest);
        }
    }

    pub fn fact(&mut self, factor: &Factor) -> Option<Rc<Fact>> {
        match *factor {
            Factor::Row(row, side) => Some(self.side(row as usize, side)),
            Factor::Bound(column, side) => {
                let name = format!("{}{}", letter(side), Name(&self.ranges, column));
                Some(Rc::new(Fact { name, polynomial: self.ranges.distance(column, side)? }))
            }
            Factor::Cut(ref cut) => self.cuts.get(&Arc::as_ptr(cut)).cloned(),
            Factor::Cutoff => self.cutoff.clone(),
            Factor::Case => self.case.clone(),
            Factor::Square(ref base) => {
                let name =
                    format!("({}{})^2", Terms(&self.ranges, &base.entries, ','), Number(base.constant));
                let base = self.ranges.affine(&base.entries, 1.0, decimal(base.constant));
                let pairs = base.iter().flat_map(|first| base.iter().map(move |second| (first, second)));
                let polynomial = pairs.map(|(&(x, a), &(y, b))| (self.ranges.product(x, y), a * b)).collect();
                Some(Rc::new(Fact { name, polynomial }))
            }
        }
    }

    fn side(&mut self, row: usize, side: Side) -> Rc<Fact> {
        let (Row { entries, lower, upper, .. }, source) = &self.rows[row];
        let fact = self.sides[row][side as usize].get_or_insert_with(|| {
            let name = match (source.origin, source.times) {
                (Origin::Row(row), None) => format!("{}r{row}", letter(side)),
                (Origin::Row(row), Some(x)) => {
                    format!("{}r{row}*{}", minus(side), Name(&self.ranges, x as u32))
                }
                (Origin::Sum(sum), None) => format!("{}f{sum}", minus(side)),
                (Origin::Sum(sum), Some(x)) => {
                    format!("{}f{sum}*{}", minus(side), Name(&self.ranges, x as u32))
                }
            };
            let value = [*lower, *upper][side as usize];
            Rc::new(Fact { name, polynomial: self.ranges.affine(entries, side.sign(), decimal(-value)) })
        });
        Rc::clone(fact)
    }
}

/// What comes before an equation for it to stand for this side.
pub(super) fn minus(side: Side) -> &'static str {
    if side == Side::Lower { "" } else { "-1*" }
}

pub(super) fn letter(side: Side) -> char {
    if side == Side::Lower { 'L' } else { 'U' }
}
