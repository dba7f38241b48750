//! Where each variable occurs, and in which directions rows lock it.

use crate::form::Form;
use crate::program::Program;

#[derive(Clone, Copy, Default)]
pub(super) struct Locks {
    /// The rows in which it is a linear term.
    pub rows: u32,
    pub is_factor: bool,
    /// Whether lowering it, and raising it, can violate a row.
    pub locked: [bool; 2],
    pub cost: f64,
}

pub(super) fn count(program: &Program) -> Vec<Locks> {
    let mut locks = vec![Locks::default(); program.lower.len()];
    for row in &program.constraints {
        for &(variable, a) in &row.form.linear {
            let locks = &mut locks[variable as usize];
            locks.rows += 1;
            locks.locked[usize::from(a < 0.0)] |= row.lower.is_finite();
            locks.locked[usize::from(a > 0.0)] |= row.upper.is_finite();
        }
    }
    program
        .forms()
        .flat_map(Form::factors)
        .chain(program.function_columns())
        .for_each(|variable| locks[variable].is_factor = true);
    program.objective.linear.iter().for_each(|&(variable, cost)| locks[variable as usize].cost = cost);
    locks
}
