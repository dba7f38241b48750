//! The log on standard error.

use std::io::Write;

use log::{Level, LevelFilter};

/// `verbosity` is the count of `-v` less that of `-q`. Without either flag, `RUST_LOG` decides.
pub(crate) fn start(verbosity: i16) {
    let mut builder = env_logger::Builder::new();
    builder.filter_level(match verbosity {
        ..=-2 => LevelFilter::Error,
        -1 => LevelFilter::Warn,
        0 => LevelFilter::Info,
        1 => LevelFilter::Debug,
        2.. => LevelFilter::Trace,
    });
    if verbosity == 0 {
        builder.parse_default_env();
    }
    builder.format(|out, record| match record.level() {
        Level::Error => writeln!(out, "error: {}", record.args()),
        Level::Warn => writeln!(out, "warning: {}", record.args()),
        Level::Info => writeln!(out, "{}", record.args()),
        Level::Debug | Level::Trace => writeln!(out, "[{}] {}", record.target(), record.args()),
    });
    // A host, such as Python, may have a logger already.
    let _ = builder.try_init();
}
