//! The queue of open nodes that the workers share, least bound first.

mod open;

use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

pub(crate) use self::open::{Observation, OpenNode, Parent, Path, Step};

/// A lock whose holder panicked is still good to read: the panic itself ends the search.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
struct State {
    open: BinaryHeap<OpenNode>,
    /// For each worker, the least bound of the nodes in its hands; `None` while it has none.
    held: Vec<Option<f64>>,
    waiting: usize,
    is_closed: bool,
    is_paused: bool,
}

#[derive(Default)]
pub(crate) struct Tree {
    state: Mutex<State>,
    changed: Condvar,
    nodes: AtomicU64,
    /// Bytes that the open nodes and their ancestors hold.
    pub memory: Arc<AtomicUsize>,
}

impl Tree {
    /// A tree whose root is in the first worker's hands, or an empty one.
    pub fn new(is_empty: bool) -> Self {
        let state = State { held: vec![(!is_empty).then_some(f64::NEG_INFINITY)], ..State::default() };
        Self { state: Mutex::new(state), ..Self::default() }
    }

    /// Nodes processed so far.
    pub fn nodes(&self) -> u64 {
        self.nodes.load(Relaxed)
    }

    /// Counts one more node, unless that would exceed `limit`.
    pub fn count_node(&self, limit: Option<u64>) -> bool {
        let next = |nodes| limit.is_none_or(|limit| nodes < limit).then_some(nodes + 1);
        self.nodes.fetch_update(Relaxed, Relaxed, next).is_ok()
    }

    pub fn open_nodes(&self) -> u64 {
        lock(&self.state).open.len() as u64
    }

    pub fn has_open_nodes(&self) -> bool {
        let state = lock(&self.state);
        !state.open.is_empty() && !state.is_closed
    }

    /// The least bound of all nodes that wait or are being processed.
    pub fn least_bound(&self) -> f64 {
        let state = lock(&self.state);
        let waiting = state.open.peek().map_or(f64::INFINITY, |best| best.bound);
        state.held.iter().flatten().fold(waiting, |least, &bound| least.min(bound))
    }

    /// Queues `nodes`, records the least bound that `worker` keeps, and returns the least bound in the queue.
    pub fn exchange(
        &self,
        worker: usize,
        nodes: impl IntoIterator<Item = OpenNode>,
        kept: Option<f64>,
    ) -> f64 {
        let mut state = lock(&self.state);
        state.open.extend(nodes);
        state.held[worker] = kept;
        if state.waiting > 0 {
            self.changed.notify_all();
        }
        state.open.peek().map_or(f64::INFINITY, |best| best.bound)
    }

    /// Hands `worker` the best node, waiting while others may yet make one. `None` ends the search.
    /// Nodes at or beyond the cutoff stay in the queue, where their bounds still count.
    pub fn pop(&self, worker: usize, cutoff: impl Fn() -> f64) -> Option<OpenNode> {
        let mut state = lock(&self.state);
        let workers = state.held.len().max(worker + 1);
        state.held.resize(workers, None);
        while !state.is_closed && !state.is_paused {
            if let Some(bound) = state.open.peek().map(|best| best.bound).filter(|&bound| bound < cutoff()) {
                state.held[worker] = Some(bound);
                return state.open.pop();
            }
            if state.held.iter().all(Option::is_none) {
                state.is_closed = true;
            } else {
                state.waiting += 1;
                state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
                state.waiting -= 1;
            }
        }
        None
    }

    /// Hands out no nodes until [`resume`](Self::resume).
    pub fn pause(&self) {
        lock(&self.state).is_paused = true;
        self.changed.notify_all();
    }

    /// Ends a pause, and says whether there was one and the search is to go on.
    pub fn resume(&self) -> bool {
        let mut state = lock(&self.state);
        std::mem::take(&mut state.is_paused) && !state.is_closed && !state.open.is_empty()
    }

    /// Hands out no more nodes.
    pub fn close(&self) {
        lock(&self.state).is_closed = true;
        self.changed.notify_all();
    }
}
