//! Each rule of the format, with a step just inside it and one just outside.

use bihull_model::Model;
use bihull_verify::{Error, verify, verify_file};

use crate::support::*;

/// x0 in [−1, 2], x1 in [1, 3], x2 an integer in [0, 5], x3 free. The claim on 2·x0 narrows no bound.
fn model() -> Model {
    read(
        "Minimize\n 2 a + 0 b + 0 n + 0 w\nSubject To\n a + b >= 0.3\n 0.1 b + 0.2 n = 0.7\n w - a <= 0\n\
         Bounds\n -1 <= a <= 2\n 1 <= b <= 3\n n <= 5\n w free\nGenerals\n n\nEnd",
    )
}

/// `;` parts the steps.
fn proof(steps: &str) -> String {
    format!("claim >= -2\n{}\nabsurd ~claim", steps.replace(';', "\n"))
}

#[track_caller]
fn accepts(steps: &str) {
    check(&model(), &proof(steps)).unwrap();
}

/// The last of the steps must be the one that fails.
#[track_caller]
fn refuses(steps: &str, expected: &str) {
    let (line, cause) = refusal(check(&model(), &proof(steps)));
    assert!(cause.contains(expected), "{cause}");
    assert_eq!(line as usize, 6 + steps.split(';').count(), "{cause}");
}

#[test]
fn the_stored_proofs_are_accepted() {
    let claims = PEN_PROOFS.map(|proof| verify(&read(PEN), proof.as_bytes()).unwrap());
    assert_eq!(claims.each_ref().map(ToString::to_string), ["objective >= 11", "objective >= 1.09e1"]);
    assert_eq!(claims.map(|claim| claim.bound()), [Some(11.0), Some(10.9)]);
}

#[test]
fn the_example_in_the_docs_is_the_stored_one() {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/proofs.md")).unwrap();
    assert!(page.contains(PEN) && page.contains(PEN_PROOFS[0]));
}

#[test]
fn numbers_are_exact_decimals() {
    accepts("x1 2*x2 >= 7 by ~ 10*r1; x1 2*x2 <= 0.7e1 by ~ -1e+1*r1");
    refuses("x1 2*x2 >= 7.0000000000000000000000000000000000000000001 by ~ 10*r1", "reaches 1e-43");
    for number in ["+1", "1.", ".5", "1E2", "1e", "1e1000", "1e+-1", "--1", "1_0", "1.2.3", "inf", "١"] {
        refuses(&format!("x0 >= {number} since"), "is not a number");
    }
}

#[test]
fn a_sum_that_reaches_zero_must_be_positive() {
    accepts("x1 >= 1 by ~; x1 >= 1 by 2*~*~ Lx1*~");
    refuses("x1 >= 1 by Ux1*Lx1*~ -1*r1 r1", "no contradiction");
    refuses("x2 >= 1 since; absurd ~", "reaches 0e0");
}

#[test]
fn only_a_zero_takes_a_factor_of_unknown_sign() {
    accepts("f1: sum -3*r1*x3 0*r1; f2: sum -1*f1*x0");
    for term in ["-1*Lr0", "x1*Lr0", "0*Lr0", "x1", "-1"] {
        refuses(&format!("f1: sum {term}"), "may be negative");
    }
    refuses("f1: sum r1 Lx0; f2: sum -1*f1", "may be negative");
    refuses("f1: x1 >= 1 by ~; f2: sum -1*f1", "may be negative");
}

#[test]
fn a_factor_must_exist() {
    accepts("f1: sum Lr0 Lr1 Ur1 r1 Ur2");
    for factor in ["Ur0", "r0", "Lr2", "Lr3", "r+1", "f1", "~f1", "f"] {
        refuses(&format!("f2: sum {factor}"), "is no fact here");
    }
    refuses("f1: sum Lx3", "x3 has no lower bound");
    refuses("f1: sum Ux01", "is not a monomial");
    refuses("f1: sum Ux4", "no variable x4");
    refuses("f1: sum Lx0*Lx0*Lx0*Lx0*Lx0", "degree");
    refuses("f1: sum (x0x0x1)^2", "degree");
}

#[test]
fn the_least_coefficient_needs_a_bound() {
    refuses("x1 >= 0 by ~ 1e-999*Ur2", "x3 has no lower bound");
}

#[test]
fn a_range_is_cut_by_the_interval_product() {
    accepts("x0x1 >= -3 by ~; x0x1 <= 6 by ~; x0x0 >= 0 by ~; x3x3x0x0 >= 0 by ~; x0x1x2 >= -15 by ~");
    refuses("x0x1 >= -2.9 by ~", "no contradiction");
    refuses("x0x0x0 >= -0.9 by ~", "no contradiction");
    refuses("x2x3 >= -9 by ~", "no lower bound");
    accepts("x2 >= 1 since; x2x3 >= 0 by ~; absurd r1");
}

#[test]
fn the_opposite_is_rounded_only_for_whole_multiples_of_integers() {
    accepts("x2 >= 2 by r1; x2 <= 3 by -1*r1; x2x2 >= 4 by ~");
    refuses("x2 >= 3 by r1", "no contradiction");
    accepts("x2 >= 1.5 since; x2 <= 1 by ~; absurd r1");
    accepts("x2 <= 3.5 since; x2 >= 4 by ~; absurd -1*r1");
    refuses("0.5*x2 >= 1 since; x2 <= 1 by ~", "no contradiction");
    refuses("x1 >= 2 since; x1 <= 1 by ~", "no contradiction");
    refuses("f1: let x4 = x2; x4 >= 2 since; x4 <= 1 by ~", "no contradiction");
}

#[test]
fn only_a_unit_monomial_narrows_the_box() {
    accepts("x3 <= 2 by ~ Ur2; f1: sum Ux3");
    refuses("2*x3 <= 4 by ~ 2*Ur2; f1: sum Ux3", "no upper bound");
    accepts("f1: sum Ur2 Ux0; f2: sum Ux3");
    accepts("x1 >= 0 by ~; x1 >= 1 by ~");
}

#[test]
fn a_block_forgets_what_it_derived() {
    refuses("x1 >= 1 since; f1: sum Lr0; absurd ~; f2: sum f1", "is no fact here");
    refuses("f1: x1 >= 1 by ~f1; f2: sum ~f1", "is no fact here");
    refuses("x1 >= 1 since; x3 <= 2 by ~ Ur2; x3 <= 1.5 since; absurd ~ Ur2", "no contradiction");
    refuses("x1 >= 1 since; x3 <= 3 by ~ Ur2; x3 <= 2 by ~ Ur2; absurd ~; f1: sum Ux3", "no upper bound");
    accepts("f1: sum r1; x1 >= 1 since; f1: sum Lr0; f1: sum Lr0; absurd ~; f2: sum -1*f1");
    refuses("f1: sum r1; f1: sum Lr0; f2: sum -1*f1", "may be negative");
}

#[test]
fn a_definition_takes_a_number_that_was_never_used() {
    accepts("x1 >= 1 since; f1: let x4 = x0; absurd ~; f1: let x5 = x0x1 1; x5 <= 7 by ~ f1");
    refuses("x1 >= 1 since; f1: let x4 = x0; absurd ~; f1: let x4 = x0", "the next variable is x5");
    refuses("f1: let x0 = 9", "the next variable is x4");
    refuses("f1: let x4 = x4 1", "no variable x4");
}

#[test]
fn the_claim_follows_the_sense() {
    let model = read("Maximize\n x + 2\nSubject To\n x <= 1\nEnd");
    assert_eq!(check(&model, "claim <= 3\nabsurd ~claim Ur0").unwrap().to_string(), "objective <= 3");
    assert_eq!(refusal(check(&model, "claim <= 2.9\nabsurd ~claim Ur0")).0, 4);
    assert_eq!(refusal(check(&model, "claim >= 2\nabsurd ~claim")).0, 3);
    assert_eq!(refusal(check(&model, "claim infeasible\nabsurd ~claim Ur0")).0, 4);

    let model = read("Maximize\n x\nSubject To\n x <= -1\nEnd");
    let claim = check(&model, "claim infeasible\nabsurd Ur0").unwrap();
    assert!(claim.is_infeasible() && claim.bound().is_none());
}

#[test]
fn the_file_must_be_whole() {
    let (model, proof) = (read(PEN), PEN_PROOFS[0]);
    let refused = |text: &str| refusal(verify(&model, text.as_bytes()));
    assert!(verify(&model, proof.replace('\n', "\r\n\n").as_bytes()).is_ok());
    assert_eq!(refused("").0, 1);
    assert!(refused(&proof.replace("proof 1", "proof 2")).1.contains("version 1, not `2`"));
    assert_eq!(refused(&proof.replace("var y", "var x")), (3, "`x` is listed twice".into()));
    assert_eq!(refused(&proof.replace("var y", "var \u{1b}")).1, "the model has no variable `\\u{1b}`");
    assert_eq!(refused(&proof.replace("var y\n", "")).0, 4);
    assert!(refused(proof.strip_suffix("absurd ~claim f1\n").unwrap()).1.contains("ends without"));
    assert_eq!(refused(&format!("{proof}absurd 1")).0, 15);
    assert_eq!(refusal(verify(&model, &b"bihull-proof 1\n\xff"[..])), (2, "this is not UTF-8".into()));
    assert!(matches!(verify_file(&model, "missing.proof"), Err(Error::Read(_))));
}

#[test]
fn a_model_that_is_not_quadratic_is_refused() {
    let model = read("Minimize\n x\nSubject To\n x >= 0\nBounds\n 1 <= x <= 2\nSemi-Continuous\n x\nEnd");
    assert!(matches!(check(&model, "claim >= 1\nabsurd ~claim"), Err(Error::NotQuadratic)));
}
