//! Node selection: one thread takes the best open node, and dives from it.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use bihull_local::Polish;

use super::host::{InnerSearch, give_turn};
use super::pdhg::PdhgSchedule;
use super::process::{Processor, may_start_node};
use super::root::{self, RootResult};
use super::techniques::{POLISH, Plugins};
use crate::outcome::{Statistic, Status};
use crate::proof::ROOT;
use crate::shared::Run;
use crate::subproblem::{Deduction, Reason, Subproblem};
use crate::tree::{OpenNode, Parent, Path, Step};

/// From this share of the memory limit on, each subtree is searched depth first for so many nodes.
const DEPTH_FIRST_MEMORY: f64 = 0.8;
const DEPTH_FIRST_NODES: u64 = 200;

/// A dive goes on while its bound is within this share of the gap from the best one.
const DIVE_REACH: f64 = 0.7;
/// The depth at which a dive ends while there is no solution, and while other threads wait to start.
const DEEPEST_DIVE: u32 = 500;
const DEEPEST_BRIEF_DIVE: u32 = 16;
/// A cut, and an envelope row, leaves the relaxation after being slack at this many nodes in a row.
const CUT_LIFE: u32 = 6;
const ENVELOPE_LIFE: u32 = 4;
/// Polishing may take max(`POLISH_WORK`, the search's effort / `POLISH_DIVISOR`).
const POLISH_WORK: u64 = 1_000_000;
const POLISH_DIVISOR: u64 = 30;

pub(super) struct Worker<'a, 'p> {
    index: usize,
    node: Subproblem<'a>,
    processor: Processor<'p>,
    pdhg: PdhgSchedule,
    /// The children that it has processed: of splits of integers, and of continuous columns.
    children: [u64; 2],
}

impl<'a, 'p> Worker<'a, 'p> {
    pub fn new(node: Subproblem<'a>, plugins: &Plugins<'p>, search_inside: InnerSearch) -> Self {
        let processor = Processor::new(&node, plugins, search_inside);
        Self { index: 0, node, processor, pdhg: PdhgSchedule::default(), children: [0; 2] }
    }

    /// Another worker that starts from this one's cuts and pseudocosts.
    pub fn fork(&self, plugins: &Plugins<'p>, index: usize) -> Self {
        let mut node = self.node.clone();
        node.inherited_work = self.work();
        node.heuristic_work = 0;
        node.random = fastrand::Rng::with_seed(index as u64);
        for statistic in [&mut node.propagation, &mut node.relaxation].into_iter().chain(&mut node.handovers)
        {
            *statistic = Statistic::named(statistic.name);
        }
        Self {
            index,
            processor: self.processor.fork(&node, plugins),
            node,
            pdhg: self.pdhg.fork(),
            children: [0; 2],
        }
    }

    /// Returns the statistics of the techniques that only the root has.
    pub fn process_root(&mut self, has_plugins: bool) -> Vec<Statistic> {
        let RootResult { steps, pdhg, statistics } =
            root::process(&mut self.node, &mut self.processor, has_plugins);
        self.pdhg = pdhg;
        let steps = self.record(ROOT, steps);
        let children = steps.map(|steps| self.children(steps, None));
        self.node.run.tree.exchange(self.index, children.into_iter().flatten(), None);
        statistics
    }

    /// For a proof, hands over the journal of the node at `place`, and gives its children their places.
    fn record(&mut self, place: u32, mut steps: Option<[Step; 2]>) -> Option<[Step; 2]> {
        let run = self.node.run;
        if let (Some(record), Some(journal)) = (&run.scope.proof, &mut self.node.domain.journal) {
            let bytes = record.add_node(place, std::mem::take(journal), steps.as_mut());
            run.tree.memory.fetch_add(bytes, Ordering::Relaxed);
        }
        steps
    }

    fn children(&self, steps: [Step; 2], path: Option<Arc<Path>>) -> [OpenNode; 2] {
        let Subproblem { ref lp, bound, depth, run, .. } = self.node;
        OpenNode::children(Parent { lp, path, bound, depth }, steps, &run.tree.memory)
    }

    /// Takes nodes from the tree until the search ends, or has processed `until_nodes`. Once the first worker's effort
    /// reaches `until_work`, the tree pauses for all.
    pub fn explore(&mut self, until_nodes: Option<u64>, until_work: u64) {
        let run = self.node.run;
        let _closer = CloseOnPanic(run);
        while until_nodes.is_none_or(|nodes| run.tree.nodes() < nodes)
            && let Some(open) = run.tree.pop(self.index, || run.cutoff())
        {
            self.dive(open, until_nodes.is_some());
            if self.index == 0 && self.work() >= until_work {
                run.tree.pause();
            }
        }
    }

    /// Processes `first` and then descendants, which reuse the factorisation, while their bounds stay promising.
    fn dive(&mut self, first: OpenNode, is_brief: bool) {
        let run = self.node.run;
        let memory = run
            .options
            .memory_limit
            .map_or(0.0, |limit| run.tree.memory.load(Ordering::Relaxed) as f64 / limit as f64);
        if memory >= 1.0 {
            run.stop(Status::MemoryLimit);
        }
        let mut depth_first = if memory >= DEPTH_FIRST_MEMORY { DEPTH_FIRST_NODES } else { 0 };
        let (mut stack, mut is_loaded) = (vec![first], false);
        while !stack.is_empty() && may_start_node(&self.node) {
            let Some(open) = stack.pop() else { break };
            if !is_loaded {
                open.restore_parent(&mut self.node.domain, &mut self.node.lp);
            }
            let children = self.process_child(open);
            is_loaded = children.is_some();
            stack.extend(children.into_iter().flatten().rev());
            depth_first = depth_first.saturating_sub(1);
            if depth_first == 0 {
                let kept = stack.pop_if(|_| is_loaded);
                let best = run.tree.exchange(self.index, stack.drain(..), Some(self.node.bound));
                let Some(kept) = kept else { break };
                stack.push(kept);
                if !self.is_promising(best) || (is_brief && self.node.depth >= DEEPEST_BRIEF_DIVE) {
                    break;
                }
            }
        }
        run.tree.exchange(self.index, stack, None);
    }

    fn is_promising(&self, best_bound: f64) -> bool {
        let gap = self.node.run.cutoff() - best_bound;
        if gap.is_finite() {
            self.node.bound - best_bound <= DIVE_REACH * gap
        } else {
            self.node.depth < DEEPEST_DIVE
        }
    }

    /// Processes a child of the node that is loaded, and returns its own children, the preferred one first.
    fn process_child(&mut self, open: OpenNode) -> Option<[OpenNode; 2]> {
        let node = &mut self.node;
        node.bound = open.bound;
        node.depth = open.depth;
        node.split_column = Some(open.step.change.column);
        self.children[usize::from(!node.problem.integer[open.step.change.column])] += 1;
        node.holds_debug_solution = open.step.holds_debug_solution;
        let mark = node.domain.mark();
        node.check_bound().ok()?;
        if node.deduce(Reason::Branching, Deduction::Bounds(&[open.step.change])).is_err() {
            self.record(open.step.place, None);
            return None;
        }
        node.lp.age_cuts(CUT_LIFE, |_| {});
        node.lp.age_envelopes(ENVELOPE_LIFE);
        self.pdhg.begin_child(node);
        let gap = node.gap();
        let ending = super::node::process(node, &mut self.processor, open.step.blind);
        let steps = ending.ok().and_then(|ending| ending.into_steps(node, open.step.blind));
        if let Some(observation) = open.step.observation {
            let gain = if steps.is_some() { gap.min(node.bound - open.bound) } else { gap };
            self.processor.brancher.observe(observation, gain);
        }
        let steps = self.record(open.step.place, steps)?;
        let path = Path::new(open.path, &self.node.domain, mark, &self.node.run.tree.memory);
        Some(self.children(steps, Some(path)))
    }

    /// Takes the final incumbent to a local optimum, since the gap leaves its variables inexact.
    pub fn polish(&mut self) -> Option<Statistic> {
        let run = self.node.run;
        if run.is_stopped() || run.scope.work_limit.is_some() || !run.options.uses(POLISH) {
            return None;
        }
        let mut polish = Polish { allowed: POLISH_WORK.max(self.work() / POLISH_DIVISOR) };
        let started = Instant::now();
        let has_improved = give_turn(&mut polish, &mut self.node, self.processor.search_inside)?;
        Some(Statistic::once(POLISH, started, has_improved))
    }

    pub fn spatial_share(&self) -> f64 {
        let [of_integers, spatial] = self.children;
        spatial as f64 / (of_integers + spatial).max(1) as f64
    }

    pub fn has_semidefinite_engine(&self) -> bool {
        self.node.lp.sdp.is_some()
    }

    pub fn work(&self) -> u64 {
        self.node.work()
    }

    pub fn statistics(&self) -> impl Iterator<Item = &Statistic> {
        let handovers = self.node.handovers.iter().filter(|statistic| statistic.calls > 0);
        [&self.node.propagation, &self.node.relaxation]
            .into_iter()
            .chain(handovers)
            .chain(self.processor.statistics())
    }
}

/// A panic in a caller's plug-in must reach the caller, not leave the other workers waiting for its node.
struct CloseOnPanic<'a>(&'a Run<'a>);

impl Drop for CloseOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.stop(Status::Interrupted);
            self.0.tree.close();
        }
    }
}
