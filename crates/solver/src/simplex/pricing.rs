//! Choosing among the candidates for a pivot. Those that no longer qualify leave the list when seen.

use super::Simplex;
use super::constraint::Constraint;

/// Of a longer list, only a random stretch of this length is looked at.
const WINDOW: usize = 400;

impl Simplex {
    pub(super) fn has_violation(&mut self) -> bool {
        while let Some(&index) = self.candidates.last() {
            let constraint = &mut self.constraints[index as usize];
            if constraint.is_violated() {
                return true;
            }
            constraint.listed = false;
            self.candidates.pop();
        }
        false
    }

    /// The candidate of greatest `merit`, which is `None` for one that does not qualify.
    #[inline(always)]
    pub(super) fn best_candidate(&mut self, merit: impl Fn(&Constraint) -> Option<f64>) -> Option<usize> {
        let (mut best, mut best_merit) = (None, -1.0);
        let mut place =
            self.candidates.len().checked_sub(WINDOW).map_or(0, |last| self.random.usize(..=last));
        let end = place + WINDOW;
        while place < self.candidates.len().min(end) {
            let index = self.candidates[place] as usize;
            let constraint = &mut self.constraints[index];
            self.workspace.effort += 3;
            if let Some(merit) = merit(constraint) {
                if merit > best_merit || best.is_none() {
                    (best, best_merit) = (Some(index), merit);
                }
                place += 1;
            } else {
                constraint.listed = false;
                self.candidates.swap_remove(place);
                if best.is_none() && place == self.candidates.len() {
                    place = place.saturating_sub(WINDOW);
                }
            }
        }
        best
    }
}
