//! The flags that steer a search. The AMPL protocol takes the same ones as `key=value`.

use std::path::PathBuf;
use std::time::Duration;

use bihull_bnb::{Branching, Cuts, Engine, Options};
use bihull_model::{Model, read_solution, read_start};
use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser};

use crate::failure::Failure;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Limits", allow_negative_numbers = true)]
pub(crate) struct Settings {
    /// Stop after this many seconds, reading included
    #[arg(long, value_name = "S", value_parser = seconds)]
    pub(super) time_limit: Option<Duration>,
    /// Stop after this many nodes
    #[arg(long, value_name = "N")]
    node_limit: Option<u64>,
    /// Memory for the search tree, such as 500M or 4G; a bare number is in megabytes
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    memory_limit: Option<u64>,
    /// Stop at this relative gap
    #[arg(long, value_name = "G", value_parser = gap, default_value_t = Options::default().gap)]
    gap: f64,
    /// Stop at this absolute gap
    #[arg(long, value_name = "G", value_parser = gap, default_value_t = Options::default().absolute_gap)]
    absolute_gap: f64,
    /// A solution may violate a row by this much, besides rounding
    #[arg(long, value_name = "T", value_parser = tolerance)]
    #[arg(default_value_t = Options::default().feasibility_tolerance)]
    feasibility_tolerance: f64,
    /// Worker threads; 0 is one for each core, and 1 gives the same result on every run
    #[arg(long, value_name = "N", default_value_t = Options::default().threads)]
    threads: usize,

    /// How products are relaxed
    #[arg(long, help_heading = "Search", ignore_case = true, default_value = "hull")]
    cuts: CutsName,
    /// What is split, besides integers
    #[arg(long, help_heading = "Search", ignore_case = true, default_value = "auto")]
    branching: BranchingName,
    /// What solves the relaxations
    #[arg(long, help_heading = "Search", ignore_case = true, default_value = "auto")]
    engine: EngineName,
    /// Switch off these techniques
    #[arg(long, help_heading = "Search", value_name = "A,B", value_delimiter = ',')]
    #[arg(value_parser = technique_names())]
    disable: Vec<String>,
    /// Begin from the values in this file, which may be rounded or partial
    #[arg(long, help_heading = "Search", value_name = "FILE")]
    start: Option<PathBuf>,
    /// Carry this known optimum through the search, and name the step that cuts it off
    #[arg(long, help_heading = "Search", value_name = "FILE")]
    debug_solution: Option<PathBuf>,
    /// Only `solve` has a flag for it.
    #[arg(skip)]
    pub(super) proof: Option<PathBuf>,

    /// Also report the duals and reduced costs of the local optimum, with its integers fixed
    #[arg(long, help_heading = "Answers")]
    pub(crate) duals: bool,
    /// Report the N best solutions that differ in their integers, or N local optima of a continuous model
    #[arg(long, help_heading = "Answers", value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub(super) solutions: Option<u32>,
}

#[derive(Clone, Copy, ValueEnum)]
enum CutsName {
    Hull,
    Mccormick,
}

#[derive(Clone, Copy, ValueEnum)]
enum BranchingName {
    Auto,
    Product,
    Factors,
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    Auto,
    Clarabel,
    Simplex,
    Sdp,
}

impl Settings {
    /// All but the time limit and the interrupt, which the reading shares.
    pub(super) fn options(&self, model: &Model) -> Result<Options, Failure> {
        let mut options = Options::default();
        options.node_limit = self.node_limit;
        options.memory_limit = self.memory_limit;
        options.gap = self.gap;
        options.absolute_gap = self.absolute_gap;
        options.feasibility_tolerance = self.feasibility_tolerance;
        options.threads = self.threads;
        options.cuts = match self.cuts {
            CutsName::Hull => Cuts::Hull,
            CutsName::Mccormick => Cuts::McCormick,
        };
        options.branching = match self.branching {
            BranchingName::Auto => Branching::Auto,
            BranchingName::Product => Branching::Product,
            BranchingName::Factors => Branching::Factors,
        };
        options.engine = match self.engine {
            EngineName::Auto => Engine::Auto,
            EngineName::Clarabel => Engine::Clarabel,
            EngineName::Simplex => Engine::Simplex,
            EngineName::Sdp => Engine::Sdp,
        };
        options.disabled = self.disable.clone();
        options.duals = self.duals;
        options.solutions = self.solutions.map_or(1, |count| count as usize);
        options.start = self.start.as_ref().map(|path| read_start(model, path)).transpose()?;
        options.debug_solution =
            self.debug_solution.as_ref().map(|path| read_solution(model, path)).transpose()?;
        options.proof.clone_from(&self.proof);
        Ok(options)
    }
}

/// The help lists each technique once. Released aliases and the names of removed techniques are taken too.
fn technique_names() -> PossibleValuesParser {
    let is_alias = |name: &str| bihull_bnb::TECHNIQUE_ALIASES.iter().any(|&(alias, _)| alias == name);
    let is_hidden = |name: &str| is_alias(name) || bihull_bnb::REMOVED_TECHNIQUES.contains(&name);
    let names = bihull_bnb::techniques().into_iter();
    PossibleValuesParser::new(names.map(|name| PossibleValue::new(name).hide(is_hidden(name))))
}

fn not_negative(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|&value| value >= 0.0)
}

pub(crate) fn seconds(text: &str) -> Result<Duration, &'static str> {
    // About thirty years: as good as no limit, and safe to add to the clock.
    const LONGEST: f64 = 1e9;
    let seconds = not_negative(text).ok_or("expected a number of seconds, zero or more")?;
    Ok(Duration::from_secs_f64(seconds.min(LONGEST)))
}

fn gap(text: &str) -> Result<f64, &'static str> {
    not_negative(text)
        .filter(|gap| gap.is_finite())
        .ok_or("expected a number, zero or more, such as 0.01 for 1%")
}

pub(crate) fn tolerance(text: &str) -> Result<f64, &'static str> {
    not_negative(text)
        .filter(|value| value.is_finite())
        .ok_or("expected a number, zero or more, such as 1e-4")
}

fn bytes(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a positive size, such as 500M or 4G";
    let number = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let power = match text[number.len()..].to_ascii_lowercase().as_str() {
        "b" => 0,
        "k" | "kb" | "kib" => 1,
        "" | "m" | "mb" | "mib" => 2,
        "g" | "gb" | "gib" => 3,
        "t" | "tb" | "tib" => 4,
        _ => return Err(EXPECTED),
    };
    let size = not_negative(number).map(|number| (number * 1024_f64.powi(power)) as u64);
    size.filter(|&size| size > 0).ok_or(EXPECTED)
}

#[cfg(test)]
mod tests {
    use super::bytes;

    #[test]
    fn sizes_have_units_and_default_to_megabytes() {
        assert_eq!(["2", "2M", "1.5 GiB", "64kb"].map(bytes), [2 << 20, 2 << 20, 3 << 29, 64 << 10].map(Ok));
        assert!(["", "0", "-1G", "2X", "nan", "G"].map(bytes).iter().all(Result::is_err));
    }
}
