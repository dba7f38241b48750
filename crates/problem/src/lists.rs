//! A list for each column, all in one allocation: quick to build, to walk and to free.

use std::ops::Index;

use bihull_solver::group::group;

#[derive(Clone, Debug)]
pub struct Lists<T> {
    starts: Vec<u32>,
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
        let (mut starts, mut items) = (Vec::new(), Vec::new());
        group(columns, pairs, &mut starts, &mut items);
        Self { starts, items }
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, column: usize) -> &[T] {
        &self.items[self.starts[column] as usize..self.starts[column + 1] as usize]
    }
}
