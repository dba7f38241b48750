//! The best solutions that differ in their integers, by Lawler's partition.
//!
//! Once a part of the model has given its optimum, the rest of that part is split into parts that each exclude it, and
//! each is searched as a model of its own. So no reduction can drop a solution that is needed: it keeps an optimum of
//! its part. The next solution is the best among the parts' optima.
//!
//! Let x* be the optimum. For each integer that is strictly inside its range there are two parts, below and above x*ⱼ,
//! in which the earlier such integers are fixed. In the last part all of them are fixed, and one of the integers at a
//! bound must leave it: Σ (xⱼ − lⱼ) + Σ (uⱼ − xⱼ) >= 1. With only binaries, that is the only part.

use bihull_model::{Expr, Model, Sense, Var};

use crate::outcome::{Error, Outcome, Solution, Status};

/// A part of the model.
#[derive(Clone)]
struct Part {
    /// Each integer with its range.
    ranges: Vec<(Var, [f64; 2])>,
    /// Rows `terms >= side` that exclude earlier solutions.
    exclusions: Vec<(Expr, f64)>,
}

/// Adds the ranking to `outcome`, which is optimal. If a part cannot be solved, it gets that part's status.
pub(crate) fn complete(
    model: &Model,
    outcome: &mut Outcome,
    wanted: usize,
    mut solve: impl FnMut(&Model, u64) -> Result<Outcome, Error>,
) -> Result<(), Error> {
    let sign = if model.sense() == Sense::Minimize { 1.0 } else { -1.0 };
    let mut solved: Vec<(Solution, Part)> =
        outcome.best().map(|best| (best, Part::whole(model))).into_iter().collect();
    while let Some((solution, part)) = solved.pop() {
        let parts =
            if outcome.solutions.len() + 1 < wanted { part.without(&solution.values) } else { Vec::new() };
        outcome.solutions.push(solution);
        for part in parts {
            let of_part = solve(&part.model(model)?, outcome.nodes)?;
            outcome.nodes += of_part.nodes;
            if !matches!(of_part.status, Status::Optimal | Status::Infeasible) {
                outcome.status = of_part.status;
                let proved = outcome.solutions.len();
                outcome.message =
                    Some(format!("only the best {proved} of the {wanted} solutions are proved"));
                return Ok(());
            }
            solved.extend(of_part.best().map(|best| (best, part)));
        }
        if outcome.solutions.len() == wanted {
            break;
        }
        solved.sort_by(|a, b| (sign * b.0.objective).total_cmp(&(sign * a.0.objective)));
    }
    Ok(())
}

impl Part {
    fn whole(model: &Model) -> Self {
        let range = |(index, variable): (usize, &bihull_model::Variable)| {
            let [lower, upper] = [variable.lower(), variable.upper()];
            let range = if variable.is_semi() { [lower.min(0.0), upper.max(0.0)] } else { [lower, upper] };
            Some((model.var(index).filter(|_| variable.is_integer())?, range))
        };
        Self {
            ranges: model.variables().iter().enumerate().filter_map(range).collect(),
            exclusions: Vec::new(),
        }
    }

    /// Disjoint parts that hold every other value of the integers.
    fn without(mut self, values: &[f64]) -> Vec<Self> {
        let (mut parts, mut departure, mut side) = (Vec::new(), Expr::new(), 1.0);
        for index in 0..self.ranges.len() {
            let (variable, [lower, upper]) = self.ranges[index];
            let value = values[variable.index()];
            let (can_fall, can_rise) = (value - 1.0 >= lower.floor(), value + 1.0 <= upper.ceil());
            if can_fall && can_rise {
                for range in [[lower, value - 1.0], [value + 1.0, upper]] {
                    self.ranges[index].1 = range;
                    parts.push(self.clone());
                }
                self.ranges[index].1 = [value; 2];
            } else if can_fall || can_rise {
                let direction = if can_rise { 1.0 } else { -1.0 };
                departure.add_linear(variable, direction);
                side += direction * value;
            }
        }
        if !departure.linear().is_empty() {
            self.exclusions.push((departure, side));
            parts.push(self);
        }
        parts
    }

    /// Ranges become rows, since the bounds of a semi-integer variable would still allow zero.
    fn model(&self, whole: &Model) -> Result<Model, Error> {
        let mut model = whole.clone();
        let is_narrowed = |&&(variable, [lower, upper]): &&(Var, [f64; 2])| {
            let declared = &whole.variables()[variable.index()];
            declared.is_semi() || lower > declared.lower() || upper < declared.upper()
        };
        let ranges =
            self.ranges.iter().filter(is_narrowed).map(|&(variable, range)| (Expr::from(variable), range));
        let exclusions = self.exclusions.iter().map(|(terms, side)| (terms.clone(), [*side, f64::INFINITY]));
        for (terms, [lower, upper]) in ranges.chain(exclusions) {
            model.add_row("", terms, lower, upper).map_err(|error| Error::InvalidModel(error.to_string()))?;
        }
        Ok(model)
    }
}
