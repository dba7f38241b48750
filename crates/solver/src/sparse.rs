//! Sparse containers that keep their memory between uses.

use std::ops::{Add, Deref, DerefMut, Mul};

/// An index and its coefficient.
pub(crate) type Entry = (u32, f64);

/// An entry that knows which list it is in, so that one flat loop can walk them all.
#[derive(Clone, Copy, Default)]
pub(crate) struct Link {
    pub list: u32,
    pub index: u32,
    pub value: f64,
}

/// Stands for a missing index.
pub(crate) const NONE: u32 = u32::MAX;

/// A number, or a [`Pair`] of them.
pub(crate) trait Value: Copy + Default + Add<Output = Self> + Mul<f64, Output = Self> {}

impl Value for f64 {}
impl Value for Pair {}

/// The entries of two vectors that are solved for at the price of one, in one vector register.
#[derive(Clone, Copy, Default)]
#[repr(C, align(16))]
pub(crate) struct Pair(pub f64, pub f64);

impl Pair {
    #[inline(always)]
    pub fn size(self) -> f64 {
        self.0.abs() + self.1.abs()
    }
}

impl Add for Pair {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl Mul<f64> for Pair {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self(self.0 * factor, self.1 * factor)
    }
}

/// A list that can be filled through a filter without a branch on each item.
#[derive(Clone, Default)]
pub(crate) struct Packed<T> {
    items: Vec<T>,
    len: usize,
}

impl<T: Copy + Default> Packed<T> {
    /// Empties the list, and lets it take up to `room` offers.
    #[inline(always)]
    pub fn refill(&mut self, room: usize) -> Packer<'_, T> {
        if self.items.len() <= room {
            self.items.resize(room + 1, T::default());
        }
        Packer { items: &mut self.items, len: 0, home: &mut self.len }
    }

    #[inline(always)]
    pub fn retain(&mut self, keep: impl Fn(&T) -> bool) {
        let items = &mut self.items[..self.len];
        let mut len = 0;
        for place in 0..items.len() {
            let item = items[place];
            items[len] = item;
            len += usize::from(keep(&item));
        }
        self.len = len;
    }
}

impl<T> Deref for Packed<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items[..self.len]
    }
}

impl<T> DerefMut for Packed<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.len]
    }
}

pub(crate) struct Packer<'a, T> {
    items: &'a mut [T],
    len: usize,
    home: &'a mut usize,
}

impl<T> Packer<'_, T> {
    #[inline(always)]
    pub fn offer(&mut self, keep: bool, item: T) {
        self.items[self.len] = item;
        self.len += usize::from(keep);
    }
}

impl<T> Drop for Packer<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.home = self.len;
    }
}

/// A dense vector with a bit for each place that may be nonzero. It is all zero between uses.
///
/// Walking the bits visits the nonzeros in order, so a triangular solve costs what it touches
/// and needs no graph search.
#[derive(Clone, Default)]
pub(crate) struct Scatter<T> {
    pub values: Vec<T>,
    pub bits: Vec<u64>,
}

impl<T: Value> Scatter<T> {
    pub fn grow(&mut self, len: usize) {
        if len > self.values.len() {
            self.bits.resize(len.div_ceil(64), 0);
            self.values.resize(self.bits.len() * 64, T::default());
        }
    }

    #[inline]
    pub fn view(&mut self) -> View<'_, T> {
        let words = self.bits.len();
        View { values: &mut self.values[..words * 64], bits: &mut self.bits }
    }
}

/// A borrowed [`Scatter`], whose pointers and lengths can stay in registers.
pub(crate) struct View<'a, T> {
    pub values: &'a mut [T],
    bits: &'a mut [u64],
}

impl<T: Value> View<'_, T> {
    #[inline(always)]
    pub fn add(&mut self, index: usize, value: T) {
        self.values[index] = self.values[index] + value;
        self.mark(index);
    }

    #[inline(always)]
    pub fn add_multiple(&mut self, factor: T, links: &[Link]) {
        for link in links {
            self.add(link.index as usize, factor * link.value);
        }
    }

    /// Overwrites a place, and marks it if told to.
    #[inline(always)]
    pub fn set(&mut self, index: usize, value: T, mark: bool) {
        self.values[index] = value;
        self.bits[index / 64] |= u64::from(mark) << (index % 64);
    }

    #[inline(always)]
    pub fn mark(&mut self, index: usize) {
        self.bits[index / 64] |= 1 << (index % 64);
    }

    pub fn unmark(&mut self) {
        self.bits.fill(0);
    }

    #[inline(always)]
    pub fn take(&mut self, index: usize) -> T {
        std::mem::take(&mut self.values[index])
    }

    /// Visits the marked places of `start..end` upwards, those that `visit` marks ahead included.
    #[inline(always)]
    pub fn ascend(&mut self, start: usize, end: usize, mut visit: impl FnMut(&mut Self, usize)) {
        let mut ahead = u64::MAX << (start % 64);
        for word in start / 64..end.div_ceil(64) {
            while self.bits[word] & ahead != 0 {
                let bit = (self.bits[word] & ahead).trailing_zeros();
                let index = word * 64 + bit as usize;
                if index >= end {
                    return;
                }
                ahead = (u64::MAX << 1) << bit;
                visit(self, index);
            }
            ahead = u64::MAX;
        }
    }

    /// Empties the vector from the top down. `visit` may add to places below the one it is given.
    #[inline(always)]
    pub fn drain_down(&mut self, end: usize, mut visit: impl FnMut(&mut Self, usize, T)) {
        for word in (0..end.div_ceil(64)).rev() {
            while self.bits[word] != 0 {
                let bit = self.bits[word].ilog2();
                self.bits[word] ^= 1 << bit;
                let index = word * 64 + bit as usize;
                let value = self.take(index);
                visit(self, index, value);
            }
        }
    }

    /// Empties the vector.
    #[inline(always)]
    pub fn drain(&mut self, mut visit: impl FnMut(usize, T)) {
        for (word, (bits, values)) in self.bits.iter_mut().zip(self.values.chunks_exact_mut(64)).enumerate() {
            for index in ones(word, std::mem::take(bits)) {
                visit(index, std::mem::take(&mut values[index % 64]));
            }
        }
    }
}

/// The places of the set bits in word number `word` of a bit set.
#[inline(always)]
pub(crate) fn ones(word: usize, mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| word * 64 + bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}

#[inline(always)]
pub(crate) fn dot<T: Value>(entries: &[Entry], dense: &[T]) -> T {
    entries.iter().fold(T::default(), |sum, &(index, value)| sum + dense[index as usize] * value)
}

/// The greater of two numbers, in one instruction: unlike `f64::max` it does not look for NaN.
#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}

/// The lesser of two numbers; see [`greater`].
#[inline(always)]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}
