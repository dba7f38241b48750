//! The dual ratio test, with bound flips and Harris's tolerance.
//!
//! As the entering multiplier grows by `t`, each active one moves by `-t` times its weight in the
//! entering normal, and the dual objective rises with the violation as its slope. Where a multiplier
//! reaches zero its constraint either leaves, or flips to its other side and lowers the slope by
//! its weight times its range. If the slope outlasts all of them, nothing is feasible.

use super::Simplex;
use super::constraint::{FAR, Side};
use crate::sparse::lesser;
use crate::tolerance::{COMFORTABLE_PIVOT, HARRIS, PERTURBATION};

#[derive(Clone, Copy)]
pub(super) struct Breakpoint {
    index: u32,
    pivot: f64,
    step: f64,
    /// What passing it takes off the slope.
    drop: f64,
}

impl Simplex {
    /// Returns the leaving constraint and its pivot, and lists the constraints to flip.
    pub(super) fn choose_leaving(&mut self, entering: usize) -> Option<(usize, f64)> {
        let constraint = &self.constraints[entering];
        let mut slope = (constraint.violation() - 0.5 * constraint.tolerance) * constraint.scale;
        let overshoot = HARRIS * self.condition.cost_unit;
        self.collect_breakpoints(constraint.violated_sign(), slope, overshoot);
        self.flips.clear();
        let points = &mut self.breakpoints[..];
        points.sort_unstable_by(|a, b| a.step.total_cmp(&b.step));

        // Breakpoints within the tolerance of each other are passed, or not, together.
        let mut start = 0;
        let mut comfortable = None;
        while start < points.len() {
            let (mut end, mut best, mut reach) = (start, start, f64::INFINITY);
            while end < points.len() && (end == start || points[end].step <= reach) {
                let point = &points[end];
                reach = lesser(reach, point.step + overshoot / point.pivot.abs());
                slope -= point.drop;
                if point.pivot.abs() > points[best].pivot.abs() {
                    best = end;
                }
                end += 1;
            }
            if points[best].pivot.abs() >= COMFORTABLE_PIVOT {
                comfortable = Some((start, best));
            }
            if slope <= 0.0 {
                let (passed, best) = comfortable.unwrap_or((start, best));
                self.flips.extend(points[..passed].iter().map(|point| point.index));
                return Some((points[best].index as usize, points[best].pivot));
            }
            start = end;
        }
        None
    }

    /// Lists the breakpoints up to the first that ends the slope by itself.
    fn collect_breakpoints(&mut self, sign: f64, slope: f64, overshoot: f64) {
        let perturbation = PERTURBATION * self.condition.cost_unit;
        let mut reach = f64::INFINITY;
        self.breakpoints.clear();
        for &(index, pivot) in &self.combination {
            let constraint = &mut self.constraints[index as usize];
            let is_free = constraint.side == Side::Free;
            let rate = if is_free { pivot.abs() } else { sign * pivot * constraint.sign() };
            if rate <= self.least_pivot {
                continue;
            }
            let mut room = constraint.dual * constraint.sign();
            if room <= overshoot {
                // A tie at zero would stall the method: shift the cost at random.
                room = if is_free { 0.0 } else { perturbation * (1.0 + self.random.f64()) };
                constraint.dual = room * constraint.sign();
                self.condition.priced = false;
            }
            if room <= reach * rate {
                let range = constraint.range();
                let drop = if is_free || range > FAR { f64::INFINITY } else { rate * range };
                if drop >= slope {
                    reach = lesser(reach, (room + overshoot) / rate);
                }
                self.breakpoints.push(Breakpoint { index, pivot, step: room / rate, drop });
            }
        }
        self.breakpoints.retain(|point| point.step <= reach);
    }
}
