//! Remarks and odd names in solution files.

use bihull_model::{Kind, Model, read_solution, read_start, write_solution};

use crate::support::*;

#[test]
fn a_remark_may_follow_a_value_but_a_further_number_may_not() {
    let model = sample(true);
    let read = |text: &str| read_solution(&model, scratch_file("remark.sol", text));
    for remark in [" # at its bound 4", "#4", "\t(obj:2)", "(basic)", " was 3", " \\ y 2"] {
        assert_eq!(read(&format!("x 2.5{remark}\nn 1")).unwrap(), [2.5, 0.0, 0.0, 1.0], "{remark}");
    }
    for line in ["x 1 000", "x 1 234,5", "x 1 ,5", "x 1 y 2"] {
        assert!(read(line).unwrap_err().cause().contains("one value on a line"), "{line}");
    }
}

#[test]
fn our_own_solution_reads_back_whatever_the_names() {
    let mut model = Model::new();
    for name in ["x(obj:1)", "x", "x 1", "x (obj:2)", "#", "#x", "a # b", "objective value:", "=obj=", "7"] {
        model.add_variable(name, Kind::Continuous, 0.0, INF).unwrap();
    }
    let point: Vec<f64> = (1..=10).map(f64::from).collect();
    let mut text = Vec::new();
    write_solution(&model, &point, &mut text).unwrap();
    assert_eq!(read_solution(&model, scratch_file("names.sol", text)).unwrap(), point);
}

#[test]
fn a_start_leaves_open_what_it_does_not_list() {
    let start = read_start(&sample(true), scratch_file("partial.sol", "x 2.5\nn 0")).unwrap();
    assert_eq!(format!("{start:?}"), "[2.5, NaN, NaN, 0.0]");
}
