//! The snippets in the documentation.

use std::process::Command;

use crate::support::*;

const PAGES: [&str; 4] = ["docs/command-line.md", "docs/formats.md", "instances/README.md", "README.md"];

fn snippets(language: &str) -> Vec<String> {
    let pages = PAGES.map(|page| std::fs::read_to_string(repository().join(page)).unwrap());
    let blocks = pages.iter().flat_map(|page| page.split("```").skip(1).step_by(2));
    let found: Vec<_> = blocks.filter_map(|block| block.strip_prefix(language)).map(str::to_owned).collect();
    assert!(!found.is_empty());
    found
}

#[cfg(unix)]
#[track_caller]
fn run_in_shell(folder: &Folder, script: &str) -> Run {
    let programs = std::path::Path::new(env!("CARGO_BIN_EXE_bihull")).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let mut shell = Command::new("sh");
    shell.args(["-ec", script]).env("PATH", path).current_dir(folder.path(""));
    Run::from(shell.output().unwrap()).succeeds()
}

#[cfg(unix)]
#[test]
fn the_shell_snippets_run() {
    let folder = Folder::new();
    folder.copy("scripts");
    snippets("sh\n").iter().for_each(|snippet| drop(run_in_shell(&folder, snippet)));
}

#[cfg(unix)]
#[test]
fn the_transcripts_are_what_the_program_prints_and_draws() {
    let folder = Folder::new();
    for transcript in snippets("console") {
        for exchange in transcript.split("\n$ ").skip(1) {
            let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
            assert_eq!(run_in_shell(&folder, command).stdout.trim_end(), shown.trim_end(), "{command}");
        }
    }
    let kept = std::fs::read_to_string(repository().join("docs/hull.svg")).unwrap();
    assert!(folder.read("hull.svg") == kept, "docs/hull.svg is not what its command draws");
}

#[test]
fn the_lp_snippets_are_read_without_a_warning() {
    let folder = Folder::new();
    for snippet in snippets("lp\n") {
        folder.write("snippet.lp", &snippet);
        assert_eq!(folder.run("solve snippet.lp -q").succeeds().stderr, "");
    }
}

#[test]
fn every_flag_is_documented() {
    let page = std::fs::read_to_string(repository().join(PAGES[0])).unwrap();
    for command in ["solve", "explain", "convert", "check", "verify", "separate", "hull", "strength"] {
        let help = Folder::new().run(&format!("{command} --help")).succeeds().stdout;
        let words = help.split(|letter: char| !letter.is_ascii_alphabetic() && letter != '-');
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(page.contains(flag), "{command} {flag}");
        }
    }
}
