//! A list for each column, all in one allocation: quick to build, to walk and to free.

use std::ops::Index;

#[derive(Clone, Debug)]
pub(crate) struct Lists<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T: Copy + Default> Lists<T> {
    /// Puts each item on the list of its column, in the order given.
    pub fn new(columns: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        // Shifted by two, so that filling leaves each list's start in its place.
        let mut starts = vec![0; columns + 2];
        pairs.clone().for_each(|(column, _)| starts[column + 2] += 1);
        (2..starts.len()).for_each(|place| starts[place] += starts[place - 1]);
        let mut items = vec![T::default(); starts[columns + 1]];
        pairs.for_each(|(column, item)| {
            items[starts[column + 1]] = item;
            starts[column + 1] += 1;
        });
        starts.pop();
        Self { starts, items }
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, column: usize) -> &[T] {
        &self.items[self.starts[column]..self.starts[column + 1]]
    }
}
