//! Convex models with optima in closed form. None of them may need a split of a continuous variable.

use bihull_bnb::{Engine, Outcome, Status, solve};
use bihull_model::{Expr, Kind, Model, Sense, Var};
use fastrand::Rng;

use crate::support::{INFINITY, assert_optimal, continuous, lp, one_thread, with};

#[track_caller]
fn assert_solved_at_the_root(model: &Model, optimum: f64) {
    for engine in [Engine::Auto, Engine::Simplex] {
        let outcome = solve(model, &with(|o| o.engine = engine)).unwrap();
        assert_optimal(model, &outcome, optimum);
        assert!(engine == Engine::Simplex || outcome.nodes == 1, "{} nodes", outcome.nodes);
    }
}

fn successes(outcome: &Outcome, name: &str) -> u64 {
    outcome.statistics.iter().filter(|statistic| statistic.name == name).map(|s| s.successes).sum()
}

/// `rank` squared residuals that all vanish at a planted whole point, plus 3.
fn fit(kind: Kind, size: usize, rank: usize, random: &mut Rng) -> Model {
    let mut model = Model::new();
    let mut variable =
        |_| (model.add_variable("", kind, -INFINITY, INFINITY).unwrap(), f64::from(random.i8(-9..9)));
    let planted: Vec<(Var, f64)> = (0..size).map(&mut variable).collect();
    let mut objective = Expr::new() + 3.0;
    for _ in 0..rank {
        let residual: Expr = planted.iter().map(|&(x, at)| f64::from(random.i8(-5..=5)) * (x - at)).sum();
        objective += residual.clone() * residual;
    }
    model.set_objective(Sense::Minimize, objective).unwrap();
    model
}

#[test]
fn least_squares_of_any_rank_need_no_bounds() {
    let mut random = Rng::with_seed(0);
    for size in 2..9 {
        for rank in 1..size + 3 {
            assert_solved_at_the_root(&fit(Kind::Continuous, size, rank, &mut random), 3.0);
        }
    }
}

#[test]
fn integer_least_squares_end_without_bounds() {
    let mut random = Rng::with_seed(1);
    for size in 2..7 {
        let model = fit(Kind::Integer, size, size + 2, &mut random);
        assert_optimal(&model, &solve(&model, &one_thread()).unwrap(), 3.0);
    }
}

#[test]
fn a_long_string_sags_by_its_closed_form() {
    // The least of the sum of (x[j+1] - x[j])² / 2 + x[j] / n², with both ends at zero, is -(n² - 1) / 24 n³.
    let (mut model, links) = (Model::new(), 3000);
    let is_end = |j| j == 0 || j == links;
    let height = |j| continuous(&mut model, [if is_end(j) { (0.0, 0.0) } else { (-INFINITY, INFINITY) }])[0];
    let (heights, n): (Vec<Var>, f64) = ((0..=links).map(height).collect(), f64::from(links));
    let energy =
        heights.windows(2).map(|pair| 0.5 * (pair[1] - pair[0]) * (pair[1] - pair[0]) + pair[0] * n.powi(-2));
    model.set_objective(Sense::Minimize, energy.sum::<Expr>() * (24.0 * n)).unwrap();
    let outcome = solve(&model, &one_thread()).unwrap();
    assert_optimal(&model, &outcome, -(n * n - 1.0) / (n * n));
    assert_eq!(outcome.nodes, 1);
}

#[test]
fn the_centre_of_a_square_is_nearest_to_its_corners() {
    for sense in ["<=", "="] {
        let corner = |k: usize, a: i32, b: i32| {
            format!(
                " c{k}: - {} x - {} y + [ x ^ 2 + y ^ 2 - d{k} ^ 2 ] {sense} -{}\n",
                2 * a,
                2 * b,
                a * a + b * b
            )
        };
        let rows = [corner(0, 1, 2), corner(1, 7, 2), corner(2, 1, 10), corner(3, 7, 10)].concat();
        assert_solved_at_the_root(
            &lp(&format!("min\n d0 + d1 + d2 + d3\nst\n{rows}bounds\n x free\n y free\nend")),
            20.0,
        );
    }
}

#[test]
fn a_rotated_cone_of_many_squares_is_split_and_solved() {
    // |x|² is at least 4 where the four add up to 4, and u + 4 v is at least 4 sqrt(uv).
    let rows = "c: [ a ^ 2 + b ^ 2 + c ^ 2 + d ^ 2 - u * v ] <= 0\n s: a + b + c + d >= 4";
    assert_solved_at_the_root(&lp(&format!("min\n u + 4 v\nst\n {rows}\nend")), 8.0);
}

#[test]
fn a_switched_queue_is_a_cone() {
    // With b = 1 the row says q >= r / (1 - r), and 9 r - q is then greatest at r = 2/3.
    let rows = "c: [ b * r + q * r - b * q ] <= 0\n d: r - b <= 0";
    let model = lp(&format!("max\n 9 r - q - b\nst\n {rows}\nbinaries\n b\nend"));
    assert_solved_at_the_root(&model, 3.0);
}

#[test]
fn both_halves_of_a_double_cone_stay() {
    let model = lp("min\n t\nst\n c: [ x ^ 2 - t ^ 2 ] <= 0\nbounds\n 1 <= x <= 2\n -3 <= t <= 5\nend");
    assert_optimal(&model, &solve(&model, &one_thread()).unwrap(), -3.0);
}

#[test]
fn a_slightly_indefinite_block_is_not_trusted() {
    // (x - y)² - 1e-6 xy is least at the far corners of the box.
    let model = lp(
        "min\n [ 2 x ^ 2 - 4.000002 x * y + 2 y ^ 2 ] / 2\nst\nbounds\n -1e4 <= x <= 1e4\n -1e4 <= y <= 1e4\nend",
    );
    assert_optimal(&model, &solve(&model, &with(|o| o.node_limit = Some(200))).unwrap(), -100.0);
}

#[test]
fn perspectives_close_the_choice_of_machines_at_the_root() {
    // With k of the like machines on, the cost is 9 k + 144 / k, which is least at k = 4.
    let each = |part: &dyn Fn(usize) -> String| (0..12).map(part).collect::<String>();
    let (fixed, squares) = (each(&|k| format!(" + 9 b{k}")), each(&|k| format!(" + 2 x{k} ^ 2")));
    let rows = each(&|k| format!(" c{k}: x{k} - 50 b{k} <= 0\n"));
    let (load, binaries) = (each(&|k| format!(" + x{k}")), each(&|k| format!(" b{k}")));
    let model =
        lp(&format!("min\n{fixed} + [{squares} ] / 2\nst\n{rows} d:{load} = 12\nbinaries\n{binaries}\nend"));
    let root = solve(&model, &with(|o| o.node_limit = Some(1))).unwrap();
    assert_eq!(successes(&root, "perspective"), 12);
    assert!((71.99..=72.0).contains(&root.bound), "{}", root.bound);
}

#[test]
fn a_line_between_two_voltages_cannot_make_power() {
    // What goes in at the two ends is |V1 - V2|², which Lagrange's identity shows not to be negative.
    let flow = |i: u8, k: u8| {
        format!(
            " f{i}: p{i} + [ - e{i} ^ 2 - f{i} ^ 2 + e1 * e2 + f1 * f2 + 3 e{i} * f{k} - 3 e{k} * f{i} ] = 0\n"
        )
    };
    let size = |i: u8| format!(" l{i}: [ e{i} ^ 2 + f{i} ^ 2 ] = 1\n");
    let rows = [flow(1, 2), flow(2, 1), size(1), size(2)].concat();
    let bounds = "e1 free\n e2 free\n f1 free\n f2 free\n -9 <= p1 <= 9\n -9 <= p2 <= 9";
    let model = lp(&format!("min\n p1 + p2 + 1\nst\n{rows}bounds\n {bounds}\nend"));
    let outcome = solve(&model, &with(|o| o.node_limit = Some(1))).unwrap();
    assert_eq!((outcome.status, successes(&outcome, "rotations")), (Status::Optimal, 1));
    assert_optimal(&model, &outcome, 1.0);
}
