//! The model crate through its public interface.

mod builder;
mod encodings;
mod functions;
mod general;
mod logic;
mod lp;
mod mps;
mod nl;
mod nonlinear;
mod qplib;
mod round_trip;
mod saved;
mod solution;
mod sums;
mod support;
mod written;
