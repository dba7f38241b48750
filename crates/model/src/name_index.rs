//! From names to variables. Reading a large file is mostly this look-up, and it is mostly cache misses.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::{Var, Variable};

/// The bytes of a name that the table holds itself, which saves two misses on any shorter name.
const HEAD_LENGTH: usize = 19;

#[derive(Clone, Copy, PartialEq)]
struct Head {
    bytes: [u8; HEAD_LENGTH],
    length: u8,
}

impl Head {
    fn of(name: &str) -> Self {
        let mut bytes = [0; HEAD_LENGTH];
        let kept = name.len().min(HEAD_LENGTH);
        bytes[..kept].copy_from_slice(&name.as_bytes()[..kept]);
        Self { bytes, length: name.len().try_into().unwrap_or(u8::MAX) }
    }
}

#[derive(Clone, Default)]
pub(crate) struct NameIndex {
    table: HashTable<(Head, Var)>,
    hasher: DefaultHashBuilder,
}

impl NameIndex {
    pub(crate) fn find(&self, name: &str, variables: &[Variable]) -> Option<Var> {
        let head = Head::of(name);
        let is_match = |&(other, variable): &(Head, Var)| {
            other == head && (name.len() <= HEAD_LENGTH || variables[variable.index()].name() == name)
        };
        self.table.find(self.hasher.hash_one(name), is_match).map(|entry| entry.1)
    }

    /// `variable` is in `variables`, and its name is new.
    pub(crate) fn insert(&mut self, variable: Var, variables: &[Variable]) {
        let hash = |entry: &(Head, Var)| self.hasher.hash_one(variables[entry.1.index()].name());
        let entry = (Head::of(variables[variable.index()].name()), variable);
        self.table.insert_unique(hash(&entry), entry, hash);
    }

    /// Forgets the variables from index `count` on.
    pub(crate) fn truncate(&mut self, count: usize) {
        self.table.retain(|entry| entry.1.index() < count);
    }
}
