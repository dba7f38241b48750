//! Where the semidefinite engine serves the search.

mod node;
mod points;
mod split;
mod trial;

pub(super) use self::node::process;
pub(super) use self::trial::{Trial, check_size};
