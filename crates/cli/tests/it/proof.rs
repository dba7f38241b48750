//! `bihull solve --proof`.

use crate::support::*;

const AREA: &str = "min\n x + 4 y\nst\n area: [ x * y ] >= 9\nbounds\n x <= 10\n y <= 10\nend\n";

fn with_model(text: &str) -> Folder {
    let folder = Folder::empty();
    folder.write("model.lp", text);
    folder
}

fn files(folder: &Folder) -> usize {
    folder.path("").read_dir().unwrap().count()
}

/// Solves with a proof, checks that it claims the reported bound, and returns the status.
#[track_caller]
fn proved(folder: &Folder, proof: &str, options: &str) -> String {
    let answer = folder.run(&format!("solve model.lp --json --proof {proof} {options}")).json();
    let claim = folder.run(&format!("verify model.lp {proof}")).succeeds().stdout;
    assert_eq!(claim.split_whitespace().last().unwrap().parse().ok(), answer["bound"].as_f64(), "{claim}");
    answer["status"].as_str().unwrap().to_owned()
}

#[test]
fn the_proof_claims_the_reported_bound_and_the_log_says_what_is_off() {
    let folder = with_model(AREA);
    assert_eq!(proved(&folder, "area.proof", "--threads 4 --engine clarabel"), "optimal");
    assert_eq!(proved(&folder, "area.proof.gz", ""), "optimal");
    assert!(std::fs::read(folder.path("area.proof.gz")).unwrap().starts_with(&[0x1f, 0x8b]));
    let log = folder.run("solve model.lp --proof area.proof").succeeds().stderr;
    assert!(log.contains("For the proof") && log.contains("joint-hulls"), "{log}");
    assert_eq!(files(&folder), 3);
}

#[test]
fn infeasibility_and_the_bound_at_a_limit_are_proved() {
    assert_eq!(proved(&with_model(&AREA.replace(">= 9", ">= 101")), "proof", ""), "infeasible");
    let folder = with_model(&endless_model().replace("bounds\n", "bounds\n d <= 3\n"));
    assert_eq!(proved(&folder, "proof", "--time-limit 0.3"), "time_limit");
    assert_eq!(proved(&folder, "proof", "--node-limit 0"), "node_limit");
}

#[test]
fn without_a_proof_the_answer_is_printed_and_no_file_is_left() {
    let unbounded = "min\n - x\nst\n [ x * y ] >= 1\nend\n";
    let free = "min\n 0.1 x - 0.1 y\nst\n 0.3 x - 0.3 y >= 1\nbounds\n x free\n y free\nend\n";
    for (text, status, cause) in
        [(unbounded, "unbounded", "is unbounded"), (free, "optimal", "`x` stays unbounded")]
    {
        let folder = with_model(text);
        let run = folder.run("solve model.lp --json --proof proof").fails(1, cause);
        assert_eq!(run.objects()[0]["status"], status);
        assert_eq!(files(&folder), 1);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_loses_only_the_proof() {
    let folder = with_model(AREA);
    let run = folder.run("solve model.lp --json --proof /dev/full --solution area.sol");
    assert_near(&run.fails(1, "cannot write /dev/full").objects()[0]["objective"], 12.0);
    folder.run("check model.lp area.sol").succeeds();
}

#[test]
fn what_rules_out_a_proof_is_refused_before_the_search() {
    let folder = with_model(&AREA.replace("end", "semi-continuous\n x\nend"));
    for (options, cause) in [
        ("--proof proof", "only quadratic"),
        ("--proof missing/proof", "cannot write"),
        ("--proof model.lp", "the model's own file"),
        ("--proof same --solution same", "the same file"),
    ] {
        assert_eq!(folder.run(&format!("solve model.lp {options}")).fails(2, cause).stdout, "");
    }
    assert_eq!(files(&folder), 1);
}
