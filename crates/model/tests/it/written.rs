//! Files as releases wrote them. Users keep such files, so these are never regenerated.

use bihull_model::{read, read_solution};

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

#[test]
fn a_solution_may_leave_out_fixed_variables() {
    let model = parse(bihull_model::Format::Lp, "max\n x + 4 Constant\nbounds\n x <= 2\n Constant = 1\nend");
    let path = scratch_file("fixed.sol", "x 2\nobjective_constant__ 1\n");
    let (point, warnings) = recording(|| bihull_model::read_solution(&model, &path));
    assert_eq!((point.unwrap(), warnings.as_str()), (vec![2.0, 1.0], ""));
}
