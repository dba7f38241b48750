use bihull_model::{Expr, Format, Kind, Model, Sense};
use fastrand::Rng;

use crate::support::*;

fn rewritten(model: &Model, format: Format) -> Model {
    let mut text = Vec::new();
    let write = if format == Format::Lp { bihull_model::write_lp } else { bihull_model::write_mps };
    write(model, &mut text).unwrap();
    parse(format, text)
}

fn number(rng: &mut Rng) -> f64 {
    match rng.u8(..3) {
        0 => f64::from(rng.i8(-3..=3)),
        1 => rng.f64() * 200.0 - 100.0,
        _ => (rng.f64() - 0.5) * 10_f64.powi(rng.i32(-30..19)),
    }
}

fn interval(rng: &mut Rng) -> (f64, f64) {
    let (one, other) = (number(rng), number(rng));
    let shapes = [(one, one), (one, INF), (-INF, one), (-INF, INF), (0.0, INF), (0.0, one), (one, other)];
    shapes[rng.usize(..shapes.len())]
}

fn expr(rng: &mut Rng, model: &Model) -> Expr {
    let variable = |rng: &mut Rng| model.var(rng.usize(..model.variables().len())).unwrap();
    let term = |rng: &mut Rng| {
        number(rng) * variable(rng) * if rng.bool() { Expr::from(variable(rng)) } else { Expr::from(1.0) }
    };
    (0..rng.usize(..12)).map(|_| term(rng)).sum()
}

fn random_model(rng: &mut Rng, format: Format) -> Model {
    let mut model = Model::new();
    for _ in 0..rng.usize(1..20) {
        let kind = rng.choice([Kind::Continuous, Kind::Integer, Kind::Binary]).unwrap();
        let (lower, upper) = if kind == Kind::Binary { (0.0, 1.0) } else { interval(rng) };
        model.add_variable("", kind, lower, upper).unwrap();
    }
    for _ in 0..rng.usize(..10) {
        let (mut lower, mut upper) = interval(rng);
        // MPS gives a second side as a difference, which must then be exact and positive.
        if format == Format::Mps && lower != upper && (upper - lower).is_finite() {
            lower = f64::from(rng.i16(..)) / 8.0;
            upper = lower + f64::from(rng.u16(1..)) / 8.0;
        }
        model.add_row("", expr(rng, &model), lower, upper).unwrap();
    }
    let sense = if rng.bool() { Sense::Minimize } else { Sense::Maximize };
    model.set_objective(sense, expr(rng, &model) + number(rng)).unwrap();
    model
}

#[test]
fn a_random_model_written_and_read_back_is_the_same() {
    for seed in 0..2000 {
        for format in [Format::Lp, Format::Mps] {
            let model = random_model(&mut Rng::with_seed(seed), format);
            assert_eq!(rewritten(&model, format), model, "{format}, seed {seed}");
        }
    }
    assert_eq!(rewritten(&Model::new(), Format::Lp), Model::new());
    assert_eq!(rewritten(&Model::new(), Format::Mps), Model::new());
}

#[test]
fn awkward_names_are_replaced_and_stay_apart() {
    let long = "long".repeat(100);
    let names = [
        "x[1]",
        "x(1)",
        "a b",
        "a_b",
        "a+b",
        "2x",
        "end",
        "inf",
        "free",
        "é",
        "è",
        "*",
        "$",
        "MARKER",
        "NAME",
        "RHS",
        "obj",
        "x\ny",
        "(",
        "exp(x)",
        "objective_constant__",
        &long,
    ];
    let mut model = Model::new();
    for (index, name) in names.iter().enumerate() {
        let variable = model.add_variable(name, Kind::Integer, -1.0, index as f64).unwrap();
        model.add_row(name, variable * variable + variable, 1.0, INF).unwrap();
        model.add_row(name, variable, -INF, 2.0).unwrap();
    }
    model.set_objective(Sense::Minimize, 7.0).unwrap();
    let shape = |model: &Model| {
        let variables: Vec<_> = model.variables().iter().map(|v| (v.kind(), v.lower(), v.upper())).collect();
        let rows: Vec<_> =
            model.rows().iter().map(|row| (row.expr().clone(), row.lower(), row.upper())).collect();
        (variables, rows, model.objective().clone())
    };
    for format in [Format::Lp, Format::Mps] {
        let copy = rewritten(&model, format);
        assert_eq!(shape(&copy), shape(&model));
        assert_eq!((copy.variables()[1].name(), copy.variables()[3].name()), ("x(1)", "a_b"));
    }
}

#[test]
fn mps_keeps_sides_that_no_range_can_express() {
    let mut model = Model::new();
    let x = model.add_variable("x", Kind::Binary, 1.0, 1.0).unwrap();
    model.add_row("crossed", x, 2.0, 1.0).unwrap();
    model.add_row("lopsided", x, -1e18, 0.1).unwrap();
    let copy = rewritten(&model, Format::Mps);
    let sides: Vec<_> = copy.rows().iter().map(|row| (row.lower(), row.upper())).collect();
    assert_eq!(sides, [(-INF, 1.0), (2.0, INF), (-1e18, 0.1)]);
    assert_eq!(bounds(&copy, "x"), (Kind::Integer, 1.0, 1.0));
}

#[test]
fn a_coefficient_that_overflows_in_the_file_is_an_error() {
    let model = parse(Format::Lp, "min 1e308 x^2 end");
    assert!(bihull_model::write_lp(&model, std::io::sink()).is_err());
    assert!(bihull_model::write_mps(&model, std::io::sink()).is_err());
}
