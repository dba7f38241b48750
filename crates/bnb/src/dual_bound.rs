//! The dual bound of one run, and its cutoff.
//!
//! Every point of the domain is in one of three places: in an open node, in a region that was dropped with a bound, or
//! in a part that a step removed because its objective is at least the cutoff. So
//!
//! dual bound = max(inherited bound, min(open nodes, dropped regions, cutoff if any step used it)),
//!
//! rounded up to the next value that the objective can take, and at most the incumbent's value.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use bihull_problem::problem::Problem;
use bihull_problem::tolerance::{RELATIVE_ERROR, rounding};

use crate::options::Options;

/// The cutoff uses this much of the allowed gap, so that rounding cannot carry the reported gap past it.
const GAP_USED: f64 = 0.99;

/// A relative gap of 1 would put the cutoff below a negative value at −∞.
const WIDEST_GAP: f64 = 0.999_999;

/// A number that threads can only lower.
struct Minimum(AtomicU64);

impl Minimum {
    fn new(value: f64) -> Self {
        Self(AtomicU64::new(value.to_bits()))
    }

    fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }

    fn lower(&self, value: f64) {
        let _ = self
            .0
            .fetch_update(Relaxed, Relaxed, |old| (value < f64::from_bits(old)).then(|| value.to_bits()));
    }
}

/// An objective that takes only the values `offset + step * integer`, so that a better solution is a step better.
pub struct ObjectiveIntegrality {
    pub offset: f64,
    pub step: f64,
}

impl ObjectiveIntegrality {
    /// The share of a step that rounding in the costs may account for, up to `MOST_STEPS` from zero.
    const SLACK: f64 = 1e-3;
    const MOST_STEPS: f64 = 1e8;
    /// A value within this share of a step of `offset + step * integer` counts as attainable.
    const STEP_TOLERANCE: f64 = 1e-9;

    pub fn new(problem: &Problem) -> Option<Self> {
        let fits = |scale: &f64| {
            let mut steps = problem.offset.abs() * scale;
            let whole = problem.objective.iter().all(|&(column, cost)| {
                let (column, cost) = (column as usize, cost * scale);
                steps += cost.abs() * problem.lower[column].abs().max(problem.upper[column].abs());
                problem.integer[column] && (cost - cost.round()).abs() <= RELATIVE_ERROR * cost.abs()
            });
            whole && steps < Self::MOST_STEPS
        };
        let scale =
            [1.0, 2.0, 10.0, 100.0].into_iter().find(fits).filter(|_| !problem.objective.is_empty())?;
        let whole_costs = problem.objective.iter().map(|&(_, cost)| (cost * scale).abs().round() as u64);
        let common = whole_costs.fold(0, greatest_common_divisor).max(1);
        Some(Self { offset: problem.offset, step: common as f64 / scale })
    }

    /// The least attainable value that `bound` allows, and never less than `bound`.
    pub fn round_up(&self, bound: f64) -> f64 {
        bound.max(self.offset + self.step * ((bound - self.offset) / self.step - Self::SLACK).ceil())
    }

    /// Just above the greatest attainable value that is below `limit`, which need not be attainable itself.
    fn just_above_last_below(&self, limit: f64) -> f64 {
        let steps = ((limit - self.offset) / self.step - Self::STEP_TOLERANCE).ceil() - 1.0;
        self.offset + self.step * (steps + 2.0 * Self::SLACK)
    }
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

/// How far a solution may be from the bound and count as optimal.
#[derive(Clone, Copy)]
pub struct Gaps {
    relative: f64,
    absolute: f64,
}

impl Gaps {
    pub fn of(options: &Options) -> Self {
        Self { relative: options.gap, absolute: options.absolute_gap }
    }

    /// Whether value − bound <= max(absolute, relative·max(|value|, |bound|)), up to the rounding of the value.
    pub fn are_met(self, value: f64, bound: f64) -> bool {
        let allowed = self.absolute.max(self.relative * value.abs().max(bound.abs()));
        bound > f64::NEG_INFINITY && value - bound <= allowed + rounding(0, value.abs())
    }

    /// How far below a solution of this value the bound may stay. Below a negative value the bound is the larger in
    /// magnitude, and that comes to g·|value| / (1 − g).
    pub fn allowed(self, value: f64) -> f64 {
        let gap = self.relative;
        let share =
            if value < 0.0 { gap.min(WIDEST_GAP) / (1.0 - gap.min(WIDEST_GAP)) } else { gap.min(1.0) };
        self.absolute.max(share * value.abs())
    }
}

pub struct DualBound {
    gaps: Gaps,
    integrality: Option<ObjectiveIntegrality>,
    /// Minus the bound that other runs have proved.
    negated_inherited: Minimum,
    cutoff: Minimum,
    /// Some step assumed that the objective is below the cutoff.
    is_cutoff_spent: AtomicBool,
    /// The least bound among the regions that left the tree.
    dropped: Minimum,
}

impl DualBound {
    pub fn new(gaps: Gaps, integrality: Option<ObjectiveIntegrality>, inherited: f64, cutoff: f64) -> Self {
        let (cutoff, dropped) = (Minimum::new(cutoff), Minimum::new(f64::INFINITY));
        let negated_inherited = Minimum::new(-inherited);
        Self {
            gaps,
            integrality,
            negated_inherited,
            cutoff,
            is_cutoff_spent: AtomicBool::new(false),
            dropped,
        }
    }

    /// Regions whose bound reaches this cannot improve on the best solution by more than the gap.
    pub fn cutoff(&self) -> f64 {
        self.cutoff.get()
    }

    /// The cutoff, for a step that removes points beyond it. The final bound then cannot exceed it.
    pub fn spend_cutoff(&self) -> f64 {
        let cutoff = self.cutoff();
        if cutoff.is_finite() && !self.is_cutoff_spent.load(Relaxed) {
            self.is_cutoff_spent.store(true, Relaxed);
        }
        cutoff
    }

    /// Lowers the cutoff for a solution of this value, and says whether objective integrality took it further.
    pub fn record_solution(&self, value: f64) -> bool {
        let by_gap = value - GAP_USED * self.gaps.allowed(value);
        let by_integrality =
            self.integrality.as_ref().map_or(by_gap, |integrality| integrality.just_above_last_below(by_gap));
        self.cutoff.lower(by_gap.min(by_integrality));
        by_integrality < by_gap
    }

    pub fn inherit(&self, bound: f64) {
        self.negated_inherited.lower(-bound);
    }

    pub fn drop_region(&self, bound: f64) {
        self.dropped.lower(bound);
    }

    /// Whether a region without any bound has been dropped.
    pub fn has_lost_bound(&self) -> bool {
        self.dropped.get() == f64::NEG_INFINITY
    }

    /// The proved bound, given the least bound of the open nodes and the incumbent's value.
    pub fn value(&self, open: f64, best: Option<f64>) -> f64 {
        let assumed = if self.is_cutoff_spent.load(Relaxed) { self.cutoff() } else { f64::INFINITY };
        let bound = open.min(self.dropped.get()).min(assumed).max(-self.negated_inherited.get());
        let best = best.unwrap_or(f64::INFINITY);
        let Some(integrality) = &self.integrality else { return bound.min(best) };
        let bound = integrality.round_up(bound);
        if bound >= best - ObjectiveIntegrality::STEP_TOLERANCE * integrality.step { best } else { bound }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Plays a search on a list of values: regions close at the cutoff, and some solutions lie between the steps.
    #[test]
    fn the_bound_never_passes_the_optimum_and_a_finished_search_closes_the_gap() {
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..5000 {
            let (offset, step) = (random.f64(), [1.0, 0.1][random.usize(..2)]);
            let gaps = Gaps { relative: [0.0, 1e-4, 0.3][random.usize(..3)], absolute: 1e-6 };
            let integrality = random.bool().then_some(ObjectiveIntegrality { offset, step });
            let dual_bound = DualBound::new(gaps, integrality, f64::NEG_INFINITY, f64::INFINITY);
            let values: Vec<f64> = (0..6).map(|_| offset + step * f64::from(random.i8(-4..4))).collect();
            let optimum = values.iter().copied().fold(f64::INFINITY, f64::min);
            let mut best = optimum + step * [1e-4, 0.4, 0.6, 2.0][random.usize(..4)];
            dual_bound.record_solution(best);
            for value in values {
                if value < dual_bound.cutoff() {
                    best = value;
                    dual_bound.record_solution(value);
                }
                if random.bool() { dual_bound.drop_region(value) } else { _ = dual_bound.spend_cutoff() }
            }
            let bound = dual_bound.value(f64::INFINITY, Some(best));
            assert!(bound <= optimum + 1e-12, "{bound} passes {optimum}");
            assert!(gaps.are_met(best, bound) && !gaps.are_met(best + 10.0, bound));
        }
    }
}
