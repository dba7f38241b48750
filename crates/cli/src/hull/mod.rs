//! `bihull hull`: what the hull of one box looks like.

pub(crate) mod chart;
mod plot;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use bihull_cuts::{Bounds, Cone, Hull};
use serde_json::{Value, json};

use crate::failure::Failure;
use crate::number::rounded;
use crate::output::{OutputFile, print};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Bounds on x, y and z = xy; `inf` and `-inf` are allowed
    #[arg(long, value_name = "LX,UX,LY,UY,LZ,UZ", allow_hyphen_values = true, value_parser = parse_bounds)]
    bounds: Bounds,
    /// Print one JSON object, with every digit
    #[arg(long)]
    json: bool,
    /// Draw cross-sections against McCormick's, and the volume that each split leaves
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    let hull = Hull::new(&args.bounds);
    if let Some(path) = &args.plot {
        let svg =
            plot::draw(&args.bounds, &hull).map_err(|why| Failure::Input(format!("cannot plot {why}")))?;
        OutputFile::prepare(path, Path::new(""))?.write(|out| out.write_all(svg.as_bytes()))?;
        if path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("svg")) {
            log::warn!(
                "{} holds SVG, whatever its name says; `--plot` writes no other format",
                path.display()
            );
        }
    }
    print(|out| {
        if args.json {
            writeln!(out, "{}", to_json(&args.bounds, &hull))
        } else {
            describe(out, &args.bounds, &hull)
        }
    })
}

fn parse_bounds(text: &str) -> Result<Bounds, String> {
    let [lx, ux, ly, uy, lz, uz] = numbers(text.split(','), "lx,ux,ly,uy,lz,uz")?;
    Bounds::new([lx, ux], [ly, uy], [lz, uz]).map_err(|error| error.to_string())
}

fn to_json(bounds: &Bounds, hull: &Hull) -> Value {
    let split = hull.best_split();
    let plain = |cone: Cone| json!({ "piece": cone.piece().name(), "rows": cone.rows() });
    let regional = hull.regional_cones().into_iter().map(|part| {
        let mut object = plain(part.cone());
        object["region"] = json!(part.region());
        object
    });
    json!({
        "case": hull.case().name(),
        "tightened": hull.bounds().map(|tight| [tight.x(), tight.y(), tight.z()].concat()),
        "volume": hull.volume(),
        "mccormick_volume": bounds.mccormick_volume(),
        "split": split.map(|split| split.at()),
        "volume_after_split": split.map(|split| split.volume_after()),
        "facets": hull.facets().collect::<Value>(),
        "cones": hull.cones().map(plain).collect::<Value>(),
        "regional_cones": regional.collect::<Value>(),
    })
}

fn describe(out: &mut dyn Write, bounds: &Bounds, hull: &Hull) -> io::Result<()> {
    let short = |value: f64| rounded(value, 6);
    writeln!(out, "case       {}", hull.case())?;
    let Some(tight) = hull.bounds() else { return Ok(()) };
    writeln!(out, "tightened  {}", intervals(&tight))?;
    let (volume, mccormick) = (hull.volume(), bounds.mccormick_volume());
    write!(out, "volume     {}, against McCormick's {}", short(volume), short(mccormick))?;
    if mccormick > 0.0 && mccormick.is_finite() {
        write!(out, " ({:.1}% less)", 100.0 * (1.0 - volume / mccormick).max(0.0))?;
    }
    writeln!(out)?;
    if let Some(split) = hull.best_split() {
        let (at, left) = (short(split.at()), split.volume_after());
        writeln!(
            out,
            "best split z = {at}, which leaves {} ({:.1}% less)",
            short(left),
            100.0 * (1.0 - left / volume)
        )?;
    }
    let global = hull.cones().map(|cone| (cone, "everywhere".to_owned()));
    let regional = hull.regional_cones().into_iter().filter(|part| !part.region().is_empty()).map(|part| {
        let borders: Vec<String> = part.region().iter().map(|&row| affine(row, short) + " >= 0").collect();
        (part.cone(), format!("exact where {}", borders.join(" and ")))
    });
    for (cone, place) in global.chain(regional) {
        let [r0, r1, r2] = cone.rows().map(|row| affine(without_noise(row, &tight), short));
        writeln!(out, "\n{}, {place}\n  {r0} >= norm(\n    {r1},\n    {r2})", cone.piece().name())?;
    }
    Ok(())
}

/// Drops the terms of a cone's row that only rounding put there. The row itself is about 1 in size.
fn without_noise(row: [f64; 4], bounds: &Bounds) -> [f64; 4] {
    const NOISE: f64 = 1e-10;
    let sizes = [bounds.x(), bounds.y(), bounds.z(), [1.0; 2]].map(|[low, high]| high.max(-low));
    [0, 1, 2, 3].map(|i| if row[i].abs() * sizes[i] < NOISE { 0.0 } else { row[i] })
}

fn intervals(bounds: &Bounds) -> String {
    let interval = |(name, ends): (char, [f64; 2])| {
        format!("{name} in [{}, {}]", rounded(ends[0], 8), rounded(ends[1], 8))
    };
    [('x', bounds.x()), ('y', bounds.y()), ('z', bounds.z())].map(interval).join(", ")
}

/// Parses exactly `N` numbers, which `names` lists for the error message.
pub(crate) fn numbers<'a, const N: usize>(
    words: impl Iterator<Item = &'a str>,
    names: &str,
) -> Result<[f64; N], String> {
    let parse = |word: &str| word.trim().parse().map_err(|_| format!("{word:?} is not a number"));
    let values = words.map(parse).collect::<Result<Vec<f64>, _>>()?;
    values
        .try_into()
        .map_err(|values: Vec<f64>| format!("expected {N} numbers ({names}), found {}", values.len()))
}

/// Writes `a x + b y + c z + d` without its zero terms.
pub(crate) fn affine(row: [f64; 4], number: impl Fn(f64) -> String) -> String {
    linear(row.into_iter().zip(["x", "y", "z", ""]), number)
}

/// A sum of coefficients times names. The constant has an empty name.
pub(crate) fn linear<'a>(
    entries: impl Iterator<Item = (f64, &'a str)>,
    number: impl Fn(f64) -> String,
) -> String {
    let mut text = String::new();
    for (value, name) in entries.filter(|&(value, _)| value != 0.0) {
        text += match (text.is_empty(), value < 0.0) {
            (true, true) => "-",
            (true, false) => "",
            (false, true) => " - ",
            (false, false) => " + ",
        };
        text += &match (number(value.abs()), name) {
            (constant, "") => constant,
            (one, _) if one.parse() == Ok(1.0) => name.to_owned(),
            (coefficient, _) => format!("{coefficient} {name}"),
        };
    }
    if text.is_empty() { "0".into() } else { text }
}
