//! The search, through its public interface.

mod answers;
mod convex;
mod cuts;
mod feasibility;
mod functions;
mod joint;
mod limits;
mod plugins;
mod random;
mod rays;
mod rewritten;
mod soundness;
mod sums;
mod support;
mod thresholds;
mod units;
