//! Duals, against closed forms and against finite differences of the optimum.

use bihull_bnb::{Duals, NoDuals, Status, duals, solve};
use bihull_model::{Expr, Kind, Model, Sense, Var};

use crate::support::{INFINITY, continuous, lp, with};

fn solved(model: &Model) -> Result<Duals, NoDuals> {
    solve(model, &with(|o| o.duals = true)).unwrap().duals.unwrap()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let agree = |(a, b): (&f64, &f64)| a.is_nan() && b.is_nan() || (a - b).abs() < 1e-5;
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(agree), "{found:?}");
}

#[test]
fn they_are_slopes_in_the_models_own_sense_on_the_rows_as_written() {
    let text = "max\n 3 x + 2 y - z\nst\n a: 2 x + 2 y <= 8\n b: x + 3 y <= 90\nbounds\n x <= 3\nend";
    let found = solved(&lp(text)).unwrap();
    assert_near(found.rows(), &[1.0, 0.0]);
    assert_near(found.reduced_costs(), &[1.0, 0.0, -1.0]);
}

#[test]
fn a_degenerate_row_has_no_slope_but_a_multiplier() {
    let text = "min\n x + 5 y\nst\n a: x >= 1\n b: 2 x >= 2\n c: y >= 3\nend";
    let found = solved(&lp(text)).unwrap();
    assert_near(found.rows(), &[f64::NAN, f64::NAN, 5.0]);
    assert_near(&[found.row_multipliers()[0] + 2.0 * found.row_multipliers()[1]], &[1.0]);
}

#[test]
fn where_there_are_none_the_reason_is_given() {
    let mut model = Model::new();
    let [x] = continuous(&mut model, [(-3.0, 3.0)]);
    model.set_objective(Sense::Minimize, (x - 1.0).abs() + 0.5 * x).unwrap();
    assert_eq!(solved(&model).unwrap_err(), NoDuals::NotSmooth("x0".into()));
    assert_eq!(duals(&model, &[2.0]).unwrap_err(), NoDuals::NotStationary);
    model.add_row("far", x, 4.0, INFINITY).unwrap();
    assert_eq!(solved(&model).unwrap_err(), NoDuals::NoSolution);
}

/// Three continuous variables, an integer and three rows, with one side or bound moved by `step`.
fn random_model(seed: u64, moved: usize, step: f64) -> Model {
    let mut random = fastrand::Rng::with_seed(seed);
    let shift = |place: usize| if place == moved { step } else { 0.0 };
    let mut model = Model::new();
    let x: [Var; 3] = continuous(&mut model, [3, 4, 5].map(|place| (0.5 + shift(place), 3.0 + shift(place))));
    let n = model.add_variable("n", Kind::Integer, 0.0, 2.0).unwrap();
    let expression = |random: &mut fastrand::Rng| {
        let mut number = || 4.0 * random.f64() - 2.0;
        let linear: Expr = x.iter().chain([&n]).map(|&x| number() * x).sum();
        let curved = [x[0] * x[1], x[1] * x[2], x[2] * x[2], x[0].log(), x[1].pow(1.5), x[0] / x[2]];
        curved.into_iter().take(3 + 3 * (seed % 2) as usize).fold(linear, |sum, term| sum + number() * term)
    };
    for place in 0..3 {
        let body = expression(&mut random);
        let side = body.value(&[1.5, 2.0, 1.0, 1.0]) + shift(place);
        let (lower, upper) =
            [(side, side), (side - 0.5, INFINITY), (-INFINITY, side + 0.5)][random.usize(..3)];
        model.add_row(format!("r{place}"), body, lower, upper).unwrap();
    }
    let sense = if random.bool() { Sense::Minimize } else { Sense::Maximize };
    model.set_objective(sense, expression(&mut random)).unwrap();
    model
}

#[test]
fn each_agrees_with_a_finite_difference_or_is_missing() {
    const STEP: f64 = 1e-5;
    let (mut nonzero, mut missing) = (0, 0);
    for seed in 0..200 {
        let outcome = solve(&random_model(seed, 0, 0.0), &with(|o| o.duals = true)).unwrap();
        assert_eq!(outcome.status, Status::Optimal, "seed {seed}");
        let Ok(found) = outcome.duals.unwrap() else {
            missing += 6;
            continue;
        };
        for (place, &slope) in found.rows().iter().chain(&found.reduced_costs()[..3]).enumerate() {
            // With no nodes, only the repair of the start and the polishing run: that follows the local optimum.
            let options =
                with(|o| (o.start, o.node_limit, o.duals) = (outcome.solution.clone(), Some(0), true));
            let optimum = |step: f64| solve(&random_model(seed, place, step), &options).unwrap().objective;
            if slope.is_nan() {
                missing += 1;
                continue;
            }
            let difference = (optimum(STEP).unwrap() - optimum(-STEP).unwrap()) / (2.0 * STEP);
            assert!(
                (slope - difference).abs() <= 2e-3 * (1.0 + slope.abs()),
                "seed {seed}, {place}: {slope} {difference}"
            );
            nonzero += usize::from(slope != 0.0);
        }
    }
    assert!(nonzero > 450 && missing < 30, "{nonzero} {missing}");
}
