//! Conditions that wait until a file has declared the kinds of its variables.

use super::error::{Fault, Parsed};
use crate::{Kind, Logic, Model, Var};

pub(super) struct Pending {
    pub(super) name: String,
    pub(super) logic: Logic,
    /// Where it stands in the file.
    pub(super) offset: usize,
}

impl Pending {
    /// An empty special ordered set, if `kind` is `S1` or `S2`.
    pub(super) fn set(kind: &str, name: &str, offset: usize) -> Option<Self> {
        let logic = match kind {
            "S1" | "s1" => Logic::Sos1(Vec::new()),
            "S2" | "s2" => Logic::Sos2(Vec::new()),
            _ => return None,
        };
        Some(Self { name: name.to_owned(), logic, offset })
    }

    /// The members, if this is a special ordered set.
    pub(super) fn members(&mut self) -> Option<&mut Vec<(Var, f64)>> {
        match &mut self.logic {
            Logic::Sos1(members) | Logic::Sos2(members) => Some(members),
            _ => None,
        }
    }

    pub(super) fn add_to(self, model: &mut Model) -> Parsed<()> {
        if let Logic::Indicator { switch, .. } = self.logic {
            // Some writers declare a binary as an integer with bounds.
            let switch = &mut model.variables[switch.index()];
            if switch.kind == Kind::Integer && switch.lower >= 0.0 && switch.upper <= 1.0 {
                switch.kind = Kind::Binary;
            }
        }
        model.add_condition(self.name, self.logic).map(drop).map_err(|error| Fault::at(self.offset, error))
    }
}
