//! What a proof claims: the dual bound, less a margin that pays for the difference between doubles and decimals.

use bihull_model::Model;
use bihull_problem::arithmetic::Rounded;
use bihull_problem::problem::Problem;
use bihull_problem::tolerance::scale;

use super::ranges::{Ranges, decimal};
use super::sum::Sum;
use crate::dual_bound::{Gaps, ObjectiveIntegrality};

/// The margin is this share of the allowed gap, of which the cutoff leaves twice as much.
const GAP_SHARE: f64 = 0.005;
/// The least and the greatest margin / max(1, |bound|).
const MARGINS: [f64; 2] = [1e-12, 5e-7];

pub(super) struct Claim {
    /// On the minimised objective. It is infinite if the model has no point.
    pub bound: f64,
    /// The variables' own bounds prove it.
    pub is_trivial: bool,
    pub integrality: Option<ObjectiveIntegrality>,
    /// As the search found it.
    dual_bound: f64,
}

impl Claim {
    pub fn new(model: &Model, problem: &Problem, dual_bound: f64, gaps: Gaps) -> Self {
        let mut claim = Self { bound: dual_bound, is_trivial: false, integrality: None, dual_bound };
        if dual_bound.is_infinite() {
            return claim;
        }
        let (mut ranges, mut sum) = (Ranges::new(model, problem), Sum::default());
        sum.add_all(&ranges.quadratic(&problem.unlifted.objective, -1.0, decimal(problem.offset)));
        let least = sum.greatest(&ranges, None).map_or(f64::NEG_INFINITY, |most| (-most).least());
        claim.integrality = ObjectiveIntegrality::new(problem);
        let is_on_a_step =
            claim.integrality.as_ref().is_some_and(|steps| is_exact(problem, steps, dual_bound));
        if !is_on_a_step && least < decimal(dual_bound).most() {
            let [narrowest, widest] = MARGINS.map(|margin| margin * scale(dual_bound));
            let margin = (GAP_SHARE * gaps.allowed(dual_bound)).clamp(narrowest, widest);
            let margin = claim.integrality.as_ref().map_or(margin, |steps| margin.min(0.25 * steps.step));
            claim.bound = shortest_between(dual_bound - margin, dual_bound - 0.5 * margin);
        }
        claim.is_trivial = least >= decimal(claim.bound).most();
        claim
    }

    /// With an integral objective, the most whole steps above its offset that are below the claim.
    pub fn steps_below(&self, integrality: &ObjectiveIntegrality) -> f64 {
        ((self.bound - integrality.offset) / integrality.step).ceil() - 1.0
    }

    /// No point that contradicts the claim has a greater objective.
    pub fn cutoff(&self) -> f64 {
        self.integrality
            .as_ref()
            .map_or(self.bound, |steps| steps.offset + steps.step * self.steps_below(steps))
    }

    /// Whether a node with this bound needs no further step.
    pub fn is_met_by(&self, bound: f64) -> bool {
        self.integrality.as_ref().map_or(bound, |integrality| integrality.round_up(bound)) >= self.dual_bound
            || self
                .integrality
                .as_ref()
                .is_some_and(|steps| steps.round_up(bound) > self.cutoff() + 0.5 * steps.step)
    }
}

/// Whether the costs and `bound` are whole numbers of steps without any rounding, so that no margin is needed.
fn is_exact(problem: &Problem, integrality: &ObjectiveIntegrality, bound: f64) -> bool {
    let step = decimal(integrality.step);
    let is_whole = |value: Rounded| (value / step).error == 0.0 && (value / step).value.fract() == 0.0;
    is_whole(decimal(bound) - decimal(problem.offset))
        && problem.objective.iter().all(|entry| is_whole(decimal(entry.1)))
}

/// A number with few decimal digits in the range.
fn shortest_between(lower: f64, upper: f64) -> f64 {
    let rounded = |digits: usize| format!("{:.digits$e}", lower.midpoint(upper)).parse().ok();
    (0..17).filter_map(rounded).find(|value| (lower..=upper).contains(value)).unwrap_or(lower)
}
