//! Records the calls that a search makes to its relaxations, so that benchmarks can replay them.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::sparse::Entry;
use crate::{Engine, Limits, Position, Relaxation, RowId};

/// How many solves each new relaxation records.
static LENGTH: AtomicUsize = AtomicUsize::new(0);
static LONGEST: Mutex<Option<Recording>> = Mutex::new(None);

/// A call that changed a relaxation or solved it.
#[derive(Clone)]
#[allow(missing_docs)]
pub enum Call {
    Cost(usize, f64),
    Bounds(usize, f64, f64),
    Add(Vec<Entry>, f64, f64),
    Update(RowId, Vec<Entry>, f64, f64),
    Remove(RowId),
    /// A position for each column, then for each row slot.
    Basis(Vec<Position>),
    Checkpoint,
    Rollback,
    Release,
    Solve(Limits),
}

/// The edits and solves of one relaxation, without its cones.
#[derive(Clone)]
pub struct Recording {
    /// The number of columns.
    pub columns: usize,
    /// The number of solves.
    pub solves: usize,
    /// The calls, in order.
    pub calls: Vec<Call>,
}

/// Runs `search`, and returns the first `solves` solves of the relaxation that it solved most often.
pub fn record(solves: usize, search: impl FnOnce()) -> Option<Recording> {
    LENGTH.store(solves, Ordering::Relaxed);
    search();
    LENGTH.store(0, Ordering::Relaxed);
    LONGEST.lock().ok()?.take()
}

impl Recording {
    /// Repeats the edits on a new relaxation, and calls `solve` in place of each solve.
    pub fn replay(&self, engine: Engine, mut solve: impl FnMut(&mut Relaxation, Limits)) {
        let mut relaxation = Relaxation::new(self.columns, engine);
        for call in &self.calls {
            match *call {
                Call::Cost(column, cost) => relaxation.set_cost(column, cost),
                Call::Bounds(column, lower, upper) => relaxation.set_bounds(column, lower, upper),
                Call::Add(ref entries, lower, upper) => _ = relaxation.add_row(entries, lower, upper),
                Call::Update(row, ref entries, lower, upper) => {
                    relaxation.update_row(row, entries, lower, upper)
                }
                Call::Remove(row) => relaxation.remove_row(row),
                Call::Basis(ref positions) => {
                    relaxation
                        .set_basis(|column| positions[column], |row| positions[self.columns + row.index()]);
                }
                Call::Checkpoint => relaxation.checkpoint(),
                Call::Rollback => relaxation.rollback(),
                Call::Release => relaxation.release(),
                Call::Solve(limits) => solve(&mut relaxation, limits),
            }
        }
    }
}

/// A recording under way. It is handed in when its relaxation is dropped.
#[derive(Clone)]
pub(crate) struct Tape {
    recording: Recording,
    length: usize,
}

impl Tape {
    pub fn new(columns: usize) -> Self {
        let recording = Recording { columns, solves: 0, calls: Vec::new() };
        Self { recording, length: LENGTH.load(Ordering::Relaxed) }
    }

    #[inline]
    pub fn is_running(&self) -> bool {
        self.recording.solves < self.length
    }

    pub fn push(&mut self, call: Call) {
        self.recording.solves += usize::from(matches!(call, Call::Solve(_)));
        self.recording.calls.push(call);
    }
}

impl Drop for Tape {
    fn drop(&mut self) {
        if self.recording.solves > 0
            && let Ok(mut longest) = LONGEST.lock()
            && longest.as_ref().is_none_or(|other| other.solves <= self.recording.solves)
        {
            *longest = Some(Recording { calls: std::mem::take(&mut self.recording.calls), ..self.recording });
        }
    }
}
