//! A map whose changes are undone when the block that made them closes.

use std::borrow::Borrow;
use std::collections::HashMap;
use std::hash::Hash;

/// A value, the number of blocks that were open when it was set, and its size.
type Entry<V> = (V, usize, usize);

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

    pub fn get<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.entries.get(key).map(|(value, ..)| value)
    }

    pub fn insert(&mut self, key: K, value: V, size: usize) {
        self.size += size;
        match self.entries.insert(key.clone(), (value, self.marks.len(), size)) {
            // What the same block has set can never come back.
            Some((_, depth, size)) if depth == self.marks.len() => self.size -= size,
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
