//! Variables and rows that stand in for what the `.nl` format lacks.

use std::borrow::Cow;

use crate::write::as_set;
use crate::{Error, Kind, Logic, Model, Var, Variable};

/// An equivalent model without semi-continuous variables, in which no variable is in two sets.
pub(super) fn for_the_format(mut model: Cow<'_, Model>) -> Result<Cow<'_, Model>, Error> {
    for index in 0..model.variables.len() {
        if matches!(model.variables[index].portable_kind(), Kind::SemiContinuous | Kind::SemiInteger) {
            add_switch(model.to_mut(), Var(index as u32))?;
        }
    }
    for (condition, place) in repeated_members(&model) {
        replace_by_copy(model.to_mut(), condition, place)?;
    }
    Ok(model)
}

/// x ∈ {0} ∪ [l, u] becomes l·b <= x <= u·b with a binary b. For an infinite bound it is x·(1 − b) = 0.
fn add_switch(model: &mut Model, x: Var) -> Result<(), Error> {
    let variable = &mut model.variables[x.index()];
    let (name, lower, upper) = (variable.name().to_owned(), variable.lower, variable.upper);
    variable.kind = if variable.is_integer() { Kind::Integer } else { Kind::Continuous };
    model.set_bounds(x, lower.min(0.0), upper.max(0.0))?;
    let on = model.add_auxiliary(format!("{name}_on"), Kind::Binary, 1.0)?;
    if lower.is_finite() {
        model.add_row(format!("{name}_lower"), x - lower * on, 0.0, f64::INFINITY)?;
    }
    if upper.is_finite() {
        model.add_row(format!("{name}_upper"), x - upper * on, f64::NEG_INFINITY, 0.0)?;
    }
    if lower.is_infinite() || upper.is_infinite() {
        model.add_row(format!("{name}_off"), x - x * on, 0.0, 0.0)?;
    }
    Ok(())
}

/// The condition and the place in it of each member that an earlier set has too.
fn repeated_members(model: &Model) -> Vec<(usize, usize)> {
    let mut is_member = vec![false; model.variables.len()];
    let mut repeated = Vec::new();
    for (index, condition) in model.conditions.iter().enumerate() {
        let Some((_, members)) = as_set(condition) else { continue };
        for (place, (member, _)) in members.iter().enumerate() {
            if std::mem::replace(&mut is_member[member.index()], true) {
                repeated.push((index, place));
            }
        }
    }
    repeated
}

fn replace_by_copy(model: &mut Model, condition: usize, place: usize) -> Result<(), Error> {
    let Some((_, members)) = as_set(&model.conditions[condition]) else { return Ok(()) };
    let original = members[place].0;
    let variable @ &Variable { lower, upper, .. } = &model.variables[original.index()];
    let copy = model.add_auxiliary(format!("{}_copy", variable.name()), Kind::Continuous, 0.0)?;
    model.set_bounds(copy, lower, upper)?;
    let name = model.variables[copy.index()].name().to_owned();
    model.add_row(name, copy - original, 0.0, 0.0)?;
    if let Logic::Sos1(members) | Logic::Sos2(members) = &mut model.conditions[condition].logic {
        members[place].0 = copy;
    }
    Ok(())
}
