//! The choice of the semidefinite engine at the root.
//!
//! Under `auto` the simplex has a short turn at the root of a dense model. Then the engine has its trial, and takes
//! over if it closes enough of the gap that is left. Otherwise its bound is not used: below a bound that the simplex
//! cannot reach, all nodes would look alike to node selection and to the pseudocosts.

use bihull_problem::domain::Infeasible;
use bihull_problem::problem::Problem;
use bihull_solver::Engine;
use bihull_solver::sdp::{MOST_VARIABLES, Semidefinite};

use super::node::{process, solve};
use crate::options::Options;
use crate::outcome::Error;
use crate::relaxation::semidefinite::{SDP, Sdp, products};
use crate::search::process::{Ending, Processor};
use crate::subproblem::{Deduction, Reason, Subproblem};

/// A model is dense if it has this many distinct products, and this share of all that its variables could have. With
/// fewer the simplex's nodes are so cheap that it wins even on a much weaker bound.
const FEWEST_PRODUCTS: usize = 200;
const LEAST_DENSITY: f64 = 0.09;
/// With more variables a trial takes seconds.
const MOST_TRIED_VARIABLES: usize = 300;
/// The simplex's turn has the effort of so many of the engine's steps, up to a limit.
const SIMPLEX_TURN_STEPS: u64 = 100;
const LONGEST_SIMPLEX_TURN: u64 = 200_000_000;
/// The trial has stages of so many steps. The engine wins once it has closed `WINNING_SHARE` of the simplex's gap, and
/// loses if it has closed less than a stage's `LEAST_SHARES`. Its first bounds are poor, so they may lie gaps behind.
const STAGE_STEPS: usize = 30;
const WINNING_SHARE: f64 = 0.5;
const LEAST_SHARES: [f64; 3] = [-2.0, 0.1, WINNING_SHARE];

fn is_forced(options: &Options) -> bool {
    options.engine == Engine::Sdp && options.uses(SDP)
}

/// Refuses a problem that is too large for the engine, if the caller has asked for it.
pub(in crate::search) fn check_size(problem: &Problem, options: &Options) -> Result<(), Error> {
    if !is_forced(options) || problem.variables() <= MOST_VARIABLES {
        return Ok(());
    }
    Err(Error::InvalidOption(format!(
        "the model is too large for the engine `sdp`: it has {} variables after presolve, and the most is \
         {MOST_VARIABLES}; use the engine `auto`",
        problem.variables()
    )))
}

/// A trial that is still to come.
pub(in crate::search) struct Trial {
    is_forced: bool,
}

impl Trial {
    /// Limits the simplex's turn, if the engine is to have a trial at this root.
    pub fn plan(node: &mut Subproblem<'_>, has_plugins: bool) -> Option<Self> {
        let (problem, options) = (node.problem, node.run.options);
        if node.run.scope.work_limit.is_some() || !options.uses(SDP) {
            return None;
        }
        let is_forced = is_forced(options);
        if !problem.functions.is_empty() {
            if is_forced {
                log::warn!("the engine `sdp` takes no functions such as exp or log, so the simplex is used");
            }
            return None;
        }
        let is_planned = is_forced || options.engine == Engine::Auto && !has_plugins && suits(problem);
        is_planned.then(|| {
            node.lp.last_effort =
                LONGEST_SIMPLEX_TURN.min(SIMPLEX_TURN_STEPS * Semidefinite::step_effort(problem.variables()));
            Self { is_forced }
        })
    }

    /// Whether the simplex's turn is over. A forced engine waits only for bounds on all variables.
    pub fn is_due(&self, node: &Subproblem<'_>) -> bool {
        self.is_forced && is_bounded(node) || node.lp.engine.work() >= node.lp.last_effort
    }

    /// Ends the root if the engine is forced or wins. `None` leaves it to the simplex.
    pub fn run(
        self,
        node: &mut Subproblem<'_>,
        processor: &mut Processor<'_>,
    ) -> Result<Option<Ending>, Infeasible> {
        node.lp.last_effort = u64::MAX;
        node.propagate()?;
        if !is_bounded(node) {
            if self.is_forced {
                log::warn!("the engine `sdp` needs bounds on all variables, so the simplex is used");
            }
            return Ok(None);
        }
        let Some(mut sdp) = Sdp::new(node.problem, node.run.deadline.clone()) else { return Ok(None) };
        #[cfg(feature = "faults")]
        if let Some((seed, rate)) = node.run.options.faults {
            sdp.engine.inject_faults(seed, rate);
        }
        if !self.is_forced && !wins(node, processor, &mut sdp)? {
            return Ok(None);
        }
        node.lp.sdp = Some(sdp);
        process(node, processor)
    }
}

fn is_bounded(node: &Subproblem<'_>) -> bool {
    (0..node.problem.variables()).all(|column| Semidefinite::accepts(node.domain.bounds(column)))
}

fn suits(problem: &Problem) -> bool {
    let size = problem.variables();
    // Tangents relax a convex model exactly. Only on binaries does the engine know more, namely x² = x.
    let is_convex = || problem.is_mostly_convex() && !(0..size).all(|column| problem.is_two_valued(column));
    if size > MOST_TRIED_VARIABLES || products(problem).nth(FEWEST_PRODUCTS - 1).is_none() || is_convex() {
        return false;
    }
    let mut is_present = vec![false; size * size];
    products(problem).for_each(|[x, y]| is_present[x.min(y) * size + x.max(y)] = true);
    let present = is_present.into_iter().filter(|&is_present| is_present).count();
    present >= FEWEST_PRODUCTS && present as f64 >= LEAST_DENSITY * (size * (size + 1) / 2) as f64
}

fn wins(node: &mut Subproblem<'_>, processor: &mut Processor<'_>, sdp: &mut Sdp) -> Result<bool, Infeasible> {
    for least_share in LEAST_SHARES {
        let Some(solution) = solve(node, processor, sdp, STAGE_STEPS) else { break };
        log::debug!("semidefinite trial: bound {:e} against {:e}", solution.bound, node.bound);
        let closed = (solution.bound - node.bound) / node.gap();
        if closed >= WINNING_SHARE {
            node.deduce(Reason::Technique(SDP), Deduction::DualBound(solution.bound))?;
            return node.check_bound().map(|()| true);
        }
        if closed < least_share || node.must_stop() {
            break;
        }
    }
    Ok(false)
}
