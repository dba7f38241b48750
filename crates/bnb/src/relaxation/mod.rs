//! The relaxation of a node: the problem's rows, the envelope rows that have been violated, and cuts.

mod certificate;
mod curved_cones;
mod mccormick;
pub(crate) mod semidefinite;
mod warm_start;

use std::sync::Arc;

use bihull_cuts::Hull;
use bihull_problem::cone::Cone;
use bihull_problem::cut::Inequality;
use bihull_problem::domain::Domain;
use bihull_problem::problem::Problem;
use bihull_problem::tolerance::{VIOLATION, scale};
use bihull_solver::{Engine, Handover, Limits, Position, Relaxation, RowId, Status};

pub(crate) use self::certificate::Objective;
use self::mccormick::{Corner, Envelope};
use self::semidefinite::Sdp;
pub(crate) use self::warm_start::WarmStart;
use crate::options::{Cuts, Options};

/// The name under which PDHG, the first-order method, is switched off.
pub(crate) const PDHG: &str = "pdhg";

/// The effort of one solve after which the simplex hands over. With products it gets more, because many solves follow,
/// and they all start from its basis.
const LINEAR_TURN: u64 = 200_000_000;
const NONLINEAR_TURN: u64 = 1_000_000_000;

/// A row that leaves the relaxation once it has been slack for long.
#[derive(Clone, Copy)]
struct Held {
    id: RowId,
    idle: u32,
}

impl Held {
    /// Ages the row, removes it if it was slack more than `longest_idle` times in a row, and says whether it stays.
    fn survives(&mut self, engine: &mut Relaxation, longest_idle: u32) -> bool {
        self.idle = if engine.row_position(self.id) == Position::Basic { self.idle + 1 } else { 0 };
        if self.idle > longest_idle {
            engine.remove_row(self.id);
        }
        self.idle <= longest_idle
    }
}

/// What [`Lp::rollback`] must undo on this side of the engine.
#[derive(Clone, Default)]
struct Undo {
    bounds: Vec<(usize, [f64; 2])>,
    envelopes: Vec<(usize, Corner)>,
    cuts: usize,
}

#[derive(Clone)]
pub(crate) struct Lp<'a> {
    problem: &'a Problem,
    pub engine: Relaxation,
    /// The engine's name for each row of the problem, and then for each global cut.
    pub rows: Vec<RowId>,
    /// Clarabel solves every node. It starts cold, so it gets all envelopes and cones at once.
    pub conic: bool,
    /// Whether a conic relaxation holds the hull's cones.
    pub hull_cones: bool,
    /// Set while the semidefinite engine bounds the node in place of these rows.
    pub sdp: Option<Sdp>,
    /// The engine's effort at which all solves stop.
    pub last_effort: u64,
    envelopes: Vec<[Option<Held>; 4]>,
    cuts: Vec<(Arc<Inequality>, Held)>,
    /// The bounds that the engine has.
    bounds: Vec<[f64; 2]>,
    undo: Option<Undo>,
    stale_products: Vec<u32>,
}

impl<'a> Lp<'a> {
    pub fn new(problem: &'a Problem, options: &Options) -> Self {
        let mut engine = Relaxation::new(problem.columns(), options.engine);
        let first_turn = if problem.products.is_empty() { LINEAR_TURN } else { NONLINEAR_TURN };
        engine.set_handover(Handover { first_turn, uses_pdhg: options.uses(PDHG) });
        #[cfg(feature = "faults")]
        if let Some((seed, rate)) = options.faults {
            engine.inject_faults(seed, rate);
        }
        for &(column, cost) in &problem.objective {
            engine.set_cost(column as usize, cost);
        }
        let mut rows = Vec::new();
        for (index, row) in problem.rows.iter().enumerate() {
            rows.push(if problem.is_conic(index) {
                engine.add_row(&[], f64::NEG_INFINITY, f64::INFINITY)
            } else {
                engine.add_row(&row.entries, row.lower, row.upper)
            });
        }
        Self {
            problem,
            engine,
            rows,
            conic: options.engine == Engine::Clarabel,
            hull_cones: options.cuts == Cuts::Hull,
            sdp: None,
            last_effort: u64::MAX,
            envelopes: vec![[None; 4]; problem.products.len()],
            cuts: Vec::new(),
            bounds: vec![[f64::NEG_INFINITY, f64::INFINITY]; problem.columns()],
            undo: None,
            stale_products: Vec::new(),
        }
    }

    /// Solves the relaxation over `domain`, adding envelope rows until none is violated.
    pub fn solve(&mut self, domain: &Domain<'_>, limits: Limits) -> Status {
        self.follow(domain);
        if self.conic {
            self.add_needed_envelopes(domain);
            self.renew_cones(domain);
        }
        let last_effort = self.engine.work().saturating_add(limits.effort).min(self.last_effort);
        loop {
            let limits = Limits { effort: last_effort.saturating_sub(self.engine.work()), ..limits };
            let mut status = self.engine.solve(limits);
            if self.conic
                && (status == Status::Failed
                    || status == Status::Optimal && self.engine.bound().is_infinite())
            {
                // An interior-point method needs an interior, which fixed columns and equalities can take away.
                self.engine.set_engine(Engine::Simplex);
                status = self.engine.solve(limits);
                self.engine.set_engine(Engine::Clarabel);
            }
            let grew = match status {
                // PDHG's inexact point violates a few more envelopes after each solve, so all are added at once.
                Status::Optimal if self.engine.is_estimating() => self.add_needed_envelopes(domain),
                Status::Optimal => self.add_violated_envelopes(domain),
                Status::Unbounded => self.add_all_envelopes(domain),
                _ => false,
            };
            if !grew {
                return status;
            }
        }
    }

    /// Gives the engine the domain's bounds, and rewrites the envelope rows that rest on them.
    fn follow(&mut self, domain: &Domain<'_>) {
        let mut stale = std::mem::take(&mut self.stale_products);
        for (column, held) in self.bounds.iter_mut().enumerate() {
            let bounds = domain.bounds(column);
            if *held != bounds {
                if let Some(undo) = &mut self.undo {
                    undo.bounds.push((column, *held));
                }
                *held = bounds;
                self.engine.set_bounds(column, bounds[0], bounds[1]);
                stale.extend(&self.problem.products_of[column]);
            }
        }
        for product in stale.drain(..) {
            for (corner, slot) in self.envelopes[product as usize].iter_mut().enumerate() {
                let Some(Held { id, .. }) = *slot else { continue };
                match Envelope::new(&self.problem.products[product as usize], corner, domain) {
                    Some(row) if self.engine.row(id) == (row.entries(), row.lower, f64::INFINITY) => {}
                    Some(row) => self.engine.update_row(id, row.entries(), row.lower, f64::INFINITY),
                    // Since a checkpoint bounds have only narrowed, so the row that is there still holds.
                    None if self.undo.is_some() => {}
                    None => {
                        self.engine.remove_row(id);
                        *slot = None;
                    }
                }
            }
        }
        self.stale_products = stale;
    }

    fn add_envelope(&mut self, product: usize, corner: Corner, domain: &Domain<'_>) -> bool {
        if self.envelopes[product][corner].is_some() {
            return false;
        }
        let Some(row) = Envelope::new(&self.problem.products[product], corner, domain) else { return false };
        let id = self.engine.add_row(row.entries(), row.lower, f64::INFINITY);
        self.envelopes[product][corner] = Some(Held { id, idle: 0 });
        if let Some(undo) = &mut self.undo {
            undo.envelopes.push((product, corner));
        }
        true
    }

    pub fn add_all_envelopes(&mut self, domain: &Domain<'_>) -> bool {
        let mut grew = false;
        for slot in 0..4 * self.envelopes.len() {
            grew |= self.add_envelope(slot / 4, slot % 4, domain);
        }
        grew
    }

    /// Adds the envelopes on the locked sides, except those that a square's cone implies.
    fn add_needed_envelopes(&mut self, domain: &Domain<'_>) -> bool {
        let mut grew = false;
        for (index, product) in self.problem.products.iter().enumerate() {
            let below = [0, 1].into_iter().filter(|_| product.up_locked && !product.is_square());
            for corner in below.chain([2, 3].into_iter().filter(|_| product.down_locked)) {
                grew |= self.add_envelope(index, corner, domain);
            }
        }
        grew
    }

    /// Solves once by Clarabel, with the cones. There is no fallback, and a bound may need [`Self::prove_on`].
    pub fn solve_conic(&mut self, domain: &Domain<'_>) -> Status {
        self.follow(domain);
        self.add_needed_envelopes(domain);
        self.renew_cones(domain);
        self.problem.functions.iter().for_each(|function| curved_cones::add(&mut self.engine, function));
        self.engine.solve(Limits::default())
    }

    /// The bound that the last solve's multipliers prove on a narrower box.
    pub fn prove_on(&mut self, domain: &Domain<'_>) -> f64 {
        self.follow(domain);
        self.engine.prove_again()
    }

    fn add_violated_envelopes(&mut self, domain: &Domain<'_>) -> bool {
        let mut grew = false;
        for (index, product) in self.problem.products.iter().enumerate() {
            let point = self.engine.primal();
            let (z, excess) = (point[product.z], product.excess(point));
            let (upper, tolerance) = (excess > 0.0, VIOLATION * scale(z));
            let matters = if upper { product.down_locked } else { product.up_locked };
            if matters
                && excess.abs() > tolerance
                && let Some((corner, height)) = mccormick::tightest(product, upper, domain, point)
                && (z - height) * excess.signum() > tolerance
            {
                grew |= self.add_envelope(index, corner, domain);
            }
        }
        grew
    }

    fn renew_cones(&mut self, domain: &Domain<'_>) {
        self.engine.clear_cones();
        for (columns, rows) in self.problem.cones.iter().map(Cone::as_norm) {
            self.engine.add_cone(&columns, &rows.iter().map(Vec::as_slice).collect::<Vec<_>>());
        }
        for product in &self.problem.products {
            let [x, y, z] = product.columns().map(|column| column as u32);
            if product.is_square() && product.up_locked {
                // z >= x² is |(2mx, z - m²)| <= z + m² for any m; a power of two near |x| is exact and well scaled.
                let reach = domain.lower[product.x].abs().max(domain.upper[product.x].abs());
                let m = if reach.is_normal() { reach.log2().round().clamp(-10.0, 10.0).exp2() } else { 1.0 };
                self.engine
                    .add_cone(&[x, z], &[&[0.0, 1.0, m * m], &[2.0 * m, 0.0, 0.0], &[0.0, 1.0, -m * m]]);
            } else if self.hull_cones
                && !product.is_square()
                && let Some(bounds) = domain.product_bounds(product).filter(|b| b.product_bounds_matter())
            {
                for cone in Hull::new(&bounds).cones() {
                    let [first, second, third] = cone.rows();
                    self.engine.add_cone(&[x, y, z], &[&first, &second, &third]);
                }
            }
        }
    }

    pub fn add_cut(&mut self, cut: Arc<Inequality>) -> RowId {
        let id = self.engine.add_row(&cut.entries, cut.lower, f64::INFINITY);
        self.cuts.push((cut, Held { id, idle: 0 }));
        id
    }

    /// Adds a cut that holds in the whole tree and never leaves. Only the root may, before it has children.
    pub fn add_global_cut(&mut self, cut: &Inequality) {
        self.rows.push(self.engine.add_row(&cut.entries, cut.lower, f64::INFINITY));
    }

    /// The row of the cut that was added last.
    pub fn last_cut(&self) -> Option<RowId> {
        self.cuts.last().map(|(_, held)| held.id)
    }

    pub fn cuts(&self) -> impl ExactSizeIterator<Item = &Arc<Inequality>> {
        self.cuts.iter().map(|(cut, _)| cut)
    }

    /// Removes the cuts that were slack at more than `longest_idle` calls in a row, handing each to `retire`.
    pub fn age_cuts(&mut self, longest_idle: u32, mut retire: impl FnMut(&Arc<Inequality>)) {
        self.cuts.retain_mut(|(cut, held)| {
            let survives = held.survives(&mut self.engine, longest_idle);
            if !survives {
                retire(cut);
            }
            survives
        });
    }

    /// Removes the envelope rows that were slack at more than `longest_idle` calls in a row.
    pub fn age_envelopes(&mut self, longest_idle: u32) {
        if !self.conic {
            for slot in self.envelopes.as_flattened_mut() {
                slot.take_if(|held| !held.survives(&mut self.engine, longest_idle));
            }
        }
    }

    /// Remembers the solved state. Until [`release`](Self::release), bounds may only narrow and no row may age.
    pub fn checkpoint(&mut self) {
        self.engine.checkpoint();
        self.undo = Some(Undo { cuts: self.cuts.len(), ..Undo::default() });
    }

    pub fn rollback(&mut self) {
        let Some(undo) = &mut self.undo else { return };
        self.engine.rollback();
        for (column, bounds) in undo.bounds.drain(..).rev() {
            self.bounds[column] = bounds;
        }
        for (product, corner) in undo.envelopes.drain(..) {
            self.envelopes[product][corner] = None;
        }
        self.cuts.truncate(undo.cuts);
    }

    /// Returns to the checkpoint and ends it.
    pub fn release(&mut self) {
        self.rollback();
        self.engine.release();
        self.undo = None;
    }
}
