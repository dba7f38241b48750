//! Solution files: lines of `name value`, as this program, Gurobi, SCIP and MIPLIB write them.

use super::error::{Fault, Parsed, quote};
use super::source::Source;
use crate::Model;
use crate::format::CONSTANT_NAME;

/// The lines in which other solvers state the objective. The point decides it, so they are not used.
/// The last two are the variables by which SCIP moves a quadratic objective into a row.
const SUMMARIES: [&str; 6] =
    ["# objective value", "objective value:", "=obj=", "solution status:", "quadobjvar ", "qmatrixvar "];

pub(super) fn parse(source: &Source, model: &Model) -> Parsed<Vec<f64>> {
    let mut values = vec![None; model.variables().len()];
    let mut has_summary = false;
    for line in source.text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        // SCIP appends each variable's objective coefficient.
        let entry = line.rsplit_once("(obj:").map_or(line, |(entry, _)| entry.trim_end());
        let (name, value) = entry.rsplit_once([' ', '\t']).unwrap_or((entry, &entry[entry.len()..]));
        let name = name.trim_end();
        if let Some(variable) = model.find_variable(name).filter(|_| name != "#") {
            if values[variable.index()].replace(source.finite(value)?).is_some() {
                return Err(source.fault(name, format!("{} is given twice", quote(name))));
            }
        } else if SUMMARIES.iter().any(|start| line.to_ascii_lowercase().starts_with(start)) {
            has_summary = true;
        } else if !line.starts_with('#') && name != CONSTANT_NAME {
            let cause = format!("expected a variable and its value, but the model has no {}", quote(name));
            return Err(source.fault(line, cause));
        }
    }
    if values.iter().all(Option::is_none) && !has_summary {
        return Err(Fault::whole_file("the file holds no values"));
    }
    // Gurobi leaves out the fixed variable that carries the objective's constant.
    for (value, variable) in values.iter_mut().zip(model.variables()) {
        if variable.lower == variable.upper {
            value.get_or_insert(variable.lower);
        }
    }
    let missing = values.iter().filter(|value| value.is_none()).count();
    if let Some(first) = values.iter().position(Option::is_none) {
        let first = quote(model.variables()[first].name());
        source.warn(None, format_args!("variables that are not listed are 0 ({missing}, from {first} on)"));
    }
    Ok(values.into_iter().map(|value| value.unwrap_or(0.0)).collect())
}
