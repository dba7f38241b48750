//! Models with functions of one variable. Each answer is known in closed form.

use std::f64::consts::{E, FRAC_PI_2, PI};

use bihull_bnb::{Outcome, Status, solve};
use bihull_model::{Expr, Function, Kind, Model, Sense, Var};

use crate::support::{INFINITY, assert_optimal, continuous, with};

fn minimised(model: &Model, objective: Expr) -> (Model, Outcome) {
    let mut model = model.clone();
    model.set_objective(Sense::Minimize, objective).unwrap();
    let outcome = solve(&model, &with(|o| o.node_limit = Some(3000))).unwrap();
    (model, outcome)
}

/// Returns the nodes.
#[track_caller]
fn assert_least(model: &Model, objective: Expr, optimum: f64) -> u64 {
    let (model, outcome) = minimised(model, objective);
    assert_optimal(&model, &outcome, optimum);
    outcome.nodes
}

#[test]
fn each_function_has_its_least_value() {
    let mut model = Model::new();
    let [x, free] = continuous(&mut model, [(0.0, 20.0), (-INFINITY, INFINITY)]);
    assert_least(&model, free.exp() - E * free, 0.0);
    assert_least(&model, x - 3.0 * x.log(), 3.0 - 3.0 * 3_f64.ln());
    assert_least(&model, x * x.log(), -1.0 / E);
    assert_least(&model, x.apply(Function::Sin) - 0.5 * x, -(0.75_f64.sqrt()) - 17.0 * PI / 6.0);
    assert_least(&model, x.apply(Function::Cos), -1.0);
    assert_least(&model, free.apply(Function::Tanh) + (free - 1.0).abs(), 1_f64.tanh());
    assert_least(&model, (x - 5.0).apply(Function::SignedPower(1.5)) - 3.0 * x, -19.0);
    assert_least(&model, Expr::from(2.0).pow_expr(x) - 8.0 * 2_f64.ln() * x, 8.0 - 24.0 * 2_f64.ln());
}

#[test]
fn a_row_steps_over_a_pole_of_the_tangent() {
    let mut model = Model::new();
    let [angle] = continuous(&mut model, [(1.0, 5.0)]);
    model.add_row("slope", angle.apply(Function::Tan), -1.0, 1.0).unwrap();
    assert_least(&model, angle.into(), PI - FRAC_PI_2 / 2.0);
}

#[test]
fn concave_costs_have_their_secants() {
    // The demand is 3.5 capacities, so the three cheapest units run full and the fourth at half.
    let mut model = Model::new();
    let sizes = continuous(&mut model, [(0.0, 32.0); 40]);
    model.add_row("demand", sizes.iter().map(|&size| 1.0 * size).sum::<Expr>(), 112.0, INFINITY).unwrap();
    let cost = sizes.iter().zip(1..).map(|(size, price)| f64::from(price) * size.pow(0.6)).sum();
    assert_least(&model, cost, 6.0 * 8.0 + 4.0 * 16_f64.powf(0.6));
}

#[test]
fn a_concave_monomial_is_not_branched_on() {
    // With equal prices the budget is shared as the exponents are.
    let mut model = Model::new();
    let [labour, capital] = continuous(&mut model, [(0.0, 100.0); 2]);
    model.add_row("budget", labour + capital, -INFINITY, 9.0).unwrap();
    let output = labour.pow(0.2) * capital.pow(0.7);
    assert_eq!(assert_least(&model, -output, -(2_f64.powf(0.2) * 7_f64.powf(0.7))), 1);
}

#[test]
fn a_large_convex_sum_of_powers_ends_at_the_root() {
    let mut model = Model::new();
    let flows = continuous(&mut model, [(0.0, 10.0); 2100]);
    model.add_row("demand", flows.iter().map(|&flow| 1.0 * flow).sum::<Expr>(), 4200.0, 4200.0).unwrap();
    let loss = flows.iter().map(|flow| flow.pow(1.852)).sum();
    assert_eq!(assert_least(&model, loss, 2100.0 * 2_f64.powf(1.852)), 1);
}

#[test]
fn a_point_outside_the_domain_is_no_solution() {
    let mut model = Model::new();
    let [x] = continuous(&mut model, [(-3.0, 0.0)]);
    assert_eq!(minimised(&model, x.log()).1.status, Status::Infeasible);

    let mut model = Model::new();
    let n = model.add_variable("n", Kind::Integer, 0.0, 5.0).unwrap();
    assert_least(&model, n.log(), 0.0);
}

#[test]
fn overflow_is_no_proof() {
    // Every x from 800 on is a solution, though doubles cannot hold its exponential.
    let mut model = Model::new();
    let [x] = continuous(&mut model, [(800.0, 900.0)]);
    model.add_row("growth", x.exp(), 1.0, INFINITY).unwrap();
    let (_, outcome) = minimised(&model, x.into());
    assert!(outcome.status != Status::Infeasible && outcome.bound <= 800.0, "{outcome:?}");
}

#[test]
fn bounds_that_run_away_leave_the_proof_to_tangents() {
    let mut model = Model::new();
    let [x, y] = continuous(&mut model, [(-INFINITY, INFINITY); 2]);
    model.add_row("growth", y - x.exp(), 0.0, INFINITY).unwrap();
    model.add_row("cost", x - y * y, 0.0, INFINITY).unwrap();
    assert_eq!(minimised(&model, Expr::new()).1.status, Status::Infeasible);
}

#[test]
fn a_denominator_in_tenths_of_integers_skips_zero() {
    let mut model = Model::new();
    let [m, n] = ["m", "n"].map(|name| model.add_variable(name, Kind::Integer, 1.0, 10.0).unwrap());
    // The denominator is zero at (3, 10), and -0.1 at (2, 7).
    assert_least(&model, n / (m - 0.3 * n), -70.0);
}

#[test]
fn a_sum_of_integers_that_only_nearly_cancels_is_not_taken_for_zero() {
    let mut model = Model::new();
    let n = model.add_variable("n", Kind::Integer, 0.0, 9.0).unwrap();
    // At n = 3 the argument is 1e-15, and its logarithm −34.5.
    let (_, outcome) = minimised(&model, (0.1 * n - 0.299_999_999_999_999).log());
    assert!(outcome.bound < -34.0, "{outcome:?}");
}

#[test]
fn a_radicand_that_is_zero_in_decimals_is_defined() {
    let mut model = Model::new();
    let n = model.add_variable("n", Kind::Integer, 0.0, 5.0).unwrap();
    assert_least(&model, (1.0 - (0.2 * n).pow(2.0)).sqrt(), 0.0);
}

#[test]
fn convex_shapes_end_at_the_root() {
    let mut model = Model::new();
    let shares = continuous(&mut model, [(0.01, 5.0); 12]);
    let (first, second) = shares.split_at(6);
    for (name, part, total) in [("first", first, 6.0), ("second", second, 12.0)] {
        model.add_row(name, part.iter().map(|&x| 1.0 * x).sum::<Expr>(), total, total).unwrap();
    }
    // Each is symmetric and convex, so equal shares are best.
    let over_pairs = |term: fn(Var, Var) -> Expr| first.iter().zip(second).map(|(&x, &y)| term(x, y)).sum();
    let cases: [(Expr, f64); 6] = [
        (over_pairs(|x, y| x * (x / y).log()), -6.0 * 2_f64.ln()),
        (over_pairs(|x, y| y * (x / y).exp()), 12.0 * E.sqrt()),
        (over_pairs(|x, y| -(x * y / (x + y))), -4.0),
        (over_pairs(|x, y| -((x - y) / (x / y).log())), -6.0 / 2_f64.ln()),
        (over_pairs(|x, y| x.pow(-0.7) * y.pow(-1.0)), 3.0),
        (shares.iter().map(|x| x.exp()).sum::<Expr>().log(), (6.0 * (E + E * E)).ln()),
    ];
    for (index, (objective, optimum)) in cases.into_iter().enumerate() {
        assert_eq!(assert_least(&model, objective, optimum), 1, "case {index}");
    }
}

#[test]
fn a_geometric_program_is_convex_in_its_logarithms() {
    // The open box of least area that holds a volume of 4 is 2 by 2 by 1.
    let mut model = Model::new();
    let [x, y, z] = continuous(&mut model, [(0.0, INFINITY); 3]);
    model.add_row("volume", x * y * z, 4.0, INFINITY).unwrap();
    assert_eq!(assert_least(&model, x * y + 2.0 * (x * z) + 2.0 * (y * z), 12.0), 1);
}

#[test]
fn open_ranges_and_poles_end_with_an_answer() {
    let mut model = Model::new();
    let [x, y, u, v] = continuous(
        &mut model,
        [(0.0, INFINITY), (0.0, INFINITY), (-INFINITY, INFINITY), (-INFINITY, INFINITY)],
    );
    assert_least(&model, x.pow(3.0) - 3.0 * x, -2.0);
    assert_least(&model, x.pow(3.0) - x * x, -4.0 / 27.0);
    assert_least(&model, u * u.exp(), -1.0 / E);
    assert_least(&model, -(x * (-0.5 * x).exp()), -2.0 / E);
    assert_least(&model, u.pow(4.0) + v.pow(4.0) - 4.0 * (u * v), -2.0);
    assert_least(&model, x + y - 6.0 * (x.pow(1.0 / 3.0) * y.pow(1.0 / 3.0)), -8.0);
    model.add_row("budget", x + y, -INFINITY, 8.0).unwrap();
    assert_least(&model, -(x * y / (x + y)), -2.0);
}

#[test]
fn the_last_solution_is_a_local_optimum_and_not_only_within_the_gap() {
    let mut model = Model::new();
    let [x] = continuous(&mut model, [(0.0, 20.0)]);
    model.set_objective(Sense::Minimize, x - 3.0 * x.log() + 1000.0).unwrap();
    let options = with(|o| {
        o.start = Some(vec![3.2]);
        o.disabled = ["local-search", "multistart", "convex-root"].map(String::from).to_vec();
    });
    assert!((solve(&model, &options).unwrap().solution.unwrap()[0] - 3.0).abs() < 1e-4);
}
