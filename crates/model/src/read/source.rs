//! The text that a parser reads, with its warnings and its numbers.

use std::cell::Cell;
use std::fmt::Display;

use super::error::{Fault, Parsed, line_at, quote};

/// The warnings given for one file.
const MAX_WARNINGS: usize = 20;

pub(super) struct Source<'a> {
    file: &'a str,
    pub(super) text: &'a str,
    warnings: Cell<usize>,
}

impl<'a> Source<'a> {
    pub(super) fn new(file: &'a str, text: &'a str) -> Self {
        Self { file, text, warnings: Cell::new(0) }
    }

    pub(super) fn warn(&self, offset: usize, message: impl Display) {
        let (file, given) = (self.file, self.warnings.replace(self.warnings.get() + 1));
        if given < MAX_WARNINGS {
            log::warn!("{file}:{}: {message}", line_at(self.text, offset));
        } else if given == MAX_WARNINGS {
            log::warn!("{file}: further warnings are not shown");
        }
    }

    /// Where `part`, a slice of the text, begins.
    pub(super) fn offset(&self, part: &str) -> usize {
        part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr())
    }

    pub(super) fn fault(&self, part: &str, cause: impl ToString) -> Fault {
        Fault::at(self.offset(part), cause)
    }

    /// The value of `word`, which may be infinite.
    pub(super) fn number(&self, word: &str) -> Parsed<f64> {
        // Fortran writes its exponents with a D.
        let value = word.parse::<f64>().or_else(|_| word.replacen(['d', 'D'], "e", 1).parse());
        match value {
            Ok(value) if value.is_nan() => Err(self.fault(word, "NaN is not a number that a model may hold")),
            Ok(value) => Ok(value),
            Err(_) if word.replace(',', "").parse::<f64>().is_ok() => Err(self.fault(
                word,
                format!("{} has a comma; write numbers with a decimal point and no separators", quote(word)),
            )),
            Err(_) => Err(self.fault(word, format!("expected a number, found {}", quote(word)))),
        }
    }

    pub(super) fn finite(&self, word: &str) -> Parsed<f64> {
        match self.number(word)? {
            value if value.is_finite() => Ok(value),
            _ => Err(self.fault(word, format!("{} is infinite, which only a bound may be", quote(word)))),
        }
    }
}
