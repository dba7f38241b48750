//! Sparse containers that keep their memory between uses.

/// An index and its coefficient.
pub(crate) type Entry = (u32, f64);

/// Stands for a missing index.
pub(crate) const NONE: u32 = u32::MAX;

/// A dense vector with a bit for each place that may be nonzero. It is all zero between uses.
///
/// Walking the bits visits the nonzeros in order, so a triangular solve costs what it touches
/// and needs no graph search.
#[derive(Clone, Default)]
pub(crate) struct Scatter {
    pub values: Vec<f64>,
    pub bits: Vec<u64>,
}

impl Scatter {
    pub fn grow(&mut self, len: usize) {
        if len > self.values.len() {
            self.bits.resize(len.div_ceil(64), 0);
            self.values.resize(self.bits.len() * 64, 0.0);
        }
    }

    #[inline]
    pub fn view(&mut self) -> View<'_> {
        let words = self.bits.len();
        View { values: &mut self.values[..words * 64], bits: &mut self.bits }
    }
}

/// A borrowed [`Scatter`], whose pointers and lengths can stay in registers.
pub(crate) struct View<'a> {
    pub values: &'a mut [f64],
    bits: &'a mut [u64],
}

impl View<'_> {
    #[inline(always)]
    pub fn add(&mut self, index: usize, value: f64) {
        self.values[index] += value;
        self.bits[index / 64] |= 1 << (index % 64);
    }

    #[inline(always)]
    pub fn add_multiple(&mut self, factor: f64, entries: &[Entry]) {
        for &(index, value) in entries {
            self.add(index as usize, factor * value);
        }
    }

    #[inline(always)]
    pub fn take(&mut self, index: usize) -> f64 {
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
    pub fn drain_down(&mut self, end: usize, mut visit: impl FnMut(&mut Self, usize, f64)) {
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
    pub fn drain(&mut self, mut visit: impl FnMut(usize, f64)) {
        for (word, (bits, values)) in self.bits.iter_mut().zip(self.values.chunks_exact_mut(64)).enumerate() {
            let mut left = std::mem::take(bits);
            while left != 0 {
                let bit = left.trailing_zeros() as usize % 64;
                left &= left - 1;
                visit(word * 64 + bit, std::mem::take(&mut values[bit]));
            }
        }
    }
}

/// Sparse vectors laid end to end. The last one is open until [`Lists::close`].
#[derive(Clone)]
pub(crate) struct Lists {
    starts: Vec<u32>,
    pub entries: Vec<Entry>,
}

impl Default for Lists {
    fn default() -> Self {
        Self { starts: vec![0], entries: Vec::new() }
    }
}

impl Lists {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn get(&self, list: usize) -> &[Entry] {
        let end = self.starts[list + 1] as usize;
        &self.entries[self.starts[list] as usize..end]
    }

    #[inline]
    pub fn close(&mut self) {
        self.starts.push(self.entries.len() as u32);
    }

    pub fn truncate(&mut self, lists: usize) {
        self.starts.truncate(lists + 1);
        self.entries.truncate(self.starts[lists] as usize);
    }

    /// Becomes the transpose of `other`, whose indices are below `lists`.
    pub fn transpose(&mut self, other: &Self, lists: usize) {
        self.starts.clear();
        self.starts.resize(lists + 2, 0);
        self.entries.resize(other.entries.len(), (0, 0.0));
        let (starts, entries) = (&mut self.starts[..], &mut self.entries[..]);
        for &(index, _) in &other.entries {
            starts[index as usize + 2] += 1;
        }
        let mut total = 0;
        for start in starts.iter_mut() {
            total += *start;
            *start = total;
        }
        for (list, span) in other.starts.windows(2).enumerate() {
            for &(index, value) in &other.entries[span[0] as usize..span[1] as usize] {
                let next = &mut starts[index as usize + 1];
                entries[*next as usize] = (list as u32, value);
                *next += 1;
            }
        }
        self.starts.pop();
    }
}

#[inline(always)]
pub(crate) fn dot(entries: &[Entry], dense: &[f64]) -> f64 {
    entries.iter().fold(0.0, |sum, &(index, value)| sum + value * dense[index as usize])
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
