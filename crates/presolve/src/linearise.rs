//! Linearisation: one column for each distinct product, so that every row is linear.

use crate::detect::complete_squares::completed;
use crate::detect::cones::{self, Candidate};
use crate::detect::semidefinite::Square;
use crate::detect::squares;
use crate::form::{Form, merged};
use crate::program::{Constraint, LiftedCone, Program, intersect};
use crate::request::Shortcut;
use crate::watch::Watch;
use bihull_problem::cone::{Affine, Cone, Tail};
use bihull_problem::function::FunctionConstraint;
use bihull_problem::problem::{Definition, Entries, Problem, Row};
use bihull_problem::quadratic;

/// Which structure linearisation looks for.
#[derive(Clone, Copy, Default)]
pub(crate) struct Finds {
    pub squares: bool,
    pub cones: bool,
}

pub(crate) struct Linearised {
    /// It is indexed.
    pub problem: Problem,
    /// The variable behind each of its first columns.
    pub kept: Vec<usize>,
    pub cones: Vec<Candidate>,
}

struct Lineariser {
    problem: Problem,
    /// The column of each variable that is left.
    column: Vec<u32>,
    finds: Finds,
    cones: Vec<Candidate>,
}

pub(crate) fn linearise(program: &Program, finds: Finds, watch: &Watch) -> Result<Linearised, Shortcut> {
    let kept: Vec<usize> =
        (0..program.lower.len()).filter(|&variable| !program.is_eliminated[variable]).collect();
    let column = vec![0; program.lower.len()];
    let mut lineariser = Lineariser { problem: Problem::default(), column, finds, cones: Vec::new() };
    for &variable in &kept {
        let [lower, upper] = program.bounds(variable);
        lineariser.column[variable] =
            lineariser.problem.add_column(lower, upper, program.integer[variable]) as u32;
    }
    lineariser.problem.functions = renumbered_functions(program, &lineariser.column);
    let mut rows = Vec::new();
    for row in &program.constraints {
        if !lineariser.name_product(row) {
            rows.push((row, row.form.renumbered(&lineariser.column)));
        }
    }
    for (row, form) in &rows {
        lineariser.add_row(row, form, watch)?;
    }
    let objective = program.objective.renumbered(&lineariser.column);
    (lineariser.problem.objective, lineariser.problem.offset) =
        lineariser.linear_terms(&objective, objective.constant, Some(1.0), false, watch)?;
    for (row, form) in rows.iter().filter(|(_, form)| finds.squares && !form.quadratic.is_empty()) {
        lineariser.add_convex_sides(form, row.sides(), watch)?;
    }
    let has_sums =
        lineariser.problem.definitions.iter().any(|definition| matches!(definition, Definition::Sum(_)));
    lineariser.problem.is_exact = !has_sums && program.forms().all(|form| form.coefficient_error == 0.0);
    watch.check()?;
    lineariser.problem.index();
    watch.check()?;
    Ok(Linearised { problem: lineariser.problem, kept, cones: lineariser.cones })
}

impl Lineariser {
    /// Makes w the column of xy if the row says `xy = w`, so that w's bounds are the product's.
    fn name_product(&mut self, row: &Constraint) -> bool {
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

    /// A row that comes to one column becomes bounds on it.
    fn add_row(&mut self, row: &Constraint, form: &Form, watch: &Watch) -> Result<(), Shortcut> {
        let [lower, upper] = row.sides();
        let (convex_sign, sides) = (squares::convex_sign(lower, upper), [(upper, 1.0), (lower, -1.0)]);
        let Row { entries, lower, upper, .. } = self.linear_row(form, [lower, upper], false, watch)?;
        let problem = &mut self.problem;
        if let &[(column, a)] = &*entries {
            let column = column as usize;
            let (bounds, a) = ([problem.lower[column], problem.upper[column]], form.rounded(a));
            if let Ok([lower, upper]) = intersect(bounds, a, [lower, upper], problem.integer[column]) {
                (problem.lower[column], problem.upper[column]) = (lower, upper);
                return Ok(());
            }
        }
        let whole_row = convex_sign.map(|_| problem.rows.len());
        problem.rows.push(Row { entries, lower, upper, implied: false });
        if !self.finds.cones {
            return Ok(());
        }
        if let Some(LiftedCone { weight, mean, heads }) = row.cone {
            let member = |old: usize| Affine::column(self.column[old] as usize);
            let [u, v] = heads.map(member);
            self.cones.push(Candidate {
                cone: Cone { tails: vec![Tail { weight, base: member(mean) }], u, v },
                whole_row,
            });
        } else {
            let cones = sides.map(|(side, sign)| cones::recognise(form, side, sign, &watch.deadline));
            self.cones.extend(cones.into_iter().flatten().map(|cone| Candidate { cone, whole_row }));
        }
        Ok(())
    }

    /// A row with two sides keeps its products. If one side is convex, that gets a second row, of squares.
    fn add_convex_sides(
        &mut self,
        form: &Form,
        [lower, upper]: [f64; 2],
        watch: &Watch,
    ) -> Result<(), Shortcut> {
        if squares::convex_sign(lower, upper).is_some() {
            return Ok(());
        }
        let found =
            |sign| squares::extract(&mut form.quadratic.clone(), sign, &self.problem, &watch.deadline).len();
        let anyway = found(None);
        let sides = [(1.0, f64::NEG_INFINITY, upper), (-1.0, lower, f64::INFINITY)];
        let convex: Vec<_> = sides.into_iter().filter(|side| found(Some(side.0)) > anyway).collect();
        for (_, lower, upper) in convex {
            let row = self.linear_row(form, [lower, upper], true, watch)?;
            self.problem.rows.push(row);
        }
        Ok(())
    }

    fn linear_row(
        &mut self,
        form: &Form,
        [lower, upper]: [f64; 2],
        implied: bool,
        watch: &Watch,
    ) -> Result<Row, Shortcut> {
        let convex_sign = squares::convex_sign(lower, upper);
        let side = convex_sign.map_or(0.0, |sign| if sign > 0.0 { upper } else { lower });
        let (entries, constant) = self.linear_terms(form, -side, convex_sign, implied, watch)?;
        let [lower, upper] =
            [lower, upper].map(|old| if convex_sign.is_some() && old == side { -constant } else { old });
        Ok(Row { entries, lower, upper, implied })
    }

    /// The form's terms plus `constant`, as linear terms and a constant. `convex_sign` times that is bounded above.
    fn linear_terms(
        &mut self,
        form: &Form,
        mut constant: f64,
        convex_sign: Option<f64>,
        implied: bool,
        watch: &Watch,
    ) -> Result<(Entries, f64), Shortcut> {
        watch.count(1 + form.length())?;
        let (mut entries, mut quadratic) = (form.linear.clone(), form.quadratic.clone());
        if quadratic.is_empty() {
            return Ok((entries, constant));
        }
        if self.finds.squares {
            let squares = squares::extract(&mut quadratic, convex_sign, &self.problem, &watch.deadline);
            watch.check()?;
            let is_convex = squares.first().is_some_and(|first| Some(first.weight.signum()) == convex_sign);
            let plain = |square: &Square| Affine { entries: square.base.clone(), constant: 0.0 };
            let mut bases: Vec<Affine> = squares.iter().map(plain).collect();
            if let Some(found) = is_convex.then(|| completed(&squares, &entries, constant)).flatten() {
                (bases, entries, constant) = found;
            }
            for (square, base) in squares.iter().zip(bases) {
                watch.count(base.entries.len())?;
                let base = self.problem.sum_column(base, implied) as u32;
                quadratic.push(((base, base), square.weight));
            }
        }
        for ((x, y), a) in quadratic {
            watch.tick()?;
            let (x, y, problem) = (x as usize, y as usize, &mut self.problem);
            let is_own_square =
                x == y && problem.integer[x] && problem.lower[x] >= 0.0 && problem.upper[x] <= 1.0;
            entries.push((if is_own_square { x } else { problem.product_column(x, y, implied) } as u32, a));
        }
        Ok((merged(entries, Ord::cmp), constant))
    }
}

/// The program as heuristics read it, with each column of `kept` numbered by its place there.
pub(crate) fn for_heuristics(program: &Program, kept: &[usize]) -> quadratic::Program {
    let mut column_of = vec![0; program.lower.len()];
    (0..).zip(kept).for_each(|(column, &old)| column_of[old] = column);
    let function = |form: &Form| {
        let Form { constant, linear, quadratic, .. } = form.renumbered(&column_of);
        let products = quadratic.into_iter().map(|((x, y), a)| (x, y, a)).collect();
        quadratic::Quadratic { constant, linear, products }
    };
    let row = |row: &Constraint| quadratic::Constraint {
        function: function(&row.form),
        lower: row.lower,
        upper: row.upper,
    };
    quadratic::Program {
        objective: function(&program.objective),
        rows: program.constraints.iter().map(row).collect(),
        functions: renumbered_functions(program, &column_of),
    }
}

fn renumbered_functions(program: &Program, new: &[u32]) -> Vec<FunctionConstraint> {
    let renumbered = |&old: &FunctionConstraint| FunctionConstraint {
        x: new[old.x] as usize,
        w: new[old.w] as usize,
        scale: old.scale.map(|scale| new[scale] as usize),
        ..old
    };
    program.functions.iter().map(renumbered).collect()
}

/// Finds on which sides of xy the relaxation would like each z to be. `stated` has the bounds of the lifted
/// columns before any was derived.
pub(crate) fn find_locks(problem: &mut Problem, stated: &[[f64; 2]]) {
    for index in 0..problem.products.len() {
        let product = problem.products[index];
        let (z, is_factor) =
            (product.z, problem.is_factor(product.z) || !problem.functions_on(product.z).is_empty());
        let [lower, upper] = stated[z];
        let lower_is_free = lower == f64::NEG_INFINITY || (product.is_square() && lower <= 0.0);
        // Branching moves the bounds of an integer either way.
        let is_factor = is_factor || (z < problem.variables() && problem.integer[z]);
        let mut down = is_factor || problem.cost[z] > 0.0 || upper.is_finite();
        let mut up = is_factor || problem.cost[z] < 0.0 || !lower_is_free;
        for &(row, a) in problem.rows_of[z].iter().filter(|(row, _)| !problem.is_conic(*row as usize)) {
            let Row { lower, upper, .. } = problem.rows[row as usize];
            let (holds_down, holds_up) = if a > 0.0 { (upper, lower) } else { (lower, upper) };
            (down, up) = (down || holds_down.is_finite(), up || holds_up.is_finite());
        }
        (problem.products[index].up_locked, problem.products[index].down_locked) = (down, up);
    }
}
