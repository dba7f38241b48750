//! The words of a proof.

use std::fmt::{self, Display, Formatter};

use bihull_problem::inequality::Side;

use crate::proof::ranges::{Monomial, Ranges};

/// The shortest decimal that reads as this double.
#[derive(Clone, Copy)]
pub(super) struct Number(pub f64);

impl Display for Number {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        // Adding zero turns -0 into 0.
        let value = self.0 + 0.0;
        if value == 0.0 || (1e-4..1e15).contains(&value.abs()) {
            write!(out, "{value}")
        } else {
            write!(out, "{value:e}")
        }
    }
}

/// A monomial, such as `x0x3`.
pub(super) struct Name<'r>(pub &'r Ranges, pub Monomial);

impl Display for Name<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.0
            .variables(self.1)
            .iter()
            .try_for_each(|&column| write!(out, "x{}", self.0.numbers[column as usize]))
    }
}

/// Terms, each followed by the separator.
pub(super) struct Terms<'r>(pub &'r Ranges, pub &'r [(u32, f64)], pub char);

impl Display for Terms<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Self(ranges, entries, separator) = *self;
        for &(column, a) in entries {
            if a != 1.0 {
                write!(out, "{}*", Number(a))?;
            }
            write!(out, "{}{separator}", Name(ranges, column))?;
        }
        Ok(())
    }
}

/// Terms with a lower or an upper side.
pub(super) struct Inequality<'r>(pub &'r Ranges, pub &'r [(u32, f64)], pub Side, pub f64);

impl Display for Inequality<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Self(ranges, entries, side, value) = *self;
        let (empty, relation) =
            (if entries.is_empty() { "0 " } else { "" }, if side == Side::Lower { ">=" } else { "<=" });
        write!(out, "{empty}{}{relation} {}", Terms(ranges, entries, ' '), Number(value))
    }
}
