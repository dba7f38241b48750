//! Functions of one variable and variable exponents, from the builder and from files.

use bihull_model::Format::{Lp, Mps, Nl};
use bihull_model::{Error, Expr, Function, Kind, Model, Sense};

use crate::nl::with_objective;
use crate::support::*;

const X: f64 = 1.75;
const Y: f64 = -0.5;

#[track_caller]
fn assert_close(found: f64, expected: f64, what: &str) {
    assert!((found - expected).abs() <= 1e-14 * expected.abs(), "{what}: {found} is not {expected}");
}

#[test]
fn nl_functions_have_their_values() {
    for (expression, expected) in [
        ("o37 v1", Y.tanh()),
        ("o38 v0", X.tan()),
        ("o40 v1", Y.sinh()),
        ("o41 v0", X.sin()),
        ("o42 v0", X.log10()),
        ("o43 v0", X.ln()),
        ("o44 v1", Y.exp()),
        ("o45 v1", Y.cosh()),
        ("o46 v0", X.cos()),
        ("o5 v0 v1", X.powf(Y)),
        ("o5 n3 v1", 3_f64.powf(Y)),
        ("o78 n0.5 o2 v0 v1", 0.5_f64.powf(X * Y)),
        ("o5 v1 o1 o0 v0 n3 v0", Y.powi(3)),
        ("o2 v0 o44 o16 o77 o0 v0 v1", X * (-(X + Y).powi(2)).exp()),
        ("o2 v0 o43 n2", X * 2_f64.ln()),
    ] {
        let model = parse(Nl, with_objective(2, "", &expression.replace(' ', "\n")));
        assert_close(model.objective().value(&[X, Y]), expected, expression);
    }
}

#[test]
fn a_binary_file_has_functions_too() {
    let mut bytes =
        b"b3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 1 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n".to_vec();
    // x ^ sin(x)
    for (letter, number) in [("O", 0_i32), ("", 0), ("o", 5), ("v", 0), ("o", 41), ("v", 0)] {
        bytes.extend(letter.bytes().chain(number.to_le_bytes()));
    }
    bytes.extend(b"b3");
    assert_close(parse(Nl, bytes).objective().value(&[X]), X.powf(X.sin()), "x ^ sin(x)");
}

#[test]
fn function_constraints_mean_the_same_in_lp_and_mps() {
    for (lp, keyword, constant, expected) in [
        ("EXP ( x )", "EXP", "", X.exp()),
        ("EXPA ( 2.5 ^ x )", "EXPA", "    2.5\n", 2.5_f64.powf(X)),
        ("LOG ( x )", "LOG", "", X.ln()),
        ("LOG_0.5 ( x )", "LOGA", "    0.5\n", -X.log2()),
        ("LOG_10 ( x )", "LOGA", "    10\n", X.log10()),
        ("LOGISTIC ( x )", "LOGISTIC", "", 1.0 / (1.0 + (-X).exp())),
        ("SIN ( x )", "SIN", "", X.sin()),
        ("COS ( x )", "COS", "", X.cos()),
        ("TAN ( x )", "TAN", "", X.tan()),
    ] {
        let model = parse(Lp, format!("Minimize\n x + y\nGeneral Constraints\n g: y = {lp}\nEnd"));
        assert_close(-model.rows()[0].expr().value(&[X, 0.0]) + model.rows()[0].lower(), expected, lp);
        let columns = "NAME\nROWS\n N cost\nCOLUMNS\n x cost 1\n y cost 1\n";
        let mps = format!("{columns}GENCONS\n {keyword} g\n    x  y\n{constant}ENDATA\n");
        assert_eq!(parse(Mps, mps), model);
    }
}

#[test]
fn a_constant_outside_a_domain_is_refused() {
    for (expression, cause) in [
        ("o44 o43 n0", "objective 0: a logarithm needs a positive argument, not 0.0"),
        ("o42 o1 o1 v0 v0 n2", "positive argument, not -2.0"),
        ("o37 o44 n710", "exp of 710.0 overflows"),
        ("o5 n0 v0", "positive base, not 0.0"),
        ("o39 n-4", "-4.0 to the power 0.5 is undefined"),
    ] {
        assert_refused(Nl, with_objective(1, "", &expression.replace(' ', "\n")), cause);
    }
    let mut model = Model::new();
    let x = model.add_variable("x", Kind::Continuous, -INF, INF).unwrap();
    let zero = Expr::new;
    for expr in
        [x / zero().log(), x * zero().log().exp(), zero().pow_expr(x), x.apply(Function::SignedPower(0.0))]
    {
        assert!(matches!(model.add_row("", expr, 0.0, 1.0), Err(Error::NotFinite { .. })));
    }
}

#[test]
fn a_point_outside_a_domain_is_no_solution_even_if_the_term_cancels() {
    let mut model = Model::new();
    let x = model.add_variable("x", Kind::Continuous, -INF, INF).unwrap();
    for (expr, outside) in [
        (x.log(), 0.0),
        (0.0 * x.log(), -1.0),
        (x.log().pow(0.0), -1.0),
        (x.log().exp(), 0.0),
        (Expr::from(x).pow_expr(x), -2.0),
        (x.exp().apply(Function::Tanh), 710.0),
    ] {
        model.set_objective(Sense::Minimize, expr).unwrap();
        assert!(model.check(&[1.0]).unwrap().is_feasible());
        assert!(!model.check(&[outside]).unwrap().is_feasible());
    }
}

#[test]
fn a_conditional_is_refused_with_the_row_that_uses_it() {
    // The logarithm of the conditional's stand-in must not hide the cause.
    let conditional = "o43 o16 o35 o21 o23 v0 n1 o34 o24 v1 n0 v0 n2".replace(' ', "\n");
    let text = edited(Nl, "C1\nn0", &format!("V5 0 0\n{conditional}\nC1\nv5"));
    let error = assert_refused(Nl, &text, "row 1: if-then-else (o35) is not supported");
    assert!(error.cause().contains("`symbolic_solver_labels=True`"));

    scratch_file("step.row", "curve\nband\ntie\ngain\n");
    let error = bihull_model::read(scratch_file("step.nl", text)).unwrap_err();
    assert!(error.cause().starts_with("row `band`: if-then-else") && !error.cause().contains("Pyomo"));
}

#[test]
fn nested_functions_that_repeat_their_operand_meet_the_limit() {
    assert_refused(Nl, with_objective(1, "", &format!("{}v0", "o45\n".repeat(100))), "exceeds the limit");
}

#[test]
fn a_factor_times_a_power_of_its_magnitude_is_a_signed_power() {
    for (expression, shown, expected) in [
        ("o2 v1 o15 v1", "signpower(x1, 2)", -0.25),
        ("o2 o2 n3 v1 o5 o15 v1 n0.5", "3*signpower(x1, 1.5)", -1.5 * 0.5_f64.sqrt()),
        ("o2 o77 o15 o1 v1 v0 o1 v1 v0", "signpower(-x0 + x1, 3)", (Y - X).powi(3)),
        ("o2 v1 o15 o2 n-2 v1", "-0.5*signpower(-2*x1, 2)", -0.5),
        ("o2 v0 o15 v1", "", 0.5 * X),
        ("o2 o0 v1 n2 o15 v1", "", 0.75),
        ("o2 v1 o5 o15 v1 n-0.5", "", -(0.5_f64.sqrt())),
    ] {
        let model = parse(Nl, with_objective(2, "", &expression.replace(' ', "\n")));
        assert_close(model.objective().value(&[X, Y]), expected, expression);
        let text = model.display(model.objective()).to_string();
        assert_eq!(if text.contains("signpower") { &text } else { "" }, shown);
    }
}

#[test]
fn a_variable_power_is_right_to_its_last_digits() {
    let mut model = Model::new();
    let x = model.add_variable("x", Kind::Continuous, 0.0, 99.0).unwrap();
    assert_eq!(Expr::from(3.0).pow_expr(x).value(&[30.0]), 205_891_132_094_649.0);
}
