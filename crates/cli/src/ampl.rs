//! The AMPL solver protocol, which Pyomo also speaks: read `STUB.nl`, answer in `STUB.sol`.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use bihull_bnb::Status;
use clap::{CommandFactory, Parser};

use crate::failure::Failure;
use crate::input::ModelFile;
use crate::output::OutputFile;
use crate::solve::{self, Report, Settings};

const OPTIONS_VARIABLE: &str = "bihull_options";

/// What other AMPL solvers call our options.
const SYNONYMS: [(&str, &str); 6] = [
    ("timelimit", "time_limit"),
    ("timelim", "time_limit"),
    ("nodelimit", "node_limit"),
    ("nodelim", "node_limit"),
    ("mipgap", "gap"),
    ("mipgapabs", "absolute_gap"),
];

#[derive(Parser)]
#[command(no_binary_name = true, args_override_self = true, disable_help_flag = true)]
struct Keys {
    #[command(flatten)]
    settings: Settings,
    /// 0 logs only warnings, 1 progress, 2 and 3 more detail.
    #[arg(long, default_value_t = 1)]
    outlev: u8,
}

pub(crate) fn run(stub: &OsStr, arguments: &[OsString]) -> Result<(), Failure> {
    // The command line comes last, so that it overrides the environment.
    let mut words = split_quoted(&std::env::var_os(OPTIONS_VARIABLE).unwrap_or_default().to_string_lossy());
    words.extend(arguments.iter().map(|argument| argument.to_string_lossy().into_owned()));
    let keys = parse_keys(&words)?;
    crate::logging::start(i16::from(keys.outlev) - 1);

    let mut path = PathBuf::from(stub);
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("nl")) {
        path.as_mut_os_string().push(".nl");
    }
    let answer = OutputFile::prepare(&path.with_extension("sol"), &path)?;
    let report = solve::search(&ModelFile::ampl(path.clone()), &keys.settings)?;
    let header = Header::read(&path);
    let header =
        header.ok_or_else(|| Failure::Input(format!("{}: cannot read the header", path.display())))?;
    log::info!("{}", message(&report));
    answer.write(|out| write_answer(&mut BufWriter::new(out), &header, &report))
}

/// Splits at blanks that are not in quotes, and drops the quotes.
fn split_quoted(text: &str) -> Vec<String> {
    let (mut words, mut quote) = (vec![String::new()], None);
    for letter in text.chars() {
        match (quote, letter) {
            (None, '"' | '\'') => quote = Some(letter),
            (Some(open), _) if letter == open => quote = None,
            (None, _) if letter.is_whitespace() => words.push(String::new()),
            _ => words.last_mut().into_iter().for_each(|word| word.push(letter)),
        }
    }
    words
}

/// Takes `key=value`, `key = value` and `key value` as the flag `--key=value`.
fn parse_keys(words: &[String]) -> Result<Keys, Failure> {
    let command = Keys::command();
    let known: Vec<&str> = command.get_arguments().map(|argument| argument.get_id().as_str()).collect();
    let mut parts = words.iter().flat_map(|word| word.splitn(2, '=')).filter(|part| !part.is_empty());
    let mut flags = Vec::new();
    while let Some(given) = parts.next() {
        let key = given.to_ascii_lowercase().replace('-', "_");
        let key = SYNONYMS.iter().find(|(synonym, _)| *synonym == key).map_or(key.as_str(), |entry| entry.1);
        if !known.contains(&key) {
            return Err(Failure::Input(format!(
                "there is no option `{given}`; there are {}",
                known.join(", ")
            )));
        }
        let value =
            parts.next().ok_or_else(|| Failure::Input(format!("the option `{given}` needs a value")))?;
        flags.push(format!("--{}={value}", key.replace('_', "-")));
    }
    Keys::try_parse_from(flags).map_err(|error| {
        Failure::Input(error.to_string().trim_start_matches("error: ").trim_end().to_owned())
    })
}

/// What the answer repeats from the first two lines of the `.nl` file.
struct Header {
    options: Vec<String>,
    /// The tolerance that follows the options when the second of them is 3.
    bound_tolerance: Option<String>,
    variables: String,
    rows: String,
}

impl Header {
    fn read(path: &Path) -> Option<Self> {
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

/// The objective and the bound can travel only in this line.
fn message(report: &Report) -> String {
    let facts: Vec<String> = report.facts().map(|(label, text)| format!("{label} {text}")).collect();
    format!("bihull {}: {}", env!("CARGO_PKG_VERSION"), facts.join(", ").replace('\n', " "))
}

fn result_code(report: &Report) -> u16 {
    match report.status {
        Status::Optimal => 0,
        Status::Infeasible => 200,
        Status::Unbounded => 300,
        Status::TimeLimit => 400,
        Status::NodeLimit => 401,
        Status::MemoryLimit => 402,
        Status::Interrupted => 403,
        // Pyomo reports the codes from 100, "solved?", as optimal, and loads no point with those from 500.
        _ if report.solution.is_some() => 404,
        _ => 500,
    }
}

fn write_answer(out: &mut impl Write, header: &Header, report: &Report) -> io::Result<()> {
    let values = report.solution.as_deref().unwrap_or_default();
    let count = header.options.len() + if header.bound_tolerance.is_some() { 2 } else { 0 };
    writeln!(out, "{}\n", message(report))?;
    if count > 0 {
        writeln!(out, "Options\n{count}\n{}", header.options.join("\n"))?;
        writeln!(out, "{}\n0\n{}\n{}", header.rows, header.variables, values.len())?;
    }
    header.bound_tolerance.iter().try_for_each(|tolerance| writeln!(out, "{tolerance}"))?;
    values.iter().try_for_each(|value| writeln!(out, "{value:e}"))?;
    writeln!(out, "objno 0 {}", result_code(report))?;
    out.flush()
}
