use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::support::*;

#[test]
fn a_signal_ends_the_search_with_the_best_solution_printed_and_written() {
    for signal in ["-INT", "-TERM"] {
        let folder = Folder::new();
        folder.write("endless.lp", &endless_model());
        let mut command = folder.command("solve endless.lp --json --solution best.sol --time-limit 60");
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(log.any(|line| line.unwrap().starts_with('*')), "no solution was found");
        assert!(Command::new("kill").args([signal, &child.id().to_string()]).status().unwrap().success());

        let result = Run::from(child.wait_with_output().unwrap()).json();
        assert_eq!(result["status"], "interrupted");
        assert!(result["bound"].as_f64().is_none_or(|bound| bound >= 0.04), "{result}");
        let check = folder.run("check endless.lp best.sol --json").json();
        assert_near(&check["objective"], result["objective"].as_f64().unwrap());
    }
}

#[test]
fn the_time_limit_holds_while_the_model_is_still_arriving() {
    let (reader, _open_writer) = std::io::pipe().unwrap();
    let output = Folder::new().command("solve - --json --time-limit 0.1").stdin(reader).output().unwrap();
    let result = Run::from(output).json();
    assert!(result["status"] == "time_limit" && result["bound"].is_null(), "{result}");
}
