//! Local search: round the integers, fix them, and run the local solver from the relaxation's point.

use bihull_problem::domain::{Domain, Empty, Range};

use crate::coordinate;
use crate::pace::{Pace, Terms};
use crate::slp::Slp;
use crate::view::{Heuristic, Setting, View};

const TERMS: Terms = Terms { lasting: 0.015, early: 0.25, patience: 8.0, entry_fee: 0.0 };

pub struct LocalSearch {
    pace: Pace,
    descent: Descent,
}

impl LocalSearch {
    pub fn create(setting: &Setting<'_>) -> Option<Box<dyn Heuristic>> {
        let heuristic = Self { pace: Pace::new(TERMS), descent: Descent::default() };
        (!coordinate::applies(setting.problem)).then(|| Box::new(heuristic) as _)
    }
}

impl Heuristic for LocalSearch {
    fn search(&mut self, view: &mut View<'_>) -> Option<bool> {
        self.pace.run(view, 1, |view| self.descent.run(view, view.point))
    }
}

/// The local solver, which is kept from one start to the next if there is no integer to fix.
#[derive(Default)]
pub(crate) struct Descent(Option<Slp>);

impl Descent {
    /// Says whether `start`, a point of the problem, led to a better solution.
    pub fn run(&mut self, view: &mut View<'_>, start: &[f64]) -> bool {
        let problem = view.problem;
        if self.0.is_none() || problem.integers().next().is_some() {
            let Ok(domain) = fix_integers(view, start) else { return false };
            view.spent += 150 * (problem.columns() + problem.rows.len()) as u64;
            self.0 = Some(Slp::new(&domain));
        }
        self.0.as_mut().is_some_and(|solver| solver.improve(view, start))
    }
}

/// The problem's box with each integer fixed as near to `point` as propagation allows, the surest first.
fn fix_integers<'a>(view: &mut View<'a>, point: &[f64]) -> Result<Domain<'a>, Empty> {
    let mut integers: Vec<usize> = view.problem.integers().collect();
    // Among equals a one goes before a zero, since it decides more.
    let doubt = |j: usize| (point[j] - point[j].round()).abs() - 1e-3 * point[j].abs().min(1.0);
    integers.sort_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
    view.spent += 5 * point.len() as u64 + 50 * integers.len() as u64;
    let mut domain = Domain::new(view.problem);
    domain.clear_waiting();
    for column in integers {
        let [lower, upper] = domain.bounds(column);
        if lower < upper {
            let nearest = point[column].round().max(lower).min(upper);
            let is_below = nearest == upper || (point[column] < nearest && nearest > lower);
            let values = [nearest, nearest + if is_below { -1.0 } else { 1.0 }];
            either(view, &mut domain, values.map(|value| Range { column, lower: value, upper: value }))?;
        }
    }
    Ok(domain)
}

/// Narrows `domain` by the first choice that propagation accepts.
pub(crate) fn either(view: &mut View<'_>, domain: &mut Domain<'_>, choices: [Range; 2]) -> Result<(), Empty> {
    let (mark, mut result) = (domain.mark(), Err(Empty));
    for range in choices {
        if result.is_ok() || view.search.is_stopped() {
            break;
        }
        domain.undo(mark);
        result = domain.restrict(range).and_then(|_| domain.propagate(f64::INFINITY));
    }
    view.spent += 50 + std::mem::take(&mut domain.work);
    result
}
