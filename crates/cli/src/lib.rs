//! The `bihull` program as a function, so that the Python package can install it too.
//!
//! It is not an interface for other programs: use `bihull-bnb`, `bihull-cuts` and `bihull-model`.

mod ampl;
mod check;
mod clock;
mod convert;
mod explain;
mod failure;
mod hull;
mod input;
mod logging;
mod number;
mod output;
mod separate;
mod solve;
mod strength;
mod verify;

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;

use clap::{ArgAction, Parser, Subcommand};

use failure::Failure;

/// A global solver for bilinear and quadratic programs, built on the exact hull of z = xy.
#[derive(Parser)]
#[command(name = "bihull", bin_name = "bihull", version, args_override_self = true)]
#[command(
    after_help = "As an AMPL, Pyomo or JuMP solver: bihull STUB -AMPL [key=value]...; `bihull -?` says more"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Log more detail; twice for all of it
    #[arg(short, long, global = true, action = ArgAction::Count, display_order = 900)]
    verbose: u8,
    /// Log only warnings; twice for none
    #[arg(short, long, global = true, action = ArgAction::Count, display_order = 900)]
    quiet: u8,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a model to global optimality
    Solve(solve::Args),
    /// Name rows and bounds that make a model infeasible
    Explain(explain::Args),
    /// Separate points from the hull of a bounded product
    Separate(separate::Args),
    /// Describe the hull of one box
    Hull(hull::Args),
    /// Measure what the hull buys over McCormick on your models
    Strength(strength::Args),
    /// Write a model in another format
    Convert(convert::Args),
    /// Check a solution against a model
    Check(check::Args),
    /// Check a proof of a bound in exact arithmetic
    Verify(verify::Args),
}

/// Runs the program on `arguments`, the program's name first, and returns its exit code.
///
/// It installs a logger if there is none. Solving also takes over SIGINT and SIGTERM for the process,
/// and may leave a thread behind, so exit when it returns.
#[doc(hidden)]
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments: Vec<OsString> = arguments.into_iter().collect();
    let is_command = |word: &str| word == "help" || Command::has_subcommand(word);
    let result = match ampl::Call::recognise(arguments.get(1..).unwrap_or_default(), is_command) {
        Some(call) => call.run(),
        None => match Cli::try_parse_from(&arguments) {
            Ok(cli) => dispatch(&cli),
            Err(usage) => {
                let Some(file) = model_in_place_of_command(&arguments) else {
                    let _ = usage.print();
                    return if usage.use_stderr() { 2 } else { 0 };
                };
                Err(Failure::Input(format!(
                    "`{file}` is not a command; to solve it, use `bihull solve {file}`"
                )))
            }
        },
    };
    result.map_or_else(
        |failure| {
            let _ = writeln!(std::io::stderr(), "bihull: {failure}");
            failure.exit_code()
        },
        |()| 0,
    )
}

fn model_in_place_of_command(arguments: &[OsString]) -> Option<&str> {
    let word = arguments.get(1)?.to_str()?;
    let is_file = !word.starts_with('-') && (word.contains('.') || Path::new(word).is_file());
    (is_file && !Command::has_subcommand(word)).then_some(word)
}

fn dispatch(cli: &Cli) -> Result<(), Failure> {
    logging::start(i16::from(cli.verbose) - i16::from(cli.quiet));
    match &cli.command {
        Command::Solve(args) => solve::run(args),
        Command::Explain(args) => explain::run(args),
        Command::Separate(args) => separate::run(args),
        Command::Hull(args) => hull::run(args),
        Command::Strength(args) => strength::run(args),
        Command::Convert(args) => convert::run(args),
        Command::Check(args) => check::run(args),
        Command::Verify(args) => verify::run(args),
    }
}
