//! Local search: round the integers, fix them, and run the local solver from the relaxation's point.

use super::pace::{Pace, Terms};
use super::slp::Slp;
use super::{Heuristic, coordinate};
use crate::domain::{Domain, Empty, Range};
use crate::node::Node;
use crate::search::Run;

const TERMS: Terms = Terms { lasting: 0.015, early: 0.25, patience: 8.0, entry_fee: 0.0 };

pub(super) struct LocalSearch {
    pace: Pace,
    descent: Descent,
}

impl LocalSearch {
    pub fn create(run: &Run<'_>) -> Option<Box<dyn Heuristic>> {
        let heuristic = Self { pace: Pace::new(TERMS), descent: Descent::default() };
        (!coordinate::applies(run.problem())).then(|| Box::new(heuristic) as _)
    }
}

impl Heuristic for LocalSearch {
    fn search(&mut self, node: &mut Node<'_>) -> Option<bool> {
        self.pace.run(node, 1, |node| self.descent.run(node, &node.point.clone()))
    }
}

/// The local solver, which is kept from one start to the next if there is no integer to fix.
#[derive(Default)]
pub(super) struct Descent(Option<Slp>);

impl Descent {
    /// Says whether `start`, a point of the problem, led to a better solution.
    pub fn run(&mut self, node: &mut Node<'_>, start: &[f64]) -> bool {
        let problem = node.problem;
        if self.0.is_none() || problem.integers().next().is_some() {
            let Ok(domain) = fix_integers(node, start) else { return false };
            node.other_work += 150 * (problem.columns() + problem.rows.len()) as u64;
            self.0 = Some(Slp::new(&domain));
        }
        self.0.as_mut().is_some_and(|solver| solver.improve(node, start))
    }
}

/// The problem's box with each integer fixed as near to `point` as propagation allows, the surest first.
fn fix_integers<'a>(node: &mut Node<'a>, point: &[f64]) -> Result<Domain<'a>, Empty> {
    let mut integers: Vec<usize> = node.problem.integers().collect();
    // Among equals a one goes before a zero, since it decides more.
    let doubt = |j: usize| (point[j] - point[j].round()).abs() - 1e-3 * point[j].abs().min(1.0);
    integers.sort_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
    node.other_work += 5 * point.len() as u64 + 50 * integers.len() as u64;
    let mut domain = Domain::new(node.problem);
    domain.clear_waiting();
    for column in integers {
        let [lower, upper] = domain.bounds(column);
        if lower < upper {
            let nearest = point[column].round().max(lower).min(upper);
            let is_below = nearest == upper || (point[column] < nearest && nearest > lower);
            let values = [nearest, nearest + if is_below { -1.0 } else { 1.0 }];
            either(node, &mut domain, values.map(|value| Range { column, lower: value, upper: value }))?;
        }
    }
    Ok(domain)
}

/// Narrows `domain` by the first choice that propagation accepts.
pub(super) fn either(node: &mut Node<'_>, domain: &mut Domain<'_>, choices: [Range; 2]) -> Result<(), Empty> {
    let mark = domain.mark();
    let is_accepted = !node.run.is_stopped()
        && choices.into_iter().any(|range| {
            domain.undo(mark);
            domain.restrict(range).and_then(|_| domain.propagate(f64::INFINITY)).is_ok()
        });
    node.other_work += 50 + std::mem::take(&mut domain.work);
    is_accepted.then_some(()).ok_or(Empty)
}
