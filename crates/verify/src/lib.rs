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
mod facts;
mod hull;
mod limits;
mod lines;
mod polynomial;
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

/// Checks `proof`, which may be gzipped, one line at a time, and returns what it proves of `model`.
pub fn verify(model: &Model, proof: impl BufRead) -> Result<Claim, Error> {
    if !model.is_quadratic() {
        return Err(Error::NotQuadratic);
    }
    let mut lines = Lines::new(bihull_model::decompressed(proof).map_err(Error::Read)?);
    lines.take("a first line", syntax::version)?;
    let (mut order, mut is_listed) = (Vec::new(), vec![false; model.variables().len()]);
    for _ in model.variables() {
        order.push(lines.take("a `var` line", |line| syntax::variable(line, model, &mut is_listed))?);
    }
    let (facts, objective) = facts::of_model(model, &order);
    let (claim, goal) = lines.take("the claim", |line| syntax::claim(line, model.sense(), objective))?;
    let variables: Vec<_> = order.iter().map(|x| &model.variables()[x.index()]).collect();
    let mut checker = Checker::new(&variables, facts, goal);
    while !checker.blocks.is_empty() {
        lines.take("the `absurd` that closes an open block", |line| checker.step(line))?;
    }
    if lines.advance()? { Err(lines.refuse("the claim's block is already closed".into())) } else { Ok(claim) }
}

/// Like [`verify`], from a file.
pub fn verify_file(model: &Model, path: impl AsRef<Path>) -> Result<Claim, Error> {
    verify(model, BufReader::new(File::open(path).map_err(Error::Read)?))
}
