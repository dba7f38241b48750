//! Random models with every kind of term and logic, written as `.nl` and as snapshots.

use bihull_model::{Expr, Format, Function, Kind, Logic, Model, NlWriter, Sense, Var, snapshot};
use fastrand::Rng;

use crate::support::*;

const VARIABLES: usize = 12;

fn variable(rng: &mut Rng, model: &Model) -> Var {
    model.var(rng.usize(..model.variables().len())).unwrap()
}

fn affine(rng: &mut Rng, model: &Model, length: usize) -> Expr {
    let first = rng.usize(..VARIABLES);
    let terms =
        (first..first + length).map(|index| (rng.f64() - 0.3) * model.var(index % VARIABLES).unwrap());
    terms.sum::<Expr>() + f64::from(rng.i8(-1..=2))
}

fn expr(rng: &mut Rng, model: &Model, depth: usize) -> Expr {
    let length = rng.usize(1..4);
    if depth == 0 {
        return affine(rng, model, length);
    }
    let [a, b, c] = [(); 3].map(|()| expr(rng, model, depth - 1));
    let functions = [Function::Exp, Function::Sin, Function::Cos, Function::Tan, Function::Tanh];
    let term = match rng.u8(..12) {
        0 => a * b,
        1 => a * b * c,
        2 => a / (b.abs() + 1.0),
        3 => a.abs().pow(rng.choice([0.5, 1.7, 3.0]).unwrap()),
        4 => Expr::min_of([a, b]),
        5 => Expr::max_of([a, b, c]),
        6 => a.apply(Function::Sin).apply(rng.choice(functions).unwrap()),
        7 => (a + 3.0).log(),
        8 => a.apply(Function::SignedPower(rng.choice([0.5, 1.852, 2.0]).unwrap())),
        9 => (a.abs() + 1.0).pow_expr(b.apply(Function::Cos)),
        10 => affine(rng, model, 10) * affine(rng, model, 10),
        _ => affine(rng, model, 10).pow(2.0),
    };
    (rng.f64() - 0.5) * term + affine(rng, model, length)
}

fn random_model(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let switch = model.add_variable("switch", Kind::Binary, 0.0, 1.0).unwrap();
    for _ in 1..VARIABLES + 4 {
        let kind = rng.choice([Kind::Continuous, Kind::Integer, Kind::Binary]).unwrap();
        let (lower, upper) = rng.choice([(0.0, INF), (-INF, 2.0), (-INF, INF), (-1.0, 2.0)]).unwrap();
        model.add_variable("", kind, lower, upper).unwrap();
    }
    for _ in 0..rng.usize(..4) {
        let (lower, upper) = rng.choice([(0.1, INF), (-INF, 2.3), (1.0, 1.0), (-1.0, 2.0)]).unwrap();
        let depth = rng.usize(..3);
        model.add_row("", expr(rng, &model, depth), lower, upper).unwrap();
    }
    let (lower, upper) = rng.choice([(0.5, INF), (-INF, 0.5), (1.0, 1.0), (0.0, 0.5)]).unwrap();
    let members = (3..6).map(|index| (model.var(index).unwrap(), f64::from(rng.u8(..2)))).collect();
    let logic = match rng.u8(..6) {
        0 => Some(Logic::Sos1(members)),
        1 => Some(Logic::Sos2(members)),
        2 => Some(Logic::Indicator { switch, when: rng.bool(), expr: expr(rng, &model, 0), lower, upper }),
        3 => Some(Logic::Complementarity { expr: expr(rng, &model, 1), variable: variable(rng, &model) }),
        _ => None,
    };
    logic.into_iter().for_each(|logic| _ = model.add_condition("", logic).unwrap());
    let (sense, depth) = (if rng.bool() { Sense::Minimize } else { Sense::Maximize }, rng.usize(..3));
    model.set_objective(sense, expr(rng, &model, depth)).unwrap();
    model
}

/// What is read from the three files.
fn read_back(writer: &NlWriter<'_>, stub: &str) -> Model {
    let [mut nl, mut col, mut row] = [(); 3].map(|()| Vec::new());
    writer.write_nl(&mut nl).and(writer.write_col(&mut col)).and(writer.write_row(&mut row)).unwrap();
    scratch_file(&format!("{stub}.col"), col);
    scratch_file(&format!("{stub}.row"), row);
    let (model, warnings) = recording(|| bihull_model::read(scratch_file(&format!("{stub}.nl"), nl)));
    assert_eq!(warnings, "");
    model.unwrap()
}

/// `point`, in the order of the variables of `other`.
fn reordered(point: &[f64], model: &Model, other: &Model) -> Vec<f64> {
    other.variables().iter().map(|v| point[model.find_variable(v.name()).unwrap().index()]).collect()
}

fn is_close(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 1e-9 * a.abs().max(1.0) || (a.is_nan() && b.is_nan())
}

#[test]
fn a_random_model_has_the_same_values_and_solutions_after_nl() {
    let mut verdicts = [0; 2];
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let model = random_model(rng);
        // In the portable form such a power is a further variable, which a test below covers.
        let is_portable = seed % 2 == 1 && !format!("{model:?}").contains("SignedPower(0.5)");
        let writer = if is_portable { NlWriter::portable(&model) } else { NlWriter::new(&model) };
        let again = read_back(&writer.unwrap(), "random");
        assert_eq!((again.sense(), again.variables().len()), (model.sense(), model.variables().len()));
        for variable in model.variables() {
            let (kind, lower, upper) = bounds(&again, variable.name());
            assert_eq!(
                (kind != Kind::Continuous, lower, upper),
                (variable.is_integer(), variable.lower(), variable.upper())
            );
        }
        for _ in 0..20 {
            let point: Vec<f64> = model.variables().iter().map(|_| f64::from(rng.u8(..2))).collect();
            let its_point = reordered(&point, &model, &again);
            assert!(is_close(model.objective().value(&point), again.objective().value(&its_point)), "{seed}");
            for row in model.rows() {
                let twin = again.rows().iter().find(|twin| twin.name() == row.name()).unwrap();
                let (value, its_value) = (row.expr().value(&point), twin.expr().value(&its_point));
                assert!(is_close(value - row.lower(), its_value - twin.lower()), "{seed}");
                assert!(is_close(value - row.upper(), its_value - twin.upper()), "{seed}");
            }
            let is_feasible = model.check(&point).unwrap().is_feasible();
            assert_eq!(again.check(&its_point).unwrap().is_feasible(), is_feasible, "{seed}");
            verdicts[usize::from(is_feasible)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 1000), "{verdicts:?}");
}

#[test]
fn a_semi_continuous_variable_gets_a_binary() {
    for (lower, upper) in [(2.0, 5.0), (2.0, INF), (-INF, -2.0), (-5.0, -2.0), (5.0, 2.0), (-2.0, 5.0)] {
        let mut model = Model::new();
        model.add_variable("x", Kind::SemiContinuous, lower, upper).unwrap();
        let again = read_back(&NlWriter::new(&model).unwrap(), "semi");
        for x in (-7..=7).map(f64::from) {
            let holds = |on: f64| again.check(&[x, on][..again.variables().len()]).unwrap().is_feasible();
            assert_eq!(
                holds(0.0) || holds(1.0),
                model.check(&[x]).unwrap().is_feasible(),
                "{x} in [{lower}, {upper}]"
            );
        }
    }
}

#[test]
fn a_portable_signed_root_is_a_variable() {
    let mut model = Model::new();
    let x = model.add_variable("x", Kind::Continuous, -9.0, 9.0).unwrap();
    model.set_objective(Sense::Minimize, 3.0 * (x + 1.0).apply(Function::SignedPower(0.5))).unwrap();
    let again = read_back(&NlWriter::portable(&model).unwrap(), "root");
    assert_eq!(again.variables()[0].name(), "signpower");
    for (root, x, holds) in [(-2.0, -5.0, true), (2.0, -5.0, false), (0.0, -1.0, true), (3.0, 8.0, true)] {
        let check = again.check(&[root, x]).unwrap();
        assert_eq!((check.is_feasible(), check.objective()), (holds, 3.0 * root));
    }
}

#[test]
fn names_that_no_line_can_hold_are_replaced() {
    let mut model = Model::new();
    for name in ["flow[a b]", " x", "x\ny", "é"] {
        let x = model.add_variable(name, Kind::Continuous, 0.0, 1.0).unwrap();
        model.add_row("objective", x, 0.0, 1.0).unwrap();
    }
    let again = read_back(&NlWriter::new(&model).unwrap(), "names");
    let names: Vec<&str> = again.variables().iter().map(|variable| variable.name()).collect();
    assert_eq!(names, ["flow[a b]", "_x", "x_y", "é"]);
    assert_eq!(read_back(&NlWriter::new(&Model::new()).unwrap(), "names"), Model::new());
    assert!(bihull_model::check_writable(&model, Format::Nl).is_ok());
}

#[test]
fn a_snapshot_gives_an_equal_model_and_a_damaged_one_no_panic() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let model = random_model(rng);
        let mut bytes = snapshot::encode_model(&model);
        assert_eq!(snapshot::decode_model(&bytes).unwrap(), model, "{seed}");
        assert!(snapshot::decode_model(&bytes[..rng.usize(..bytes.len())]).is_err());
        for _ in 0..10 {
            let place = rng.usize(..bytes.len());
            bytes[place] = rng.u8(..20);
            if let Ok(damaged) = snapshot::decode_model(&bytes) {
                assert!(damaged.check(&vec![1.0; damaged.variables().len()]).is_ok());
            }
        }
    }
}

#[test]
fn a_side_is_set_as_it_was_given() {
    let mut model = Model::new();
    let x = model.add_variable("x", Kind::Continuous, 0.0, 9.0).unwrap();
    model.add_row("gone", x, 0.0, 1.0).unwrap();
    model.add_row("kept", (x - 0.1).pow(2.0), -INF, 4.0).unwrap();
    model.retain_rows(|index| index == 1);
    model.set_sides(0, 0.3, 0.7).unwrap();
    let mut fresh = model.clone();
    fresh.retain_rows(|_| false);
    fresh.add_row("kept", (x - 0.1).pow(2.0), 0.3, 0.7).unwrap();
    assert_eq!((model.rows()[0].given_sides(), &model), ((0.3, 0.7), &fresh));
    assert!(model.set_sides(1, 0.0, 1.0).is_err() && model.set_sides(0, f64::NAN, 1.0).is_err());
}
