//! What the fuzz targets assert. `docs/formats.md` says how to run them.

use bihull_model::{Format, Logic, Model, Variable, read_from, write_lp, write_mps};

/// Larger models come only from a count in a QPLIB header, and rewriting them would slow the search.
const REWRITTEN_SIZE: usize = 1000;

/// No input may panic, and what is read must survive being written in each format.
pub fn read_and_rewrite(data: &[u8], format: Format) {
    let model = match read_from(data, "input", Some(format)) {
        Ok(model) if model.variables().len() + model.rows().len() > REWRITTEN_SIZE => return,
        Ok(model) => model,
        Err(error) => return assert!(error.to_string().starts_with("input:")),
    };
    let point: Vec<f64> = (0..model.variables().len()).map(|index| index as f64).collect();
    model.check(&point).unwrap();
    let (mut lp, mut mps) = (Vec::new(), Vec::new());
    if write_lp(&model, &mut lp).is_ok() {
        let copy = read_from(&lp[..], "copy", None).unwrap();
        assert_same_columns(&model, &copy);
        let rows = |model: &Model| -> Vec<_> {
            model.rows().iter().map(|row| (row.expr().clone(), row.lower(), row.upper())).collect()
        };
        assert_eq!(rows(&model), rows(&copy));
    }
    if write_mps(&model, &mut mps).is_ok() {
        assert_same_columns(&model, &read_from(&mps[..], "copy", None).unwrap());
    }
}

fn has_gap(variable: &Variable) -> bool {
    variable.is_semi() && (variable.lower() > 0.0 || variable.upper() < 0.0)
}

fn assert_same_columns(model: &Model, copy: &Model) {
    let columns = |model: &Model| -> Vec<_> {
        model
            .variables()
            .iter()
            .map(|variable| (variable.is_integer(), has_gap(variable), variable.lower(), variable.upper()))
            .collect()
    };
    assert_eq!(columns(model), columns(copy));
    // An indicator with two sides comes back as two.
    let sets = |model: &Model| -> Vec<Logic> {
        let all = model.conditions().iter().map(|condition| condition.logic().clone());
        all.filter(|logic| !matches!(logic, Logic::Indicator { .. })).collect()
    };
    assert_eq!(sets(model), sets(copy));
    assert!(copy.conditions().len() >= model.conditions().len());
    assert_eq!((model.sense(), model.objective()), (copy.sense(), copy.objective()));
}
