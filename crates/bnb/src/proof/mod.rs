//! Proofs of the dual bound, in the format of `docs/proofs.md`.
//!
//! | Module | Step |
//! |---|---|
//! | `record` | The search leaves the journal of each node |
//! | `claim` | Its result becomes the claim, a little below the dual bound |
//! | `finite_bounds` | Columns get the finite bounds that pay for rounding errors |
//! | `trim` | The steps that no contradiction needs are dropped |
//! | `write` | The rest become text, with the numbers that `ranges` and `sum` show to be safe |
//! | `file` | The checker reads that text back before the file gets its name |
//!
//! Nothing here is trusted. A fault costs a proof, and never gives a false one.

mod claim;
mod file;
mod finite_bounds;
mod ranges;
mod record;
mod sum;
mod trim;
mod write;

use std::sync::Arc;
use std::time::Instant;

use bihull_model::{Model, Sense};

use self::claim::Claim;
use self::file::ProofFile;
pub(crate) use self::record::{ROOT, Record};
use self::write::Writer;
use crate::dual_bound::Gaps;
use crate::options::Options;
use crate::outcome::{Error, Outcome, Statistic, Status, relative_gap};

pub(crate) struct Prover<'m> {
    model: &'m Model,
    file: ProofFile,
    record: Arc<Record>,
}

impl<'m> Prover<'m> {
    /// `None` if no proof is wanted. What rules one out is an error now, and not after the search.
    pub fn new(model: &'m Model, options: &Options, has_own_cuts: bool) -> Result<Option<Self>, Error> {
        let Some(path) = &options.proof else { return Ok(None) };
        if !model.is_quadratic() {
            return Err(Error::InvalidModel(bihull_verify::Error::NotQuadratic.to_string()));
        }
        if has_own_cuts {
            return Err(Error::InvalidOption("a proof cannot hold the cuts of your own separator".into()));
        }
        let file = ProofFile::new(path).map_err(Error::InvalidOption)?;
        Ok(Some(Self { model, file, record: Arc::new(Record::new(options.clone())) }))
    }

    pub fn record(&self) -> Arc<Record> {
        Arc::clone(&self.record)
    }

    /// Writes the proof and makes its claim the outcome's bound, or notes why there is none.
    pub fn prove(self, outcome: &mut Outcome) {
        outcome.proof_error = self.write_and_check(outcome).err();
    }

    fn write_and_check(self, outcome: &mut Outcome) -> Result<(), String> {
        let Self { model, mut file, record } = self;
        let sign = if model.sense() == Sense::Maximize { -1.0 } else { 1.0 };
        if sign * outcome.bound == f64::NEG_INFINITY {
            let cause = match (outcome.status, &outcome.message) {
                (Status::Unbounded, _) => "the model is unbounded",
                (_, Some(message)) => message,
                (_, None) => "the search found no finite bound",
            };
            return Err(format!("no proof: {cause}"));
        }

        let started = Instant::now();
        let mut search = record.take(model);
        let gaps = Gaps::of(&record.options);
        let claim = Claim::new(model, search.problem, sign * outcome.bound, gaps);
        finite_bounds::derive(&mut search, claim.cutoff());
        trim::trim(&mut search, &claim);
        let obstacle = file.write(|out| Writer::new(model, &search, out).write(&claim))?;
        outcome.statistics.push(Statistic::once("proof-writing", started, true));

        let started = Instant::now();
        file.check(model, obstacle)?;
        outcome.statistics.push(Statistic::once("proof-checking", started, true));
        file.keep()?;
        outcome.bound = sign * claim.bound + 0.0;
        outcome.gap = relative_gap(outcome.objective, outcome.bound, record.options.absolute_gap);
        Ok(())
    }
}
