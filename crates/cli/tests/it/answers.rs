//! Duals, several solutions and partial starts.

use serde_json::json;

use crate::support::*;

const PLAN: &str =
    "max\n 3 x + 2 y + 4 b\nst\n hours: x + y + b <= 4\n twice: 2 b <= 2\nbounds\n x <= 2\nbinaries\n b\nend";

fn folder() -> Folder {
    let folder = Folder::empty();
    folder.write("plan.lp", PLAN);
    folder
}

#[test]
fn duals_come_by_name_and_only_when_asked_for() {
    let object = folder().run("solve plan.lp --json --duals").succeeds().json();
    assert_eq!(object["duals"], json!({"hours": 2.0, "twice": null}));
    assert_eq!(object["reduced_costs"], json!({"x": 1.0, "y": 0.0, "b": null}));
    let text = folder().run("solve plan.lp --duals").succeeds().stdout;
    assert!(text.contains("local") && text.contains("twice      not unique"), "{text}");

    let object = folder().run("solve plan.lp --json").succeeds().json();
    assert!(["duals", "reduced_costs", "solutions"].iter().all(|key| object.get(key).is_none()));
    let object = folder().run("solve plan.lp --json --duals --node-limit 0").succeeds().json();
    assert_eq!((&object["duals"], &object["duals_message"]), (&json!(null), &json!("there is no solution")));
}

#[test]
fn solutions_come_best_first_and_end_with_the_last() {
    for (wanted, values) in [(1, &[12.0][..]), (5, &[12.0, 10.0])] {
        let object = folder().run(&format!("solve plan.lp --json --solutions {wanted}")).succeeds().json();
        let listed = object["solutions"].as_array().unwrap();
        assert_eq!(listed.iter().map(|one| one["objective"].as_f64().unwrap()).collect::<Vec<_>>(), values);
        assert_eq!(listed[0]["solution"], object["solution"]);
    }
}

#[test]
fn a_partial_start_is_completed() {
    let folder = folder();
    folder.write("start.sol", "b 0\n");
    let object = folder.run("solve plan.lp --json --start start.sol --node-limit 0").succeeds().json();
    assert_eq!(object["solution"], json!({"x": 2.0, "y": 2.0, "b": 0.0}));
}

#[test]
fn a_bare_model_file_gets_a_hint() {
    assert!(folder().run("plan.lp").stderr.contains("use `bihull solve plan.lp`"));
}
