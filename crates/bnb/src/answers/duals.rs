//! Duals and reduced costs of a solution.

use std::time::{Duration, Instant};

use bihull_model::Model;
use bihull_presolve::Lifted;
use bihull_presolve::feasibility::{Multiplier, Multipliers, NoMultipliers, Solution};
use bihull_solver::Deadline;

use crate::dual_bound::Gaps;
use crate::options::Options;
use crate::outcome::{Duals, NoDuals};
use crate::search::LocalSolves;
use crate::shared::Scope;

/// The duals and reduced costs at `values`, a solution of `model`.
///
/// A solution within the default gap of a local optimum gets those of that optimum.
///
/// ```
/// use bihull_model::{Kind, Model, Sense};
///
/// let mut model = Model::new();
/// let x = model.add_variable("x", Kind::Continuous, 0.0, 10.0)?;
/// let y = model.add_variable("y", Kind::Continuous, 0.0, 10.0)?;
/// model.add_row("area", x * y, 9.0, f64::INFINITY)?;
/// model.set_objective(Sense::Minimize, x + 4.0 * y)?;
///
/// // The least cost is 4·√area.
/// let duals = bihull_bnb::duals(&model, &[6.0, 1.5])?;
/// assert!((duals.rows()[0] - 2.0 / 3.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn duals(model: &Model, values: &[f64]) -> Result<Duals, NoDuals> {
    duals_with(model, values, &Options::default())
}

/// As [`duals`], for a solution that was found with the feasibility tolerance and the gaps of `options`.
pub fn duals_with(model: &Model, values: &[f64], options: &Options) -> Result<Duals, NoDuals> {
    let model = &*model.factored();
    if !options.admits_start(model, values) {
        return Err(NoDuals::NoSolution);
    }
    let (polished, duals) = at_local_optimum(model, values, options, None);
    let value = model.objective().value(values);
    let is_near =
        |polished: Solution| (polished.objective - value).abs() <= Gaps::of(options).allowed(value.abs());
    if polished.is_none_or(is_near) { duals } else { Err(NoDuals::NotStationary) }
}

/// The duals at `values`, or else at the local optimum that is reached from them within the time limit, with that optimum.
pub(crate) fn at_local_optimum(
    model: &Model,
    values: &[f64],
    options: &Options,
    time_limit: Option<Duration>,
) -> (Option<Solution>, Result<Duals, NoDuals>) {
    let Ok(lifted) = Lifted::new(model, &Deadline::default()) else {
        return (None, Err(NoDuals::NoSolution));
    };
    let incumbent =
        Solution { values: values.to_vec(), objective: model.objective().value(values), is_converged: true };
    let scope = Scope { incumbent: Some(incumbent), started: Instant::now(), ..Scope::default() };
    let polished = LocalSolves::new(&lifted, &Options { time_limit, ..options.clone() }, scope).polished();
    let point = polished.as_ref().map_or(values, |solution| &solution.values);
    let duals = match lifted.feasibility.multipliers(point) {
        Ok(multipliers) => Ok(published(&multipliers)),
        Err(NoMultipliers::NotStationary) => Err(NoDuals::NotStationary),
        Err(NoMultipliers::NotSmooth(index)) => {
            Err(NoDuals::NotSmooth(model.variables()[index].name().to_owned()))
        }
    };
    (polished, duals)
}

fn published(Multipliers { rows, variables }: &Multipliers) -> Duals {
    let slope = |multiplier: &Multiplier| if multiplier.is_unique { multiplier.value } else { f64::NAN };
    Duals {
        rows: rows.iter().map(slope).collect(),
        reduced_costs: variables.iter().map(slope).collect(),
        row_multipliers: rows.iter().map(|multiplier| multiplier.value).collect(),
    }
}
