//! Drops the steps that a proof does not need, by a liveness analysis.
//!
//! Going backwards from each contradiction, a bound is *live* if a later step uses it. A step that sets a bound is kept
//! only if that is live, and then makes its own premises live in its place. A cut is kept if a kept step uses it.

use std::sync::Arc;

use bihull_presolve::as_written::Source;
use bihull_problem::inequality::{Certificate, Derivation, Factor, Inequality, Side, Term};
use bihull_problem::journal::{Bound, Cause, Step};
use bihull_problem::problem::{Problem, Product, Row};
use rustc_hash::FxHashSet;

use super::claim::Claim;
use super::record::{Node, Search};

/// A set of bounds, as two bits for each column.
struct Live(Vec<u64>);

impl Live {
    fn new(problem: &Problem) -> Self {
        Self(vec![0; problem.columns().div_ceil(32)])
    }

    fn insert(&mut self, column: u32, side: Side) {
        self.0[column as usize / 32] |= 1 << (2 * (column % 32) + side as u32);
    }

    /// Says whether the bound was live.
    fn remove(&mut self, Bound { column, side, .. }: Bound) -> bool {
        let (word, bit) = (&mut self.0[column as usize / 32], 1 << (2 * (column % 32) + side as u32));
        std::mem::replace(word, *word & !bit) & bit != 0
    }

    fn extend(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word |= other);
    }
}

pub(super) fn trim(search: &mut Search<'_>, claim: &Claim) {
    close_nodes(&mut search.nodes, claim);
    let problem = search.problem;
    let mut trimmer =
        Trimmer { problem, rows: &search.preamble.rows, cuts: FxHashSet::default(), knows_signs: true };
    let mut at_start: Vec<Option<Live>> = search.nodes.iter().map(|_| None).collect();
    for (place, node) in search.nodes.iter_mut().enumerate().rev() {
        if node.steps.is_empty() && node.branch.is_none() {
            continue;
        }
        let mut live = Live::new(problem);
        if let Some(branch) = node.branch {
            let supposed =
                [branch.bound.opposite(problem.integer[branch.bound.column as usize]), branch.bound];
            for (child, bound) in (branch.lower_child..).zip(supposed) {
                let Some(mut of_child) = at_start[child].take() else { continue };
                of_child.remove(bound);
                live.extend(&of_child);
            }
        }
        trimmer.trim(&mut node.steps, &mut live);
        at_start[place] = Some(live);
    }
    let mut live = at_start[0].take().unwrap_or_else(|| Live::new(problem));
    // The factors' signs in the problem have decided which bounds a product uses.
    for product in &problem.products {
        [product.x, product.y].into_iter().for_each(|factor| live.insert(factor as u32, Side::Lower));
    }
    trimmer.knows_signs = false;
    trimmer.trim(&mut search.preamble.steps, &mut live);
    trimmer.trim(&mut search.preamble.linear_steps, &mut live);
}

/// Ends each node at the solve that meets the claim, if it has one, and empties the nodes below it.
fn close_nodes(nodes: &mut [Node], claim: &Claim) {
    let mut is_reached = vec![false; nodes.len()];
    is_reached[0] = true;
    for (place, node) in nodes.iter_mut().enumerate() {
        if !is_reached[place] {
            *node = Node::default();
        } else if let Some(solve) = node.best_solve.take().filter(|solve| claim.is_met_by(solve.bound)) {
            node.steps.truncate(solve.steps);
            node.steps.push(Step::Contradiction(Cause::Relaxation(solve.certificate)));
            node.branch = None;
        } else if let Some(branch) = node.branch {
            is_reached[branch.lower_child..][..2].fill(true);
        }
    }
}

struct Trimmer<'r> {
    problem: &'r Problem,
    rows: &'r [(Row, Source)],
    /// The cuts that kept steps use.
    cuts: FxHashSet<*const Inequality>,
    /// Whether the problem's bounds hold at these steps, which they do not yet in the preamble.
    knows_signs: bool,
}

impl Trimmer<'_> {
    /// Takes `live` from the end of `steps` to their start.
    fn trim(&mut self, steps: &mut Vec<Step>, live: &mut Live) {
        steps.reverse();
        steps.retain_mut(|step| self.is_needed(step, live));
        steps.reverse();
    }

    fn is_needed(&mut self, step: &mut Step, live: &mut Live) -> bool {
        match step {
            // Any sum may leave a rounding error on a column, which needs some finite bound.
            Step::Bound { bound, cause, is_first } => {
                let is_needed = live.remove(*bound) || *is_first;
                if is_needed {
                    self.use_cause(cause, Some(*bound), live);
                }
                is_needed
            }
            Step::Cut(cut) => {
                let is_needed = self.cuts.contains(&Arc::as_ptr(cut));
                if is_needed {
                    self.use_derivation(cut, live);
                }
                is_needed
            }
            Step::Contradiction(cause) => {
                self.use_cause(cause, None, live);
                true
            }
        }
    }

    /// `derived` is the bound that follows from the cause, unless a contradiction does.
    fn use_cause(&mut self, cause: &mut Cause, derived: Option<Bound>, live: &mut Live) {
        let is_other = |column: u32| derived.is_none_or(|bound| bound.column != column);
        match cause {
            Cause::Fact(Factor::Bound(column, _)) => self.use_range(*column, live),
            // Only a certificate's sum is such a cause, and its own step uses the bounds.
            Cause::Fact(factor @ Factor::Cut(_)) => self.use_factor(factor, live),
            Cause::Fact(factor) => {
                self.use_factor(factor, live);
                let (entries, sign) = self.entries(factor);
                for &(column, a) in entries.iter().filter(|entry| is_other(entry.0)) {
                    self.use_bound(column, Side::of_sign(-sign * a), live);
                }
            }
            Cause::Product(z) => match (self.nonnegative_product(*z), derived) {
                (Some(product), Some(Bound { column, side, .. })) => {
                    live.insert(*z, side);
                    live.insert(product.partner(column as usize) as u32, side.opposite());
                }
                _ => self.use_range(*z, live),
            },
            Cause::Relaxation(certificate) => {
                let Certificate { terms, bounds } = &**certificate;
                self.use_terms(terms, live);
                for &(column, side) in bounds.iter().filter(|bound| is_other(bound.0)) {
                    self.use_bound(column, side, live);
                }
            }
            Cause::Refutation(steps) => {
                let (mut kept, mut inside) = (std::mem::take(steps).into_vec(), Live::new(self.problem));
                self.trim(&mut kept, &mut inside);
                *steps = kept.into();
                if let Some(bound) = derived {
                    inside.remove(bound.opposite(false));
                }
                live.extend(&inside);
            }
        }
    }

    fn use_derivation(&mut self, cut: &Inequality, live: &mut Live) {
        let sums = match cut.derivation.as_deref() {
            Some(Derivation::Hull(z)) => return self.use_range(*z, live),
            Some(Derivation::Relaxation(certificate)) => {
                certificate.bounds.iter().for_each(|&(column, side)| self.use_bound(column, side, live));
                return self.use_terms(&certificate.terms, live);
            }
            Some(Derivation::OddCycle(vertices)) => {
                let following = vertices.iter().cycle().skip(1);
                return vertices
                    .iter()
                    .zip(following)
                    .for_each(|(x, y)| self.use_product(x.column, y.column, live));
            }
            Some(Derivation::Sum(terms)) => std::slice::from_ref(terms),
            Some(Derivation::Split { form, cases, .. }) => {
                form.iter().for_each(|entry| self.use_range(entry.0, live));
                &cases[..]
            }
            None => &[],
        };
        // The cut may have put a bound in the place of any column of its sum.
        for terms in sums {
            self.use_terms(terms, live);
            for Term { first, second, .. } in terms {
                let (columns, squared) =
                    (self.columns(first), Some(first).filter(|first| matches!(first, Factor::Square(_))));
                columns.iter().for_each(|&column| self.use_range(column, live));
                for y in second.as_ref().or(squared).map_or_else(Vec::new, |other| self.columns(other)) {
                    columns.iter().for_each(|&x| self.use_product(x, y, live));
                }
            }
        }
    }

    fn columns(&self, factor: &Factor) -> Vec<u32> {
        match factor {
            Factor::Bound(column, _) => vec![*column],
            _ => self.entries(factor).0.iter().map(|entry| entry.0).collect(),
        }
    }

    fn use_product(&self, x: u32, y: u32, live: &mut Live) {
        let product = self.problem.find_product(x as usize, y as usize).map(|product| product.z as u32);
        [x, y].into_iter().chain(product).for_each(|column| self.use_range(column, live));
    }

    fn use_terms(&mut self, terms: &[Term], live: &mut Live) {
        terms.iter().flat_map(Term::factors).for_each(|factor| self.use_factor(factor, live));
    }

    fn use_factor(&mut self, factor: &Factor, live: &mut Live) {
        match factor {
            Factor::Bound(column, side) => self.use_bound(*column, *side, live),
            Factor::Cut(cut) => _ = self.cuts.insert(Arc::as_ptr(cut)),
            Factor::Row(..) | Factor::Cutoff | Factor::Square(_) | Factor::Case => {}
        }
    }

    /// The columns of a fact, and the sign with which their coefficients count.
    fn entries<'f>(&'f self, factor: &'f Factor) -> (&'f [(u32, f64)], f64) {
        match factor {
            Factor::Row(row, side) => (&self.rows[*row as usize].0.entries, side.sign()),
            Factor::Cut(cut) => (&cut.entries, 1.0),
            Factor::Cutoff => (&self.problem.objective, -1.0),
            // A tangent needs no bound.
            Factor::Square(base) if base.entries.len() > 1 => (&base.entries, 1.0),
            Factor::Square(_) | Factor::Bound(..) | Factor::Case => (&[], 1.0),
        }
    }

    fn use_range(&self, column: u32, live: &mut Live) {
        Side::BOTH.into_iter().for_each(|side| self.use_bound(column, side, live));
    }

    /// A product's bound may come from its factors.
    fn use_bound(&self, column: u32, side: Side, live: &mut Live) {
        live.insert(column, side);
        let Some(product) = self.product_at(column) else { return };
        for factor in [product.x, product.y] {
            live.insert(factor as u32, side);
            if self.nonnegative_product(column).is_none() {
                live.insert(factor as u32, side.opposite());
            }
        }
    }

    fn product_at(&self, column: u32) -> Option<&Product> {
        self.problem.product_at[column as usize].map(|index| &self.problem.products[index as usize])
    }

    fn nonnegative_product(&self, column: u32) -> Option<&Product> {
        self.product_at(column).filter(|product| {
            self.knows_signs && self.problem.lower[product.x].min(self.problem.lower[product.y]) >= 0.0
        })
    }
}
