//! What the workers of one search share: limits, the incumbent, the dual bound, and the tree.

mod incumbent;
mod run;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use bihull_presolve::Request;
use bihull_presolve::feasibility::Solution;

pub(crate) use self::run::Run;
use crate::options::Options;
use crate::outcome::{Event, Statistic, Status};
use crate::proof::Record;

pub(crate) type Callback<'a> = &'a (dyn Fn(&Event<'_>) -> ControlFlow<()> + Sync);

/// The constraint z = xy on three columns. In a square, x and y are the same.
#[derive(Clone, Copy, Debug)]
pub struct Product([usize; 3]);

impl Product {
    /// The columns x, y and z.
    pub fn columns(&self) -> [usize; 3] {
        self.0
    }
}

/// What a run starts from, and the part of the model that it covers. By default nothing, and all of it.
pub(crate) struct Scope {
    pub incumbent: Option<Solution>,
    /// On the minimised objective of the whole model.
    pub dual_bound: f64,
    pub earlier_nodes: u64,
    /// Narrower bounds for some of the lifted columns.
    pub bounds: Vec<(usize, [f64; 2])>,
    /// Only solutions below this value of the minimised objective count.
    pub cutoff: f64,
    /// The effort after which the search stops. A search that has one runs inside another.
    pub work_limit: Option<u64>,
    /// It runs inside another, to prove a bound on a model that is known to be hard.
    pub is_stage: bool,
    /// The time limit counts from here.
    pub started: Instant,
    /// Where the run records its steps, if it is to be proved.
    pub proof: Option<Arc<Record>>,
}

impl Default for Scope {
    fn default() -> Self {
        Self {
            incumbent: None,
            dual_bound: f64::NEG_INFINITY,
            earlier_nodes: 0,
            bounds: Vec::new(),
            cutoff: f64::INFINITY,
            work_limit: None,
            is_stage: false,
            started: Instant::now(),
            proof: None,
        }
    }
}

impl Scope {
    /// How a model is to be presolved for this run.
    pub fn request<'a>(&'a self, options: &'a Options, keeps_variables: bool) -> Request<'a> {
        let (disabled, deadline) = (&options.disabled[..], options.deadline(self.started));
        Request { disabled, keeps_variables, bounds: &self.bounds, deadline }
    }
}

/// What a run ends with.
pub(crate) struct RunResult {
    pub incumbent: Option<Solution>,
    /// On the minimised objective of the whole model.
    pub dual_bound: f64,
    pub stop: Option<Status>,
    /// Why a region was left open, if one was.
    pub obstacle: Option<String>,
    pub nodes: u64,
    /// The effort of the first worker.
    pub work: u64,
    pub statistics: Vec<Statistic>,
}
