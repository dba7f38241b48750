//! `bihull hull`.

use std::fs;

use serde_json::Value;

use crate::support::*;

fn describe(bounds: &str) -> Value {
    Folder::empty().run(&format!("hull --json --bounds {bounds}")).objects().remove(0)
}

#[test]
fn the_unit_box_has_its_known_volumes_and_split() {
    let unit = describe("-1,0,0,1,-inf,inf");
    for (key, value) in [
        ("volume", 0.16667),
        ("mccormick_volume", 0.16667),
        ("split", -0.20319),
        ("volume_after_split", 0.11270),
    ] {
        assert_within(&unit[key], value, 1e-4);
    }
    assert_eq!(unit["cones"], Value::Array(Vec::new()));
}

#[test]
fn what_is_missing_or_infinite_is_null() {
    let (orthant, empty) = (describe("0,inf,0,inf,1,4"), describe("0,1,0,1,2,3"));
    assert!(
        ["volume", "mccormick_volume", "split", "volume_after_split"]
            .iter()
            .all(|&key| orthant[key].is_null())
    );
    assert_eq!(orthant["cones"][0]["piece"], "centre_cone");
    assert!(empty["case"] == "empty" && empty["tightened"].is_null() && empty["volume"] == 0.0);
}

#[test]
fn bad_arguments_are_refused() {
    let folder = Folder::empty();
    for (arguments, message) in [
        ("0,1,0,1", "expected 6 numbers"),
        ("0,1,0,1,1,0", "the bounds on z are crossed"),
        ("0,1,0,1,2,3 --plot a.svg", "cannot plot an empty set"),
        ("0,inf,0,1,0,1 --plot a.svg", "cannot plot an unbounded set"),
        ("0,1,0,1,0,1 --plot missing/a.svg", "cannot write missing/a.svg"),
    ] {
        folder.run(&format!("hull --bounds={arguments}")).fails(2, message);
    }
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 0);
}

#[test]
fn awkward_boxes_are_drawn_with_finite_coordinates() {
    let folder = Folder::empty();
    let boxes = [
        "-1,2,-1,2,0,0",
        "2,2,0,1,0,9",
        "0,0,0,0,0,0",
        "1,inf,1,inf,0,5",
        "0,1e-9,0,1e12,1,9",
        "1,1.0000000000000002,1,2,0,9",
    ];
    for bounds in boxes {
        folder.run(&format!("hull --plot a.svg --bounds={bounds}")).succeeds();
        let svg = folder.read("a.svg");
        assert!(svg.contains("<polygon") && !svg.contains("NaN"), "{bounds}");
    }
}

#[test]
fn a_plot_under_another_format_s_name_gets_a_warning() {
    let folder = Folder::empty();
    let log = |name: &str| folder.run(&format!("hull --bounds=0,1,0,1,0,1 --plot {name}")).succeeds().stderr;
    assert!(log("a.png").contains("a.png holds SVG") && folder.read("a.png").starts_with("<svg"));
    assert_eq!(log("a.SVG"), "");
}
