//! Writing models and solutions. Numbers have the fewest digits that read back exactly.

mod lp;
mod mps;
mod names;

use std::fmt;
use std::io::{self, BufWriter, Write};

pub use lp::write_lp;
pub use mps::write_mps;

use crate::{Kind, Model, Variable};

/// Writes the objective's value as a comment, then a line of `name value` for each variable.
///
/// # Errors
/// If writing fails, or `point` does not have one value for each variable.
pub fn write_solution(model: &Model, point: &[f64], output: impl Write) -> io::Result<()> {
    let check = model.check(point).map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error))?;
    let mut output = BufWriter::new(output);
    writeln!(output, "# Objective value = {}", Number(check.objective()))?;
    for (variable, &value) in model.variables().iter().zip(point) {
        writeln!(output, "{} {}", variable.name(), Number(value))?;
    }
    output.flush()
}

/// A term's coefficient in x'Qx / 2.
fn doubled(coefficient: f64) -> io::Result<f64> {
    let too_large =
        || io::Error::new(io::ErrorKind::InvalidInput, "a quadratic coefficient is too large to double");
    Some(2.0 * coefficient).filter(|doubled| doubled.is_finite()).ok_or_else(too_large)
}

/// Prints infinity as 1e30, which every reader takes.
struct Number(f64);

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.abs() {
            0.0 => f.write_str("0"),
            f64::INFINITY => write!(f, "{:e}", 1e30_f64.copysign(self.0)),
            1e-5..1e15 => write!(f, "{}", self.0),
            _ => write!(f, "{:e}", self.0),
        }
    }
}

impl Variable {
    /// Some readers reset a binary's bounds to [0, 1], so one with tighter bounds goes as an integer.
    fn portable_kind(&self) -> Kind {
        if self.kind == Kind::Binary && (self.lower, self.upper) != (0.0, 1.0) {
            Kind::Integer
        } else {
            self.kind
        }
    }
}
