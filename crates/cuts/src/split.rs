//! The branching point on z that leaves the least volume.
//!
//! The children's summed volume bends at zero and at the corners' products. With mixed signs it can jump
//! there too, as a child loses a quadrant. So each stretch between those heights is sampled, and the
//! promising ones are searched.

use crate::round::clamp;
use crate::tolerance::SPLIT_INSET;
use crate::volume::of_tight;
use crate::{Bounds, Hull};

/// Equal steps in which a stretch is sampled.
const STEPS: usize = 4;
/// Golden sections of the two steps around the best sample, before a parabola finishes the search.
const SECTIONS: usize = 12;
/// How far from a stretch's end its slope is probed, as a share of a step.
const PROBE: f64 = 1e-4;
/// A stretch is searched if its best sample is within this factor of the best so far.
const PROMISING: f64 = 1.1;

/// A branching point on z, for the children z <= `at` and z >= `at`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Split {
    at: f64,
    volume_after: f64,
}

impl Split {
    /// The branching point, strictly between the tightened bounds on z.
    pub fn at(&self) -> f64 {
        self.at
    }

    /// The summed volume of the children's hulls.
    pub fn volume_after(&self) -> f64 {
        self.volume_after
    }

    fn new(tight: &Bounds, at: f64) -> Self {
        let child = |z| Bounds { z, ..*tight }.tightened().as_ref().map_or(0.0, of_tight);
        Self { at, volume_after: child([tight.z[0], at]) + child([at, tight.z[1]]) }
    }

    fn better(self, other: Self) -> Self {
        if other.volume_after < self.volume_after { other } else { self }
    }
}

impl Hull {
    /// The split of z that minimises the children's summed volume. `None` if the volume is zero or infinite.
    ///
    /// ```
    /// use bihull_cuts::{Bounds, Hull};
    ///
    /// let hull = Hull::new(&Bounds::new([0.0, 1.0], [0.0, 1.0], [0.0, 1.0])?);
    /// let split = hull.best_split().expect("the hull has volume");
    /// assert!((split.at() - 0.2032).abs() < 1e-4);
    /// assert!((split.volume_after() / hull.volume() - 0.676).abs() < 1e-3);
    /// # Ok::<(), bihull_cuts::Error>(())
    /// ```
    pub fn best_split(&self) -> Option<Split> {
        let (tight, volume) = (self.tight.as_ref()?, self.volume());
        let [low, high] = tight.z;
        let inset = SPLIT_INSET * (high - low);
        let inner = [(low + inset).max(low.next_up()), (high - inset).min(high.next_down())];
        if !(volume > 0.0 && volume.is_finite() && inner[0] <= inner[1]) {
            return None;
        }
        let split = |at: f64| Split::new(tight, clamp(at, inner));
        let corners = tight.corner_products();
        let mut knots =
            [low, high, 0.0, corners[0], corners[1], corners[2], corners[3]].map(|z| clamp(z, tight.z));
        knots.sort_unstable_by(f64::total_cmp);

        let mut best = split(if low < 0.0 && 0.0 < high { 0.0 } else { 0.5 * (low + high) });
        let mut brackets = [None; 6];
        for (bracket, ends) in brackets.iter_mut().zip(knots.windows(2)) {
            if ends[1] - ends[0] > 2.0 * inset {
                let around = sample([ends[0] + inset, ends[1] - inset], &split);
                best = best.better(around[1]);
                *bracket = Some(around);
            }
        }
        for around in brackets.into_iter().flatten() {
            if around[1].volume_after <= PROMISING * best.volume_after {
                best = best.better(search(around, &split));
            }
        }
        Some(Split { volume_after: best.volume_after.min(volume), ..best })
    }

    /// The summed volume of the hulls for z <= `at` and for z >= `at`, with `at` moved into the bounds on z.
    pub fn volume_after_split(&self, at: f64) -> f64 {
        self.tight.map_or(0.0, |tight| Split::new(&tight, clamp(at, tight.z)).volume_after)
    }
}

/// The best of some evenly spaced splits, between its neighbours. At an end it is its own neighbour.
fn sample([from, to]: [f64; 2], split: &impl Fn(f64) -> Split) -> [Split; 3] {
    let samples: [Split; STEPS + 1] =
        std::array::from_fn(|i| split(from + (to - from) * i as f64 / STEPS as f64));
    let best = (1..=STEPS)
        .fold(0, |best, i| if samples[i].volume_after < samples[best].volume_after { i } else { best });
    [samples[best.saturating_sub(1)], samples[best], samples[STEPS.min(best + 1)]]
}

fn search([mut left, mut best, mut right]: [Split; 3], split: &impl Fn(f64) -> Split) -> Split {
    const GOLDEN: f64 = 0.381_966_011_250_105;
    if left == best || right == best {
        // Most stretches just slope towards one end, which a single probe shows.
        let probe = split(best.at + PROBE * ((left.at - best.at) + (right.at - best.at)));
        if probe.volume_after >= best.volume_after {
            return best;
        }
        best = probe;
    }
    for _ in 0..SECTIONS {
        let go_right = right.at - best.at > best.at - left.at;
        let new = split(best.at + GOLDEN * (if go_right { right.at } else { left.at } - best.at));
        match (new.volume_after < best.volume_after, go_right) {
            (true, true) => (left, best) = (best, new),
            (true, false) => (right, best) = (best, new),
            (false, true) => right = new,
            (false, false) => left = new,
        }
    }
    let (before, after) = (best.at - left.at, right.at - best.at);
    let (fall, rise) =
        ((left.volume_after - best.volume_after) / before, (right.volume_after - best.volume_after) / after);
    let vertex = best.at - 0.5 * before + 0.5 * (before + after) * (fall / (fall + rise));
    if vertex.is_finite() { best.better(split(vertex)) } else { best }
}
