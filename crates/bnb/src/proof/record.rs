//! What a search leaves for its proof: the problem, and the journal of each node.
//!
//! The search takes its nodes best first and a proof goes depth first, so all are held until the search ends.

use std::sync::{Mutex, OnceLock};

use bihull_model::Model;
use bihull_presolve::as_written::{self, Preamble};
use bihull_presolve::{Presolved, Request};
use bihull_problem::inequality::{Certificate, Side, Term};
use bihull_problem::journal::{Bound, Cause, Journal, Solve, Step};
use bihull_problem::problem::Problem;

use crate::options::Options;
use crate::tree::{self, lock};

/// The root's place among the nodes.
pub(crate) const ROOT: u32 = 0;

/// About what the derivation of a cut holds, beyond its entries.
const DERIVATION_BYTES: usize = 250;

/// One that has not been processed is empty.
#[derive(Default)]
pub(super) struct Node {
    pub steps: Vec<Step>,
    pub best_solve: Option<Solve>,
    pub branch: Option<Branch>,
}

#[derive(Clone, Copy)]
pub(super) struct Branch {
    /// What the upper child adds.
    pub bound: Bound,
    /// The lower child's place. The upper child has the next.
    pub lower_child: usize,
}

/// A search that has ended.
pub(super) struct Search<'r> {
    pub problem: &'r Problem,
    pub preamble: Preamble,
    /// Each comes after its parent.
    pub nodes: Vec<Node>,
}

pub(crate) struct Record {
    /// As the caller gave them, before the proof switched anything off.
    pub options: Options,
    presolved: OnceLock<(Presolved, Preamble)>,
    nodes: Mutex<Vec<Node>>,
}

impl Record {
    pub(super) fn new(options: Options) -> Self {
        Self { options, presolved: OnceLock::new(), nodes: Mutex::new(vec![Node::default()]) }
    }

    pub fn presolve(&self, model: &Model, request: &Request<'_>) -> &Presolved {
        &self.presolved.get_or_init(|| as_written::presolve(model, request)).0
    }

    /// Keeps the journal of the node at `place`, gives its children their places, and returns about the bytes held.
    pub fn add_node(&self, place: u32, journal: Journal, children: Option<&mut [tree::Step; 2]>) -> usize {
        let mut nodes = lock(&self.nodes);
        let Journal { mut steps, best_solve, .. } = journal;
        steps.shrink_to_fit();
        let mut branch = None;
        if let Some(children) = children {
            let lower_child = nodes.len();
            nodes.resize_with(lower_child + 2, Node::default);
            for child in children {
                let bound = Bound::from(child.change);
                let is_upper = bound.side == Side::Lower;
                child.place = (lower_child + usize::from(is_upper)) as u32;
                branch = branch.or(is_upper.then_some(Branch { bound, lower_child }));
            }
        }
        let of_solve = best_solve.as_ref().map_or(0, |solve| certificate_bytes(&solve.certificate));
        let bytes = size_of::<Node>() + of_solve + steps.iter().map(step_bytes).sum::<usize>();
        nodes[place as usize] = Node { steps, best_solve, branch };
        bytes
    }

    /// If the search stopped before it had a problem, the variables' own bounds may still prove its bound.
    pub(super) fn take(&self, model: &Model) -> Search<'_> {
        let (presolved, preamble) =
            self.presolved.get_or_init(|| as_written::presolve(model, &Request::default()));
        let nodes = std::mem::take(&mut *lock(&self.nodes));
        Search { problem: &presolved.problem, preamble: preamble.clone(), nodes }
    }
}

fn certificate_bytes(certificate: &Certificate) -> usize {
    size_of::<Term>() * certificate.terms.len() + size_of_val(&*certificate.bounds)
}

fn step_bytes(step: &Step) -> usize {
    let held = match step {
        Step::Cut(cut) => DERIVATION_BYTES + 4 * size_of_val(&*cut.entries),
        Step::Bound { cause, .. } | Step::Contradiction(cause) => match cause {
            Cause::Relaxation(certificate) => certificate_bytes(certificate),
            Cause::Refutation(steps) => steps.iter().map(step_bytes).sum(),
            Cause::Fact(_) | Cause::Product(_) => 0,
        },
    };
    size_of::<Step>() + held
}
