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
        self.find_hashed(name, Head::of(name), self.hasher.hash_one(name.as_bytes()), variables)
    }

    /// Finds up to `N` names.
    pub(crate) fn find_all<const N: usize>(
        &self,
        names: &[&str],
        variables: &[Variable],
        found: &mut [Option<Var>; N],
    ) {
        let mut keys = [(Head::of(""), 0); N];
        for (key, name) in keys.iter_mut().zip(names) {
            *key = (Head::of(name), self.hasher.hash_one(name.as_bytes()));
        }
        // Fetching each likely entry without comparing it is a loop short enough for many misses to be in flight.
        let likely = keys[..names.len()].iter().filter_map(|key| self.table.iter_hash(key.1).next());
        std::hint::black_box(
            likely.fold(0, |sum, (head, variable)| sum ^ variable.0 ^ u32::from(head.bytes[0])),
        );
        for ((found, name), &(head, hash)) in found.iter_mut().zip(names).zip(&keys) {
            *found = self.find_hashed(name, head, hash, variables);
        }
    }

    #[inline]
    fn find_hashed(&self, name: &str, head: Head, hash: u64, variables: &[Variable]) -> Option<Var> {
        let is_match = |&(other, variable): &(Head, Var)| {
            other == head && (name.len() <= HEAD_LENGTH || variables[variable.index()].name() == name)
        };
        self.table.find(hash, is_match).map(|entry| entry.1)
    }

    /// `variable` is in `variables`, and its name is new.
    pub(crate) fn insert(&mut self, variable: Var, variables: &[Variable]) {
        let hash = |(head, variable): &(Head, Var)| {
            let short = head.bytes.get(..usize::from(head.length));
            self.hasher.hash_one(short.unwrap_or_else(|| variables[variable.index()].name().as_bytes()))
        };
        let entry = (Head::of(variables[variable.index()].name()), variable);
        self.table.insert_unique(hash(&entry), entry, hash);
    }

    /// Forgets the variables from index `count` on.
    pub(crate) fn truncate(&mut self, count: usize) {
        self.table.retain(|entry| entry.1.index() < count);
    }
}
