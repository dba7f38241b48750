//! A bounded product of three to five variables: { (x, w) : w = x₁ ⋯ xₙ, x in a box, lower <= w <= upper }.
//!
//! Take one orthant, reflected so that x >= 0, and minimise a · x + cw. Between the bounds on w this is linear in
//! each variable, so a minimiser slides to a corner or to a level w = k. If k = 0, it slides on to a corner. On a
//! level k > 0, the variables strictly inside their bounds share one value t of aᵢxᵢ. If t <= 0, the function is
//! concave in their logarithms, and one such variable is enough: the point is where an edge crosses the level.
//! If t > 0, the variables with aᵢ <= 0 are at bounds, and the others are xᵢ = t / aᵢ, clamped to theirs.

use super::columns::MOST_FACTORS;
use super::frame::Frame;
use super::interval::Interval;
use super::nearest::Support;
use super::ranges::Ranges;
use crate::round::{clamp, div_down, div_up, min, mul_up};
use crate::tolerance::RETREATS;

/// The variables and then their product. What is beyond them is zero.
type Lifted<T> = [T; MOST_FACTORS + 1];

/// The part of the set in one orthant, reflected so that no column is negative.
#[derive(Debug)]
struct Orthant {
    signs: Lifted<f64>,
    ranges: Lifted<Interval>,
    /// The bounds on the product that cut through the box.
    levels: Vec<f64>,
    /// Enclosures of the feasible corners, and of the points where an edge crosses a level.
    vertices: Vec<Lifted<Interval>>,
}

#[derive(Debug)]
pub(super) struct Monomial {
    degree: usize,
    orthants: Vec<Orthant>,
}

impl Monomial {
    /// The set within the ranges of its columns, unless it is empty.
    pub fn new(degree: usize, ranges: &Ranges) -> Option<Self> {
        let all = (0..1 << degree).filter_map(|negatives| Orthant::new(degree, ranges, negatives));
        let orthants: Vec<Orthant> = all.collect();
        (!orthants.is_empty()).then_some(Self { degree, orthants })
    }

    /// A lower bound on `coefficients · columns`, but for the rounding of that sum, and a point that nearly has it.
    fn minimise(&self, coefficients: &[f64]) -> (f64, Lifted<f64>) {
        let mut best = (f64::INFINITY, [0.0; MOST_FACTORS + 1]);
        for orthant in &self.orthants {
            let reflect =
                |values: &[f64]| std::array::from_fn(|k| values.get(k).unwrap_or(&0.0) * orthant.signs[k]);
            let a: Lifted<f64> = reflect(coefficients);
            orthant.for_each_candidate(self.degree, &a, |point| {
                let value = a.iter().zip(point).map(|(a, x)| a * x).sum();
                if value < best.0 {
                    best = (value, reflect(&point));
                }
            });
        }
        best
    }
}

impl Orthant {
    /// The part where the variables in the set `negatives` are at most zero, unless it adds no point.
    fn new(degree: usize, whole: &Ranges, negatives: u32) -> Option<Self> {
        let (mut signs, mut ranges) = ([0.0; MOST_FACTORS + 1], [Interval::ZERO; MOST_FACTORS + 1]);
        for j in 0..degree {
            let is_negative = negatives >> j & 1 == 1;
            let adds_points =
                if is_negative { whole[j].low < 0.0 } else { whole[j].high > 0.0 || whole[j].low == 0.0 };
            if !adds_points {
                return None;
            }
            signs[j] = if is_negative { -1.0 } else { 1.0 };
        }
        signs[degree] = signs[..degree].iter().product();
        for k in 0..=degree {
            let reflected = if signs[k] < 0.0 { -whole[k] } else { whole[k] };
            ranges[k] = reflected.meet(Interval::NONNEGATIVE)?;
        }
        let reach = product(&ranges[..degree]);
        let mut levels = ranges[degree].ends().to_vec();
        levels.retain(|&level| reach.low < level && level < reach.high && level > 0.0);
        levels.dedup();
        let mut orthant = Self { signs, ranges, levels, vertices: Vec::new() };
        orthant.find_vertices(degree);
        (!orthant.vertices.is_empty()).then_some(orthant)
    }

    fn find_vertices(&mut self, degree: usize) {
        for uppers in 0..1_usize << degree {
            let mut corner = [Interval::ZERO; MOST_FACTORS + 1];
            for (j, value) in corner[..degree].iter_mut().enumerate() {
                *value = Interval::at(self.ranges[j].ends()[uppers >> j & 1]);
            }
            if let Some(value) = product(&corner[..degree]).meet(self.ranges[degree]) {
                corner[degree] = value;
                self.vertices.push(corner);
            }
            for free in (0..degree).filter(|j| uppers >> j & 1 == 0) {
                let mut vertex = corner;
                vertex[free] = Interval::ONE;
                let others = product(&vertex[..degree]);
                for level in self.levels.iter().map(|&level| Interval::at(level)) {
                    if let Some(value) = level.over(others).meet(self.ranges[free]) {
                        (vertex[free], vertex[degree]) = (value, level);
                        self.vertices.push(vertex);
                    }
                }
            }
        }
    }

    /// Visits points within rounding of the set, of which one is at least as low in the direction `a` as any in it.
    fn for_each_candidate(&self, degree: usize, a: &Lifted<f64>, mut visit: impl FnMut(Lifted<f64>)) {
        for vertex in &self.vertices {
            visit(std::array::from_fn(|k| if a[k] < 0.0 { vertex[k].high } else { vertex[k].low }));
        }
        let (mut rising, mut count, mut others) = ([(0.0, Interval::ZERO); MOST_FACTORS], 0, 0_usize);
        for (j, &slope) in a[..degree].iter().enumerate() {
            if slope > 0.0 {
                rising[count] = (slope, self.ranges[j]);
                count += 1;
            } else {
                others |= 1 << j;
            }
        }
        if count < 2 || self.levels.is_empty() {
            return;
        }
        let rising = &rising[..count];
        let reach = rising.iter().fold(Interval::ONE, |reach, &(_, range)| reach * range);
        for uppers in (0..=others).filter(|uppers| uppers & !others == 0) {
            let mut point = [0.0; MOST_FACTORS + 1];
            let mut fixed = Interval::ONE;
            for j in (0..degree).filter(|j| others >> j & 1 == 1) {
                point[j] = self.ranges[j].ends()[uppers >> j & 1];
                fixed = fixed * point[j];
            }
            for &level in &self.levels {
                let Some(needed) = Interval::at(level).over(fixed).meet(reach) else { continue };
                let share = proved_share(rising, needed.low, |aim| common_share(rising, aim));
                for j in (0..degree).filter(|j| others >> j & 1 == 0) {
                    point[j] = clamp(div_down(share, a[j]), self.ranges[j].ends());
                }
                point[degree] = level;
                visit(point);
            }
        }
    }
}

fn product(factors: &[Interval]) -> Interval {
    factors.iter().fold(Interval::ONE, |product, &factor| product * factor)
}

/// About the t at which the variables t / aᵢ, clamped to their ranges, multiply to `needed`.
///
/// Between two values of t at which a variable meets a bound, the product is a power of t.
fn common_share(rising: &[(f64, Interval)], needed: f64) -> f64 {
    let product_at = |t: f64| rising.iter().map(|&(a, range)| clamp(t / a, range.ends())).product::<f64>();
    let bends = || rising.iter().flat_map(|&(a, range)| [a * range.low, a * range.high]);
    let last = bends().fold(0.0, f64::max);
    let above = bends().fold(last, |above, t| if t < above && product_at(t) >= needed { t } else { above });
    match rising.iter().filter(|&&(a, range)| a * range.low < above && above <= a * range.high).count() {
        0 => above,
        free => above * (needed / product_at(above)).powf((free as f64).recip()),
    }
}

/// A t whose clamped variables t / aᵢ make a · x no greater than any x in the ranges does whose product is at least
/// `needed`. Each aᵢ is positive, and `guess` gives about the t at which the product has a given value.
///
/// Those variables minimise Σ (aᵢxᵢ - t ln xᵢ), and so a · x among all points with at least their own product. It is
/// enough that this product, rounded up, is at most `needed`. At t = 0 they minimise a · x outright.
pub(super) fn proved_share(rising: &[(f64, Interval)], needed: f64, guess: impl Fn(f64) -> f64) -> f64 {
    let is_proved = |&t: &f64| {
        let variables =
            rising.iter().map(|&(a, range)| clamp(min(div_up(t, a), f64::INFINITY), range.ends()));
        t.is_finite() && t > 0.0 && variables.fold(1.0, mul_up) <= needed
    };
    RETREATS.into_iter().map(|retreat| guess(needed * (1.0 - retreat))).find(is_proved).unwrap_or(0.0)
}

impl Support for Monomial {
    fn lowest(&self, frame: &Frame, direction: &[f64], point: &mut [f64]) {
        let (_, lowest) = self.minimise(&frame.coefficients(direction)[..=self.degree]);
        frame.place(&lowest, point);
    }

    fn bound(&self, frame: &Frame, coefficients: &[f64]) -> Option<f64> {
        let error = frame.error(coefficients)?;
        Some(self.minimise(coefficients).0 - error)
    }
}
