//! Models just past each size or effort at which another method is switched on. Each has a known answer.

use bihull_bnb::{Cuts, Options, Outcome, Status, solve};
use bihull_model::{Expr, Kind, Logic, Model, Sense, Var};
use fastrand::Rng;

use crate::support::{HEURISTICS, INFINITY, assert_optimal, continuous, one_thread, with};

fn variables(model: &mut Model, count: usize, kind: Kind, lower: f64, upper: f64) -> Vec<Var> {
    (0..count).map(|_| model.add_variable("", kind, lower, upper).unwrap()).collect()
}

fn weighted(variables: &[Var], weight: impl Fn(usize) -> f64) -> Expr {
    variables.iter().enumerate().map(|(place, &variable)| weight(place) * variable).sum()
}

fn calls(outcome: &Outcome, technique: &str) -> u64 {
    outcome.statistics.iter().find(|statistic| statistic.name == technique).map_or(0, |found| found.calls)
}

/// One thread, and no heuristics but these.
fn with_heuristics(kept: &[&str]) -> Options {
    let others = HEURISTICS.iter().filter(|name| !kept.contains(name));
    with(|o| o.disabled = others.map(|&name| name.into()).collect())
}

#[track_caller]
fn solved_with((model, optimum): &(Model, f64), options: &Options) -> Outcome {
    let outcome = solve(model, options).unwrap();
    assert_optimal(model, &outcome, *optimum);
    outcome
}

#[track_caller]
fn solved(case: &(Model, f64)) -> Outcome {
    solved_with(case, &one_thread())
}

/// A random covering LP, whose factors fill in. Its costs are made from a chosen point and multipliers that are
/// complementary, so that point is optimal.
fn covering(size: usize, upper: f64) -> (Model, f64) {
    let (mut model, mut random) = (Model::new(), Rng::with_seed(1));
    let x = variables(&mut model, size, Kind::Continuous, 0.0, upper);
    let is_basic = |index: usize| !index.is_multiple_of(4);
    let point: Vec<f64> =
        (0..size).map(|j| if is_basic(j) { 0.1 + 0.8 * random.f64() } else { 0.0 }).collect();
    let mut costs: Vec<f64> = (0..size).map(|j| if is_basic(j) { 0.0 } else { 1.0 }).collect();
    for row in 0..size {
        let (multiplier, slack) = if is_basic(row) { (0.1 + random.f64(), 0.0) } else { (0.0, 1.0) };
        let mut terms = Expr::new();
        for place in 0..6 {
            let (column, a) =
                if place == 0 { (row, 12.0) } else { (random.usize(..size), 1.0 + 4.0 * random.f64()) };
            terms.add_linear(x[column], a);
            costs[column] += multiplier * a;
        }
        let side = terms.value(&point) - slack;
        model.add_row("", terms, side, INFINITY).unwrap();
    }
    model.set_objective(Sense::Minimize, weighted(&x, |j| costs[j])).unwrap();
    let optimum = model.objective().value(&point);
    (model, optimum)
}

/// A fit of least absolute errors, in which each pivot touches every row. Each sample comes twice, 1 above and 1 below
/// a plane, and a third time on it.
fn fit(samples: usize) -> (Model, f64) {
    let (mut model, mut random) = (Model::new(), Rng::with_seed(1));
    let slopes = variables(&mut model, 5, Kind::Continuous, -INFINITY, INFINITY);
    let mut errors = Vec::new();
    for _ in 0..samples {
        let features: [f64; 5] = std::array::from_fn(|_| 10.0 * random.f64());
        for noise in [-1.0, 0.0, 1.0] {
            let [error] = continuous(&mut model, [(0.0, INFINITY)]);
            let (estimate, target) =
                (weighted(&slopes, |j| features[j]), features.iter().sum::<f64>() + noise);
            model.add_row("", estimate.clone() - error, -INFINITY, target).unwrap();
            model.add_row("", estimate + error, target, INFINITY).unwrap();
            errors.push(error);
        }
    }
    model.set_objective(Sense::Minimize, weighted(&errors, |_| 1.0)).unwrap();
    (model, 2.0 * samples as f64)
}

/// Adds x + y to the objective, under xy >= 1.
fn with_product((mut model, optimum): (Model, f64)) -> (Model, f64) {
    let [x, y] = continuous(&mut model, [(0.5, 2.0); 2]);
    model.add_row("", x * y, 1.0, INFINITY).unwrap();
    model.set_objective(Sense::Minimize, model.objective().clone() + x + y).unwrap();
    (model, optimum + 2.0)
}

/// Pairs in [0, 2]² with xy <= 1, whose sum is maximised. Each has three columns.
fn pairs(count: usize) -> (Model, f64) {
    let mut model = Model::new();
    let factors = variables(&mut model, 2 * count, Kind::Continuous, 0.0, 2.0);
    for pair in factors.chunks(2) {
        model.add_row("", pair[0] * pair[1], -INFINITY, 1.0).unwrap();
    }
    model.set_objective(Sense::Maximize, weighted(&factors, |_| 1.0)).unwrap();
    (model, 2.5 * count as f64)
}

#[test]
fn a_slow_lp_with_sparse_factors_goes_to_the_interior_point_method() {
    let outcome = solved(&fit(1200));
    assert_eq!(calls(&outcome, "interior-point"), 1);
    assert_eq!(calls(&outcome, "alternation"), 0);
}

#[test]
fn with_products_the_simplex_hands_over_later() {
    assert_eq!(calls(&solved(&with_product(fit(1200))), "interior-point"), 0);
    assert!(calls(&solved(&with_product(fit(3000))), "interior-point") > 0);
}

#[test]
fn a_slow_lp_whose_factors_fill_in_gets_a_basis_from_the_first_order_method() {
    for upper in [1.0, INFINITY] {
        assert_eq!(calls(&solved(&covering(1000, upper)), "pdhg"), 1);
    }
}

#[test]
fn the_first_order_method_can_be_switched_off() {
    let options = with(|o| o.disabled = vec!["pdhg".into()]);
    assert_eq!(calls(&solved_with(&covering(1000, 1.0), &options), "pdhg"), 0);
}

#[test]
fn an_estimated_root_with_nothing_to_branch_on_is_solved_exactly() {
    // The product is at its corner in every solution of the relaxation, and no heuristic may close the gap instead.
    let (mut model, optimum) = covering(1400, 1.0);
    let [x, y] = continuous(&mut model, [(1.0, 2.0); 2]);
    model.set_objective(Sense::Minimize, model.objective().clone() + x * y).unwrap();
    let mut options = with_heuristics(&[]);
    options.gap = 1e-8;
    let outcome = solved_with(&(model, optimum + 1.0), &options);
    assert!(calls(&outcome, "pdhg") > 0);
}

/// All products of 60 variables, coupled at random by rows that hold at the box's centre, and the objective there.
fn coupled_products() -> (Model, f64) {
    let (mut model, mut random) = (Model::new(), Rng::with_seed(1));
    let x = variables(&mut model, 60, Kind::Continuous, 0.0, 1.0);
    let products: Vec<[Var; 2]> =
        (0..x.len()).flat_map(|i| (0..i).map(move |j| [i, j])).map(|pair| pair.map(|j| x[j])).collect();
    let (centre, mut objective) = (vec![0.5; x.len()], Expr::new());
    for &[first, second] in &products {
        objective.add_quadratic(first, second, 2.0 * random.f64() - 1.0);
    }
    for _ in 0..3000 {
        let mut row = Expr::new();
        for _ in 0..8 {
            let [first, second] = products[random.usize(..products.len())];
            row.add_quadratic(first, second, 2.0 * random.f64() - 1.0);
        }
        let side = row.value(&centre) + 0.1;
        model.add_row("", row, -INFINITY, side).unwrap();
    }
    let value = objective.value(&centre);
    model.set_objective(Sense::Minimize, objective).unwrap();
    (model, value)
}

#[test]
fn a_slow_node_below_an_estimated_root_is_estimated_too() {
    let (model, feasible_value) = coupled_products();
    let mut options = with_heuristics(&[]);
    options.disabled.extend(["odd-cycle", "eigenvector", "rlt", "sdp"].map(String::from));
    (options.node_limit, options.cuts) = (Some(2), Cuts::McCormick);
    let outcome = solve(&model, &options).unwrap();
    assert_eq!(outcome.status, Status::NodeLimit);
    assert!(outcome.bound.is_finite() && outcome.bound <= feasible_value);
    assert_eq!((calls(&outcome, "relaxation"), calls(&outcome, "pdhg")), (2, 2));
}

#[test]
fn cheap_heuristics_go_before_a_root_of_1000_columns_and_rows() {
    assert_eq!(calls(&solved(&pairs(333)), "trivial-points"), 0);
    assert_eq!(calls(&solved(&pairs(334)), "trivial-points"), 1);
}

/// The best value that `heuristic` alone finds at the root for Σ xy under x + y <= 2, if it runs. The optimum is 1 for
/// each pair, which has three columns and a row. The relaxation gives 2.
fn root_value_by(heuristic: &str, pairs: usize) -> Option<f64> {
    let (mut model, mut objective) = (Model::new(), Expr::new());
    for pair in variables(&mut model, 2 * pairs, Kind::Continuous, 0.0, 2.0).chunks(2) {
        model.add_row("", pair[0] + pair[1], -INFINITY, 2.0).unwrap();
        objective.add_quadratic(pair[0], pair[1], 1.0);
    }
    model.set_objective(Sense::Maximize, objective).unwrap();
    let mut options = with_heuristics(&[heuristic]);
    options.disabled.extend(["components", "joint-hulls", "obbt", "rlt"].map(String::from));
    options.node_limit = Some(1);
    let outcome = solve(&model, &options).unwrap();
    assert!(outcome.bound >= pairs as f64);
    outcome.objective.filter(|_| calls(&outcome, heuristic) > 0)
}

#[track_caller]
fn assert_finds_optimum(heuristic: &str, pairs: usize) {
    let found = root_value_by(heuristic, pairs);
    assert!(
        found.is_some_and(|value| (value / pairs as f64 - 1.0).abs() < 1e-4),
        "{heuristic} found {found:?}"
    );
}

#[test]
fn linear_programs_serve_as_local_solvers_from_4000_columns_and_rows() {
    assert_eq!(root_value_by("alternation", 999), None);
    assert_finds_optimum("alternation", 1000);
    assert_finds_optimum("slp", 1000);
}

#[test]
fn the_local_solver_goes_before_a_root_of_4000_columns_and_rows() {
    let mut options = with_heuristics(&["local-search"]);
    options.node_limit = Some(0);
    let has_solution = |count: usize| solve(&pairs(count).0, &options).unwrap().solution.is_some();
    assert_eq!([1333, 1334].map(has_solution), [false, true]);
}

#[test]
fn a_root_of_20000_columns_still_gets_its_solution() {
    assert_finds_optimum("local-search", 6667);
    solved(&pairs(6667));
}

#[test]
fn concurrent_heuristics_and_parallel_tightening_start_on_200_columns() {
    solved_with(&pairs(67), &with(|o| o.threads = 2));
}

/// The greatest sum on an ellipsoid, whose matrix is dense or couples neighbours.
fn convex_block(size: usize, is_dense: bool) -> (Model, f64) {
    let mut model = Model::new();
    let x = variables(&mut model, size, Kind::Continuous, -5.0, 5.0);
    let mut form = Expr::new();
    for (i, &first) in x.iter().enumerate() {
        // The matrix is 2I plus a symmetric one with rows of sum 1, whose eigenvalues are at least -1.
        form.add_quadratic(first, first, 2.0);
        if is_dense {
            x.iter().for_each(|&second| _ = form.add_quadratic(first, second, 1.0 / size as f64));
        } else {
            form.add_quadratic(first, x[(i + 1) % size], 1.0);
        }
    }
    // By symmetry the greatest sum has equal values, which are then 1.
    model.add_row("", form, -INFINITY, 3.0 * size as f64).unwrap();
    model.set_objective(Sense::Maximize, weighted(&x, |_| 1.0)).unwrap();
    (model, size as f64)
}

#[test]
fn convex_blocks_are_recognised_by_the_sparse_factorisation() {
    for (size, is_dense) in [(31, false), (401, false), (401, true)] {
        assert_eq!(solved(&convex_block(size, is_dense)).nodes, 1);
    }
}

#[test]
fn a_convex_block_of_500_products_of_binaries_is_kept_as_squares() {
    // (Σb - 10)² has 528 terms, and the cheapest ten are the first.
    let mut model = Model::new();
    let b = variables(&mut model, 32, Kind::Binary, 0.0, 1.0);
    let mut objective = weighted(&b, |j| -20.0 + 0.001 * j as f64);
    for &first in &b {
        b.iter().for_each(|&second| _ = objective.add_quadratic(first, second, 1.0));
    }
    model.set_objective(Sense::Minimize, objective).unwrap();
    solved(&(model, -100.0 + 0.045));
}

/// The least of `cost` at `at`, interpolated between whole numbers by a special ordered set.
fn interpolation(size: usize, width: usize, at: f64, cost: impl Fn(usize) -> f64) -> (Model, f64) {
    let mut model = Model::new();
    let weights = variables(&mut model, size, Kind::Continuous, 0.0, INFINITY);
    model.add_row("", weighted(&weights, |_| 1.0), 1.0, 1.0).unwrap();
    model.add_row("", weighted(&weights, |j| j as f64), at, at).unwrap();
    model.add_condition("", set(&weights, width)).unwrap();
    model.set_objective(Sense::Minimize, weighted(&weights, &cost)).unwrap();
    (model, (1.0 - at.fract()) * cost(at as usize) + at.fract() * cost(at as usize + 1))
}

fn set(members: &[Var], width: usize) -> Logic {
    let members = members.iter().enumerate().map(|(place, &member)| (member, place as f64)).collect();
    if width == 1 { Logic::Sos1(members) } else { Logic::Sos2(members) }
}

#[test]
fn a_long_set_is_bisected() {
    for (size, width, at) in [(64, 1, 40.0), (64, 2, 62.5), (65, 2, 63.5), (66, 2, 0.25), (3000, 2, 1234.5)] {
        let concave = solved(&interpolation(size, width, at, |j| (j as f64).sqrt()));
        let rough = solved(&interpolation(size, width, at, |j| (1 + j * j % 17) as f64));
        assert!(concave.nodes.max(rough.nodes) <= 4 * u64::from(size.ilog2()));
    }
}

/// The code of a long set must allow each window at its members' full bounds, and nothing more.
#[test]
fn a_long_set_with_random_bounds_allows_exactly_its_windows() {
    let mut random = Rng::with_seed(1);
    for _ in 0..60 {
        let (size, width) = (random.usize(64..140), random.usize(1..=2));
        let lower = if random.u8(..5) == 0 { -1.0 } else { 0.0 };
        let uppers: Vec<f64> = (0..size).map(|_| f64::from(random.u8(..40)) / 7.0).collect();
        let gains: Vec<f64> = (0..size).map(|_| 1.0 + random.f64()).collect();
        let total = if lower == 0.0 && random.bool() { 8.0 * random.f64() } else { INFINITY };

        let mut model = Model::new();
        let x: Vec<Var> = uppers.iter().map(|&upper| continuous(&mut model, [(lower, upper)])[0]).collect();
        model.add_row("", weighted(&x, |_| 1.0), -INFINITY, total).unwrap();
        model.add_condition("", set(&x, width)).unwrap();
        model.set_objective(Sense::Maximize, weighted(&x, |j| gains[j])).unwrap();

        let filled = |first: usize| {
            let mut window: Vec<usize> = (first..first + width).collect();
            window.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
            let (mut point, mut left) = (vec![0.0; size], total);
            for member in window {
                point[member] = uppers[member].min(left);
                left -= point[member];
            }
            (model.objective().value(&point), point)
        };
        let (optimum, point) = (0..=size - width).map(filled).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        solved_with(&(model, optimum), &with(|o| o.debug_solution = Some(point)));
    }
}

/// Binaries in falling order under one long row, which allows so many ones. Later ones earn more, so the relaxation takes
/// a part of each.
fn chain(size: usize) -> (Model, f64) {
    let mut model = Model::new();
    let b = variables(&mut model, size, Kind::Binary, 0.0, 1.0);
    for pair in b.windows(2) {
        model.add_row("", pair[0] - pair[1], 0.0, INFINITY).unwrap();
    }
    let ones = size / 3;
    model.add_row("", weighted(&b, |_| 1.0), -INFINITY, ones as f64 + 0.5).unwrap();
    model.set_objective(Sense::Maximize, weighted(&b, |j| (j + 1) as f64)).unwrap();
    (model, (ones * (ones + 1) / 2) as f64)
}

#[test]
fn a_long_chain_of_binaries_is_bisected() {
    let disabled = ["probing", "strong-branching", "implied-bounds", "mir"];
    let options = with(|o| o.disabled = disabled.map(String::from).to_vec());
    // From 500 entries on, the long row also waits for the chain in propagation.
    for size in [64, 500] {
        assert!(solved_with(&chain(size), &options).nodes <= 4 * u64::from(size.ilog2()));
    }
}

/// The most valuable third of the items, whose values are 1, 2, 3 and so on.
fn selection(size: usize) -> (Model, f64) {
    let mut model = Model::new();
    let b = variables(&mut model, size, Kind::Binary, 0.0, 1.0);
    // The relaxation takes a part of one more, since the weights differ too little to let it in whole.
    let weights = weighted(&b, |j| 1.0 + 1e-4 * (j % 2) as f64);
    model.add_row("", weights, -INFINITY, (size / 3) as f64 + 0.7).unwrap();
    model.set_objective(Sense::Maximize, weighted(&b, |j| (j + 1) as f64)).unwrap();
    (model, (size - size / 3 + 1..=size).sum::<usize>() as f64)
}

#[test]
fn many_integers_in_one_row_are_rounded_in_batches() {
    // The second is large, so the relaxation completes its rounding.
    for size in [2100, 4000] {
        let mut options = with_heuristics(&["local-search"]);
        options.gap = 1e-3;
        let outcome = solved_with(&selection(size), &options);
        assert!(outcome.statistics.iter().any(|found| found.name == "local-search" && found.successes > 0));
    }
}

#[test]
fn a_linear_row_of_over_300_entries_gives_rounding_cuts() {
    let mut options = with_heuristics(&[]);
    options.disabled.extend(["reduced-cost", "strong-branching"].map(String::from));
    assert_eq!(solved_with(&selection(301), &options).nodes, 1);
}

#[test]
fn the_tabu_search_looks_at_a_window_of_2000_variables() {
    assert!(calls(&solved(&selection(2001)), "tabu-search") > 0);
}
