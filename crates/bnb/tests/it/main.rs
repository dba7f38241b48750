//! The search, through its public interface.

mod answers;
mod convex;
mod cuts;
mod duals;
mod feasibility;
mod functions;
mod joint;
mod limits;
mod plugins;
mod proofs;
mod random;
mod rays;
mod rewritten;
mod semidefinite;
mod solutions;
mod soundness;
mod sums;
mod support;
mod thresholds;
mod units;
