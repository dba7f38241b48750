//! The `bihull` program.

fn main() -> std::process::ExitCode {
    bihull::run(std::env::args_os()).into()
}
