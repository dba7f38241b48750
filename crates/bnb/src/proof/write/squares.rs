//! Rows in which squares of sums have replaced products.
//!
//! `let` defines s = l·x, by the equation e = l·x − s = 0. Then e·(l·x + s) = (l·x)² − s², and adding a multiple of that
//! to a row exchanges the one square for the other.

use std::io;
use std::rc::Rc;
use std::sync::Arc;

use bihull_presolve::as_written::{Origin, Squares};
use bihull_problem::arithmetic::Rounded;
use bihull_problem::inequality::{Factor, Inequality, Side};
use bihull_problem::problem::Definition;

use super::Writer;
use super::facts::{Fact, letter, minus};
use super::text::{Name, Terms};
use crate::proof::ranges::decimal;

impl<'w> Writer<'w> {
    /// The terms of the sum in a column, if it has one.
    fn sum_at(&self, column: usize) -> Option<&'w [(u32, f64)]> {
        let problem = self.search.problem;
        match &problem.definitions[column.checked_sub(problem.variables())?] {
            Definition::Sum(sum) => Some(&sum.entries),
            _ => None,
        }
    }

    pub(super) fn define_sums(&mut self) -> io::Result<()> {
        for column in 0..self.search.problem.columns() {
            if let (Some(entries), ranges) = (self.sum_at(column), &self.facts.ranges) {
                writeln!(
                    self.out,
                    "f{column}: let {} = {}0",
                    Name(ranges, column as u32),
                    Terms(ranges, entries, ' ')
                )?;
            }
        }
        Ok(())
    }

    pub(super) fn restate_rows(&mut self) -> io::Result<()> {
        let search = self.search;
        for (index, (row, source)) in
            search.preamble.rows.iter().enumerate().filter(|(_, row)| !row.1.squares.is_empty())
        {
            let Origin::Row(origin) = source.origin else { continue };
            let function = &search.problem.unlifted.rows[origin].function;
            for (side, value) in
                Side::BOTH.into_iter().zip([row.lower, row.upper]).filter(|side| side.1.is_finite())
            {
                let polynomial = self.facts.ranges.quadratic(function, side.sign(), decimal(-value));
                let fact = Fact { name: format!("{}r{origin}", letter(side)), polynomial };
                self.facts.sides[index][side as usize] =
                    self.restate(fact, side, &row.entries, &source.squares)?;
            }
        }
        Ok(())
    }

    /// From `fact`, a side of a function of the model, derives that side of `entries`.
    pub(super) fn restate(
        &mut self,
        fact: Fact,
        side: Side,
        entries: &[(u32, f64)],
        squares: &Squares,
    ) -> io::Result<Option<Rc<Fact>>> {
        if squares.is_empty() {
            return Ok(Some(Rc::new(fact)));
        }
        self.facts.clear();
        self.facts.add(1.0, &[&fact]);
        for &(column, weight) in squares {
            let (sum, own) = (self.sum_at(column).unwrap_or_default(), column as u32);
            let difference = [sum, &[(own, -1.0)]].concat();
            let equations = Side::BOTH.map(|side| Fact {
                name: format!("{}f{column}", minus(side)),
                polynomial: self.facts.ranges.affine(&difference, side.sign(), Rounded::ZERO),
            });
            for &(x, a) in sum.iter().chain(&[(own, 1.0)]) {
                let multiplier = -side.sign() * weight * a;
                let variable = Fact {
                    name: Name(&self.facts.ranges, x).to_string(),
                    polynomial: vec![(x, Rounded::ONE)],
                };
                self.facts
                    .add(multiplier.abs(), &[&equations[Side::of_sign(multiplier) as usize], &variable]);
            }
        }
        let terms = entries.iter().map(|&(column, a)| (column as usize, side.sign() * a));
        let cut = Arc::new(Inequality::at_least(terms, f64::NEG_INFINITY));
        self.cut_by_sum(&cut)?;
        Ok(self.facts.fact(&Factor::Cut(cut)))
    }
}
