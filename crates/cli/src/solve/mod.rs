//! `bihull solve`.

mod answers;
mod progress;
mod report;
mod search;
mod settings;

use std::path::PathBuf;

use bihull_bnb::Status;
pub(crate) use report::Report;
pub(crate) use search::{search, search_failure};
pub(crate) use settings::{Settings, seconds, tolerance};

use crate::failure::Failure;
use crate::input::ModelFile;
use crate::output::{self, OutputFile};

/// The text result lists the solution of a model with at most this many variables.
const LISTED_VARIABLES: usize = 30;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    model: ModelFile,
    /// Write the best solution to this file, as lines of `name value`
    #[arg(long, value_name = "OUT")]
    solution: Option<PathBuf>,
    /// Write a proof of the bound to this file, for `bihull verify`. The model must be quadratic
    #[arg(long, value_name = "OUT")]
    proof: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Also report each technique's calls, successes and time
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    settings: Settings,
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    let file =
        args.solution.as_deref().map(|path| OutputFile::prepare(path, args.model.path())).transpose()?;
    args.proof.as_deref().map(|path| OutputFile::prepare(path, args.model.path())).transpose()?;
    if args.proof.is_some() && args.proof == args.solution {
        return Err(Failure::Input("--proof and --solution name the same file".into()));
    }
    let mut settings = args.settings.clone();
    settings.proof.clone_from(&args.proof);
    let report = search(&args.model, &settings)?;
    let proved = args
        .proof
        .as_ref()
        .and(report.proof_error.clone())
        .map_or(Ok(()), |cause| Err(Failure::Unsuccessful(cause)));

    // Each output is attempted whatever becomes of the other, so that one failure loses nothing.
    let saved = file.as_ref().map_or(Ok(()), |file| save(&report, file));
    let lists_values = saved.is_err() || report.model.variables().len() <= LISTED_VARIABLES;
    let printed = output::print(|out| {
        if args.json {
            report.write_json(out, args.stats)
        } else {
            report.write_text(out, lists_values, args.stats)
        }
    });
    if report.solution.is_some() && !lists_values && !args.json && file.is_none() {
        log::info!("For the variables' values, use --solution FILE or --json.");
    }
    if report.status == Status::Infeasible {
        log::info!(
            "To see which rows and bounds conflict, use `bihull explain {}`.",
            args.model.path().display()
        );
    }
    // The process ends here, and freeing a large model piece by piece would only delay that.
    std::mem::forget(report);
    saved.and(printed).and(proved)
}

fn save(report: &Report, file: &OutputFile) -> Result<(), Failure> {
    let Some(point) = &report.solution else {
        log::warn!("there is no solution, so {} was not written", file.path().display());
        return Ok(());
    };
    file.write(|out| bihull_model::write_solution(&report.model, point, out))
}
