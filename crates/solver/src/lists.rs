//! Sparse vectors laid end to end.

use crate::group::group;
use crate::sparse::{Entry, Link, Value};

/// The last list is open until [`Lists::close`].
#[derive(Clone)]
pub(crate) struct Lists {
    starts: Vec<u32>,
    links: Vec<Link>,
}

impl Default for Lists {
    fn default() -> Self {
        Self { starts: vec![0], links: Vec::new() }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    Forward,
    Backward,
}

impl Lists {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn nonzeros(&self) -> usize {
        self.links.len()
    }

    #[inline(always)]
    fn span(&self, list: usize) -> std::ops::Range<usize> {
        let end = self.starts[list + 1] as usize;
        self.starts[list] as usize..end
    }

    #[inline(always)]
    pub fn get(&self, list: usize) -> &[Link] {
        &self.links[self.span(list)]
    }

    #[inline(always)]
    pub fn pairs(&self, list: usize) -> impl Iterator<Item = Entry> + Clone {
        self.get(list).iter().map(|link| (link.index, link.value))
    }

    #[inline(always)]
    pub fn values_mut(&mut self, list: usize) -> impl DoubleEndedIterator<Item = &mut f64> {
        let span = self.span(list);
        self.links[span].iter_mut().map(|link| &mut link.value)
    }

    #[inline(always)]
    pub fn push(&mut self, index: u32, value: f64) {
        self.links.push(Link { list: self.len() as u32, index, value });
    }

    #[inline(always)]
    pub fn extend(&mut self, entries: impl Iterator<Item = Entry>) {
        entries.for_each(|(index, value)| self.push(index, value));
    }

    #[inline(always)]
    pub fn close(&mut self) {
        self.starts.push(self.links.len() as u32);
    }

    pub fn truncate(&mut self, lists: usize) {
        self.links.truncate(self.starts[lists] as usize);
        self.starts.truncate(lists + 1);
    }

    /// Multiplies each list by its factor.
    pub fn scale(&mut self, factors: &[f64]) {
        self.links.iter_mut().for_each(|link| link.value *= factors[link.list as usize]);
    }

    pub fn rename(&mut self, new_index: &[u32]) {
        for link in &mut self.links {
            link.index = new_index[link.index as usize];
        }
    }

    /// Becomes the transpose of `other`, whose indices are below `lists`.
    pub fn transpose(&mut self, other: &Self, lists: usize) {
        let flip = |link: &Link| (link.index as usize, Link { list: link.index, index: link.list, ..*link });
        group(lists, other.links.iter().map(flip), &mut self.starts, &mut self.links);
    }

    #[inline(always)]
    pub fn dot<T: Value>(&self, list: usize, dense: &[T]) -> T {
        self.pairs(list).fold(T::default(), |sum, (index, value)| sum + dense[index as usize] * value)
    }

    /// For each link in turn, adds its value times `dense[offset + list]` to `dense[index]`.
    #[inline(always)]
    pub fn sweep<T: Value>(&self, order: Order, offset: usize, dense: &mut [T]) {
        let mut apply = |link: &Link| {
            let change = dense[offset + link.list as usize] * link.value;
            dense[link.index as usize] = dense[link.index as usize] + change;
        };
        let (blocks, rest) = self.links.as_chunks::<4>();
        match order {
            Order::Forward => {
                blocks.iter().for_each(|block| block.iter().for_each(&mut apply));
                rest.iter().for_each(apply);
            }
            Order::Backward => {
                rest.iter().rev().for_each(&mut apply);
                blocks.iter().rev().for_each(|block| block.iter().rev().for_each(&mut apply));
            }
        }
    }
}
