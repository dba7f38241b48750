use serde_json::{Value, json};

use crate::support::*;

fn explain(model: &str, flags: &str) -> Run {
    Folder::empty().run_with_input(&format!("explain - --format lp --threads 1 {flags}"), model.as_bytes())
}

/// The lines after the heading, for a set that is minimal.
#[track_caller]
fn members(model: &str) -> Vec<String> {
    let text = explain(model, "").succeeds().stdout;
    assert!(text.contains("minimal    yes"), "{text}");
    text.split_once("together:\n").unwrap().1.lines().map(str::to_owned).collect()
}

#[test]
fn the_json_names_rows_and_bounds() {
    let model =
        "min\n x\nst\n spare: x + z >= 1\n area: [ x * y ] >= 30\n width: x = 10\nbounds\n y <= 2\nend";
    let bounds = json!([{ "variable": "y", "side": "upper" }]);
    let expected = json!({ "status": "infeasible", "message": null, "rows": ["area", "width"], "bounds": bounds, "minimal": true });
    assert_eq!(explain(model, "--json").json(), expected);
}

#[test]
fn a_feasible_model_is_called_so_even_if_it_is_unbounded() {
    let result = explain("max\n x\nst\n [ x * y ] >= 1\nend", "--json").json();
    assert_eq!((&result["status"], &result["rows"]), (&json!("feasible"), &Value::Null));
}

#[test]
fn bounds_and_kinds_can_conflict_without_a_row() {
    let model = "min\n x\nst\n x + y >= 0\nbounds\n 0.25 <= x <= 0.75\ngeneral\n x\nend";
    assert_eq!(members(model), ["x >= 0.25", "x <= 0.75", "x integer"]);
    assert_eq!(
        members("min\n a\nst\n many: a + b >= 3\nbinary\n a b\nend"),
        ["many: a + b >= 3", "a, b binary"]
    );
}

#[test]
fn logic_and_semi_continuous_bounds_are_members() {
    let model = "min\n x\nst\n on: b >= 1\n shut: b = 1 -> x <= 1\n flow: x >= 2\nbinary\n b\nend";
    assert_eq!(members(model), ["on: b >= 1", "flow: x >= 2", "shut: b = 1 -> x <= 1", "b binary"]);
    let model = "min\n x\nst\n p: x >= 1\n q: y >= 1\nbounds\n x <= 4\n y <= 4\nsos\n one: S1:: x:1 y:2\nend";
    assert_eq!(members(model), ["p: x >= 1", "q: y >= 1", "one: SOS1(x, y)"]);
    let model = "min\n x\nst\n some: x = 1\nbounds\n 2 <= x <= 4\nsemi-continuous\n x\nend";
    assert_eq!(members(model), ["some: x = 1", "x >= 2 or x = 0"]);
}

#[test]
fn a_limit_before_any_proof_names_no_rows() {
    let hopeless = endless_model().replace("bounds\n", "bounds\n d >= 0.06\n");
    assert_eq!(
        explain(&hopeless, "--json --time-limit 0.2").json(),
        json!({ "status": "time_limit", "message": null })
    );
}

#[test]
fn an_infeasible_solve_points_here() {
    let folder = Folder::empty();
    folder.write("no.lp", "min\n x\nst\n x <= -1\nend");
    assert!(folder.run("solve no.lp").succeeds().stderr.contains("`bihull explain no.lp`"));
}
