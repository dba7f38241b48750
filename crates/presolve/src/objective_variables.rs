//! Variables that only carry the value of one nonlinear equality into the objective, as in `min z, z = f(x)`.
//!
//! The row then binds on one side only, and the variable can be computed from it.

use bihull_model::{Logic, Model, Row, Sense, Var};
use bihull_problem::interval::Interval;

pub(crate) struct ObjectiveVariable {
    pub variable: Var,
    pub row: usize,
    /// The variable's coefficient in the row.
    pub coefficient: f64,
    /// Whether the objective gains as the rest of the row falls.
    pub wants_low_rest: bool,
}

impl ObjectiveVariable {
    /// The side of its row that a solution could gain by violating.
    pub fn binding_sides(&self) -> Interval {
        if self.wants_low_rest { -Interval::NONNEGATIVE } else { Interval::NONNEGATIVE }
    }

    /// Sets the variable so that its row holds, if the rest of that has a value.
    pub fn compute(&self, model: &Model, values: &mut [f64]) {
        let (row, index) = (&model.rows()[self.row], self.variable.index());
        let old = std::mem::take(&mut values[index]);
        let new = (row.lower() - row.expr().value(values)) / self.coefficient + 0.0;
        values[index] = if new.is_finite() { new } else { old };
    }
}

/// In the order of their rows.
pub(crate) fn find(model: &Model) -> Vec<ObjectiveVariable> {
    if model.is_quadratic() {
        return Vec::new();
    }
    let mut mentions = vec![0_usize; model.variables().len()];
    let mut count = |variable: Var| mentions[variable.index()] += 1;
    model
        .rows()
        .iter()
        .map(Row::expr)
        .chain([model.objective()])
        .for_each(|expr| expr.visit_variables(&mut count));
    for condition in model.conditions() {
        match condition.logic() {
            Logic::Sos1(members) | Logic::Sos2(members) => members.iter().for_each(|member| count(member.0)),
            Logic::Indicator { expr, switch: variable, .. } | Logic::Complementarity { expr, variable } => {
                count(*variable);
                expr.visit_variables(&mut count);
            }
            _ => return Vec::new(),
        }
    }
    let (costs, sign) =
        (model.objective().linear(), if model.sense() == Sense::Minimize { 1.0 } else { -1.0 });
    let carrier = |row: usize, &(variable, coefficient): &(Var, f64)| {
        let cost = sign * costs[costs.binary_search_by_key(&variable, |term| term.0).ok()?].1;
        let declared = &model.variables()[variable.index()];
        let is_free = if cost > 0.0 { declared.lower() } else { declared.upper() }.is_infinite();
        let is_plain = !declared.is_integer() && !declared.is_semi();
        let found =
            ObjectiveVariable { variable, row, coefficient, wants_low_rest: cost * coefficient < 0.0 };
        (mentions[variable.index()] == 2 && is_free && is_plain).then_some(found)
    };
    let equalities = model
        .rows()
        .iter()
        .enumerate()
        .filter(|(_, row)| row.lower() == row.upper() && !row.expr().nonlinear().is_empty());
    equalities
        .filter_map(|(index, row)| row.expr().linear().iter().find_map(|term| carrier(index, term)))
        .collect()
}
