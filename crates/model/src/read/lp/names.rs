//! From the names in an LP file to variables.
//!
//! In a large model each look-up misses the cache. So a sum only notes its names, and they are looked up several at a
//! time, which lets the misses overlap.

use super::Parser;
use super::dialect::{Dialect, called_function};
use super::scan::{is_number_word, typographic_fault};
use crate::read::error::{Fault, Parsed, quote};
use crate::{Expr, Kind, Var};

/// The most names that wait for their look-up.
const BATCH: usize = 32;

/// The names of the sum that is being read.
#[derive(Default)]
pub(super) struct Mentions<'a> {
    /// The variable of each name that has been looked up, in order.
    settled: Vec<Var>,
    waiting: Vec<&'a str>,
}

impl Mentions<'_> {
    /// `terms` with each stand-in replaced by its variable. No name may be waiting.
    pub(super) fn finish(&mut self, terms: &Expr) -> Expr {
        let of = |mention: Var| self.settled[mention.index()];
        let product = |x: Var, y: Var, a: f64| (x.min(y), x.max(y), a);
        let sum = Expr {
            linear: terms.linear.iter().map(|&(x, a)| (of(x), a)).collect(),
            quadratic: terms.quadratic.iter().map(|&(x, y, a)| product(of(x), of(y), a)).collect(),
            ..Expr::from(terms.constant)
        };
        self.settled.clear();
        sum
    }
}

impl<'a> Parser<'a> {
    /// A stand-in for the variable named here: the name's place among those of the sum.
    pub(super) fn mention(&mut self) -> Parsed<Option<Var>> {
        let Some(name) = self.scanner.variable_name() else { return Ok(None) };
        self.mention_of(name).map(Some)
    }

    pub(super) fn mention_of(&mut self, name: &'a str) -> Parsed<Var> {
        if self.mentions.waiting.len() == BATCH {
            self.settle_mentions()?;
        }
        let Mentions { settled, waiting } = &mut self.mentions;
        waiting.push(name);
        Ok(Var((settled.len() + waiting.len() - 1) as u32))
    }

    /// Looks up the waiting names, and creates the variables that are new.
    pub(super) fn settle_mentions(&mut self) -> Parsed<()> {
        let mut names = std::mem::take(&mut self.mentions.waiting);
        let mut found = [None; BATCH];
        self.model.find_variables(&names, &mut found);
        for (name, known) in names.drain(..).zip(found) {
            let variable = known.map_or_else(|| self.variable(name), Ok)?;
            self.mentions.settled.push(variable);
        }
        self.mentions.waiting = names;
        Ok(())
    }

    /// The variable of this name, a slice of the text. Its first mention creates it.
    pub(super) fn variable(&mut self, name: &str) -> Parsed<Var> {
        if let Some(known) = self.model.find_variable(name) {
            return Ok(known);
        }
        let start = self.source.offset(name);
        if let Some(cause) = name_fault(name, self.scanner.dialect) {
            return Err(Fault::at(start, cause));
        }
        if self.scanner.dialect != Dialect::Gurobi
            && name.chars().take_while(|letter| !['[', '('].contains(letter)).any(|letter| letter == '/')
        {
            self.source.warn(start, format_args!("{} is read as one name, not as a division", quote(name)));
        }
        let variable = self.model.add_variable(name, Kind::Continuous, 0.0, f64::INFINITY);
        variable.map_err(|error| Fault::at(start, error))
    }
}

/// Why `name` is more likely a slip than a new variable.
pub(super) fn name_fault(name: &str, dialect: Dialect) -> Option<String> {
    if dialect == Dialect::Gurobi {
        None
    } else if name.eq_ignore_ascii_case("nan") {
        Some("NaN is not a number that a model may hold".into())
    } else if is_number_word(name) {
        Some("a coefficient cannot be infinite, and a variable cannot have this name".into())
    } else if name == "{" {
        Some("Xpress's nonlinear formulas, in braces, are not supported; write the model as .nl".into())
    } else if name.ends_with(';') {
        Some("the lp_solve dialect, with semicolons, is not supported".into())
    } else if name.ends_with(',') && name != "," {
        Some("names are separated by spaces, not commas".into())
    } else if let Some(function) = called_function(name).filter(|_| dialect == Dialect::Usual) {
        Some(format!("the LP format has no functions such as {function}"))
    } else if name.matches('(').count() != name.matches(')').count() {
        Some(format!("{} is not a name, and the LP format has no parentheses", quote(name)))
    } else {
        typographic_fault(name)
    }
}
