//! The search loop. Techniques propose cuts, bounds, points and branches; this file applies them.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use super::open::{OpenNode, Path, Step};
use super::rounds::Rounds;
use super::{Plugins, components};
use crate::branch::{Brancher, Decision};
use crate::domain::{Empty, Range};
use crate::heuristics::{self, Heuristic};
use crate::node::{Node, Relaxed};
use crate::outcome::{Statistic, Status};
use crate::technique::Technique;
use crate::tighten::{self, Tightener};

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

pub(super) struct Worker<'a, 'p> {
    index: usize,
    node: Node<'a>,
    /// The step that led to the node, and the bounds of its ancestors.
    step: Option<Step>,
    path: Option<Arc<Path>>,
    rounds: Rounds<'p>,
    tighteners: Vec<Technique<dyn Tightener>>,
    heuristics: Vec<Technique<dyn Heuristic>>,
    brancher: Brancher<'p>,
    /// Whether the root may search independent components apart, which hides them from a caller's plug-ins.
    may_decompose: bool,
    /// The statistics of what runs once, at the root.
    root_steps: Vec<Statistic>,
}

impl<'a, 'p> Worker<'a, 'p> {
    pub fn new(node: Node<'a>, plugins: &Plugins<'p>) -> Self {
        Self {
            index: 0,
            step: None,
            path: None,
            rounds: Rounds::new(&node, plugins),
            tighteners: Technique::all(tighten::ALL, node.run),
            heuristics: Technique::all(heuristics::ALL, node.run),
            brancher: Brancher::new(&node, plugins),
            may_decompose: plugins.is_empty() && node.run.scope.work_limit.is_none(),
            root_steps: Vec::new(),
            node,
        }
    }

    /// Another worker that starts from what this one has learnt.
    pub fn fork(&self, plugins: &Plugins<'p>, index: usize) -> Self {
        let mut worker = Self::new(self.node.clone(), plugins);
        worker.index = index;
        worker.node.inherited_work = self.work();
        worker.node.random = fastrand::Rng::with_seed(index as u64);
        worker.rounds.pool.clone_from(&self.rounds.pool);
        worker.brancher.share_history(&self.brancher);
        for statistic in [&mut worker.node.propagation, &mut worker.node.relaxation] {
            *statistic = Statistic { name: statistic.name, ..Statistic::default() };
        }
        worker
    }

    pub fn process_root(&mut self) {
        if self.node.problem.is_large() {
            self.find_early_point();
        }
        let children = if self.may_start_node() { self.process() } else { self.abandon() };
        self.node.domain.forget_trail();
        self.node.measure_root();
        self.rounds.pool.extend(self.node.lp.cuts().cloned());
        let children = children.map(|steps| OpenNode::children(&self.node, &None, steps));
        self.node.run.tree.exchange(self.index, children.into_iter().flatten(), None);
    }

    /// Takes nodes from the tree until the search ends, or has processed `until_nodes`.
    pub fn explore(&mut self, until_nodes: Option<u64>) {
        let run = self.node.run;
        let _closer = CloseOnPanic(run);
        while until_nodes.is_none_or(|nodes| run.tree.nodes() < nodes)
            && let Some(open) = run.tree.pop(self.index, || run.cutoff())
        {
            self.dive(open, until_nodes.is_some());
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
        while !stack.is_empty() && self.may_start_node() {
            let Some(open) = stack.pop() else { break };
            if !std::mem::take(&mut is_loaded) {
                open.restore_parent(&mut self.node);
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

    fn may_start_node(&self) -> bool {
        let run = self.node.run;
        if run.is_hopeless() {
            run.stop(Status::Unknown);
        }
        if !run.is_stopped() && self.node.work_left() > 0 && run.tree.count_node(run.options.node_limit) {
            return true;
        }
        run.stop(Status::NodeLimit);
        run.tree.close();
        false
    }

    /// Processes a child of the node that is loaded, and returns its own children, the preferred one first.
    fn process_child(&mut self, open: OpenNode) -> Option<[OpenNode; 2]> {
        let node = &mut self.node;
        (node.bound, node.depth, node.holds_known) = (open.bound, open.depth, open.step.holds_known);
        (self.step, self.path) = (Some(open.step), open.path);
        let mark = node.domain.mark();
        node.check_bound().and_then(|()| node.domain.restrict(open.step.range)).ok()?;
        node.lp.age_cuts(CUT_LIFE, |_| {});
        node.lp.age_envelopes(ENVELOPE_LIFE);
        let (gap, steps) = (node.gap(), self.process());
        if let Some(observation) = open.step.observation {
            self.brancher.observe(
                observation,
                if steps.is_some() { gap.min(self.node.bound - open.bound) } else { gap },
            );
        }
        let steps = steps?;
        let path = Some(Path::new(self.path.take(), &self.node, mark));
        Some(OpenNode::children(&self.node, &path, steps))
    }

    fn process(&mut self) -> Option<[Step; 2]> {
        self.node.uses_stand_ins = true;
        self.rounds.begin(&self.node);
        match self.bound_and_branch() {
            Ok(None) => self.abandon(),
            Ok(steps) => steps,
            Err(Empty) => None,
        }
    }

    /// Raises the node's bound until it closes or is better split. `None` if it can be neither.
    fn bound_and_branch(&mut self) -> Result<Option<[Step; 2]>, Empty> {
        let (mut solves, mut passes) = (0, 0);
        loop {
            self.node.propagate()?;
            self.node.relax()?;
            solves += 1;
            if self.node.run.is_stopped() || self.node.work_left() == 0 {
                return Ok(None);
            }
            if self.node.depth == 0 {
                self.node.run.tree.exchange(self.index, [], Some(self.node.bound));
                log::debug!("root: bound {}, {} cuts", self.node.bound, self.node.lp.cuts().len());
            }
            self.node.offer_point()?;
            if solves == 1 && self.node.depth == 0 {
                self.find_points()?;
                if self.settle_components() {
                    continue;
                }
            }
            if (passes == 0 || self.node.depth == 0) && self.rounds.separate(&mut self.node) {
                continue;
            }
            if passes == 0 || self.node.depth == 0 {
                self.find_points()?;
            }
            passes += 1;
            if self.tighten(passes)? {
                if self.node.depth == 0 {
                    self.rounds.begin(&self.node);
                }
                continue;
            }
            let blind = self.step.map_or(0, |step| step.blind);
            match self.brancher.decide(&mut self.node, blind, passes) {
                Decision::Split(split) => return Ok(Some(split.steps(&self.node, blind))),
                Decision::Narrow(ranges) => _ = self.apply("branching", Ok(ranges))?,
                Decision::GiveUp => return Ok(None),
            }
        }
    }

    /// Leaves a node that is not closed. Its bound stays in the result.
    fn abandon(&self) -> Option<[Step; 2]> {
        let node = &self.node;
        if node.run.is_stopped() {
            node.run.drop_region(node.bound);
        } else {
            node.run.give_up(node.bound, || crate::branch::obstacle(node));
        }
        None
    }

    fn find_early_point(&mut self) {
        let run = self.node.run;
        for entry in heuristics::EARLY.chunks(1).take_while(|_| run.best_value().is_none()) {
            for mut heuristic in Technique::all(entry, run) {
                heuristic.call(|heuristic| heuristic.search(&mut self.node));
                self.root_steps.push(heuristic.statistic);
            }
        }
    }

    /// Says whether the relaxation has changed.
    fn settle_components(&mut self) -> bool {
        let (node, started) = (&mut self.node, Instant::now());
        if !self.may_decompose || !node.run.options.uses(components::NAME) || node.run.is_stopped() {
            return false;
        }
        let has_changed = components::settle(&components::find(node.problem), node);
        let mut statistic = Statistic { name: components::NAME, ..Statistic::default() };
        statistic.record(started, has_changed);
        self.root_steps.push(statistic);
        has_changed
    }

    fn find_points(&mut self) -> Result<(), Empty> {
        for heuristic in &mut self.heuristics {
            if self.node.relaxed != Relaxed::Failed && !self.node.run.is_stopped() {
                heuristic.call(|heuristic| heuristic.search(&mut self.node));
                self.node.check_bound()?;
            }
        }
        Ok(())
    }

    /// Runs the tighteners until one narrows the box, and says whether one did.
    fn tighten(&mut self, pass: u32) -> Result<bool, Empty> {
        for index in 0..self.tighteners.len() {
            let mut proposal = Ok(Vec::new());
            let succeeded = self.tighteners[index].call(|tightener| {
                proposal = tightener.tighten(&mut self.node, pass)?;
                Some(!proposal.as_ref().is_ok_and(Vec::is_empty))
            });
            if succeeded && self.apply(self.tighteners[index].statistic.name, proposal)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn apply(&mut self, step: &str, proposal: Result<Vec<Range>, Empty>) -> Result<bool, Empty> {
        let (mark, domain) = (self.node.domain.mark(), &mut self.node.domain);
        let applied =
            proposal.and_then(|ranges| ranges.into_iter().try_for_each(|r| domain.restrict(r).map(drop)));
        self.node.audit(step, applied)?;
        Ok(self.node.domain.mark() > mark)
    }

    pub fn work(&self) -> u64 {
        self.node.work()
    }

    pub fn statistics(&self) -> impl Iterator<Item = &Statistic> {
        let tighteners = self.tighteners.iter().map(|technique| &technique.statistic);
        let heuristics = self.heuristics.iter().map(|technique| &technique.statistic);
        let own = [&self.node.propagation, &self.node.relaxation].into_iter();
        own.chain(&self.root_steps)
            .chain(self.rounds.statistics())
            .chain(tighteners)
            .chain(heuristics)
            .chain(self.brancher.statistics())
    }
}

/// A panic in a caller's plug-in must reach the caller, not leave the other workers waiting for its node.
struct CloseOnPanic<'a>(&'a super::Run<'a>);

impl Drop for CloseOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.stop(Status::Interrupted);
            self.0.tree.close();
        }
    }
}
