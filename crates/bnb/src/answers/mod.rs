//! What a caller can ask for beyond one solution and its bound. Each builds on whole searches.

pub(crate) mod duals;
pub(crate) mod local_optima;
pub(crate) mod ranking;
