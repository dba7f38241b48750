//! Files as releases wrote them. Users keep such files, so these are never regenerated.

use bihull_model::{Kind, Logic, Model, Sense, read, read_solution};

use crate::support::*;

fn path(name: &str) -> String {
    format!("{}/tests/data/written/{name}", env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn converted_models_read_back_whole() {
    for name in ["0.1.lp", "0.1.mps"] {
        assert_eq!(recording(|| read(path(name)).unwrap()), (sample(true), String::new()), "{name}");
    }
}

#[test]
fn a_solution_reads_back_whole() {
    let (point, warnings) = recording(|| read_solution(&sample(true), path("0.1.sol")).unwrap());
    assert_eq!((point, warnings), (vec![2.000000000000008, -0.999999999999992, 0.0, 1.0], String::new()));
}

/// What the files of 0.2 hold: each kind of logic that LP and MPS can.
fn sample_with_logic() -> Model {
    let mut model = Model::new();
    let x = model.add_variable("x", Kind::Continuous, 0.0, 4.0).unwrap();
    let y = model.add_variable("y", Kind::Continuous, 0.0, 2.0).unwrap();
    let b = model.add_variable("b", Kind::Binary, 0.0, 1.0).unwrap();
    let lot = model.add_variable("lot", Kind::SemiContinuous, 2.0, 3.0).unwrap();
    let n = model.add_variable("n", Kind::SemiInteger, 3.0, 6.0).unwrap();
    model.set_objective(Sense::Maximize, 2.0 * x + y + 3.0 * lot - n + x * y + 5.0).unwrap();
    model.add_row("curve", lot + x * y, -INF, 7.5).unwrap();
    model.add_row("least", x + n, 5.0, INF).unwrap();
    let shut = Logic::Indicator { switch: b, when: false, expr: x + y, lower: -INF, upper: 1.0 };
    model.add_condition("shut", shut).unwrap();
    model.add_condition("either", Logic::Sos1(vec![(y, 1.0), (n, 2.0)])).unwrap();
    model.add_condition("order", Logic::Sos2(vec![(x, 1.0), (lot, 2.5), (y, 3.0)])).unwrap();
    model
}

#[test]
fn a_model_with_logic_and_its_solution_read_back_whole() {
    let model = sample_with_logic();
    for name in ["0.2.lp", "0.2.mps"] {
        assert_eq!(recording(|| read(path(name)).unwrap()), (model.clone(), String::new()), "{name}");
    }
    let (point, warnings) = recording(|| read_solution(&model, path("0.2.sol")).unwrap());
    assert_eq!((point, warnings), (vec![4.0, 0.0, 1.0, 3.0, 3.0], String::new()));
}

#[test]
fn a_solution_may_leave_out_fixed_variables() {
    let model = parse(bihull_model::Format::Lp, "max\n x + 4 Constant\nbounds\n x <= 2\n Constant = 1\nend");
    let path = scratch_file("fixed.sol", "x 2\nobjective_constant__ 1\n");
    let (point, warnings) = recording(|| bihull_model::read_solution(&model, &path));
    assert_eq!((point.unwrap(), warnings.as_str()), (vec![2.0, 1.0], ""));
}
