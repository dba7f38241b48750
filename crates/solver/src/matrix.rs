//! The coefficients of the rows, by row and by column, under frequent edits.

use crate::sparse::{Entry, Value};

/// Rows are padded with zeros to whole blocks, so that most products with them have no loop to mispredict.
const BLOCK: usize = 4;

/// Where a row lies in the pool, in blocks, and how many entries it has.
#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    capacity: u32,
    len: u32,
    live: bool,
}

impl Span {
    #[inline(always)]
    fn entries(self) -> std::ops::Range<usize> {
        let start = self.start as usize * BLOCK;
        start..start + self.len as usize
    }

    #[inline(always)]
    fn blocks(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + (self.len as usize).div_ceil(BLOCK)
    }
}

/// An entry as its column sees it.
#[derive(Clone, Copy)]
pub(crate) struct Occurrence {
    pub row: u32,
    place_in_row: u32,
}

/// Rows have numbered slots. A vacant slot holds an empty row, and is reused first.
#[derive(Clone, Default)]
pub(crate) struct Matrix {
    spans: Vec<Span>,
    pool: Vec<[Entry; BLOCK]>,
    /// Where each entry of the pool stands in its column's list.
    places: Vec<[u32; BLOCK]>,
    columns: Vec<Vec<Occurrence>>,
    vacant: Vec<u32>,
    nonzeros: usize,
    blocks: usize,
}

impl Matrix {
    pub fn new(columns: usize) -> Self {
        Self { columns: vec![Vec::new(); columns], ..Self::default() }
    }

    #[inline]
    pub fn slots(&self) -> usize {
        self.spans.len()
    }

    #[inline]
    pub fn nonzeros(&self) -> usize {
        self.nonzeros
    }

    #[inline]
    pub fn is_live(&self, row: usize) -> bool {
        self.spans[row].live
    }

    pub fn live_rows(&self) -> impl Iterator<Item = usize> {
        (0..self.slots()).filter(|&row| self.is_live(row))
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[Entry] {
        &self.pool.as_flattened()[self.spans[row].entries()]
    }

    #[inline(always)]
    pub fn column(&self, column: usize) -> &[Occurrence] {
        &self.columns[column]
    }

    /// Sums `term(coefficient, dense[column])` over a row and its padding.
    #[inline(always)]
    pub fn sum<T: Copy, S: Value>(&self, row: usize, dense: &[T], term: impl Fn(f64, T) -> S) -> S {
        let term = |(column, value): Entry| term(value, dense[column as usize]);
        let mut sum = S::default();
        for block in &self.pool[self.spans[row].blocks()] {
            sum = sum + ((term(block[0]) + term(block[1])) + (term(block[2]) + term(block[3])));
        }
        sum
    }

    #[inline(always)]
    pub fn dot<T: Value>(&self, row: usize, dense: &[T]) -> T {
        self.sum(row, dense, |coefficient, value| value * coefficient)
    }

    pub fn add_row(&mut self, entries: &[Entry]) -> usize {
        assert!(entries.iter().all(|entry| (entry.0 as usize) < self.columns.len()), "a column out of range");
        let row = self.vacant.pop().map_or(self.slots(), |row| row as usize);
        if row == self.slots() {
            self.spans.push(Span::default());
        }
        let blocks = entries.len().div_ceil(BLOCK);
        if blocks > self.spans[row].capacity as usize {
            if self.pool.len() > 2 * self.blocks + 256 {
                self.compact();
            }
            (self.spans[row].start, self.spans[row].capacity) = (self.pool.len() as u32, blocks as u32);
            self.pool.resize(self.pool.len() + blocks, Default::default());
            self.places.resize(self.pool.len(), Default::default());
        }
        let span = &mut self.spans[row];
        (span.len, span.live) = (entries.len() as u32, true);
        if let Some(last) = self.pool[span.blocks()].last_mut() {
            last.fill((entries[0].0, 0.0));
        }
        self.pool.as_flattened_mut()[span.entries()].copy_from_slice(entries);
        let places = &mut self.places.as_flattened_mut()[span.entries()];
        for ((place, &(column, _)), place_in_row) in places.iter_mut().zip(entries).zip(0..) {
            let list = &mut self.columns[column as usize];
            *place = list.len() as u32;
            list.push(Occurrence { row: row as u32, place_in_row });
        }
        self.nonzeros += entries.len();
        self.blocks += blocks;
        row
    }

    pub fn set_coefficients(&mut self, row: usize, values: impl Iterator<Item = f64>) {
        let entries = &mut self.pool.as_flattened_mut()[self.spans[row].entries()];
        entries.iter_mut().zip(values).for_each(|(entry, value)| entry.1 = value);
    }

    pub fn remove_row(&mut self, row: usize) {
        let span = self.spans[row];
        let places = self.places.as_flattened_mut();
        for index in span.entries() {
            let (list, place) =
                (&mut self.columns[self.pool.as_flattened()[index].0 as usize], places[index]);
            list.swap_remove(place as usize);
            if let Some(moved) = list.get(place as usize) {
                places[self.spans[moved.row as usize].entries().start + moved.place_in_row as usize] = place;
            }
        }
        self.nonzeros -= span.len as usize;
        self.blocks -= span.blocks().len();
        self.spans[row] = Span { len: 0, live: false, ..span };
        self.vacant.push(row as u32);
    }

    /// Drops the blocks that no row uses, and puts the rest in the order of their slots.
    fn compact(&mut self) {
        let (mut pool, mut places) =
            (Vec::with_capacity(self.pool.len()), Vec::with_capacity(self.pool.len()));
        for span in &mut self.spans {
            let blocks = span.blocks();
            (span.start, span.capacity) = (pool.len() as u32, blocks.len() as u32);
            pool.extend_from_slice(&self.pool[blocks.clone()]);
            places.extend_from_slice(&self.places[blocks]);
        }
        (self.pool, self.places) = (pool, places);
    }
}
