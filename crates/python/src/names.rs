//! The names of a model's rows and conditions, for finding a row and noticing a repeated name.

use std::collections::{HashMap, HashSet};

use bihull_model::Model;

/// It is filled on demand, so a model whose rows are read or left unnamed pays nothing.
#[derive(Default)]
pub struct ConstraintNames {
    /// The first row of each name.
    rows: HashMap<Box<str>, usize>,
    conditions: HashSet<Box<str>>,
    rows_seen: usize,
    conditions_seen: usize,
}

impl ConstraintNames {
    /// Takes in what was added to `model` since the last call. No row may have been removed.
    pub fn update(&mut self, model: &Model) {
        for (index, row) in model.rows().iter().enumerate().skip(self.rows_seen) {
            self.rows.entry(row.name().into()).or_insert(index);
        }
        let conditions = model.conditions()[self.conditions_seen..].iter().map(|condition| condition.name());
        self.conditions.extend(conditions.map(Box::from));
        self.rows_seen = model.rows().len();
        self.conditions_seen = model.conditions().len();
    }

    pub fn contains(&self, name: &str) -> bool {
        self.rows.contains_key(name) || self.conditions.contains(name)
    }

    pub fn row(&self, name: &str) -> Option<usize> {
        self.rows.get(name).copied()
    }
}
