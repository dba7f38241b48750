//! The one separator: Wolfe's nearest point of a convex hull, which needs only the set's support function.
//!
//! It keeps a few points of the set, the corral, and the point of their hull that is nearest to the query. The
//! direction to that point is a candidate normal. If the set's lowest point in that direction is not far below, the
//! normal is good; otherwise that point joins the corral. (Wolfe, *Finding the nearest point in a polytope*, 1976.)
//!
//! Nothing here needs to be exact, since it only chooses a normal.

use std::fmt::Debug;

use super::frame::Frame;
use crate::tolerance::{DEEP_ENOUGH, FLAT_CORRAL, INSIDE_DEPTH, STEPS_PER_COLUMN};

/// A bounded set that is not empty, known by the least value that each linear function takes on it.
pub(super) trait Support: Debug + Send + Sync {
    /// Writes a point of the set that is lowest in `direction`, up to rounding. Both are in scaled coordinates.
    fn lowest(&self, frame: &Frame, direction: &[f64], point: &mut [f64]);

    /// A lower bound on `coefficients · columns` that is true in exact arithmetic, or `None` on overflow.
    fn bound(&self, frame: &Frame, coefficients: &[f64]) -> Option<f64>;
}

/// A direction of length 1 in which all of the set lies above `query`, by nearly the distance between them.
/// Coordinates beyond the set's columns are zero.
pub(super) fn separating<const N: usize>(
    set: &dyn Support,
    frame: &Frame,
    query: [f64; N],
) -> Option<[f64; N]> {
    let lowest = |direction: &[f64; N]| {
        let mut point = [0.0; N];
        set.lowest(frame, direction, &mut point);
        minus(point, 1.0, &query)
    };
    let away = dot(&query, &query).sqrt().max(INSIDE_DEPTH);
    let mut nearest = lowest(&query.map(|v| -v / away));
    let mut corral = Corral::new(nearest);
    let (mut best, mut best_depth) = (None, INSIDE_DEPTH);
    for _ in 0..STEPS_PER_COLUMN * N {
        let distance = dot(&nearest, &nearest).sqrt();
        if distance <= INSIDE_DEPTH {
            break;
        }
        let direction = nearest.map(|v| v / distance);
        let point = lowest(&direction);
        let depth = dot(&direction, &point);
        if depth > best_depth {
            (best, best_depth) = (Some(direction), depth);
        }
        if best.is_some() && best_depth >= DEEP_ENOUGH * distance {
            break;
        }
        let Some(nearer) = corral.add(point) else { break };
        nearest = nearer;
    }
    best
}

fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `a - share * b`.
fn minus<const N: usize>(a: [f64; N], share: f64, b: &[f64; N]) -> [f64; N] {
    std::array::from_fn(|k| a[k] - share * b[k])
}

struct Member<const N: usize> {
    /// A point of the set, less the query.
    point: [f64; N],
    /// Its share in the nearest point so far, and in the nearest point of the corral's affine hull.
    weight: f64,
    target: f64,
    /// The part of its edge from the first member that is orthogonal to the earlier ones, and 1 / |that|².
    axis: [f64; N],
    per_square: f64,
    /// The edge's coordinates along the earlier axes.
    along: [f64; N],
}

struct Corral<const N: usize> {
    members: Vec<Member<N>>,
    /// How many of the first members have their axis.
    factored: usize,
}

impl<const N: usize> Corral<N> {
    fn new(point: [f64; N]) -> Self {
        let mut corral = Self { members: Vec::with_capacity(N + 1), factored: 1 };
        corral.push(point, 1.0);
        corral
    }

    fn push(&mut self, point: [f64; N], weight: f64) {
        let (axis, along) = ([0.0; N], [0.0; N]);
        self.members.push(Member { point, weight, target: 0.0, axis, per_square: 0.0, along });
    }

    /// Adds a point and returns the nearest point of the new hull, or `None` if rounding leaves no way forward.
    fn add(&mut self, point: [f64; N]) -> Option<[f64; N]> {
        if self.members.len() > N {
            return None;
        }
        self.push(point, 0.0);
        loop {
            self.factor()?;
            let nearest = self.project();
            // Move towards the targets until a weight reaches zero, and let that member go.
            let leaving = self.members.iter().enumerate().filter(|(_, member)| member.target < 0.0);
            let steps =
                leaving.map(|(place, member)| (place, member.weight / (member.weight - member.target)));
            let first = steps.min_by(|a, b| a.1.total_cmp(&b.1));
            let step = first.map_or(1.0, |(_, step)| step);
            for member in &mut self.members {
                member.weight += step * (member.target - member.weight);
            }
            let Some((place, _)) = first else { return Some(nearest) };
            self.members.remove(place);
            self.factored = place.max(1);
        }
    }

    /// Orthogonalises the edges that lack an axis, by Gram and Schmidt.
    fn factor(&mut self) -> Option<()> {
        for place in self.factored..self.members.len() {
            let (earlier, later) = self.members.split_at_mut(place);
            let member = &mut later[0];
            member.axis = minus(member.point, 1.0, &earlier[0].point);
            for (along, other) in member.along.iter_mut().zip(&earlier[1..]) {
                *along = dot(&member.axis, &other.axis) * other.per_square;
                member.axis = minus(member.axis, *along, &other.axis);
            }
            let square = dot(&member.axis, &member.axis);
            member.per_square = (square > FLAT_CORRAL * FLAT_CORRAL).then(|| square.recip())?;
        }
        self.factored = self.members.len();
        Some(())
    }

    /// The nearest point of the members' affine hull. Its weights become their targets.
    fn project(&mut self) -> [f64; N] {
        let mut nearest = self.members[0].point;
        let edges = &mut self.members[1..];
        for member in edges.iter_mut() {
            member.target = -dot(&nearest, &member.axis) * member.per_square;
            nearest = minus(nearest, -member.target, &member.axis);
        }
        let mut rest = 1.0;
        for place in (0..edges.len()).rev() {
            let (target, along) = (edges[place].target, edges[place].along);
            for (earlier, along) in edges[..place].iter_mut().zip(along) {
                earlier.target -= target * along;
            }
            rest -= target;
        }
        self.members[0].target = rest;
        nearest
    }
}
