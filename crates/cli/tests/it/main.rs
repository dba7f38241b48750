//! The program, run as users run it.

mod ampl;
mod answers;
mod docs;
mod explain;
mod files;
mod hull;
mod promised;
mod proof;
mod separate;
mod solve;
#[cfg(unix)]
mod statistics;
mod stopping;
mod strength;
mod support;
mod verify;
