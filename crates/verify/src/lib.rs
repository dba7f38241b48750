//! Checks a proof of a quadratic model's bound, or of its infeasibility, in exact arithmetic.
//!
//! It shares only the model's reader with the solver. `docs/proofs.md` states the format.
//!
//! ```
//! let model = "Maximize\n [ 2 x * y ] / 2\nSubject To\n x + y <= 2\nEnd";
//! let model = bihull_model::read_from(model.as_bytes(), "example", None)?;
//! let proof = "bihull-proof 1\nvar x\nvar y\nclaim <= 1\nabsurd ~claim Ur0*Lx0 (x0,-1)^2";
//! let claim = bihull_verify::verify(&model, proof.as_bytes())?;
//! assert_eq!(claim.bound(), Some(1.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod checker;
mod claim;
mod decimal;
mod error;
mod fact;
mod hull;
mod limits;
mod lines;
mod polynomial;
mod problem;
mod range;
mod scoped;
mod syntax;

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use bihull_model::Model;

use checker::Checker;
pub use claim::Claim;
pub use error::Error;
use lines::Lines;
use problem::{Numbering, Problem};

/// Checks `proof`, which may be gzipped, one line at a time, and returns what it proves of `model`.
///
/// # Errors
/// If the model is not quadratic, the proof cannot be read, or a line of it fails.
pub fn verify(model: &Model, proof: impl BufRead) -> Result<Claim, Error> {
    if !model.is_quadratic() {
        return Err(Error::NotQuadratic);
    }
    let mut lines = Lines::new(bihull_model::decompressed(proof)?)?;
    let mut numbering = Numbering::new(model);
    for _ in model.variables() {
        lines.take("a `var` line for each variable", |line| numbering.add(line))?;
    }
    let claim = lines.take("the claim", |line| Claim::parse(line, model.sense()))?;
    let problem = Problem::new(&numbering);
    let mut checker = Checker::new(&problem, claim.inequality(&problem.objective));
    while !checker.is_finished() {
        lines.take("the `absurd` that closes an open block", |line| checker.step(line))?;
    }
    lines.finish()?;
    Ok(claim)
}

/// Like [`verify`], from a file.
///
/// # Errors
/// As for [`verify`].
pub fn verify_file(model: &Model, path: impl AsRef<Path>) -> Result<Claim, Error> {
    verify(model, BufReader::new(File::open(path)?))
}
