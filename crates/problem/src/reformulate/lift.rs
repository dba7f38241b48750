//! Lifting: one column for each distinct product, so that every row is linear.

use rustc_hash::FxHashMap;

use super::form::{Form, merge_terms};
use super::program::{Constraint, Program, intersect};
use super::squares::{self, Curvature};
use super::{Shortcut, Watch};
use crate::arithmetic::Rounded;
use crate::problem::{Entries, Problem, Row};

struct Lifter {
    problem: Problem,
    /// The column of each variable that is left.
    column: Vec<u32>,
    /// The column of each linear form that is squared.
    sums: FxHashMap<Vec<(u32, u64)>, usize>,
    finds_squares: bool,
}

/// The indexed problem, and the variable behind each of its first columns.
pub(super) fn lift(
    program: &Program,
    finds_squares: bool,
    watch: &Watch,
) -> Result<(Problem, Vec<usize>), Shortcut> {
    let kept: Vec<usize> =
        (0..program.lower.len()).filter(|&variable| !program.is_eliminated[variable]).collect();
    let column = vec![0; program.lower.len()];
    let mut lifter =
        Lifter { problem: Problem::default(), column, sums: FxHashMap::default(), finds_squares };
    for &variable in &kept {
        let [lower, upper] = program.bounds(variable);
        lifter.column[variable] = lifter.problem.add_column(lower, upper, program.integer[variable]) as u32;
    }
    let rows: Vec<&Constraint> =
        program.constraints.iter().filter(|row| !lifter.names_product(row)).collect();
    for row in rows {
        let [lower, upper] = row.sides();
        let entries = lifter.linearise(&row.form, Curvature::helpful(lower, upper), watch)?;
        let problem = &mut lifter.problem;
        if let &[(column, a)] = &*entries {
            let column = column as usize;
            let bounds = [problem.lower[column], problem.upper[column]];
            let a = Rounded::relative(a, row.form.blur);
            if let Ok([lower, upper]) = intersect(bounds, a, [lower, upper], problem.integer[column]) {
                (problem.lower[column], problem.upper[column]) = (lower, upper);
                continue;
            }
        }
        problem.rows.push(Row { entries, lower, upper, implied: false });
    }
    lifter.problem.objective = lifter.linearise(&program.objective, Curvature::Convex, watch)?;
    lifter.problem.offset = program.objective.constant;
    lifter.problem.index();
    Ok((lifter.problem, kept))
}

impl Lifter {
    /// Makes w the column of xy if the row says `xy = w`, so that w's bounds are the product's.
    fn names_product(&mut self, row: &Constraint) -> bool {
        let (&[(w, a)], &[((x, y), b)], [0.0, 0.0]) = (&*row.form.linear, &*row.form.quadratic, row.sides())
        else {
            return false;
        };
        let [w, x, y] = [w, x, y].map(|variable| self.column[variable as usize] as usize);
        let problem = &mut self.problem;
        let is_new = problem.product_at[w].is_none() && problem.find_product(x, y).is_none();
        let names_product = a == -b && w != x && w != y && is_new;
        if names_product {
            problem.add_product(x, y, w, false);
        }
        names_product
    }

    fn linearise(&mut self, form: &Form, helpful: Curvature, watch: &Watch) -> Result<Entries, Shortcut> {
        watch.tick()?;
        let column = |variable: u32| self.column[variable as usize];
        let mut entries: Entries = form.linear.iter().map(|&(x, a)| (column(x), a)).collect();
        if form.quadratic.is_empty() {
            return Ok(entries);
        }
        let mut quadratic: Vec<_> =
            form.quadratic.iter().map(|&((x, y), a)| ((column(x), column(y)), a)).collect();
        if self.finds_squares {
            for (weight, base) in squares::extract(&mut quadratic, helpful, &self.problem) {
                let base = self.sum_column(base);
                quadratic.push(((base, base), weight));
            }
        }
        for ((x, y), a) in quadratic {
            watch.tick()?;
            let (x, y, problem) = (x as usize, y as usize, &mut self.problem);
            let is_own_square =
                x == y && problem.integer[x] && problem.lower[x] >= 0.0 && problem.upper[x] <= 1.0;
            entries.push((if is_own_square { x } else { problem.product_column(x, y, false) } as u32, a));
        }
        merge_terms(&mut entries);
        Ok(entries)
    }

    fn sum_column(&mut self, entries: Entries) -> u32 {
        if let &[(column, 1.0)] = &*entries {
            return column;
        }
        let key = entries.iter().map(|&(column, a)| (column, a.to_bits())).collect();
        *self.sums.entry(key).or_insert_with(|| self.problem.add_sum(entries)) as u32
    }
}

/// Finds on which sides of xy the relaxation would like each z to be. Call it before any bound is derived.
pub(super) fn find_needed_sides(problem: &mut Problem) {
    for index in 0..problem.products.len() {
        let product = problem.products[index];
        let (z, is_factor) = (product.z, problem.is_factor(product.z));
        let lower_is_free =
            problem.lower[z] == f64::NEG_INFINITY || (product.is_square() && problem.lower[z] <= 0.0);
        // Branching moves the bounds of an integer either way.
        let is_factor = is_factor || (z < problem.variables() && problem.integer[z]);
        let mut down = is_factor || problem.cost[z] > 0.0 || problem.upper[z].is_finite();
        let mut up = is_factor || problem.cost[z] < 0.0 || !lower_is_free;
        for &(row, a) in &problem.rows_of[z] {
            let Row { lower, upper, .. } = problem.rows[row as usize];
            let (holds_down, holds_up) = if a > 0.0 { (upper, lower) } else { (lower, upper) };
            (down, up) = (down || holds_down.is_finite(), up || holds_up.is_finite());
        }
        (problem.products[index].pushed_down, problem.products[index].pushed_up) = (down, up);
    }
}
