//! Models whose answers are known.

use bihull_bnb::{Branching, Cuts, Engine, Options, RootOptions, Status, root_bounds, solve, techniques};
use bihull_model::{Kind, Model, Sense};

use crate::support::{INFINITY, assert_optimal, continuous, instance, lp, one_thread, with};

const OPTIMA: [(&str, f64); 8] = [
    ("one-product.lp", 4.0),
    ("haverly1.lp", 400.0),
    ("haverly2.lp", 600.0),
    ("haverly3.lp", 750.0),
    ("trim-loss.lp", 196.0),
    ("floor-plan.lp", 73.542533),
    ("mixed-sign-8.lp", -40.323714),
    ("pricing-6.lp", 487.413458),
];

fn assert_solves_instances(options: &Options) {
    for (name, optimum) in OPTIMA {
        let model = instance(name);
        assert_optimal(&model, &solve(&model, options).unwrap(), optimum);
    }
    assert_eq!(solve(&instance("infeasible-plot.lp"), options).unwrap().status, Status::Infeasible);
}

#[test]
fn every_branching_rule_converges_with_either_relaxation() {
    for branching in [Branching::Auto, Branching::Product, Branching::Factors] {
        for cuts in [Cuts::Hull, Cuts::McCormick] {
            assert_solves_instances(&with(|o| (o.branching, o.cuts) = (branching, cuts)));
        }
    }
}

#[test]
fn every_engine_and_several_threads_agree() {
    assert_solves_instances(&with(|o| o.engine = Engine::Simplex));
    assert_solves_instances(&with(|o| o.engine = Engine::Clarabel));
    assert_solves_instances(&with(|o| o.threads = 3));
}

#[test]
fn no_technique_is_needed_for_the_answer() {
    assert_solves_instances(&with(|o| o.disabled = techniques().into_iter().map(String::from).collect()));
}

#[test]
fn one_thread_repeats_exactly() {
    for name in ["floor-plan.lp", "five-points.lp", "pricing-15.lp"] {
        let [first, second] = [(); 2].map(|()| solve(&instance(name), &one_thread()).unwrap());
        assert_eq!((first.nodes, first.bound, first.solution), (second.nodes, second.bound, second.solution));
    }
}

#[test]
fn the_hull_closes_most_of_mccormicks_gap_on_capped_revenues() {
    let (bounds, best) = (root_bounds(&instance("pricing-15.lp"), &RootOptions::default()), 1104.080614);
    assert!(bounds.mccormick >= bounds.cones && bounds.cones >= bounds.hull && bounds.hull >= best);
    assert!(bounds.hull - best < 0.2 * (bounds.mccormick - best), "{bounds:?}");
    assert_eq!((bounds.products, bounds.bounded_products), (15, 15));
}

#[test]
fn a_convex_row_bounds_free_factors() {
    let mut model = Model::new();
    let [x, y] = continuous(&mut model, [(-INFINITY, INFINITY); 2]);
    model.add_row("disc", 2.0 * x * x + 2.0 * x * y + 2.0 * y * y, -INFINITY, 8.0).unwrap();
    model.set_objective(Sense::Minimize, x * y).unwrap();
    assert_optimal(&model, &solve(&model, &one_thread()).unwrap(), -4.0);
}

#[test]
fn an_optimum_far_out_is_found_without_upper_bounds() {
    let mut model = Model::new();
    let [x, y] = continuous(&mut model, [(0.0, INFINITY); 2]);
    model.add_row("area", x * y, 1e14, INFINITY).unwrap();
    model.set_objective(Sense::Minimize, x + y).unwrap();
    assert_optimal(&model, &solve(&model, &one_thread()).unwrap(), 2e7);
}

#[test]
fn a_ray_proves_unboundedness() {
    let mut model = Model::new();
    let [x, y] = continuous(&mut model, [(0.0, INFINITY); 2]);
    model.add_row("band", 2.0 * x - y, -1.0, 1.0).unwrap();
    model.set_objective(Sense::Maximize, x * y - 5.0 * x).unwrap();
    let outcome = solve(&model, &one_thread()).unwrap();
    assert_eq!((outcome.status, outcome.bound), (Status::Unbounded, INFINITY));
}

#[test]
fn without_a_ray_or_a_bound_the_variable_is_named() {
    let mut model = Model::new();
    let [x] = continuous(&mut model, [(0.0, 1.0)]);
    let height = model.add_variable("height", Kind::Continuous, 0.0, INFINITY).unwrap();
    model.add_row("curve", x * height, 1.0, 1.0).unwrap();
    model.set_objective(Sense::Maximize, height).unwrap();
    let outcome = solve(&model, &one_thread()).unwrap();
    assert_eq!((outcome.status, outcome.bound), (Status::Unknown, INFINITY));
    assert!(outcome.message.unwrap().contains("`height`") && outcome.solution.is_some());
}

#[test]
fn a_row_that_holds_in_decimals_is_feasible() {
    let mut model = Model::new();
    let [x, y, z] = continuous(&mut model, [(0.1, 0.1), (0.7, 0.7), (0.07, 0.07)]);
    model.add_row("product", x * y - z, 0.0, 0.0).unwrap();
    model.set_objective(Sense::Minimize, z).unwrap();
    for disabled in [vec![], vec!["presolve".to_owned()]] {
        assert_optimal(&model, &solve(&model, &with(|o| o.disabled = disabled)).unwrap(), 0.07);
    }
}

#[test]
fn a_balance_of_rounded_thirds_is_feasible() {
    let mut model = Model::new();
    let [a, b, x, y] = continuous(&mut model, [(0.0, 300.0), (0.0, 300.0), (0.0, 1.0), (0.0, 1.0)]);
    model.add_row("supply", a + b, 300.0, 300.0).unwrap();
    model.add_row("shares", x + y, 1.0, 1.0).unwrap();
    model.add_row("demand", 0.3333333 * a + 0.3333333 * b * x + 0.3333333 * b * y, 100.0, 100.0).unwrap();
    model.set_objective(Sense::Maximize, b * x).unwrap();
    assert_optimal(&model, &solve(&model, &one_thread()).unwrap(), 300.0);
}

#[test]
fn bounds_that_shrink_towards_zero_keep_zero() {
    // Propagation halves y and z for ever; only y = 0 is feasible, and it leaves x free.
    let mut model = Model::new();
    let [x, y, z] = continuous(&mut model, [(0.0, 1e-30), (0.0, 1e-300), (0.0, 1.0)]);
    model.add_row("product", x * y - z, 0.0, 0.0).unwrap();
    model.add_row("share", z - 0.3 * y, 0.0, INFINITY).unwrap();
    model.set_objective(Sense::Minimize, x + 1.0).unwrap();
    assert_optimal(&model, &solve(&model, &with(|o| o.disabled = vec!["presolve".into()])).unwrap(), 1.0);
}

#[test]
fn empty_models_and_crossed_bounds_have_answers() {
    let mut model = Model::new();
    assert_optimal(&model, &solve(&model, &one_thread()).unwrap(), 0.0);
    model.add_variable("n", Kind::Integer, 0.2, 0.8).unwrap();
    assert_eq!(solve(&model, &one_thread()).unwrap().status, Status::Infeasible);
}

/// The relaxation of this fit has free columns, and proves no bound.
#[test]
fn a_fit_without_residual_is_optimal_though_its_parameters_have_no_bounds() {
    let model = lp("Minimize
         obj: p01 + m01 + p02 + m02 + p12 + m12
        Subject To
         c01: p01 - m01 + [ u0^2 - 2 u0 * u1 + u1^2 - v0^2 - 2 v0 * v1 - v1^2 ] = -32
         c02: p02 - m02 + [ u0^2 - 2 u0 * u2 + u2^2 - v0^2 - 2 v0 * v2 - v2^2 ] = -3
         c12: p12 - m12 + [ u1^2 - 2 u1 * u2 + u2^2 - v1^2 - 2 v1 * v2 - v2^2 ] = -27
        Bounds
         u0 free
         v0 >= 0.1
         u1 free
         v1 >= 0.1
         u2 free
         v2 >= 0.1
        End");
    let outcome = solve(&model, &one_thread()).unwrap();
    assert_optimal(&model, &outcome, 0.0);
    assert_eq!(outcome.bound, 0.0);
}
