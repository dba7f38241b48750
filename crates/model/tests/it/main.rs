//! The model crate through its public interface.

mod builder;
mod encodings;
mod logic;
mod lp;
mod mps;
mod nl;
mod nonlinear;
mod qplib;
mod round_trip;
mod support;
mod written;
