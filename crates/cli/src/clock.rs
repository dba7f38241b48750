//! The time limit and the signals that end a command early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use bihull_bnb::Status;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::failure::Failure;

/// How often the clock and the interrupt flag are looked at.
pub(crate) const POLL_INTERVAL: Duration = Duration::from_millis(5);
/// As much as a program's main thread usually has.
const STACK_BYTES: usize = 8 << 20;

#[derive(Clone)]
pub(crate) struct Clock {
    pub(crate) started: Instant,
    pub(crate) limit: Option<Duration>,
    pub(crate) interrupt: Arc<AtomicBool>,
}

impl Clock {
    /// Also takes over SIGINT and SIGTERM.
    pub(crate) fn start(limit: Option<Duration>) -> Self {
        Self { started: Instant::now(), limit, interrupt: catch_signals() }
    }

    pub(crate) fn time_left(&self) -> Option<Duration> {
        self.limit.map(|limit| limit.saturating_sub(self.started.elapsed()))
    }

    pub(crate) fn reason_to_stop(&self) -> Option<Status> {
        let is_late = self.time_left() == Some(Duration::ZERO);
        let is_interrupted = self.interrupt.load(Ordering::Relaxed);
        is_interrupted.then_some(Status::Interrupted).or(is_late.then_some(Status::TimeLimit))
    }
}

/// Starts work on a thread that can be left behind if it does not stop in time.
pub(crate) fn spawn(work: impl FnOnce() + Send + 'static) -> Result<(), Failure> {
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
    thread.map(drop).map_err(|error| Failure::Unsuccessful(format!("cannot start the search: {error}")))
}

/// A repeated signal does no more than the first: `timeout` and job runners send theirs twice.
fn catch_signals() -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        if let Err(error) = signal_hook::flag::register(signal, Arc::clone(&flag)) {
            log::warn!("a signal will end the program without a result: {error}");
        }
    }
    flag
}
