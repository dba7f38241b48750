//! The answer, `STUB.sol`.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;

use bihull_bnb::{Duals, Status};

use super::VERSION;
use crate::solve::Report;

/// The first result codes for a limit, with a feasible point and without one.
const LIMIT_WITH_POINT: u16 = 400;
const LIMIT_WITHOUT_POINT: u16 = 470;

/// What the answer repeats from the first two lines of the `.nl` file.
pub(super) struct Header {
    options: Vec<String>,
    /// The tolerance that follows the options when the second of them is 3.
    bound_tolerance: Option<String>,
    variables: String,
    rows: String,
}

impl Header {
    pub(super) fn read(path: &Path) -> Option<Self> {
        const ENOUGH_BYTES: u64 = 1 << 16;
        let mut lines = BufReader::new(File::open(path).ok()?.take(ENOUGH_BYTES)).split(b'\n');
        let mut next_line = || {
            let line = lines.next()?.ok()?;
            let line = String::from_utf8_lossy(&line);
            let numbers = line.split('#').next()?.trim_start_matches(['\u{feff}', 'g', 'b']);
            Some(numbers.split_whitespace().map(str::to_owned).collect::<Vec<_>>().into_iter())
        };
        let (mut first, mut second) = (next_line()?, next_line()?);
        let count = first.next().map_or(Some(0), |count| count.parse().ok())?;
        let options: Vec<String> = first.by_ref().take(count).collect();
        let bound_tolerance = first.next().filter(|_| options.get(1).is_some_and(|option| option == "3"));
        Some(Self { options, bound_tolerance, variables: second.next()?, rows: second.next()? })
    }
}

/// The limit that ended the search: its place among the result codes, and the words that AMPL's solvers have for it.
fn limit(status: Status) -> Option<(u16, &'static str)> {
    match status {
        Status::TimeLimit => Some((0, "time limit")),
        Status::NodeLimit => Some((1, "node limit")),
        Status::MemoryLimit => Some((2, "memory limit")),
        Status::Interrupted => Some((3, "interrupted")),
        _ => None,
    }
}

/// The objective and the bound can travel only in this line. JuMP looks for "time limit, feasible solution" in it.
pub(super) fn message(report: &Report) -> String {
    let point = if report.solution.is_some() { "feasible solution" } else { "no solution" };
    let stop = limit(report.status).map_or(String::new(), |(_, words)| format!("{words}, {point}; "));
    let facts: Vec<String> = report.facts().map(|(label, text)| format!("{label} {text}")).collect();
    let no_duals =
        report.duals.as_ref().and_then(|duals| duals.as_ref().err()).filter(|_| report.solution.is_some());
    let no_duals = no_duals.map_or(String::new(), |cause| format!("; no duals: {cause}"));
    format!("{VERSION}: {stop}{}{no_duals}", facts.join(", ")).replace('\n', " ")
}

fn result_code(report: &Report) -> u16 {
    match (report.status, limit(report.status), report.solution.is_some()) {
        (Status::Optimal, ..) => 0,
        (Status::Infeasible, ..) => 200,
        (Status::Unbounded, ..) => 300,
        (_, Some((place, _)), true) => LIMIT_WITH_POINT + place,
        (_, Some((place, _)), false) => LIMIT_WITHOUT_POINT + place,
        // Pyomo reports the codes from 100, "solved?", as optimal, and loads no point with those from 500.
        (_, None, true) => 404,
        (_, None, false) => 500,
    }
}

/// `objective` is counted from 1, as `objno` is.
pub(super) fn write(
    out: &mut impl Write,
    header: &Header,
    report: &Report,
    objective: usize,
) -> io::Result<()> {
    let values = report.solution.as_deref().unwrap_or_default();
    // The answer has a place for each row of the file. Where some became conditions, the model's rows do not fit those.
    let duals = report.duals.as_ref().and_then(|duals| duals.as_ref().ok()).map(Duals::row_multipliers);
    let duals = duals.filter(|duals| header.rows.parse() == Ok(duals.len())).unwrap_or_default();
    let count = header.options.len() + if header.bound_tolerance.is_some() { 2 } else { 0 };
    writeln!(out, "{}\n", message(report))?;
    if count > 0 {
        writeln!(out, "Options\n{count}\n{}", header.options.join("\n"))?;
        writeln!(out, "{}\n{}\n{}\n{}", header.rows, duals.len(), header.variables, values.len())?;
    }
    header.bound_tolerance.iter().try_for_each(|tolerance| writeln!(out, "{tolerance}"))?;
    duals.iter().chain(values).try_for_each(|value| writeln!(out, "{value:e}"))?;
    writeln!(out, "objno {} {}", objective as i64 - 1, result_code(report))?;
    out.flush()
}
