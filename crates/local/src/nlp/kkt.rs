//! The KKT system `[H + P, Jᵀ; J, -D]` with diagonal P and D, and its sparse LDLᵀ factorisation.
//!
//! The order of the pivots is chosen once, for sparsity alone; it puts dense rows last. The signs of the pivots give
//! the inertia: with one negative pivot for each row, `H + P + Jᵀ D⁻¹ J` is positive definite and a step descends.

use bihull_solver::Deadline;
use bihull_solver::ldl::Ldl;
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};

use super::functions::Functions;
use super::tolerance::{ACCURATE_SOLVE, USABLE_SOLVE};

const MOST_REFINEMENTS: usize = 3;
/// The ordering cannot be interrupted. From this many entries on it may take long, so it runs on a thread of its own.
pub(super) const SLOW_ORDERING_ENTRIES: usize = 50_000;

/// The upper triangle by columns, the unknowns' and then the rows'. Each column ends with its diagonal entry.
struct Pattern {
    starts: Vec<usize>,
    indices: Vec<usize>,
    /// The entry to which each term of the functions adds.
    term_entries: Vec<u32>,
}

impl Pattern {
    fn new(functions: &Functions, unknowns: usize) -> Self {
        let mut terms_by_column = vec![Vec::new(); unknowns];
        for (index, term) in functions.terms.iter().enumerate() {
            terms_by_column[term.unknowns[1] as usize].push((term.unknowns[0] as usize, index));
        }
        let (mut starts, mut indices) = (vec![0], Vec::new());
        let mut term_entries = vec![0; functions.terms.len()];
        let mut entry_of = vec![usize::MAX; unknowns];
        for (column, terms) in terms_by_column.iter().enumerate() {
            for other in terms.iter().map(|term| term.0).filter(|&other| other != column).chain([column]) {
                if !(starts[column]..indices.len()).contains(&entry_of[other]) {
                    entry_of[other] = indices.len();
                    indices.push(other);
                }
            }
            terms.iter().for_each(|&(other, term)| term_entries[term] = entry_of[other] as u32);
            starts.push(indices.len());
        }
        for function in 1..functions.len() {
            indices.extend(functions.unknowns[functions.places(function)].iter().map(|&x| x as usize));
            indices.push(unknowns + function - 1);
            starts.push(indices.len());
        }
        Self { starts, indices, term_entries }
    }

    fn size(&self) -> usize {
        self.starts.len() - 1
    }

    fn symbolic(&self) -> SymbolicSparseColMatRef<'_, usize> {
        SymbolicSparseColMatRef::new_unsorted_checked(
            self.size(),
            self.size(),
            &self.starts,
            None,
            &self.indices,
        )
    }
}

pub(super) struct System {
    pattern: Pattern,
    unknowns: usize,
    values: Vec<f64>,
    /// The diagonal of H.
    curvatures: Vec<f64>,
    ldl: Ldl,
    right_side: Vec<f64>,
    residual: Vec<f64>,
    /// The effort of one factorisation, and all effort that was not yet collected.
    pub factor_work: u64,
    pub work: u64,
}

impl System {
    /// `None` if memory is short, or the deadline passes.
    pub fn new(functions: &Functions, unknowns: usize, deadline: &Deadline) -> Option<Self> {
        let pattern = Pattern::new(functions, unknowns);
        let entries = pattern.indices.len();
        let ldl = if entries < SLOW_ORDERING_ENTRIES {
            Ldl::analyse(pattern.symbolic())?
        } else {
            let pattern = pattern.symbolic().to_owned().ok()?;
            deadline.wait_for(move || Ldl::analyse(pattern.as_ref()))??
        };
        Some(Self {
            unknowns,
            values: vec![0.0; entries],
            curvatures: vec![0.0; unknowns],
            right_side: Vec::new(),
            residual: Vec::new(),
            factor_work: (300 + 8 * entries + ldl.factor_work()) as u64,
            work: (3000 + 150 * pattern.size() + 60 * entries + 5 * ldl.fill()) as u64,
            pattern,
            ldl,
        })
    }

    /// Sets H to the Hessian of the sum of the functions with these weights. `bends` are those of an evaluation.
    pub fn set_hessian(
        &mut self,
        functions: &Functions,
        bends: &[[f64; 3]],
        weight_of: impl Fn(usize) -> f64,
    ) {
        self.values[..self.pattern.starts[self.unknowns]].fill(0.0);
        for function in 0..functions.len() {
            let (terms, weight) = (functions.term_range(function), weight_of(function));
            for (term, &entry) in functions.terms[terms.clone()].iter().zip(&self.pattern.term_entries[terms])
            {
                self.values[entry as usize] += weight * term.weight;
            }
        }
        for (curvature, end) in self.curvatures.iter_mut().zip(&self.pattern.starts[1..]) {
            *curvature = 2.0 * self.values[end - 1];
        }
        for (term, bends) in functions.univariates.iter().zip(bends) {
            let weight = weight_of(term.row);
            for (index, unknown, ..) in term.free_operands() {
                self.curvatures[unknown] += weight * bends[2 * index];
            }
            for &entry in &self.pattern.term_entries[functions.term_range(term.row)] {
                self.values[entry as usize] += weight * bends[1];
            }
        }
    }

    /// Sets J to the rows' slopes.
    pub fn set_jacobian(&mut self, functions: &Functions, slopes: &[f64]) {
        for function in 1..functions.len() {
            let slopes = &slopes[functions.places(function)];
            let start = self.pattern.starts[self.unknowns + function - 1];
            self.values[start..start + slopes.len()].copy_from_slice(slopes);
        }
    }

    /// Factorises with `diagonal` as P and then D, and `shift` added to P. Says whether the inertia is right.
    pub fn factorise(&mut self, diagonal: &[f64], shift: f64) -> bool {
        for (column, (entry, end)) in diagonal.iter().zip(&self.pattern.starts[1..]).enumerate() {
            self.values[end - 1] = self.curvatures.get(column).map_or(-entry, |h| h + entry + shift);
        }
        self.work += self.factor_work;
        let matrix = SparseColMatRef::new(self.pattern.symbolic(), &self.values);
        self.ldl.factorise(matrix) && self.ldl.negative_pivots() == self.pattern.size() - self.unknowns
    }

    /// Replaces a right-hand side by the solution, and says whether that is accurate enough to use.
    pub fn solve(&mut self, vector: &mut [f64]) -> bool {
        let size = largest(vector);
        self.right_side.clear();
        self.right_side.extend_from_slice(vector);
        self.residual.clone_from(&self.right_side);
        vector.fill(0.0);
        let mut error = f64::INFINITY;
        for _ in 0..=MOST_REFINEMENTS {
            self.work += (100 + 12 * vector.len() + 2 * self.ldl.fill() + 2 * self.values.len()) as u64;
            self.ldl.solve(&mut self.residual);
            vector.iter_mut().zip(&self.residual).for_each(|(value, correction)| *value += correction);
            self.find_residual(vector);
            let before = std::mem::replace(&mut error, largest(&self.residual));
            if error <= ACCURATE_SOLVE * size || error > 0.5 * before {
                break;
            }
        }
        error <= USABLE_SOLVE * size && vector.iter().all(|value| value.is_finite())
    }

    fn find_residual(&mut self, solution: &[f64]) {
        self.residual.clone_from(&self.right_side);
        for (column, ends) in self.pattern.starts.windows(2).enumerate() {
            let (above, diagonal) = (ends[0]..ends[1] - 1, self.values[ends[1] - 1]);
            let mut sum = diagonal * solution[column];
            for (&other, value) in self.pattern.indices[above.clone()].iter().zip(&self.values[above]) {
                self.residual[other] -= value * solution[column];
                sum += value * solution[other];
            }
            self.residual[column] -= sum;
        }
    }
}

pub(super) fn largest(vector: &[f64]) -> f64 {
    vector.iter().fold(0.0, |largest, value| value.abs().max(largest))
}
