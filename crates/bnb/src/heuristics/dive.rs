//! Diving: round one integer, propagate, solve the relaxation again, and hand the integral point to the local solver.

use bihull_solver::Status;

use super::Heuristic;
use super::local::Descent;
use super::pace::{Pace, Terms, attempt_limit};
use crate::domain::{Empty, Range};
use crate::node::{Node, Relaxed};
use crate::search::Run;
use crate::tolerance::{NEARLY_FEASIBLE, is_fractional, scale};

const TERMS: Terms = Terms { lasting: 0.015, early: 0.2, patience: 4.0, entry_fee: 0.0 };

/// How the next integer and its direction are chosen. Dives take turns, since no rule suits every model.
#[derive(Clone, Copy)]
enum Rule {
    /// Up, the largest fraction first: in an assignment row that settles all the others.
    Up,
    /// The least rounding first.
    Nearest,
    /// Towards the best solution, the least distance first.
    Guided,
    /// Up with the fraction as its chance.
    Random,
}

const RULES: [Rule; 4] = [Rule::Up, Rule::Random, Rule::Guided, Rule::Nearest];

/// A dive gives up after so many dead ends. One met on the way back counts as `BACKWARD_FAILURE` of them.
const MOST_FAILURES: u32 = 20;
const BACKWARD_FAILURE: u32 = 3;
/// The random part of a candidate's distance, which makes dives by one rule differ.
const JITTER: f64 = 0.1;

pub(super) struct Dive {
    pace: Pace,
    descent: Descent,
    dives: usize,
}

impl Dive {
    pub fn create(run: &Run<'_>) -> Option<Box<dyn Heuristic>> {
        run.problem().integers().next().filter(|_| !super::coordinate::applies(run.problem()))?;
        let pace = Pace::new(TERMS);
        Some(Box::new(Self { pace, descent: Descent::default(), dives: 0 }))
    }
}

impl Heuristic for Dive {
    fn search(&mut self, node: &mut Node<'_>) -> Option<bool> {
        if node.relaxed != Relaxed::Optimal {
            return None;
        }
        self.pace.run(node, if node.depth == 0 { RULES.len() } else { 1 }, |node| {
            let (rule, mark) = (RULES[self.dives % RULES.len()], node.domain.mark());
            self.dives += 1;
            node.lp.checkpoint();
            let end = dive(node, rule);
            node.lp.release();
            node.domain.undo(mark);
            end.is_ok_and(|point| self.descent.run(node, &point))
        })
    }
}

/// Returns a point of the relaxation whose integers are integral, or as nearly so as the effort allowed.
fn dive(node: &mut Node<'_>, rule: Rule) -> Result<Vec<f64>, Empty> {
    let (mut point, best) = (node.point.clone(), node.run.best_point());
    // The other side of each rounding that has one left, with the mark that it starts from.
    let (mut alternatives, mut failures) = (Vec::new(), 0);
    let until = attempt_limit(node);
    for _ in 0..10 + 2 * node.problem.integers().count() {
        if node.work() > until {
            break;
        }
        let Some([mut range, other]) = choose(node, &point, rule, best.as_deref()) else { break };
        alternatives.push((node.domain.mark(), other));
        let mut is_reversal = false;
        while descend(node, range).is_err() {
            failures += if is_reversal { BACKWARD_FAILURE } else { 1 };
            let (mark, other) = alternatives.pop().filter(|_| failures <= MOST_FAILURES).ok_or(Empty)?;
            node.domain.undo(mark);
            (range, is_reversal) = (other, true);
        }
        point.copy_from_slice(node.lp.engine.primal());
    }
    Ok(point)
}

fn descend(node: &mut Node<'_>, range: Range) -> Result<(), Empty> {
    node.other_work += 10 * node.point.len() as u64;
    node.domain.restrict(range)?;
    node.domain.propagate(node.run.cutoff())?;
    let is_solved = !node.run.is_stopped() && node.lp.solve(&node.domain, node.limits()) == Status::Optimal;
    is_solved.then_some(()).ok_or(Empty)
}

/// The bound to try and its opposite: on a fractional integer, or else on an integer factor of a violated product.
fn choose(node: &mut Node<'_>, point: &[f64], rule: Rule, best: Option<&[f64]>) -> Option<[Range; 2]> {
    let (problem, domain, random) = (node.problem, &node.domain, &mut node.random);
    let split = |column: usize, below: f64, up: bool| {
        let (lower, upper) = (Range::at_most(column, below), Range::at_least(column, below + 1.0));
        if up { [upper, lower] } else { [lower, upper] }
    };
    let rate = |column: usize| {
        let fraction = point[column] - point[column].floor();
        let up = match (rule, best) {
            (Rule::Up, _) => true,
            (Rule::Guided, Some(best)) => best[column] > point[column],
            (Rule::Nearest, _) => fraction > 0.5,
            _ => random.f64() < fraction,
        };
        let distance = if up { 1.0 - fraction } else { fraction };
        let doubt = if let Rule::Random = rule {
            random.f64() + f64::from(!up)
        } else {
            distance + JITTER * random.f64()
        };
        (doubt, split(column, point[column].floor(), up))
    };
    let fractional =
        problem.integers().filter(|&column| is_fractional(point[column]) && domain.width(column) > 0.0);
    fractional.map(rate).min_by(|a, b| a.0.total_cmp(&b.0)).map(|choice| choice.1).or_else(|| {
        let violated = problem
            .products
            .iter()
            .filter(|p| !p.implied && p.excess(point).abs() > NEARLY_FEASIBLE * scale(point[p.z]));
        let factors = violated.flat_map(|product| [product.x, product.y]);
        let open = factors.filter(|&column| problem.integer[column] && domain.width(column) > 0.0);
        let column = open.min_by(|&a, &b| domain.width(a).total_cmp(&domain.width(b)))?;
        // At a bound of a factor the envelopes are exact.
        let value = point[column].round();
        let up = value > domain.lower[column] && (value == domain.upper[column] || random.bool());
        Some(split(column, value - f64::from(up), up))
    })
}
