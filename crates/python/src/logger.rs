//! Passes the libraries' warnings to Python's logger `bihull`.

use log::{Level, Log, Metadata, Record};
use pyo3::prelude::*;

/// This is left until the first read or solve, because the `bihull` command installs a logger of its own.
pub fn install() {
    if log::set_logger(&Logger).is_ok() {
        log::set_max_level(Level::Warn.to_level_filter());
    }
}

struct Logger;

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.level() <= Level::Warn
    }

    fn log(&self, record: &Record<'_>) {
        Python::try_attach(|py| {
            let logger =
                py.import("logging").and_then(|logging| logging.call_method1("getLogger", ("bihull",)));
            let message = record.args().to_string();
            if let Err(error) = logger.and_then(|logger| logger.call_method1("warning", (message,))) {
                error.write_unraisable(py, None);
            }
        });
    }

    fn flush(&self) {}
}
