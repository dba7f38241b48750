//! The program, run as users run it.

mod ampl;
mod docs;
mod files;
mod solve;
#[cfg(unix)]
mod stopping;
mod support;
