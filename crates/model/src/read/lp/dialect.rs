//! Where a name ends. People write `x+y` for a sum, and Gurobi writes it for one variable.

use super::Parser;
use super::names::name_fault;
use super::scan::ends_usual_name;
use crate::Kind;
use crate::read::error::{Fault, Parsed, quote};

/// The comment with which Gurobi begins its files.
const GUROBI_MARK: &str = "\\ LP format - for model browsing";

const FUNCTIONS: [&str; 7] = ["exp", "log", "ln", "sqrt", "sin", "cos", "abs"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    /// An operator ends a name.
    Usual,
    /// Only white space ends a name, but one that looks like a formula is refused.
    Spaced,
    /// Only white space ends a name.
    Gurobi,
}

impl Dialect {
    /// The dialect to try first, and the one to try if that fails.
    pub(super) fn candidates(text: &str) -> [Self; 2] {
        let lines = text.lines().map(str::trim_start);
        let mut comments = lines.take_while(|line| line.is_empty() || line.starts_with('\\'));
        if comments.any(|line| line.starts_with(GUROBI_MARK)) {
            [Self::Gurobi, Self::Usual]
        } else {
            [Self::Usual, Self::Spaced]
        }
    }
}

/// The `exp` of `exp(x)`.
pub(super) fn called_function(name: &str) -> Option<&str> {
    name.split_once('(').map(|(head, _)| head).filter(|head| FUNCTIONS.contains(head))
}

/// Whether the usual dialect would not take `name` for one variable.
pub(super) fn is_unusual(name: &str) -> bool {
    let head = name.split('[').next().unwrap_or_default();
    !head.starts_with(|first: char| first.is_alphabetic() || first == '_')
        || head.bytes().any(ends_usual_name)
        || name.contains(['*', '^'])
        || name_fault(name, Dialect::Usual).is_some()
}

impl Parser<'_> {
    /// Keeps a typed formula from passing unseen for the name of a variable.
    ///
    /// The file names the first `count` variables, and the reader added the others.
    pub(super) fn review_spaced_names(&self, count: usize) -> Parsed<()> {
        if self.scanner.dialect == Dialect::Usual {
            return Ok(());
        }
        let mut is_in_a_row = vec![false; self.model.variables.len()];
        for expr in self.model.rows.iter().map(|row| row.expr()) {
            expr.visit_variables(&mut |variable| is_in_a_row[variable.index()] = true);
        }
        let mut has_warned = false;
        for (index, variable) in self.model.variables[..count].iter().enumerate() {
            let name = variable.name();
            if !is_unusual(name) {
                continue;
            }
            let is_declared =
                variable.kind != Kind::Continuous || self.bounded.get(index).is_some_and(Option::is_some);
            let is_formula =
                self.is_made_of_variables(name) && !(is_declared && called_function(name).is_some());
            let is_arithmetic = name.contains(['+', '*', '^'])
                || name.starts_with(|first: char| first.is_ascii_digit() || "-.,[".contains(first));
            let is_guess = self.scanner.dialect == Dialect::Spaced;
            if is_guess && (is_formula || is_arithmetic && !is_declared) {
                return Err(Fault::whole_file(format!("{} looks like a formula", quote(name))));
            }
            let is_number = name.parse::<f64>().is_ok_and(f64::is_finite);
            if is_number && !is_declared && !is_in_a_row[index] {
                return Err(Fault::whole_file(format!(
                    "{} looks like the objective's constant",
                    quote(name)
                )));
            }
            if is_formula || (is_guess || is_number) && !has_warned {
                self.source
                    .warn(None, format_args!("{} is read as one name, as Gurobi reads it", quote(name)));
                has_warned = true;
            }
        }
        Ok(())
    }

    /// Whether `name` holds other variables, and besides only numbers, operators and functions.
    fn is_made_of_variables(&self, name: &str) -> bool {
        let mut words = name
            .split(['+', '-', '*', '/', '^', '(', ')', '<', '>', '='])
            .map(|piece| {
                piece.trim_start_matches(|letter: char| letter.is_ascii_digit() || ".[".contains(letter))
            })
            .map(|word| if word.contains('[') { word } else { word.trim_end_matches(']') })
            .filter(|word| !word.is_empty() && !FUNCTIONS.contains(word))
            .peekable();
        words.peek().is_some() && words.all(|word| word != name && self.model.find_variable(word).is_some())
    }
}
