//! Solution files: lines of `name value`, as this program, Gurobi, SCIP and MIPLIB write them.

use super::error::{Fault, Parsed, quote};
use super::source::Source;
use crate::format::CONSTANT_NAME;
use crate::{Model, Var};

/// The lines in which other solvers state the objective. The point decides it, so they are not used.
/// The last two are the variables by which SCIP moves a quadratic objective into a row.
const SUMMARIES: [&str; 6] =
    ["# objective value", "objective value:", "=obj=", "solution status:", "quadobjvar ", "qmatrixvar "];

/// What begins a remark that touches its value. SCIP appends `(obj:2)`.
const REMARK_MARKS: [char; 2] = ['#', '('];

/// A line that begins with a variable's name.
struct Entry<'a> {
    variable: Var,
    value: &'a str,
    remark: &'a str,
}

/// The value of each variable that the file lists.
pub(super) fn parse(source: &Source, model: &Model) -> Parsed<Vec<Option<f64>>> {
    let longest_name = model.variables().iter().map(|variable| variable.name().len()).max().unwrap_or(0);
    let mut values = vec![None; model.variables().len()];
    let mut has_summary = false;
    for line in source.text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        // A name may hold blanks, so the longest that is followed by a number counts.
        let is_number = |entry: &Entry| source.number(entry.value).is_ok();
        let entry = entries(model, line, longest_name).max_by_key(is_number);
        let is_summary = SUMMARIES.iter().any(|start| starts_with_ignoring_case(line, start));
        let may_be_text = is_summary || line.starts_with('#');
        // `# 3 runs` is a comment even if a variable is called `#`.
        let is_entry =
            |entry: &Entry| is_number(entry) && (entry.remark.is_empty() || !line.starts_with("# "));
        if let Some(entry) = entry.filter(|entry| !may_be_text || is_entry(entry)) {
            let value = source.finite(entry.value)?;
            check_remark(source, model, entry.remark)?;
            if values[entry.variable.index()].replace(value).is_some() {
                let name = quote(model.variables()[entry.variable.index()].name());
                return Err(source.fault(line, format!("{name} is given twice")));
            }
        } else if !may_be_text && first_word(line).0 != CONSTANT_NAME {
            let name = quote(first_word(line).0);
            return Err(
                source.fault(line, format!("expected a variable and its value, but the model has no {name}"))
            );
        }
        has_summary |= is_summary;
    }
    if values.iter().all(Option::is_none) && !has_summary {
        return Err(Fault::whole_file("the file holds no values"));
    }
    Ok(values)
}

/// Each way to read `line` as a name, a value and a remark, from the shortest name to the longest.
fn entries<'a>(model: &Model, line: &'a str, longest_name: usize) -> impl Iterator<Item = Entry<'a>> {
    let ends = line.match_indices([' ', '\t']).map(|(end, _)| end).chain([line.len()]);
    ends.take_while(move |&end| end <= longest_name).filter_map(move |end| {
        let variable = model.find_variable(&line[..end])?;
        let rest = line[end..].trim_start();
        let word = first_word(rest).0;
        let (value, remark) =
            rest.split_at(word.find(REMARK_MARKS).filter(|&at| at > 0).unwrap_or(word.len()));
        Some(Entry { variable, value, remark: remark.trim_start() })
    })
}

/// A further number is no remark: it may be a part of the value, as in `1 000`, or belong to a second entry.
fn check_remark(source: &Source, model: &Model, remark: &str) -> Parsed<()> {
    let (first, rest) = first_word(remark);
    let is_number = |word: &str| word.parse::<f64>().is_ok();
    let is_entry = first != "#" && model.find_variable(first).is_some() && is_number(first_word(rest).0);
    let begins_number =
        first.trim_start_matches(['+', '-', '.', ',']).starts_with(|next: char| next.is_ascii_digit());
    if begins_number || is_entry {
        return Err(source.fault(remark, "expected one value on a line; begin a remark with `#`"));
    }
    Ok(())
}

/// Gives a value to each variable that the file does not list.
pub(super) fn complete(source: &Source, model: &Model, mut values: Vec<Option<f64>>) -> Vec<f64> {
    // Gurobi leaves out the fixed variable that carries the objective's constant.
    for (value, variable) in values.iter_mut().zip(model.variables()) {
        if variable.lower == variable.upper {
            value.get_or_insert(variable.lower);
        }
    }
    for auxiliary in &model.auxiliaries {
        auxiliary.complete(model.sense, &mut values);
    }
    let missing = values.iter().filter(|value| value.is_none()).count();
    if let Some(first) = values.iter().position(Option::is_none) {
        let first = quote(model.variables()[first].name());
        source.warn(None, format_args!("variables that are not listed are 0 ({missing}, from {first} on)"));
    }
    values.into_iter().map(|value| value.unwrap_or(0.0)).collect()
}

/// The text up to the first blank, and what follows the blanks.
fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_at(text.find([' ', '\t']).unwrap_or(text.len()));
    (word, rest.trim_start())
}

fn starts_with_ignoring_case(line: &str, start: &str) -> bool {
    line.get(..start.len()).is_some_and(|head| head.eq_ignore_ascii_case(start))
}
