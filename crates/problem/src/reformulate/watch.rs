//! Lets reformulation notice the time limit and the interrupt, inside its steps too.

use std::cell::Cell;

use bihull_solver::Alarm;

use super::Shortcut;

/// Rows or terms between two looks at the clock.
const TICKS_PER_CHECK: u32 = 1024;

pub(super) struct Watch {
    pub alarm: Alarm,
    ticks: Cell<u32>,
}

impl Watch {
    pub fn new(alarm: Alarm) -> Self {
        Self { alarm, ticks: Cell::new(0) }
    }

    pub fn check(&self) -> Result<(), Shortcut> {
        if self.alarm.has_rung() { Err(Shortcut::Stopped) } else { Ok(()) }
    }

    /// Counts a row or a term, and checks now and then.
    pub fn tick(&self) -> Result<(), Shortcut> {
        self.ticks.set((self.ticks.get() + 1) % TICKS_PER_CHECK);
        if self.ticks.get() == 0 { self.check() } else { Ok(()) }
    }
}
