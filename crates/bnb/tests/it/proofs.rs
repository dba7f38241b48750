//! Proofs, through `Options::proof`. `scripts/checks/proofs.py` has the random models.

use bihull_bnb::{Cut, Error, Node, Options, Outcome, Separator, Solver, Status, solve};
use bihull_model::Model;

use crate::support::*;

/// The outcome and the text of its proof, which must claim its bound.
#[track_caller]
fn proved(model: &Model, change: impl FnOnce(&mut Options)) -> (Outcome, String) {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut options) = (folder.path().join("proof"), with(change));
    options.proof = Some(path.clone());
    let outcome = solve(model, &options).unwrap();
    assert_eq!(outcome.proof_error, None);
    let claim = bihull_verify::verify_file(model, &path).unwrap();
    assert_eq!(claim.bound(), Some(outcome.bound).filter(|bound| bound.is_finite()));
    (outcome, std::fs::read_to_string(path).unwrap())
}

#[test]
fn a_tree_is_proved_wherever_a_limit_stops_it() {
    let model = spread(4);
    for limit in [0, 1, 2, 3, 10, 30] {
        let (outcome, _) = proved(&spread(5), |options| options.node_limit = Some(limit));
        assert_eq!(outcome.status, Status::NodeLimit);
    }
    assert_optimal(&model, &proved(&model, |_| {}).0, 1.0);
}

#[test]
fn the_hull_closes_the_root_of_a_bounded_product() {
    let model = lp("min\n x + 4 y\nst\n [ x * y ] >= 9\nbounds\n x <= 10\n y <= 10\nend");
    let (outcome, proof) = proved(&model, |_| {});
    assert_optimal(&model, &outcome, 12.0);
    assert!(proof.contains("by hull") && !proof.contains("since"), "{proof}");
}

#[test]
fn a_whole_objective_needs_no_margin_and_one_in_tenths_a_small_one() {
    let knapsack = |costs: &str| {
        lp(&format!(
            "max\n {costs}\nst\n 5 a + 7 b + [ a * b ] <= 31\nbounds\n a <= 9\n b <= 9\ngeneral\n a b\nend"
        ))
    };
    assert_eq!(proved(&knapsack("6 a + 9 b"), |_| {}).0.bound, 36.0);
    let bound = proved(&knapsack("0.6 a + 0.9 b"), |_| {}).0.bound;
    assert!(3.6 < bound && bound < 3.6 + 2e-6, "{bound}");
}

#[test]
fn the_cutoff_bounds_what_the_model_leaves_open() {
    let model =
        lp("min\n t\nst\n t - 0.3 x - 0.7 y >= 0\n [ x * y ] >= 21\nbounds\n t free\n x >= 1\n y >= 1\nend");
    assert_optimal(&model, &proved(&model, |_| {}).0, 4.2);
}

#[test]
fn each_way_of_having_no_point_is_proved() {
    for rest in [
        "x + y >= 1\nbounds\n 2 <= x <= 1",
        "x + y >= 1\nbounds\n 0.2 <= x <= 0.8\ngeneral\n x",
        "x + y >= 1\n 0 x >= 1",
        "[ x ^ 2 ] <= -1",
        "2 x + 2 y = 7\ngeneral\n x y",
        "x + y <= 3\n [ x * y ] >= 2.3",
    ] {
        let (outcome, _) = proved(&lp(&format!("min\n x + y\nst\n {rest}\nend")), |_| {});
        assert_eq!(outcome.status, Status::Infeasible, "{rest}");
    }
}

#[test]
fn a_callers_cuts_are_refused() {
    #[derive(Clone)]
    struct Silent;
    impl Separator for Silent {
        fn separate(&mut self, _: &mut Node<'_>, _: &mut Vec<Cut>) {}
    }
    let options = with(|options| options.proof = Some("never-written".into()));
    assert!(matches!(
        Solver::new(&spread(2), options).separator(Silent).solve(),
        Err(Error::InvalidOption(_))
    ));
}
