//! `bihull verify`.

use std::io::Write;

use flate2::write::GzEncoder;
use serde_json::json;

use crate::support::*;

fn folder() -> Folder {
    let folder = Folder::empty();
    for name in ["pen.lp", "pen.proof"] {
        std::fs::copy(repository().join("crates/verify/tests/data").join(name), folder.path(name)).unwrap();
    }
    folder
}

#[test]
fn it_prints_what_was_proved() {
    let folder = folder();
    assert_eq!(folder.run("verify pen.lp pen.proof").succeeds().stdout, "proved: objective >= 11\n");
    let report = json!({ "proved": true, "claim": "objective >= 11", "bound": 11.0 });
    assert_eq!(folder.run("verify pen.lp pen.proof --json").json(), report);
}

#[test]
fn a_false_proof_is_refused_with_its_line() {
    let folder = folder();
    folder.write("false.proof", &folder.read("pen.proof").replace(">= 12 by", ">= 12.5 by"));
    let run = folder.run("verify pen.lp false.proof").fails(1, "false.proof:9: it fails at x0 = 3.125");
    assert_eq!(run.stdout, "");
    let report = &folder.run("verify pen.lp false.proof --json").fails(1, "false.proof:9").objects()[0];
    assert_eq!((&report["proved"], &report["line"]), (&json!(false), &json!(9)));
}

#[test]
fn gzip_is_read_and_a_file_that_cannot_be_read_is_no_refusal() {
    let folder = folder();
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(folder.read("pen.proof").as_bytes()).unwrap();
    let compressed = encoder.finish().unwrap();
    std::fs::write(folder.path("whole"), &compressed).unwrap();
    std::fs::write(folder.path("cut"), &compressed[..compressed.len() - 3]).unwrap();
    folder.run("verify pen.lp whole").succeeds();
    folder.run("verify pen.lp cut").fails(2, "cut: cannot read the proof");
    folder.run("verify pen.lp missing").fails(2, "missing: cannot read the proof");
    folder.write("semi.lp", &folder.read("pen.lp").replace("Binaries", "Semi-Continuous\n x\nBinaries"));
    folder.write("semi.lp", &folder.read("semi.lp").replace("0 <= x", "1 <= x"));
    folder.run("verify semi.lp pen.proof").fails(2, "semi.lp: proofs cover only quadratic models");
}
