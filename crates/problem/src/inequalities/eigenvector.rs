//! Eigenvector cuts on sets of factors that have all their products and squares.
//!
//! `(v · x - c)² >= 0` is linear in the products. With c the point's own `v · x`, it is violated by v'(Z - xx')v, so an
//! eigenvector of Z - xx' with a negative eigenvalue gives a cut. On two factors this is the cut of a minor.

use faer::{Mat, Side};

use super::{Family, Query};
use crate::cut::{Combination, Inequality};
use crate::problem::{Problem, dot};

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

/// The column of xy. A binary is its own square.
fn product_column(problem: &Problem, x: usize, y: usize) -> Option<usize> {
    let is_binary = problem.integer[x] && problem.lower[x] >= 0.0 && problem.upper[x] <= 1.0;
    if x == y && is_binary { Some(x) } else { problem.find_product(x, y).map(|product| product.z) }
}

impl Eigenvectors {
    /// Covers the products between factors that have squares by cliques, grown greedily.
    pub fn create(problem: &Problem) -> Option<Box<dyn Family>> {
        // On a bare box, odd cycles reach the same bound sooner.
        problem.rows.first()?;
        let joins = |x: usize, y: usize| product_column(problem, x, y).is_some();
        let (mut cliques, mut is_covered) = (Vec::new(), vec![false; problem.columns()]);
        for product in problem.products.iter().take(MOST_SEEDS) {
            if product.is_square()
                || is_covered[product.z]
                || !joins(product.x, product.x)
                || !joins(product.y, product.y)
            {
                continue;
            }
            let mut clique = vec![product.x, product.y];
            for other in problem.products_of[product.x]
                .iter()
                .map(|&p| problem.products[p as usize].partner(product.x))
            {
                if clique.len() < LARGEST_CLIQUE
                    && !clique.contains(&other)
                    && joins(other, other)
                    && clique.iter().all(|&x| joins(x, other))
                {
                    clique.push(other);
                }
            }
            for (&x, &y) in clique.iter().flat_map(|x| clique.iter().map(move |y| (x, y))) {
                is_covered[product_column(problem, x, y)?] = true;
            }
            cliques.push(clique);
        }
        (!cliques.is_empty())
            .then(|| Box::new(Self { cliques, sum: Combination::new(problem.columns()) }) as _)
    }
}

impl Family for Eigenvectors {
    fn separate(&mut self, query: &mut Query<'_>, cuts: &mut Vec<Inequality>) {
        for clique in &self.cliques {
            let point = query.point;
            let is_inside = |&x: &usize| query.domain.lower[x] < point[x] && point[x] < query.domain.upper[x];
            let factors: Vec<usize> = clique.iter().copied().filter(is_inside).collect();
            let size = factors.len();
            if size < 2 {
                continue;
            }
            let width =
                |i: usize| Some(query.domain.width(factors[i])).filter(|w| w.is_finite()).unwrap_or(1.0);
            let column = |i: usize, j: usize| {
                product_column(query.domain.problem, factors[i], factors[j]).unwrap_or(0)
            };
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
                cuts.extend(self.sum.take_cut(query.domain));
            }
            query.spent += (1000 + 200 * size * size) as u64;
        }
        select(cuts, query);
    }
}

/// Keeps the deepest cuts, and of those that are nearly parallel only the deepest.
fn select(cuts: &mut Vec<Inequality>, query: &mut Query<'_>) {
    const MOST_COSINE: f64 = 0.95;
    let point = query.point;
    let norm = |cut: &Inequality| cut.entries.iter().map(|&(_, a)| a * a).sum::<f64>().sqrt();
    let mut ranked: Vec<_> =
        cuts.drain(..).map(|cut| (cut.violation(query.point), norm(&cut), cut)).collect();
    ranked.sort_by(|a, b| (b.0 / b.1).total_cmp(&(a.0 / a.1)));
    let (mut unit, mut norms) = (vec![0.0; query.point.len()], Vec::new());
    for (_, norm, cut) in ranked.into_iter().filter(|(.., cut)| cut.cuts_off(point)) {
        cut.entries.iter().for_each(|&(column, a)| unit[column as usize] = a / norm);
        let is_new =
            cuts.iter().zip(&norms).all(|(kept, norm)| dot(&kept.entries, &unit) < MOST_COSINE * norm);
        cut.entries.iter().for_each(|&(column, _)| unit[column as usize] = 0.0);
        query.spent += (cuts.len() * cut.entries.len()) as u64;
        if is_new {
            cuts.push(cut);
            norms.push(norm);
        }
        if cuts.len() == MOST_CUTS {
            break;
        }
    }
}
