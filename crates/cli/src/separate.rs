//! `bihull separate`: the oracle as a filter, a query a line.

use std::io::{BufRead, BufReader, BufWriter, Write};

use bihull_cuts::{Bounds, Separation, separate};
use serde_json::json;

use crate::failure::Failure;
use crate::hull::{affine, numbers};

#[derive(clap::Args)]
#[command(after_help = "Reads lines of `lx ux ly uy lz uz x y z` from standard input and answers each on a \
    line.\nBounds may be `inf` and `-inf`. Blank lines and text after `#` are skipped.")]
pub(crate) struct Args {
    /// Answer in JSON, an object a line
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    let mut input = BufReader::new(std::io::stdin().lock());
    let mut out = BufWriter::new(std::io::stdout().lock());
    let mut line = String::new();
    for number in 1_u64.. {
        // A caller may wait for each answer before it asks again.
        if !input.buffer().contains(&b'\n') {
            out.flush()?;
        }
        let fault = |cause: String| Failure::Input(format!("standard input:{number}: {cause}"));
        line.clear();
        if input.read_line(&mut line).map_err(|error| fault(error.to_string()))? == 0 {
            break;
        }
        let query = line.split('#').next().unwrap_or_default().trim();
        if !query.is_empty() {
            write_answer(&mut out, answer(query).map_err(fault)?, args.json)?;
        }
    }
    Ok(out.flush()?)
}

fn answer(query: &str) -> Result<Separation, String> {
    let [lx, ux, ly, uy, lz, uz, x, y, z] = numbers(query.split_whitespace(), "lx ux ly uy lz uz x y z")?;
    let bounds = Bounds::new([lx, ux], [ly, uy], [lz, uz]);
    bounds.and_then(|bounds| separate(&bounds, [x, y, z])).map_err(|error| error.to_string())
}

fn write_answer(out: &mut impl Write, separation: Separation, as_json: bool) -> std::io::Result<()> {
    let result = match separation {
        Separation::Inside => "inside",
        Separation::Empty => "empty",
        Separation::Cut(_) => "cut",
    };
    match (separation, as_json) {
        (Separation::Cut(cut), true) => {
            let object = json!({
                "result": result,
                "coefficients": cut.coefficients(),
                "rhs": cut.rhs(),
                "piece": cut.piece().name(),
                "depth": cut.depth(),
            });
            writeln!(out, "{object}")
        }
        (Separation::Cut(cut), false) => {
            // Every digit is printed: a rounded cut is no longer valid.
            let [a, b, c] = cut.coefficients();
            let terms = affine([a, b, c, 0.0], |v| format!("{v:?}"));
            writeln!(
                out,
                "{result} {terms} >= {:?}  ({}, depth {:.2e})",
                cut.rhs(),
                cut.piece().name(),
                cut.depth()
            )
        }
        (_, true) => writeln!(out, "{}", json!({ "result": result })),
        (_, false) => writeln!(out, "{result}"),
    }
}
