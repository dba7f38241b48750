use bihull_model::Model;
use bihull_verify::{Claim, Error, verify};

pub const PEN: &str = include_str!("../data/pen.lp");
/// Proofs for [`PEN`] in version 1 of the format, which every later release must accept as they are.
pub const PEN_PROOFS: [&str; 2] = [include_str!("../data/pen.proof"), include_str!("../data/steps.proof")];

pub fn read(text: &str) -> Model {
    bihull_model::read_from(text.as_bytes(), "model", None).unwrap()
}

/// Checks `steps` after the first line and the `var` lines, in the model's order.
pub fn check(model: &Model, steps: &str) -> Result<Claim, Error> {
    let names: String = model.variables().iter().map(|x| format!("var {}\n", x.name())).collect();
    verify(model, format!("bihull-proof 1\n{names}{steps}").as_bytes())
}

/// The line and the cause.
#[track_caller]
pub fn refusal(result: Result<Claim, Error>) -> (u64, String) {
    match result {
        Err(Error::Refused { line, cause, .. }) => (line, cause),
        other => panic!("expected a refusal, found {other:?}"),
    }
}
