//! Lets reformulation notice the time limit and the interrupt, inside its steps too.

use std::cell::Cell;
use std::time::Instant;

use bihull_solver::Alarm;

use super::Shortcut;
use crate::options::Options;

/// Rows or terms between two looks at the clock.
const TICKS_PER_CHECK: u32 = 1024;

pub(super) struct Watch<'a> {
    options: &'a Options,
    started: Instant,
    ticks: Cell<u32>,
}

impl<'a> Watch<'a> {
    pub fn new(options: &'a Options, started: Instant) -> Self {
        Self { options, started, ticks: Cell::new(0) }
    }

    pub fn alarm(&self) -> Alarm {
        self.options.alarm(self.started)
    }

    pub fn check(&self) -> Result<(), Shortcut> {
        self.options.reason_to_stop(self.started.elapsed()).map_or(Ok(()), |_| Err(Shortcut::Stopped))
    }

    /// Counts a row or a term, and checks now and then.
    pub fn tick(&self) -> Result<(), Shortcut> {
        self.ticks.set((self.ticks.get() + 1) % TICKS_PER_CHECK);
        if self.ticks.get() == 0 { self.check() } else { Ok(()) }
    }
}
