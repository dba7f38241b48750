//! Which variables a model shares with those that it was copied or unpickled from.

use std::hash::{BuildHasher, RandomState};
use std::time::SystemTime;

/// A model's id, and its number of variables when it was copied.
pub type Original = (u64, usize);

pub struct Lineage {
    id: u64,
    /// The models that this is a copy of, directly or not. The nearest is last.
    originals: Vec<Original>,
    /// How many of the last originals this stands in for, having been unpickled from them.
    restorations: usize,
}

impl Default for Lineage {
    /// Ids travel between processes in pickles, and a forked process repeats its parent's random state.
    fn default() -> Self {
        let id = RandomState::new().hash_one((std::process::id(), SystemTime::now()));
        Self { id, originals: Vec::new(), restorations: 0 }
    }
}

impl Lineage {
    /// The lineage of a copy that is made when the model has this many variables.
    pub fn of_copy(&self, variables: usize) -> Self {
        Self { originals: self.and_itself(variables).collect(), ..Self::default() }
    }

    /// The arguments of [`restored`](Self::restored).
    pub fn saved(&self, variables: usize) -> (Vec<Original>, usize) {
        (self.and_itself(variables).collect(), self.restorations + 1)
    }

    pub fn restored((originals, restorations): (Vec<Original>, usize)) -> Self {
        Self { originals, restorations, ..Self::default() }
    }

    /// How many of its first variables this has from `original`, if it is that or a copy of it.
    pub fn inherited_from(&self, original: &Self) -> Option<usize> {
        let stood_for = original.originals.iter().copied().rev().take(original.restorations);
        let mut aliases = std::iter::once((original.id, usize::MAX)).chain(stood_for);
        aliases.find_map(|(id, theirs)| {
            self.and_itself(usize::MAX).find(|own| own.0 == id).map(|(_, ours)| ours.min(theirs))
        })
    }

    fn and_itself(&self, variables: usize) -> impl Iterator<Item = Original> {
        self.originals.iter().copied().chain([(self.id, variables)])
    }
}
