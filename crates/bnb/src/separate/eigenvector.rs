//! Eigenvector cuts on sets of factors that have all their products and squares.
//!
//! `(v · x - c)² >= 0` is linear in the products. With c the point's own `v · x`, it is violated by v'(Z - xx')v, so an
//! eigenvector of Z - xx' with a negative eigenvalue gives a cut. On two factors this is the cut of a minor.

use bihull_problem::cone::Affine;
use bihull_problem::cut::Combination;
use bihull_problem::inequality::{Derivation, Factor, Term};
use bihull_problem::problem::Problem;
use faer::{Mat, Side};

use super::{Cut, Separator, select};
use crate::view::Node;

/// An eigenvalue, with factors scaled to unit width, must be below this.
const HIGHEST_EIGENVALUE: f64 = -1e-4;

/// A cut has a term for each pair of its factors, so larger cliques would slow the simplex.
const LARGEST_CLIQUE: usize = 12;
/// Cliques are grown from at most this many products.
const MOST_SEEDS: usize = 20_000;
const CUTS_PER_CLIQUE: usize = 3;
const MOST_CUTS: usize = 20;

pub struct Eigenvectors {
    cliques: Vec<Vec<usize>>,
    sum: Combination,
}

impl Eigenvectors {
    /// Covers the products between factors that have squares by cliques, grown greedily.
    pub fn create(problem: &Problem) -> Option<Box<dyn Separator>> {
        // On a bare box, odd cycles reach the same bound sooner.
        problem.rows.first()?;
        let joins = |x: usize, y: usize| problem.column_of_product(x, y).is_some();
        let (mut cliques, mut is_covered) = (Vec::new(), vec![false; problem.columns()]);
        for product in problem.products.iter().take(MOST_SEEDS) {
            let has_squares = joins(product.x, product.x) && joins(product.y, product.y);
            if product.is_square() || is_covered[product.z] || !has_squares {
                continue;
            }
            let mut clique = vec![product.x, product.y];
            for &index in &problem.products_of[product.x] {
                let other = problem.products[index as usize].partner(product.x);
                let has_room = clique.len() < LARGEST_CLIQUE && !clique.contains(&other);
                if has_room && joins(other, other) && clique.iter().all(|&x| joins(x, other)) {
                    clique.push(other);
                }
            }
            for (&x, &y) in clique.iter().flat_map(|x| clique.iter().map(move |y| (x, y))) {
                is_covered[problem.column_of_product(x, y)?] = true;
            }
            cliques.push(clique);
        }
        (!cliques.is_empty())
            .then(|| Box::new(Self { cliques, sum: Combination::new(problem.columns()) }) as _)
    }
}

impl Separator for Eigenvectors {
    fn separate(&mut self, node: &mut Node<'_>, cuts: &mut Vec<Cut>) {
        for clique in &self.cliques {
            let point = node.point();
            let is_inside =
                |&x: &usize| node.domain().lower[x] < point[x] && point[x] < node.domain().upper[x];
            let factors: Vec<usize> = clique.iter().copied().filter(is_inside).collect();
            let size = factors.len();
            if size < 2 {
                continue;
            }
            let width =
                |i: usize| Some(node.domain().width(factors[i])).filter(|w| w.is_finite()).unwrap_or(1.0);
            let column =
                |i: usize, j: usize| node.problem().column_of_product(factors[i], factors[j]).unwrap_or(0);
            let excess = |i: usize, j: usize| {
                (point[column(i, j)] - point[factors[i]] * point[factors[j]]) / (width(i) * width(j))
            };
            let Ok(eigen) = Mat::from_fn(size, size, excess).self_adjoint_eigen(Side::Lower) else {
                continue;
            };
            for k in (0..size.min(CUTS_PER_CLIQUE)).filter(|&k| eigen.S()[k] < HIGHEST_EIGENVALUE) {
                let v: Vec<f64> = (0..size).map(|i| eigen.U()[(i, k)] / width(i)).collect();
                let centre: f64 = v.iter().zip(&factors).map(|(v, &x)| v * point[x]).sum();
                self.sum.add_constant(centre * centre);
                for i in 0..size {
                    self.sum.add(factors[i], -2.0 * centre * v[i]);
                    (0..=i).for_each(|j| {
                        self.sum.add(column(i, j), if i == j { 1.0 } else { 2.0 } * v[i] * v[j])
                    });
                }
                let square = || {
                    let entries = factors.iter().zip(&v).map(|(&x, &v)| (x as u32, v)).collect();
                    let square = Factor::Square(Box::new(Affine { entries, constant: -centre }));
                    Some(Derivation::Sum(vec![Term::new(1.0, square)]))
                };
                let cut = self.sum.take_cut(node.domain());
                cuts.extend(cut.and_then(|cut| node.domain().derived(cut, square)).map(Cut));
            }
            node.spent += (1000 + 200 * size * size) as u64;
        }
        select(cuts, MOST_CUTS, node);
    }
}
