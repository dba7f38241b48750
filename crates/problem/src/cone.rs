//! Rotated second-order cones on the problem's columns, and their tangent planes.
//!
//! The cone is `sum of d_k s_k² <= u v` with u, v >= 0, for affine s_k, u and v. For any numbers r_k,
//! `sum of d_k (s_k - r_k u)² >= 0` gives `sum of d_k (2 r_k s_k - r_k² u) <= v` after dividing by u. If u is zero,
//! so is every s_k, and the inequality says v >= 0.

use crate::entries::{Entries, dot};

/// Below this share of the cone's size, u is too near to zero to divide by.
const LEAST_DIVISOR: f64 = 1e-6;
/// A ratio r is kept to where `d r²` is at most this, or the plane would be vertical to the engine.
const STEEPEST: f64 = 1e10;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Affine {
    pub entries: Entries,
    pub constant: f64,
}

impl Affine {
    pub fn column(column: usize) -> Self {
        Self { entries: vec![(column as u32, 1.0)], constant: 0.0 }
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        self.constant + dot(&self.entries, point)
    }

    pub fn negated(&self) -> Self {
        Self { entries: self.entries.iter().map(|&(j, a)| (j, -a)).collect(), constant: -self.constant }
    }
}

/// `weight * base²`, with a positive weight.
#[derive(Clone, Debug)]
pub struct Tail {
    pub weight: f64,
    pub base: Affine,
}

impl Tail {
    pub fn value(&self, point: &[f64]) -> f64 {
        self.weight * self.base.value(point).powi(2)
    }
}

/// Every solution meets it.
#[derive(Clone, Debug)]
pub struct Cone {
    pub tails: Vec<Tail>,
    pub u: Affine,
    pub v: Affine,
}

impl Cone {
    pub fn columns(&self) -> impl Iterator<Item = u32> + '_ {
        let members = self.tails.iter().map(|tail| &tail.base).chain([&self.u, &self.v]);
        members.flat_map(|member| &member.entries).map(|entry| entry.0)
    }

    /// The ratios r of the plane that cuts `point` off deepest, or touches the cone nearest to it.
    pub fn ratios(&self, point: &[f64]) -> Vec<f64> {
        let (u, v) = (self.u.value(point).max(0.0), self.v.value(point).max(0.0));
        let squares: f64 = self.tails.iter().map(|tail| tail.value(point)).sum();
        // The same cone is |(2s, u - v)| <= u + v, whose gradient exists on the face u = 0 too.
        let norm = (4.0 * squares + (u - v).powi(2)).sqrt();
        let by_norm = if u >= v { 0.5 * (norm + u - v) } else { 2.0 * squares / (norm + v - u) };
        let divisor =
            if self.u != self.v && u > LEAST_DIVISOR * norm && squares <= 4.0 * u * v { u } else { by_norm };
        let divisor = divisor.max((squares / STEEPEST).sqrt());
        let ratio = |tail: &Tail| if divisor > 0.0 { tail.base.value(point) / divisor } else { 0.0 };
        self.tails.iter().map(ratio).collect()
    }

    /// By how much `point` fails the plane with these ratios.
    pub fn violation(&self, ratios: &[f64], point: &[f64]) -> f64 {
        let u = self.u.value(point);
        let term = |(tail, r): (&Tail, &f64)| tail.weight * r * (2.0 * tail.base.value(point) - r * u);
        self.tails.iter().zip(ratios).map(term).sum::<f64>() - self.v.value(point)
    }

    /// The cone as `first row >= |other rows|`: its columns, and for each row their coefficients and then a constant.
    pub fn as_norm(&self) -> (Vec<u32>, Vec<Vec<f64>>) {
        let mut columns: Vec<u32> = self.columns().collect();
        columns.sort_unstable();
        columns.dedup();
        let row = |parts: &[(f64, &Affine)]| {
            let mut row = vec![0.0; columns.len() + 1];
            for &(factor, member) in parts {
                member
                    .entries
                    .iter()
                    .for_each(|&(j, a)| row[columns.partition_point(|&k| k < j)] += factor * a);
                row[columns.len()] += factor * member.constant;
            }
            row
        };
        let mut rows = vec![row(&[(1.0, &self.u), (1.0, &self.v)])];
        rows.extend((self.u != self.v).then(|| row(&[(1.0, &self.u), (-1.0, &self.v)])));
        rows.extend(self.tails.iter().map(|tail| row(&[(2.0 * tail.weight.sqrt().next_down(), &tail.base)])));
        (columns, rows)
    }
}
