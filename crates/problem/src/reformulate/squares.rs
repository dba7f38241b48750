//! Quadratic forms that are better kept as squares of linear forms than as separate products.
//!
//! A form falls into blocks of variables that its cross terms connect. Eliminating a block's variables one by one
//! (an LDLᵀ factorisation) writes it as `sum of d_k (l_k · x)²`. That is used in two cases:
//!
//! - Every d_k has the sign that makes the row convex. Tangents then relax the block exactly, and it needs no split.
//! - There is one square, such as (x - y)². Its secant is tighter than the three products' envelopes, and the
//!   difference itself can be bounded and split.

use crate::disjoint::DisjointSets;
use crate::problem::{Entries, Problem};
use crate::tolerance::NOISE;

/// The factorisation is dense, so larger blocks stay products.
const LARGEST_BLOCK: usize = 300;

type Term = ((u32, u32), f64);

/// The curvature that makes a row a convex set.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Curvature {
    Convex,
    Concave,
    Neither,
}

impl Curvature {
    pub fn helpful(lower: f64, upper: f64) -> Self {
        match (lower.is_finite(), upper.is_finite()) {
            (false, _) => Self::Convex,
            (true, false) => Self::Concave,
            (true, true) => Self::Neither,
        }
    }
}

/// Removes such blocks from `terms`, and returns their squares as weights and linear forms.
pub(super) fn extract(terms: &mut Vec<Term>, helpful: Curvature, problem: &Problem) -> Vec<(f64, Entries)> {
    let mut squares = Vec::new();
    for block in blocks(std::mem::take(terms)) {
        let is_binary = |j: u32| {
            problem.integer[j as usize] && problem.upper[j as usize] - problem.lower[j as usize] <= 1.0
        };
        // Products of binaries are linear already.
        let is_linear = block.iter().all(|&((x, y), _)| is_binary(x) && is_binary(y));
        let is_useful = |found: &Vec<(f64, Entries)>| {
            found.len() == 1
                || helpful == if found[0].0 > 0.0 { Curvature::Convex } else { Curvature::Concave }
        };
        match (block.len() > 2 && !is_linear).then(|| factorise(&block)).flatten().filter(is_useful) {
            Some(found) => squares.extend(found),
            None => terms.extend(block),
        }
    }
    squares
}

fn variables_of(terms: &[Term]) -> Vec<u32> {
    let mut variables: Vec<u32> = terms.iter().flat_map(|&((x, y), _)| [x, y]).collect();
    variables.sort_unstable();
    variables.dedup();
    variables
}

fn blocks(terms: Vec<Term>) -> Vec<Vec<Term>> {
    let variables = variables_of(&terms);
    let place = |variable: u32| variables.partition_point(|&other| other < variable);
    let mut sets = DisjointSets::new(variables.len());
    terms.iter().for_each(|&((x, y), _)| sets.join(place(x), place(y)));
    let mut blocks = vec![Vec::new(); variables.len()];
    terms.into_iter().for_each(|term| blocks[sets.leader(place(term.0.0))].push(term));
    blocks.retain(|block| !block.is_empty());
    blocks
}

/// The squares of a semidefinite block, up to rounding; `None` if it is indefinite.
fn factorise(block: &[Term]) -> Option<Vec<(f64, Entries)>> {
    let variables = variables_of(block);
    let (size, diagonal) = (variables.len(), block.iter().filter(|((x, y), _)| x == y));
    let sign = diagonal.clone().next()?.1.signum();
    if size > LARGEST_BLOCK || diagonal.filter(|term| sign * term.1 > 0.0).count() < size {
        return None;
    }
    let mut matrix = vec![vec![0.0; size]; size];
    for &((x, y), a) in block {
        let [i, j] = [x, y].map(|variable| variables.partition_point(|&other| other < variable));
        matrix[i][j] += 0.5 * sign * a;
        matrix[j][i] += 0.5 * sign * a;
    }
    let roots: Vec<f64> = (0..size).map(|i| matrix[i][i].sqrt()).collect();
    let is_noise = |value: f64, i: usize, j: usize| value.abs() <= 0.1 * NOISE * roots[i] * roots[j];
    let mut squares = Vec::new();
    loop {
        // The pivot that has lost the least of its diagonal keeps the multipliers small.
        let left = |i: usize| matrix[i][i] / (roots[i] * roots[i]);
        let pivot = (0..size).rev().max_by(|&i, &j| left(i).total_cmp(&left(j)))?;
        let (row, weight) = (matrix[pivot].clone(), matrix[pivot][pivot]);
        if weight < 0.0 || is_noise(weight, pivot, pivot) {
            let is_zero = (0..size).all(|i| (0..size).all(|j| is_noise(matrix[i][j], i, j)));
            return is_zero.then_some(squares);
        }
        let support: Vec<usize> = (0..size).filter(|&j| !is_noise(row[j], pivot, j)).collect();
        for &i in &support {
            support.iter().for_each(|&j| matrix[i][j] -= row[i] * row[j] / weight);
            (matrix[i][pivot], matrix[pivot][i]) = (0.0, 0.0);
        }
        support.iter().for_each(|&j| matrix[j][pivot] = 0.0);
        squares.push((sign * weight, support.iter().map(|&j| (variables[j], row[j] / weight)).collect()));
    }
}
