//! A map whose changes are undone when the block that made them closes.

use std::collections::HashMap;
use std::hash::Hash;

struct Entry<V> {
    value: V,
    /// The number of blocks that were open when it was made.
    depth: usize,
    size: usize,
}

pub struct Scoped<K, V> {
    entries: HashMap<K, Entry<V>>,
    /// Each key that an open block has set, with what that hides.
    trail: Vec<(K, Option<Entry<V>>)>,
    /// For each open block, the length of the trail and the size when it opened.
    marks: Vec<(usize, usize)>,
    /// Of all entries, hidden or not.
    pub size: usize,
}

impl<K: Clone + Eq + Hash, V> Scoped<K, V> {
    pub fn new() -> Self {
        Self { entries: HashMap::new(), trail: Vec::new(), marks: Vec::new(), size: 0 }
    }

    pub fn get(&self, key: &K) -> Option<&V> {
        self.entries.get(key).map(|entry| &entry.value)
    }

    pub fn insert(&mut self, key: K, value: V, size: usize) {
        let depth = self.marks.len();
        self.size += size;
        match self.entries.insert(key.clone(), Entry { value, depth, size }) {
            // What the same block made can never come back.
            Some(replaced) if replaced.depth == depth => self.size -= replaced.size,
            hidden => self.trail.push((key, hidden)),
        }
    }

    pub fn open(&mut self) {
        self.marks.push((self.trail.len(), self.size));
    }

    pub fn close(&mut self) {
        let Some((length, size)) = self.marks.pop() else { return };
        self.size = size;
        for (key, hidden) in self.trail.drain(length..) {
            match hidden {
                Some(entry) => self.entries.insert(key, entry),
                None => self.entries.remove(&key),
            };
        }
    }
}
