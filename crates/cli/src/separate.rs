//! `bihull separate`: the oracle as a filter, a query a line.

use std::io::{BufRead, BufReader, BufWriter, Write};

use bihull_cuts::{Bounds, JointHull, JointRow, JointSeparation, Separation, Shape, separate};
use serde::Deserialize;
use serde_json::json;

use crate::failure::Failure;
use crate::hull::{affine, linear, numbers};

#[derive(clap::Args)]
#[command(after_help = "Reads lines of `lx ux ly uy lz uz x y z` from standard input and answers each on a \
    line.\nBounds may be `inf` and `-inf`. Blank lines and text after `#` are skipped.\n\n\
    A line may also be a JSON object that describes a joint hull, with `null` for an infinite bound or side:\n  \
    {\"bounds\": [[0, 1], [0, 1]], \"terms\": [[0, 1]], \"point\": [0.5, 0.5, 0.4],\n   \
    \"rows\": [{\"coefficients\": [1, 1, 0], \"lower\": null, \"upper\": 1}]}")]
pub(crate) struct Args {
    /// Answer in JSON, an object a line
    #[arg(long)]
    json: bool,
}

/// A query about a joint hull. Its columns are the variables and then the terms.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct JointQuery {
    bounds: Vec<[Option<f64>; 2]>,
    terms: Vec<Vec<usize>>,
    #[serde(default)]
    rows: Vec<Row>,
    point: Vec<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Row {
    coefficients: Vec<f64>,
    lower: Option<f64>,
    upper: Option<f64>,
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
        if query.starts_with('{') {
            let query: JointQuery = serde_json::from_str(query).map_err(|error| fault(json_fault(&error)))?;
            let (shape, separation) = query.answer().map_err(|error| fault(error.to_string()))?;
            query.write_answer(&mut out, shape, &separation, args.json)?;
        } else if !query.is_empty() {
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

/// The parser's message without its line number, which is always 1.
fn json_fault(error: &serde_json::Error) -> String {
    error.to_string().replace(" at line 1 column ", " at column ")
}

fn or_infinite([lower, upper]: [Option<f64>; 2]) -> [f64; 2] {
    [lower.unwrap_or(f64::NEG_INFINITY), upper.unwrap_or(f64::INFINITY)]
}

impl JointQuery {
    fn answer(&self) -> Result<(Shape, JointSeparation), bihull_cuts::Error> {
        let bounds: Vec<_> = self.bounds.iter().copied().map(or_infinite).collect();
        let rows = self.rows.iter().map(|row| {
            let [lower, upper] = or_infinite([row.lower, row.upper]);
            JointRow::new(&row.coefficients, lower, upper)
        });
        let hull = JointHull::new(&bounds, &self.terms, &rows.collect::<Vec<_>>())?;
        Ok((hull.shape(), hull.separate(&self.point)?))
    }

    fn write_answer(
        &self,
        out: &mut impl Write,
        shape: Shape,
        separation: &JointSeparation,
        as_json: bool,
    ) -> std::io::Result<()> {
        let cut = match separation {
            JointSeparation::Inside => return write_answer(out, Separation::Inside, as_json),
            JointSeparation::Empty => return write_answer(out, Separation::Empty, as_json),
            JointSeparation::Cut(cut) => cut,
        };
        if as_json {
            let object = json!({
                "result": "cut",
                "coefficients": cut.coefficients(),
                "rhs": cut.rhs(),
                "shape": shape.name(),
                "depth": cut.depth(),
            });
            return writeln!(out, "{object}");
        }
        let name = |variable: usize| format!("x{variable}");
        let terms =
            self.terms.iter().map(|term| term.iter().copied().map(name).collect::<Vec<_>>().join("*"));
        let names: Vec<String> = (0..self.bounds.len()).map(name).chain(terms).collect();
        let entries = cut.coefficients().iter().copied().zip(names.iter().map(String::as_str));
        let sum = linear(entries, |v| format!("{v:?}"));
        writeln!(out, "cut {sum} >= {:?}  ({}, depth {:.2e})", cut.rhs(), shape.name(), cut.depth())
    }
}
