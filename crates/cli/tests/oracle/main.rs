//! The `separate`, `hull` and `strength` commands, run as a user runs them.

mod hull;
mod manual;
mod separate;
mod strength;

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

const PROGRAM: &str = env!("CARGO_BIN_EXE_bihull");

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

struct Run {
    code: i32,
    out: String,
    err: String,
}

impl Run {
    fn objects(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    fn is_refused_with(&self, message: &str) {
        assert!(self.code == 2 && self.err.contains(message), "exit {}: {}", self.code, self.err);
    }
}

/// Runs the program in `folder`, with arguments that are separated by spaces.
fn run(folder: &Path, arguments: &str, input: &[u8]) -> Run {
    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input).and_then(|()| stdin.rewind()).unwrap();
    let output =
        Command::new(PROGRAM).args(arguments.split(' ')).current_dir(folder).stdin(stdin).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { code: output.status.code().unwrap(), out, err }
}

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    assert!(found.as_f64().is_some_and(|v| (v - expected).abs() < 1e-4), "{found} is not {expected}");
}
