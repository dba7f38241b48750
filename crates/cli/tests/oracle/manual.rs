//! The commands in docs/strength.md print what it shows, and draw docs/hull.svg.
#![cfg(unix)]

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::{PROGRAM, repository};

#[test]
fn every_snippet_runs() {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(repository().join("instances"), folder.path().join("instances")).unwrap();
    let path = format!("{}:{}", Path::new(PROGRAM).parent().unwrap().display(), env::var("PATH").unwrap());
    let manual = fs::read_to_string(repository().join("docs/strength.md")).unwrap();
    let blocks = manual.split("```").skip(1).step_by(2).map(|block| block.strip_prefix("console").unwrap());
    for snippet in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
        let (command, shown) = snippet.split_once('\n').unwrap_or((snippet, ""));
        let output = Command::new("sh")
            .args(["-c", command])
            .env("PATH", &path)
            .current_dir(&folder)
            .output()
            .unwrap();
        assert!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
        assert_eq!(String::from_utf8(output.stdout).unwrap().trim_end(), shown.trim_end(), "{command}");
    }
    let [drawn, kept] =
        [folder.path(), &repository().join("docs")].map(|folder| fs::read(folder.join("hull.svg")).unwrap());
    assert!(drawn == kept, "docs/hull.svg is not what its command draws");
}
