//! The checker, through its public interface.

mod hull;
mod limits;
mod mutations;
mod rules;
mod support;
mod written;
