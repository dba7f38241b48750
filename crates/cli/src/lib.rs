//! The `bihull` program as a function, so that the Python package can install it too.

mod check;
mod convert;
mod failure;
mod hull;
mod separate;
mod solve;
mod strength;

use std::ffi::OsString;
use std::io::Write;

use clap::{Parser, Subcommand};

/// A global solver for bilinear and quadratic programs, built on the exact hull of z = xy.
#[derive(Parser)]
#[command(name = "bihull", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a model to global optimality
    Solve(solve::Args),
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
}

/// Runs the program on `arguments`, the program's name first, and returns its exit code.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let result = match Cli::parse_from(arguments).command {
        Command::Solve(args) => solve::run(&args),
        Command::Separate(args) => separate::run(&args),
        Command::Hull(args) => hull::run(&args),
        Command::Strength(args) => strength::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Check(args) => check::run(&args),
    };
    result.map_or_else(
        |failure| {
            let _ = writeln!(std::io::stderr(), "bihull: {failure}");
            failure.exit_code()
        },
        |()| 0,
    )
}
