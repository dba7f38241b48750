//! The semidefinite engine in the search.

use bihull_bnb::{Engine, Error, Options, Outcome, Status, solve};
use bihull_model::{Expr, Kind, Model, Sense, Var};
use fastrand::Rng;

use crate::support::{HEURISTICS, assert_optimal, lp, one_thread, with};

/// A dense objective, an equation and a quadratic row. Every `integers`-th variable is an integer.
fn dense(size: usize, integers: usize, seed: u64) -> Model {
    let (mut model, mut random) = (Model::new(), Rng::with_seed(seed));
    let kind = |index: usize| if index % integers == integers - 1 { Kind::Integer } else { Kind::Continuous };
    let x: Vec<Var> = (0..size).map(|i| model.add_variable("", kind(i), -1.0, 2.0).unwrap()).collect();
    let mut form = || {
        let pairs = (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)));
        pairs.map(|(i, j)| f64::from(random.i32(-9..10)) * x[i] * x[j]).sum::<Expr>()
    };
    model.add_row("", x.iter().map(|&x| 1.0 * x).sum::<Expr>(), 1.0, 1.0).unwrap();
    model.add_row("", form(), f64::NEG_INFINITY, 10.0).unwrap();
    model.set_objective(Sense::Minimize, form()).unwrap();
    model
}

fn calls(outcome: &Outcome, name: &str) -> u64 {
    outcome.statistics.iter().find(|statistic| statistic.name == name).map_or(0, |statistic| statistic.calls)
}

fn forced() -> Options {
    with(|o| o.engine = Engine::Sdp)
}

#[test]
fn no_step_cuts_off_the_optimum_even_with_faults() {
    let mut solves = 0;
    for seed in 0..40 {
        let model = dense(6, 3, seed);
        let reference = solve(&model, &with(|o| o.engine = Engine::Simplex)).unwrap();
        let mut options = forced();
        options.disabled = HEURISTICS.iter().map(|&name| name.to_owned()).collect();
        options.debug_solution.clone_from(&reference.solution);
        options.faults = Some((seed, 0.3)).filter(|_| seed % 2 == 0);
        options.threads = 1 + usize::from(seed % 3 == 0);
        let outcome = solve(&model, &options).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_optimal(&model, &outcome, reference.objective.unwrap());
        solves += calls(&outcome, "sdp");
    }
    assert!(solves > 100, "{solves}");
}

#[test]
fn auto_tries_it_from_200_products_unless_it_is_switched_off() {
    let calls_at_root = |size, mut options: Options| {
        options.node_limit = Some(1);
        calls(&solve(&dense(size, usize::MAX, 1), &options).unwrap(), "sdp")
    };
    assert!(calls_at_root(20, one_thread()) > 0);
    assert_eq!(calls_at_root(19, one_thread()), 0);
    assert_eq!(calls_at_root(20, with(|o| o.engine = Engine::Simplex)), 0);
    for mut options in [one_thread(), forced()] {
        options.disabled = vec!["sdp".into()];
        assert_eq!(calls_at_root(20, options), 0);
    }
}

#[test]
fn auto_closes_a_dense_model_in_few_nodes() {
    let outcome = solve(&dense(30, usize::MAX, 2), &with(|o| o.node_limit = Some(100))).unwrap();
    assert_eq!(outcome.status, Status::Optimal);
    assert!(calls(&outcome, "sdp") >= outcome.nodes / 2);
}

#[test]
fn a_model_that_is_too_large_is_refused() {
    let solve_ring = |size: usize| {
        let mut model = Model::new();
        let x: Vec<Var> =
            (0..size).map(|_| model.add_variable("", Kind::Continuous, -1.0, 2.0).unwrap()).collect();
        model
            .set_objective(Sense::Minimize, (0..size).map(|i| x[i] * x[(i + 1) % size]).sum::<Expr>())
            .unwrap();
        let mut options = forced();
        options.node_limit = Some(0);
        solve(&model, &options)
    };
    assert!(solve_ring(500).is_ok());
    assert!(matches!(solve_ring(501), Err(Error::InvalidOption(text)) if text.contains("501 variables")));
}

#[test]
fn a_variable_without_bounds_leaves_the_model_to_the_simplex() {
    let model =
        lp("min\n - x\nst\n [ x * y ] + z >= 1\n [ x * z ] + y >= 1\nbounds\n x <= 2\n y free\n z free\nend");
    let mut options = forced();
    options.disabled = vec!["presolve".into()];
    let outcome = solve(&model, &options).unwrap();
    assert_optimal(&model, &outcome, -2.0);
    assert_eq!(calls(&outcome, "sdp"), 0);
}
