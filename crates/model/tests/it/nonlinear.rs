//! Ratios, powers, roots and longer products.

use bihull_model::Format::{Lp, Mps, Nl};
use bihull_model::{Error, Expr, Kind, Model, Sense, Var};

use crate::nl::with_objective;
use crate::support::*;

fn two_variables() -> (Model, Var, Var) {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.add_variable(name, Kind::Continuous, -INF, INF).unwrap());
    (model, x, y)
}

#[test]
fn operators_give_the_value_and_the_text_of_what_was_written() {
    let (model, x, y) = two_variables();
    for (expr, text, value) in [
        (2.0 * (x * y * (x + 1.0)) * y, "2*(x*y)*(x + 1)*y", 160.0),
        (1.0 - x / (y - 1.0), "-x/(y - 1) + 1", 7.0 / 3.0),
        (x.sqrt() + y.pow(3.0) + x.pow(-1.5) / 2.0, "sqrt(x) + y^3 + 0.5*x^-1.5", -5.9375),
        (Expr::min_of([x, y]).abs(), "abs(min(x, y))", 2.0),
        (Expr::max_of([x - 5.0, y * y, 3.0.into()]), "max(x - 5, y^2, 3)", 4.0),
    ] {
        assert_eq!(model.display(&expr).to_string(), text);
        assert!((expr.value(&[4.0, -2.0]) - value).abs() < 1e-15, "{text}");
    }
}

#[test]
fn a_point_at_which_any_part_is_undefined_is_no_solution() {
    let (model, x, y) = two_variables();
    let hidden = [1.0 / (1.0 / x), 0.0 * (y / x), Expr::max_of([y.sqrt(), x.into()]), y.pow(1.5).pow(0.0)];
    for expr in [x / x, x.pow(-2.0), y.pow(1.0 / 3.0)].into_iter().chain(hidden) {
        let (mut with_row, mut with_objective) = (model.clone(), model.clone());
        with_row.add_row("part", &expr, -INF, INF).unwrap();
        with_objective.set_objective(Sense::Minimize, expr).unwrap();
        for (model, name) in [(with_row, "part"), (with_objective, "objective")] {
            let check = model.check(&[0.0, -1e-300]).unwrap();
            assert!(!check.is_feasible() && model.check(&[1.0, 0.0]).unwrap().is_feasible());
            assert_eq!(check.worst_row().map(|worst| (worst.name(), worst.amount())), Some((name, INF)));
        }
    }
}

#[test]
fn a_square_is_multiplied_out_only_in_a_quadratic_row() {
    let (mut model, x, y) = two_variables();
    model.add_row("", 2.0 * (x - y).pow(2.0) + x, 0.0, 1.0).unwrap();
    assert!(model.is_quadratic());
    assert_eq!(model.rows()[0].expr().quadratic(), [(x, x, 2.0), (x, y, -4.0), (y, y, 2.0)]);

    let far = parse(Nl, with_objective(1, "V1 0 0\no5\no0\nv0\nn-1e9\nn2\n", "o39\nv1"));
    assert!(!far.is_quadratic());
    assert_eq!(far.objective().value(&[1e9 + 0.5]), 0.5);
}

#[test]
fn nl_operators_are_read() {
    for (expression, value) in [
        ("o2\nv0\no2\nv1\no0\nv0\nv1", -16.0),
        ("o3\no15\nv1\no39\nv0", 1.0),
        ("o5\nv0\nn1.5", 8.0),
        ("o11\n3\nv0\nv1\nn0", -2.0),
        ("o12\n2\no77\no77\nv1\nv0", 16.0),
        ("o6\nv1\nv0", 0.0),
    ] {
        let model = parse(Nl, with_objective(2, "", expression));
        assert_eq!(model.objective().value(&[4.0, -2.0]), value, "{expression}");
    }
}

#[test]
fn a_function_is_refused_with_the_row_that_uses_it() {
    scratch_file("wave.row", "curve\nband\ntie\ngain\n");
    let text = edited(Nl, "C1\nn0", "V5 0 0\no51\nv0\nC1\no3\nn1\nv5");
    let error = bihull_model::read(scratch_file("wave.nl", text)).unwrap_err();
    assert!(error.cause().starts_with("row `band`: asin (o51) is not supported"), "{error}");
}

#[test]
fn length_is_free_but_depth_and_written_out_size_have_limits() {
    let (mut model, x, y) = two_variables();
    let long = (0..100_000).fold(Expr::from(x), |product, _| product * y);
    model.add_row("", long, 0.0, 1.0).unwrap();
    let deep = (0..100_000).fold(Expr::from(x), |inner, _| (inner + 1.0).sqrt());
    let doubling = (0..100).fold(Expr::from(x), |inner, _| inner.clone() / (inner + y));
    for expr in [deep, doubling] {
        assert!(matches!(model.add_row("", expr, 0.0, 1.0), Err(Error::TooLarge { .. })));
    }
    assert!(matches!(model.add_row("", (x * f64::NAN).abs(), 0.0, 1.0), Err(Error::NotFinite { .. })));
    let foreign = sample(true).var(3).unwrap();
    assert!(matches!(model.add_row("", x / foreign, 0.0, 1.0), Err(Error::UnknownVariable { .. })));

    assert_refused(Nl, with_objective(1, "", &format!("{}v0", "o15\n".repeat(50_000))), "200 levels");
    let squared: String =
        (1..200).map(|index| format!("V{index} 0 0\no2\nv{0}\nv{0}\n", index - 1)).collect();
    assert_refused(Nl, with_objective(1, &squared, "v199"), "limit of");
}

#[test]
fn a_writer_names_the_row_that_it_cannot_hold() {
    let (mut model, x, y) = two_variables();
    model.add_row("share", x / y, 0.0, 1.0).unwrap();
    let mut text = Vec::new();
    let errors = [bihull_model::write_lp(&model, &mut text), bihull_model::write_mps(&model, &mut text)];
    for (error, format) in errors.into_iter().zip([Lp, Mps]) {
        assert!(
            error.unwrap_err().to_string().starts_with(&format!("row `share`: the {format} format cannot"))
        );
    }
    assert!(text.is_empty());
}
