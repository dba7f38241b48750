//! Local search: round the integers, fix them, and run the local solver from a node's point or a random one.

use super::Heuristic;
use super::pace::Pace;
use super::slp::Slp;
use crate::domain::{Domain, Empty, Range};
use crate::node::Node;
use crate::search::Run;
use crate::tolerance::scale;

/// The local solver, which is kept from one start to the next if there is no integer to fix.
#[derive(Default)]
pub(super) struct Descent(Option<Slp>);

impl Descent {
    /// Says whether `start`, a point of the problem, led to a better solution.
    pub fn run(&mut self, node: &mut Node<'_>, start: &[f64]) -> bool {
        let problem = node.problem;
        if self.0.is_none() || problem.integers().next().is_some() {
            let mut domain = Domain::new(problem);
            let rounded = fix_integers(&mut domain, start, node);
            node.other_work += domain.work;
            if rounded.is_err() {
                return false;
            }
            node.other_work += 150 * (problem.columns() + problem.rows.len()) as u64;
            self.0 = Some(Slp::new(&domain));
        }
        self.0.as_mut().is_some_and(|solver| solver.improve(node, start))
    }
}

/// Fixes each integer as near to `point` as propagation allows, those that need the least rounding first.
fn fix_integers(domain: &mut Domain<'_>, point: &[f64], node: &Node<'_>) -> Result<(), Empty> {
    let mut integers: Vec<usize> = node.problem.integers().collect();
    let doubt =
        |column: usize| (point[column] - point[column].round()).abs() - 1e-3 * point[column].abs().min(1.0);
    integers.sort_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
    domain.clear_waiting();
    for (count, column) in integers.into_iter().enumerate() {
        if count % 64 == 63 && node.run.is_stopped() {
            return Err(Empty);
        }
        let [lower, upper] = domain.bounds(column);
        if lower == upper {
            continue;
        }
        let nearest = point[column].round().max(lower).min(upper);
        let other = if nearest == upper || (point[column] < nearest && nearest > lower) { -1.0 } else { 1.0 };
        let mark = domain.mark();
        let mut fix = |value: f64| {
            domain.undo(mark);
            domain.restrict(Range { column, lower: value, upper: value })?;
            domain.propagate(f64::INFINITY)
        };
        fix(nearest).or_else(|Empty| fix(nearest + other))?;
    }
    Ok(())
}

/// Starts from the relaxation's point.
pub(super) struct FromNode {
    pace: Pace,
    descent: Descent,
}

impl FromNode {
    pub fn create(run: &Run<'_>) -> Option<Box<dyn Heuristic>> {
        let pace = Pace::new(knob!("L_LEAST", 0.03), knob!("L_EXTRA", 0.4), knob!("L_PAT", 3.0), 1.0);
        let heuristic = Self { pace, descent: Descent::default() };
        (!super::coordinate::applies(run.problem())).then(|| Box::new(heuristic) as _)
    }
}

impl Heuristic for FromNode {
    fn search(&mut self, node: &mut Node<'_>) -> Option<bool> {
        self.pace.run(node, 1, |node| self.descent.run(node, &node.point.clone()))
    }
}

/// Starts from a random point of the node's box, or from the best solution with some variables drawn anew.
pub(super) struct Multistart {
    relaxed: Option<Slp>,
    pace: Pace,
    descent: Descent,
}

impl Multistart {
    pub fn create(run: &Run<'_>) -> Option<Box<dyn Heuristic>> {
        let problem = run.problem();
        let is_curved =
            problem.products.iter().any(|product| !problem.integer[product.x] && !problem.integer[product.y]);
        let mut pace = Pace::new(
            knob!("M_LEAST", 0.02),
            knob!("M_EXTRA", 0.3),
            knob!("M_PAT", 5.0),
            knob!("M_CREDIT", -1e5),
        );
        pace.debt = knob!("M_DEBT", 0.5);
        let heuristic = Self { pace, relaxed: None, descent: Descent::default() };
        (is_curved && run.work_limit.is_none() && !super::coordinate::applies(problem))
            .then(|| Box::new(heuristic) as _)
    }
}

impl Heuristic for Multistart {
    fn search(&mut self, node: &mut Node<'_>) -> Option<bool> {
        self.pace.run(node, knob!("M_MOST", 20.0) as usize, |node| {
            let mut start = random_start(node);
            if node.problem.integers().next().is_some() && node.random.f64() < knob!("M_DIVE", 0.7) {
                let w = node.work();
                let Some(end) = smooth_dive(&mut self.relaxed, node, start) else {
                    if knob!("S_LOG", 0.0) > 0.0 {
                        eprintln!("nlpdive failed {}", node.work() - w);
                    }
                    return false;
                };
                if knob!("S_LOG", 0.0) > 0.0 {
                    eprintln!("nlpdive {} {}", node.problem.value(&end), node.work() - w);
                }
                start = end;
            }
            self.descent.run(node, &start)
        })
    }
}

fn random_start(node: &mut Node<'_>) -> Vec<f64> {
    let problem = node.problem;
    let has_integers = problem.integers().next().is_some();
    let (mut start, share) = match node.run.best_point() {
        Some(best) if has_integers => (best, node.random.f64()),
        Some(best) if node.random.f64() < knob!("M_NEAR", 0.5) => {
            (best, knob!("M_SHARE", 0.4) * node.random.f64())
        }
        _ => (node.point.clone(), 1.0),
    };
    for (column, value) in start.iter_mut().enumerate().take(problem.variables()) {
        if !problem.integer[column] && node.random.f64() < share {
            let reach = knob!("M_REACH", 10.0) * scale(*value);
            let (lower, upper) =
                (problem.lower[column].max(*value - reach), problem.upper[column].min(*value + reach));
            *value = lower + (upper - lower) * node.random.f64();
        }
    }
    problem.complete(&mut start);
    start
}

fn smooth_dive(solver: &mut Option<Slp>, node: &mut Node<'_>, mut point: Vec<f64>) -> Option<Vec<f64>> {
    let problem = node.problem;
    let mut domain = Domain::new(problem);
    let solver = solver.get_or_insert_with(|| Slp::new(&domain));
    domain.clear_waiting();
    point = solver.approach(node, &domain, &point, knob!("M_FIRST", 15.0) as usize, true);
    loop {
        let open = problem
            .integers()
            .filter(|&j| crate::tolerance::is_fractional(point[j]) && domain.width(j) > 0.0);
        let mut open: Vec<(f64, usize)> =
            open.map(|j| (point[j].ceil() - point[j] + 0.1 * node.random.f64(), j)).collect();
        if open.is_empty() {
            return Some(point);
        }
        open.sort_by(|a, b| a.0.total_cmp(&b.0));
        let count = (knob!("M_BATCH", 0.15) * open.len() as f64).ceil() as usize;
        for &(_, column) in &open[..count] {
            let mark = domain.mark();
            let mut fix = |range: Range| {
                domain.undo(mark);
                domain.restrict(range)?;
                domain.propagate(f64::INFINITY)
            };
            fix(Range::at_least(column, point[column].ceil()))
                .or_else(|Empty| fix(Range::at_most(column, point[column].floor())))
                .ok()?;
        }
        node.other_work += std::mem::take(&mut domain.work);
        point = solver.approach(node, &domain, &point, knob!("M_NEXT", 4.0) as usize, false);
        if node.run.is_stopped() {
            return None;
        }
    }
}
