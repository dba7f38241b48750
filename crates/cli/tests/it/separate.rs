//! `bihull separate`.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use serde_json::json;

use crate::support::*;

fn separate(input: &[u8]) -> Run {
    Folder::empty().run_with_input("separate --json", input)
}

fn start() -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bihull"));
    command
        .arg("separate")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

#[test]
fn each_query_gets_one_object() {
    let done = separate(b"# header\n\n0 inf 0 inf 1 9  2 2 6\r\n0 1 0 1 -inf inf .5 .5 .25 # on the surface\n0 1 0 1 2 3 0 0 0");
    let answers = done.objects();
    assert_eq!(
        (done.code, &answers[1..]),
        (Some(0), &[json!({"result": "inside"}), json!({"result": "empty"})][..])
    );
    assert_eq!(
        (&answers[0]["coefficients"], &answers[0]["piece"]),
        (&json!([2.0, 2.0, -1.0]), &json!("centre_cone"))
    );
    assert_within(&answers[0]["rhs"], 3.0, 1e-4);
}

#[test]
fn a_bad_line_is_named_after_the_good_ones_are_answered() {
    let faults: [(&[u8], &str); 6] = [
        (b"0 1 0 1 0 1 0 0", "expected 9 numbers"),
        (b"0 1 0 1 0 1 0 0 zero", "\"zero\" is not a number"),
        (b"0 1 1 0 0 1 0 0 0", "the bounds on y are crossed"),
        (b"0 1 0 1 nan 1 0 0 0", "a bound on z is not a number"),
        (b"0 1 0 1 0 1 0 inf 0", "the point is not finite"),
        (b"\xff", "stream did not contain valid UTF-8"),
    ];
    for (line, cause) in faults {
        let done = separate(&[b"0 1 0 1 0 1 0 0 0\n", line, b"\n"].concat())
            .fails(2, &format!("standard input:2: {cause}"));
        assert_eq!(done.objects().len(), 1);
    }
}

const TRIANGLE: &str =
    r#""bounds": [[0, null], [0, 1]], "terms": [[0, 1]], "rows": [{"coefficients": [1, 1, 0], "upper": 1}]"#;

#[test]
fn a_json_object_asks_about_a_joint_hull() {
    let input = format!(
        "{{{TRIANGLE}, \"point\": [0.5, 0.5, 0.4]}}\n0 1 0 1 2 3 0 0 0\n {{{TRIANGLE}, \"point\": [0.5, 0.5, 0.2]}}"
    );
    let answers = separate(input.as_bytes()).objects();
    assert_eq!(answers[1..], [json!({"result": "empty"}), json!({"result": "inside"})]);
    assert_eq!(answers[0]["shape"], "polytope");
    let slack = |point: [f64; 3]| {
        let activity: f64 = (0..3).map(|k| point[k] * answers[0]["coefficients"][k].as_f64().unwrap()).sum();
        activity - answers[0]["rhs"].as_f64().unwrap()
    };
    assert!(slack([0.5, 0.5, 0.4]) < 0.0 && slack([0.5, 0.5, 0.25]) >= 0.0);
}

#[test]
fn a_bad_object_is_refused_with_its_cause() {
    for (line, cause) in [
        (format!("{{{TRIANGLE}}}"), "missing field `point`"),
        (format!("{{{TRIANGLE}, \"point\": [0, 0]}}"), "expected 3 numbers"),
        (format!("{{{TRIANGLE}, \"row\": []}}"), "unknown field `row`"),
        (
            r#"{"bounds": [[0, 1]], "terms": [[0, 0, 0]], "point": [0, 0]}"#.into(),
            "the set has none of these shapes",
        ),
    ] {
        separate(line.as_bytes()).fails(2, &format!("standard input:1: {cause}"));
    }
}

#[test]
fn an_answer_comes_before_the_next_query() {
    let mut child = start();
    child.stdin.as_mut().unwrap().write_all(b"0 1 0 1 0 1 0 0 0\n").unwrap();
    assert_eq!(BufReader::new(child.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap(), "inside");
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_is_a_message() {
    let mut child = start();
    drop(child.stdout.take());
    // Another test's child may hold the pipe's end for a moment, so ask until the program gives up.
    while child.stdin.as_mut().unwrap().write_all(b"0 1 0 1 0 1 0 0 0\n").is_ok() {}
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write"));
}
