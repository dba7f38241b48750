//! `bihull verify`: checks a proof in exact arithmetic.

use std::path::PathBuf;

use bihull_verify::Error;
use serde_json::json;

use crate::failure::Failure;
use crate::input::ModelFile;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    model: ModelFile,
    /// The proof, gzipped or not
    proof: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    let model = args.model.read()?;
    let path = args.proof.display();
    match bihull_verify::verify_file(&model, &args.proof) {
        Ok(claim) if args.json => {
            let (text, bound) = (claim.to_string(), claim.bound());
            output::print(|out| writeln!(out, "{}", json!({ "proved": true, "claim": text, "bound": bound })))
        }
        Ok(claim) => output::print(|out| writeln!(out, "proved: {claim}")),
        Err(Error::Refused { line, cause, .. }) => {
            if args.json {
                let report = json!({ "proved": false, "line": line, "message": cause });
                output::print(|out| writeln!(out, "{report}"))?;
            }
            Err(Failure::Unsuccessful(format!("{path}:{line}: {cause}")))
        }
        Err(error @ Error::NotQuadratic) => Err(Failure::Input(format!("{}: {error}", args.model.name()))),
        Err(error) => Err(Failure::Input(format!("{path}: {error}"))),
    }
}
