//! Disjoint sets of indices.

pub struct DisjointSets(Vec<usize>);

impl DisjointSets {
    pub fn new(size: usize) -> Self {
        Self((0..size).collect())
    }

    /// The least index in the set of `index`.
    pub fn leader(&mut self, mut index: usize) -> usize {
        while self.0[index] != index {
            self.0[index] = self.0[self.0[index]];
            index = self.0[index];
        }
        index
    }

    pub fn join_all(&mut self, mut indices: impl Iterator<Item = usize>) {
        if let Some(first) = indices.next() {
            indices.for_each(|other| self.join(first, other));
        }
    }

    pub fn join(&mut self, first: usize, second: usize) {
        let (first, second) = (self.leader(first), self.leader(second));
        self.0[first.max(second)] = first.min(second);
    }
}
