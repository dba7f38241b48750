//! Proofs as releases wrote them. Users keep such files, so these are never regenerated.

use bihull_verify::verify;

use crate::support::read;

#[test]
fn a_proof_that_the_solver_wrote_stays_accepted() {
    let (model, proof) = (include_str!("../data/0.3.lp"), include_str!("../data/0.3.proof"));
    assert_eq!(verify(&read(model), proof.as_bytes()).unwrap().bound(), Some(400.0398));
}
