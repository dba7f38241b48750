//! Tells long steps when to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// A deadline and an interrupt flag. By default there is neither.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Alarm {
    deadline: Option<Instant>,
    interrupt: Option<Arc<AtomicBool>>,
}

impl Alarm {
    /// Rings at `deadline`, or when `interrupt` is set.
    pub fn new(deadline: Option<Instant>, interrupt: Option<Arc<AtomicBool>>) -> Self {
        Self { deadline, interrupt }
    }

    /// Whether it is time to stop.
    pub fn has_rung(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) || self.seconds_left() == 0.0
    }

    /// The time until the deadline, which may be infinite.
    pub fn seconds_left(&self) -> f64 {
        let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now()).as_secs_f64();
        self.deadline.map_or(f64::INFINITY, left)
    }
}
