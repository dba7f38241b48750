//! AMPL's `.nl` format, text and binary. Variables keep the file's order and number, on which the AMPL solver
//! protocol relies.

mod expand;
mod header;
mod logic;
mod operator;
mod signed_power;
mod stream;

use std::path::Path;

use hashbrown::{HashMap, HashSet};

use super::conditions;
use super::error::{Fault, Parsed, quote};
use super::source::Source;
use crate::{Expr, Model, Sense, Var};
use expand::{Defined, Reading};
use header::Header;
use logic::{Implication, SetSuffixes, add_complementarity};
use stream::{Encoding, Stream};

/// The suffixes with which AMPL points out sets that the file's rows and binary variables enforce already.
const HINT_SUFFIXES: [&str; 2] = ["sos", "sosref"];

/// Follows a fault in a row that is known only by its number.
const HOW_TO_GET_NAMES: &str =
    "names come from a .row file, which Pyomo writes with `symbolic_solver_labels=True`";

/// The bits of a complementarity's flag: the variable's lower bound, and its upper bound, belong to the condition.
const COMPLEMENTS_LOWER: usize = 1;
const COMPLEMENTS_UPPER: usize = 2;

struct Sides {
    lower: f64,
    upper: f64,
    /// The variable that a row complements. The sides are then those that its flag implies.
    complement: Option<Var>,
    offset: usize,
}

/// Which of a file's objectives the model gets.
#[derive(Clone, Copy)]
pub(super) enum Objective {
    First,
    /// Counted from 1; 0 is none.
    Numbered(usize),
}

struct Parser<'a> {
    stream: Stream<'a>,
    header: Header,
    defined: HashMap<usize, Defined>,
    reading: Reading,
    /// The first operator of the present segment that is not supported.
    refusal: Option<Fault>,
    implications: Vec<Implication>,
    set_suffixes: SetSuffixes,
    /// How many more terms expanding may handle.
    allowance: usize,
    /// Grown as segments come, since the header's count is only a claim.
    rows: HashMap<usize, Expr>,
    objective: Expr,
    chosen_objective: Option<usize>,
    sense: Sense,
    row_sides: Vec<Sides>,
    bounds: Vec<Sides>,
    start: Vec<(usize, f64)>,
    /// The letter and index of each segment that may come only once.
    seen: HashSet<(u8, usize)>,
    row_terms: usize,
    objective_terms: usize,
}

/// The header as text, and all the bytes, if they are a binary `.nl` file.
pub(super) fn split_binary(bytes: &[u8]) -> Option<(String, &[u8])> {
    if !matches!(bytes, [b'b', b'0'..=b'9' | b' ' | b'\t' | b'\n', ..]) {
        return None;
    }
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').take(header::LINES);
    let header: String =
        lines.flatten().map(|&byte| if byte.is_ascii() { char::from(byte) } else { '?' }).collect();
    let second_line = header.lines().nth(1)?.trim_start();
    (header.len() < bytes.len() && second_line.starts_with(|first: char| first.is_ascii_digit()))
        .then_some((header, bytes))
}

/// `source` holds the whole of a text file, or the header of the `binary` one.
pub(super) fn parse(
    source: &Source,
    binary: Option<&[u8]>,
    path: Option<&Path>,
    objective: Objective,
) -> Parsed<Model> {
    let bytes = binary.unwrap_or(source.text.as_bytes());
    let header = Header::parse(source, bytes.len())?;
    let encoding = if binary.is_some() { header.byte_order } else { Encoding::Text };
    let count = header.objectives;
    let chosen_objective = match objective {
        Objective::First if count > 1 => {
            source.warn(None, format_args!("only the first of the {count} objectives is used"));
            Some(0)
        }
        Objective::First => Some(0),
        // 1 is every driver's default, and stands even where there is no objective.
        Objective::Numbered(number) if number <= count.max(1) => number.checked_sub(1),
        Objective::Numbered(number) => {
            return Err(Fault::whole_file(format!("there is no objective {number}; the file has {count}")));
        }
    };
    let mut parser = Parser {
        stream: Stream { source, bytes, encoding, at: header.end },
        header,
        defined: HashMap::new(),
        reading: Reading::Expanded,
        refusal: None,
        implications: Vec::new(),
        set_suffixes: SetSuffixes::default(),
        allowance: expand::MAX_EXPANDED_TERMS + bytes.len(),
        rows: HashMap::new(),
        objective: Expr::new(),
        chosen_objective,
        sense: Sense::Minimize,
        row_sides: Vec::new(),
        bounds: Vec::new(),
        start: Vec::new(),
        seen: HashSet::new(),
        row_terms: 0,
        objective_terms: 0,
    };
    let variable_names = names(source, path, "col", parser.header.variables);
    let row_names = names(
        source,
        path,
        "row",
        parser.header.rows + parser.header.logical_rows + parser.header.objectives,
    );
    while !parser.stream.at_end() {
        parser.segment(&row_names)?;
    }
    parser.check_complete()?;
    parser.finish(&variable_names, &row_names)
}

/// The `count` names in the file beside `path` that has this extension, or none.
fn names(source: &Source, path: Option<&Path>, extension: &str, count: usize) -> Vec<String> {
    let Some(path) = path else { return Vec::new() };
    let is_gzipped = path.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
    let plain = if is_gzipped { path.with_extension("") } else { path.to_owned() };
    let spellings = [extension.to_owned(), extension.to_ascii_uppercase()];
    let Some(path) =
        spellings.iter().map(|spelling| plain.with_extension(spelling)).find(|path| path.is_file())
    else {
        return Vec::new();
    };
    let file = path.display().to_string();
    let text = super::load(&path).and_then(|bytes| super::decode::text(&file, bytes)).unwrap_or_default();
    let names: Vec<&str> = text.lines().map(str::trim).filter(|name| !name.is_empty()).collect();
    let is_ambiguous = extension == "col" && names.iter().collect::<HashSet<_>>().len() < count;
    if names.len() != count || is_ambiguous {
        source.warn(None, format_args!("{file} is ignored, since it does not hold {count} different names"));
        return Vec::new();
    }
    names.into_iter().map(str::to_owned).collect()
}

impl Parser<'_> {
    fn segment(&mut self, row_names: &[String]) -> Parsed<()> {
        let start = self.stream.position();
        let Header { variables, rows, objectives, logical_rows, .. } = self.header;
        let letter = self.stream.letter()?;
        let index = match letter {
            b'C' | b'J' => self.stream.index(rows, "rows")?,
            b'O' | b'G' => self.stream.index(objectives, "objectives")?,
            b'L' => self.stream.index(logical_rows, "logical constraints")?,
            b'V' => self.stream.natural()?,
            _ => 0,
        };
        if letter != b'S' && !self.seen.insert((letter, index)) {
            return Err(Fault::at(start, "this segment repeats an earlier one"));
        }
        // The names are those of the rows, then of the logical constraints, then of the objectives.
        let named = |what: &'static str, position: usize| {
            move |mut fault: Fault| {
                fault.cause = match row_names.get(position) {
                    Some(name) => format!("{what} {}: {}", quote(name), fault.cause),
                    None => format!("{what} {index}: {} ({HOW_TO_GET_NAMES})", fault.cause),
                };
                fault
            }
        };
        match letter {
            b'C' | b'J' => self.row_part(letter, index).map_err(named("row", index))?,
            b'L' => {
                let name = row_names.get(rows + index).map_or("", String::as_str);
                self.logical_row(name, start).map_err(named("logical constraint", rows + index))?;
            }
            b'O' | b'G' => {
                self.objective_part(letter, index).map_err(named("objective", rows + logical_rows + index))?
            }
            b'V' if index < variables => return Err(Fault::at(start, "this redefines a real variable")),
            b'V' => self.define(index)?,
            b'r' => self.row_sides = (0..rows).map(|_| self.sides()).collect::<Parsed<_>>()?,
            b'b' => self.bounds = (0..variables).map(|_| self.sides()).collect::<Parsed<_>>()?,
            b'k' => (0..self.stream.natural()?).try_for_each(|_| self.stream.natural().map(drop))?,
            b'x' => {
                for _ in 0..self.stream.natural()? {
                    self.start.push((self.stream.index(variables, "variables")?, self.stream.real()?));
                }
            }
            b'd' => {
                let count = self.stream.natural()?;
                self.skip_values(count, b'n')?;
            }
            b'S' => self.suffix()?,
            b'F' => return Err(Fault::unsupported(start, "imported functions")),
            _ => return Err(Fault::at(start, "expected the letter of a segment")),
        }
        Ok(())
    }

    /// An expression that goes into the model.
    fn whole_expression(&mut self) -> Parsed<Expr> {
        let start = self.stream.position();
        let expr = self.in_best_reading(Self::expression);
        self.refusal.take().map_or(Ok(()), Err)?;
        let expr = expr?;
        self.spend_on_evaluation(&expr).map_err(|cause| Fault::at(start, cause))?;
        Ok(expr)
    }

    /// The terms of a J or G segment.
    fn gradient(&mut self, count: usize) -> Parsed<Expr> {
        self.reading = Reading::Expanded;
        let terms = self.linear(count)?;
        self.refusal.take().map_or(Ok(terms), Err)
    }

    fn row_part(&mut self, letter: u8, index: usize) -> Parsed<()> {
        let part = if letter == b'C' {
            self.whole_expression()?
        } else {
            let count = self.stream.natural()?;
            self.row_terms = self.row_terms.saturating_add(count);
            self.gradient(count)?
        };
        let row = self.rows.entry(index).or_default();
        *row = expand::sum(std::mem::take(row), part).map_err(Fault::whole_file)?;
        Ok(())
    }

    fn objective_part(&mut self, letter: u8, index: usize) -> Parsed<()> {
        let part = if letter == b'O' {
            if self.stream.index(2, "senses")? == 1 && Some(index) == self.chosen_objective {
                self.sense = Sense::Maximize;
            }
            self.whole_expression()?
        } else {
            let count = self.stream.natural()?;
            self.objective_terms = self.objective_terms.saturating_add(count);
            self.gradient(count)?
        };
        if Some(index) == self.chosen_objective {
            self.objective =
                expand::sum(std::mem::take(&mut self.objective), part).map_err(Fault::whole_file)?;
        }
        Ok(())
    }

    fn define(&mut self, index: usize) -> Parsed<()> {
        let count = self.stream.natural()?;
        let _used_by = self.stream.natural()?;
        let read = |parser: &mut Self| {
            let mut value =
                expand::sum(parser.linear(count)?, parser.expression()?).map_err(Fault::whole_file)?;
            value.normalize();
            Ok(value)
        };
        let start = self.stream.at;
        let expanded = self.in_best_reading(read)?;
        let as_written =
            (expanded.degree() == 2).then(|| self.read_again_as_written(start, read)).transpose()?;
        self.defined.insert(index, Defined { expanded, as_written, refusal: self.refusal.take() });
        Ok(())
    }

    fn linear(&mut self, count: usize) -> Parsed<Expr> {
        (0..count).try_fold(Expr::new(), |sum, _| {
            let start = self.stream.position();
            let (index, coefficient) = (self.stream.natural()?, self.stream.real()?);
            let term = self.resolve(index).and_then(|variable| self.product(variable, coefficient.into()));
            term.and_then(|term| expand::sum(sum, term)).map_err(|cause| Fault::at(start, cause))
        })
    }

    fn sides(&mut self) -> Parsed<Sides> {
        let start = self.stream.position();
        let mut complement = None;
        let (lower, upper) = match self.stream.letter()? {
            b'0' => (self.stream.real()?, self.stream.real()?),
            b'1' => (f64::NEG_INFINITY, self.stream.real()?),
            b'2' => (self.stream.real()?, f64::INFINITY),
            b'3' => (f64::NEG_INFINITY, f64::INFINITY),
            b'4' => self.stream.real().map(|value| (value, value))?,
            b'5' => {
                let flag = self.stream.index(4, "flags of complementarity")?;
                let index =
                    self.stream.natural()?.checked_sub(1).filter(|&index| index < self.header.variables);
                let index = index
                    .ok_or_else(|| Fault::at(start, "this complements a variable that does not exist"))?;
                complement = Some(Var(index as u32));
                // The row may be negative only at an upper bound, and positive only at a lower one.
                let lower = if flag & COMPLEMENTS_UPPER == 0 { 0.0 } else { f64::NEG_INFINITY };
                let upper = if flag & COMPLEMENTS_LOWER == 0 { 0.0 } else { f64::INFINITY };
                (lower, upper)
            }
            _ => return Err(Fault::at(start, "expected a kind of bound from 0 to 5")),
        };
        Ok(Sides { lower, upper, complement, offset: start })
    }

    fn suffix(&mut self) -> Parsed<()> {
        const OF_VARIABLES: usize = 0;
        const HOLDS_REALS: usize = 4;
        let (kind, count, name) = (self.stream.natural()?, self.stream.natural()?, self.stream.name()?);
        let letter = if kind & HOLDS_REALS == 0 { b'l' } else { b'n' };
        let values = match (name.as_str(), kind % HOLDS_REALS == OF_VARIABLES) {
            ("sosno", true) => &mut self.set_suffixes.numbers,
            ("ref", true) => &mut self.set_suffixes.weights,
            (name, _) if HINT_SUFFIXES.contains(&name) => return self.skip_values(count, letter),
            _ => {
                self.stream.source.warn(None, format_args!("the suffix {} is ignored", quote(&name)));
                return self.skip_values(count, letter);
            }
        };
        for _ in 0..count {
            values
                .insert(self.stream.index(self.header.variables, "variables")?, self.stream.number(letter)?);
        }
        Ok(())
    }

    fn skip_values(&mut self, count: usize, letter: u8) -> Parsed<()> {
        (0..count).try_for_each(|_| self.stream.natural().and_then(|_| self.stream.number(letter)).map(drop))
    }

    /// The format has no end marker, so a file that was cut between segments shows only in the counts.
    fn check_complete(&self) -> Parsed<()> {
        let header = &self.header;
        let has_all = |letter, count| (0..count).all(|index| self.seen.contains(&(letter, index)));
        // SCIP counts nonlinear variables among the rows' terms without listing them, and writes no `k`.
        let lists_all_terms = self.seen.contains(&(b'k', 0)) || header.nonlinear_rows == 0;
        let missing = [
            (!has_all(b'C', header.rows), "a row's C segment"),
            (!has_all(b'L', header.logical_rows), "a logical constraint's L segment"),
            (!has_all(b'O', header.objectives), "an objective's O segment"),
            (self.row_sides.len() < header.rows, "the r segment"),
            (self.bounds.len() < header.variables, "the b segment"),
            (lists_all_terms && self.row_terms < header.row_terms, "a J segment"),
            (self.objective_terms < header.objective_terms, "a G segment"),
        ];
        match missing.iter().find(|(is_missing, _)| *is_missing) {
            Some((_, what)) => Err(Fault::whole_file(format!("{what} is missing; is the file truncated?"))),
            None => Ok(()),
        }
    }

    fn finish(mut self, variable_names: &[String], row_names: &[String]) -> Parsed<Model> {
        let mut model = Model::new();
        for (index, Sides { lower, upper, complement, offset: start }) in self.bounds.into_iter().enumerate()
        {
            if complement.is_some() {
                return Err(Fault::at(start, "only a row can complement a variable"));
            }
            let name = variable_names.get(index).map_or("", String::as_str);
            model
                .add_variable(name, self.header.kind(index), lower, upper)
                .map_err(|error| Fault::at(start, error))?;
        }
        for (index, Sides { lower, upper, complement, offset }) in self.row_sides.into_iter().enumerate() {
            let (name, expr) = (row_names.get(index).map_or("", String::as_str), self.rows.remove(&index));
            // A row without a name is called by its place in the file, whatever rows before it have become.
            let name = if name.is_empty() { format!("r{index}") } else { name.to_owned() };
            let expr = expr.unwrap_or_default();
            match complement {
                Some(variable) => add_complementarity(&mut model, &name, expr, variable, (lower, upper)),
                None => model.add_row(name, expr, lower, upper).map(drop),
            }
            .map_err(|error| Fault::at(offset, error))?;
        }
        let mut pending = Vec::new();
        for implication in self.implications {
            pending.append(&mut implication.indicators(&model)?);
        }
        pending.extend(self.set_suffixes.sets());
        conditions::make_switches_binary(self.stream.source, &mut model, &pending);
        conditions::add_all(self.stream.source, &mut model, pending)?;
        model.set_objective(self.sense, self.objective).map_err(Fault::whole_file)?;
        for (index, value) in self.start {
            model.start.get_or_insert_with(|| vec![0.0; self.header.variables])[index] = value;
        }
        Ok(model)
    }
}
