//! AMPL's `.nl` format as text, laid out as Pyomo writes it.

mod expression;
mod layout;
mod portable;
mod substitutes;

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};

use super::Number;
use super::names::Namer;
use crate::{Error, Logic, Model, Sense, Var};
use expression::Prefix;
use layout::{Body, Constraint, Layout, Sides};

/// Writes any model as an `.nl` file, and its names as the `.col` and `.row` files that go beside that.
///
/// The format fixes the order of variables and rows: the nonlinear ones come first. It has no semi-continuous
/// variables, so each of those gets a binary, and a variable in several special ordered sets gets a copy for each.
///
/// ```
/// # use bihull_model::{Format, Kind, Model, NlWriter, Sense};
/// let mut model = Model::new();
/// let x = model.add_variable("x", Kind::Continuous, 1.0, 4.0)?;
/// model.set_objective(Sense::Minimize, x * x.log())?;
/// let mut text = Vec::new();
/// NlWriter::new(&model)?.write_nl(&mut text)?;
/// let again = bihull_model::read_from(&text[..], "example", Some(Format::Nl))?;
/// assert_eq!(again.objective(), model.objective());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct NlWriter<'a> {
    model: Cow<'a, Model>,
}

impl<'a> NlWriter<'a> {
    /// Uses all that the format has. It warns of what SCIP would not read.
    ///
    /// # Errors
    /// If the model cannot take the variables and rows that must be added.
    pub fn new(model: &'a Model) -> Result<Self, Error> {
        if let Some(what) = portable::first_obstacle(model) {
            log::warn!("SCIP does not read {what} from an .nl file; the option `portable` rewrites that");
        }
        Ok(Self { model: substitutes::for_the_format(Cow::Borrowed(model))? })
    }

    /// Writes `min`, `max`, `tan`, `tanh`, indicators and complementarity through simpler operators, for solvers that
    /// lack them. The model is equivalent, and may be harder to solve.
    ///
    /// # Errors
    /// As for [`new`](Self::new), and if a rewritten expression is too large.
    pub fn portable(model: &'a Model) -> Result<Self, Error> {
        Ok(Self { model: substitutes::for_the_format(portable::rewritten(model)?)? })
    }

    /// Writes the model.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write_nl(&self, output: impl Write) -> io::Result<()> {
        let (model, layout) = (&*self.model, Layout::of(&self.model));
        let out = &mut BufWriter::new(output);
        layout.write_header(out)?;
        write_sets(out, model, &layout)?;
        write_expressions(out, model, &layout)?;
        write_start(out, model, &layout)?;
        write_sides_and_bounds(out, model, &layout)?;
        write_gradients(out, &layout)?;
        out.flush()
    }

    /// Writes the variables' names, in the order of the `.nl` file.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write_col(&self, output: impl Write) -> io::Result<()> {
        let layout = Layout::of(&self.model);
        let names = layout.variables.iter().map(|variable| self.model.variables[variable.index()].name());
        write_names(output, &Namer::new(is_legal).all("variables", names))
    }

    /// Writes the names of the rows, the indicators and the objective.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write_row(&self, output: impl Write) -> io::Result<()> {
        let layout = Layout::of(&self.model);
        let of_rows = layout.constraints.iter().map(|constraint| constraint.name);
        let of_indicators = layout.indicators.iter().map(|indicator| indicator.name());
        let mut namer = Namer::new(is_legal);
        let mut names = namer.all("rows", of_rows.chain(of_indicators));
        names.push(namer.fresh("objective").into());
        write_names(output, &names)
    }
}

/// A name has a line to itself, and readers trim it.
fn is_legal(name: &str) -> bool {
    !name.is_empty() && name.trim() == name && !name.contains(char::is_control)
}

fn write_names(output: impl Write, names: &[Cow<'_, str>]) -> io::Result<()> {
    let mut out = BufWriter::new(output);
    names.iter().try_for_each(|name| writeln!(out, "{name}"))?;
    out.flush()
}

/// The suffix `sosno` numbers each member's set, negatively for type 2, and `ref` orders the members.
fn write_sets(out: &mut impl Write, model: &Model, layout: &Layout<'_>) -> io::Result<()> {
    let mut entries = Vec::new();
    for (number, condition) in (1_i64..).zip(&model.conditions) {
        let (number, members) = match condition.logic() {
            Logic::Sos1(members) => (number, members),
            Logic::Sos2(members) => (-number, members),
            _ => continue,
        };
        // Ranks stand for the weights, since equal weights would be ordered by their columns.
        entries.extend((1_i64..).zip(members).map(|(rank, member)| (layout.column(member.0), number, rank)));
    }
    if entries.is_empty() {
        return Ok(());
    }
    entries.sort_unstable();
    writeln!(out, "S0 {} sosno", entries.len())?;
    entries.iter().try_for_each(|(column, number, _)| writeln!(out, "{column} {number}"))?;
    writeln!(out, "S4 {} ref", entries.len())?;
    entries.iter().try_for_each(|(column, _, rank)| writeln!(out, "{column} {rank}"))
}

fn write_expressions(out: &mut impl Write, model: &Model, layout: &Layout<'_>) -> io::Result<()> {
    let mut prefix = Prefix { out, layout };
    for (index, constraint) in layout.constraints.iter().enumerate() {
        writeln!(prefix.out, "C{index}")?;
        prefix.nonlinear_part(&constraint.body)?;
    }
    for (index, indicator) in layout.indicators.iter().enumerate() {
        if let Logic::Indicator { switch, when, expr, lower, upper } = indicator.logic() {
            writeln!(prefix.out, "L{index}")?;
            prefix.implication(*switch, *when, expr, (*lower, *upper))?;
        }
    }
    writeln!(prefix.out, "O0 {}", u8::from(model.sense == Sense::Maximize))?;
    prefix.nonlinear_part(&layout.objective)
}

fn write_start(out: &mut impl Write, model: &Model, layout: &Layout<'_>) -> io::Result<()> {
    let Some(start) = model.start() else { return Ok(()) };
    let values = layout.variables.iter().map(|variable| start[variable.index()]);
    let given: Vec<(usize, f64)> = values.enumerate().filter(|entry| entry.1.is_finite()).collect();
    writeln!(out, "x{}", given.len())?;
    given.iter().try_for_each(|&(column, value)| writeln!(out, "{column} {}", Number(value)))
}

fn write_sides_and_bounds(out: &mut impl Write, model: &Model, layout: &Layout<'_>) -> io::Result<()> {
    let bounds = |variable: Var| {
        let variable = &model.variables[variable.index()];
        (variable.lower, variable.upper)
    };
    if !layout.constraints.is_empty() {
        writeln!(out, "r")?;
    }
    for Constraint { sides, .. } in &layout.constraints {
        match *sides {
            Sides::Range(lower, upper) => write_range(out, (lower, upper))?,
            Sides::Complement(variable) => {
                let (lower, upper) = bounds(variable);
                let finite_bounds = u8::from(lower.is_finite()) + 2 * u8::from(upper.is_finite());
                writeln!(out, "5 {finite_bounds} {}", layout.column(variable) + 1)?;
            }
        }
    }
    writeln!(out, "b")?;
    layout.variables.iter().try_for_each(|&variable| write_range(out, bounds(variable)))
}

fn write_range(out: &mut impl Write, (lower, upper): (f64, f64)) -> io::Result<()> {
    match (lower.is_finite(), upper.is_finite()) {
        _ if lower == upper => writeln!(out, "4 {}", Number(lower)),
        (true, true) => writeln!(out, "0 {} {}", Number(lower), Number(upper)),
        (false, true) => writeln!(out, "1 {}", Number(upper)),
        (true, false) => writeln!(out, "2 {}", Number(lower)),
        (false, false) => writeln!(out, "3"),
    }
}

/// The running counts of the Jacobian's columns, and then the linear terms of each row and of the objective.
fn write_gradients(out: &mut impl Write, layout: &Layout<'_>) -> io::Result<()> {
    let mut counts = vec![0_usize; layout.variables.len()];
    for &(variable, _) in layout.constraints.iter().flat_map(|constraint| &constraint.body.gradient) {
        counts[layout.column(variable)] += 1;
    }
    if let Some((_, all_but_last)) = counts.split_last() {
        writeln!(out, "k{}", all_but_last.len())?;
        let mut total = 0;
        for count in all_but_last {
            total += count;
            writeln!(out, "{total}")?;
        }
    }
    let mut segment = |letter: char, index: usize, body: &Body<'_>| {
        if !body.gradient.is_empty() {
            writeln!(out, "{letter}{index} {}", body.gradient.len())?;
        }
        body.gradient.iter().try_for_each(|&(x, a)| writeln!(out, "{} {}", layout.column(x), Number(a)))
    };
    for (index, constraint) in layout.constraints.iter().enumerate() {
        segment('J', index, &constraint.body)?;
    }
    segment('G', 0, &layout.objective)
}
