//! Variables that lie at a bound in some optimum.
//!
//! If x occurs in no row and the objective is concave in x alone, moving x to its better bound loses nothing. On
//! [0, 1] such a variable becomes binary, and its square becomes x itself.

use crate::postsolve::Step;
use crate::program::Program;
use crate::request::AT_BOUND;

pub(crate) fn make_binary(program: &mut Program) {
    let mut qualifies = vec![false; program.lower.len()];
    for x in program.objective.factors() {
        qualifies[x] = program.bounds(x) == [0.0, 1.0] && !program.integer[x];
    }
    for row in &program.constraints {
        row.form.columns().for_each(|x| qualifies[x] = false);
    }
    program.function_columns().for_each(|x| qualifies[x] = false);
    for &((x, y), a) in &program.objective.quadratic {
        qualifies[x as usize] &= x != y || a <= 0.0;
    }
    let columns: Vec<usize> = (0..qualifies.len()).filter(|&x| qualifies[x]).collect();
    columns.iter().for_each(|&x| program.integer[x] = true);
    program.events.add(AT_BOUND, columns.len());
    if !columns.is_empty() {
        program.postsolve.push(Step::AtBound { columns, objective: program.objective.clone() });
    }
}
