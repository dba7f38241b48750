//! Writing models and solutions. Numbers have the fewest digits that read back exactly.

mod lp;
mod mps;
mod names;
mod nl;

use std::borrow::Cow;
use std::fmt;
use std::io::{self, BufWriter, Write};

pub use lp::write_lp;
pub use mps::write_mps;
pub use nl::NlWriter;

use crate::expr::MOST_EXPANDED_PAIRS;
use crate::{Condition, Expr, Format, Kind, Logic, Model, Var, Variable};
use names::Namer;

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

/// Checks what [`write_lp`] and [`write_mps`] check first, for a caller that would not open a file in vain.
///
/// # Errors
/// With the first part of `model` that `format` cannot hold, or if there is no writer for the format.
pub fn check_writable(model: &Model, format: Format) -> io::Result<()> {
    const TERMS: &str =
        "ratios, powers, roots, functions, abs, min, max and products of more than two variables";
    let refuse = |place: String, what: &str| {
        Err(io::Error::new(
            io::ErrorKind::InvalidInput,
            format!("{place}: the {format} format cannot hold {what}; the .nl format can"),
        ))
    };
    match format {
        Format::Lp | Format::Mps => {}
        Format::Nl => return Ok(()),
        _ => {
            return Err(io::Error::new(
                io::ErrorKind::Unsupported,
                format!("the {format} format is only read"),
            ));
        }
    }
    if model.objective().degree() > 2 {
        return refuse("the objective".into(), TERMS);
    }
    if let Some(row) = model.rows().iter().find(|row| row.expr().degree() > 2) {
        return refuse(format!("row `{}`", row.name()), TERMS);
    }
    let pairs = model.expressions().map(Expr::deferred_pairs).fold(0, usize::saturating_add);
    if pairs > MOST_EXPANDED_PAIRS {
        let what = format!("them whole, and their {pairs} terms exceed the limit of {MOST_EXPANDED_PAIRS}");
        return refuse("the products of sums".into(), &what);
    }
    for condition in model.conditions() {
        let what = match condition.logic() {
            Logic::Complementarity { .. } => "complementarity",
            Logic::Indicator { expr, .. } if expr.degree() > 1 => "an indicator on a row that is not linear",
            _ => continue,
        };
        return refuse(format!("condition `{}`", condition.name()), what);
    }
    Ok(())
}

/// The type, `S1` or `S2`, and the members, if the condition is a special ordered set.
fn as_set(condition: &Condition) -> Option<(&'static str, &[(Var, f64)])> {
    match condition.logic() {
        Logic::Sos1(members) => Some(("S1", members)),
        Logic::Sos2(members) => Some(("S2", members)),
        _ => None,
    }
}

/// The variables' names, changed where `is_legal` fails. SCIP takes a member named `S1` or `S2` for the start of a new
/// set, so those are changed too.
fn variable_names(model: &Model, is_legal: fn(&str) -> bool) -> Vec<Cow<'_, str>> {
    let members = model.conditions().iter().filter_map(as_set).flat_map(|(_, members)| members);
    let member_names = members.map(|member| model.variables()[member.0.index()].name());
    let mut namer = Namer::new(is_legal);
    namer.reserve(member_names.filter(|name| matches!(*name, "S1" | "S2" | "s1" | "s2")));
    namer.all("variables", model.variables().iter().map(Variable::name))
}

/// The names of the rows, and then of the conditions.
fn constraint_names(model: &Model) -> impl Iterator<Item = &str> {
    model.rows().iter().map(|row| row.name()).chain(model.conditions().iter().map(Condition::name))
}

/// An indicator's sides as single relations, since no reader takes a range there.
fn relations(lower: f64, upper: f64) -> Vec<(&'static str, f64)> {
    match (lower.is_finite(), upper.is_finite()) {
        _ if lower == upper => vec![("=", lower)],
        (true, true) => vec![(">=", lower), ("<=", upper)],
        (true, false) => vec![(">=", lower)],
        (false, _) => vec![("<=", upper)],
    }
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
    /// SCIP misreads a semi-continuous variable whose bounds hold zero, which is an ordinary one.
    fn portable_kind(&self) -> Kind {
        let holds_zero = self.lower <= 0.0 && self.upper >= 0.0;
        match self.kind {
            Kind::Binary if (self.lower, self.upper) != (0.0, 1.0) => Kind::Integer,
            Kind::SemiContinuous if holds_zero => Kind::Continuous,
            Kind::SemiInteger if holds_zero => Kind::Integer,
            kind => kind,
        }
    }
}
