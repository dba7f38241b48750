//! The public face of a relaxation: edits and queries. Solving is in `solve`.

use crate::answer::Answer;
use crate::ldl::Element;
use crate::program::{Cone, Program};
use crate::proof::Prover;
use crate::simplex::Simplex;
use crate::{CurvedCone, Deadline, Engine, Handover, Handovers, Position, RowId, Status};

/// The result of the last solve.
#[derive(Clone)]
pub(crate) struct Outcome {
    pub status: Status,
    pub answer: Answer,
    pub by_simplex: bool,
    /// The verified bound and its reduced costs, once asked for.
    pub bound: Option<f64>,
    pub reduced_costs: Vec<f64>,
}

impl Outcome {
    fn copy_from(&mut self, other: &Self) {
        (self.status, self.by_simplex, self.bound) = (other.status, other.by_simplex, other.bound);
        self.answer.copy_from(&other.answer);
        self.reduced_costs.copy_from_slice(&other.reduced_costs);
    }
}

/// Minimises a linear cost over column bounds, ranged rows and second-order cones.
///
/// Bounds and sides may be infinite. Methods panic on a column out of range or a removed row.
#[derive(Clone)]
pub struct Relaxation {
    pub(crate) program: Program,
    pub(crate) engine: Engine,
    pub(crate) simplex: Simplex,
    pub(crate) prover: Prover,
    pub(crate) outcome: Outcome,
    saved: Outcome,
    /// The simplex's effort at which PDHG may take over, and whether it has.
    pub(crate) estimates_from: Option<u64>,
    pub(crate) is_estimating: bool,
    pub(crate) handover: Handover,
    pub(crate) handovers: Handovers,
    /// Whether the last solve was handed over and did not end at a vertex, and whether the next one must.
    pub(crate) lacks_vertex: bool,
    pub(crate) needs_vertex: bool,
    pub(crate) interior_iterations: u64,
    pub(crate) interior_effort: u64,
    #[cfg(feature = "faults")]
    pub(crate) faults: crate::faults::Faults,
    #[cfg(feature = "record")]
    pub(crate) tape: crate::record::Tape,
}

impl Relaxation {
    /// A relaxation with no rows, whose columns are free and cost nothing.
    pub fn new(columns: usize, engine: Engine) -> Self {
        let outcome = Outcome {
            status: Status::Failed,
            answer: Answer { objective: f64::NEG_INFINITY, primal: vec![0.0; columns], ..Answer::default() },
            by_simplex: false,
            bound: None,
            reduced_costs: vec![0.0; columns],
        };
        Self {
            program: Program::new(columns),
            engine,
            simplex: Simplex::new(columns),
            prover: Prover::default(),
            saved: outcome.clone(),
            outcome,
            estimates_from: None,
            is_estimating: false,
            handover: Handover::default(),
            handovers: Handovers::default(),
            lacks_vertex: false,
            needs_vertex: false,
            interior_iterations: 0,
            interior_effort: 0,
            #[cfg(feature = "faults")]
            faults: Default::default(),
            #[cfg(feature = "record")]
            tape: crate::record::Tape::new(columns),
        }
    }

    /// Chooses the engine for later solves.
    pub fn set_engine(&mut self, engine: Engine) {
        self.engine = engine;
    }

    /// Says when [`Engine::Auto`] hands a long solve over to another method. By default it never does.
    pub fn set_handover(&mut self, handover: Handover) {
        self.handover = handover;
    }

    /// How often other methods have taken over from the simplex so far.
    pub fn handovers(&self) -> Handovers {
        self.handovers
    }

    /// Lets [`Engine::Auto`] give up exact points once the simplex has spent this much more effort and its pivots have
    /// become costly. PDHG then takes over, if every column has both bounds. `None` ends that.
    pub fn allow_estimates_after(&mut self, effort: Option<u64>) {
        self.estimates_from = effort.map(|effort| self.simplex.effort() + effort);
        self.is_estimating = false;
    }

    /// Whether solves come from PDHG, whose points meet the rows only roughly.
    pub fn is_estimating(&self) -> bool {
        self.is_estimating
    }

    /// Makes later solves end with [`Status::Limit`] soon after `deadline` passes.
    pub fn set_deadline(&mut self, deadline: Deadline) {
        self.program.deadline = deadline;
    }

    /// Makes the next solve use the strictest optimality tolerance, to find a ray with a very small slope.
    pub fn insist(&mut self) {
        self.simplex.insist();
    }

    /// Sets a column's cost.
    #[inline]
    pub fn set_cost(&mut self, column: usize, cost: f64) {
        if self.program.costs[column] != cost {
            note!(self, Cost(column, cost));
            self.program.set_cost(column, cost);
            self.simplex.note_cost();
        }
    }

    /// Sets a column's bounds. It costs next to nothing if they are unchanged.
    #[inline]
    pub fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        if self.program.sides[..self.program.columns()][column] != (lower, upper) {
            note!(self, Bounds(column, lower, upper));
            self.program.set_sides(column, lower, upper);
            self.simplex.note_sides(column);
        }
    }

    /// Adds the row `lower <= entries . x <= upper`, as slack. Its columns must be distinct.
    pub fn add_row(&mut self, entries: &[(u32, f64)], lower: f64, upper: f64) -> RowId {
        note!(self, Add(entries.to_vec(), lower, upper));
        let row = RowId(self.program.add_row(entries, lower, upper) as u32);
        self.simplex.note_row(self.constraint(row));
        row
    }

    /// Gives a row new coefficients and sides. It must keep its columns, in their order.
    pub fn update_row(&mut self, row: RowId, entries: &[(u32, f64)], lower: f64, upper: f64) {
        note!(self, Update(row, entries.to_vec(), lower, upper));
        let constraint = self.constraint(row);
        let old = self.program.matrix.row(row.index());
        if old != entries {
            assert!(
                old.iter().map(|entry| entry.0).eq(entries.iter().map(|entry| entry.0)),
                "a row changed columns"
            );
            self.program.set_coefficients(row.index(), entries.iter().map(|entry| entry.1));
            self.simplex.note_row(constraint);
        }
        if self.program.sides[constraint] != (lower, upper) {
            self.program.set_sides(constraint, lower, upper);
            self.simplex.note_sides(constraint);
        }
    }

    /// Removes a row, which is cheapest if it is slack. It ends any checkpoint.
    pub fn remove_row(&mut self, row: RowId) {
        note!(self, Remove(row));
        if self.program.is_journaling() {
            self.release();
        }
        self.simplex.note_removal(self.constraint(row));
        self.program.remove_row(row.index());
        self.outcome.answer.multipliers.scale(row.index(), 0.0);
    }

    /// A row's entries, lower side and upper side.
    #[inline]
    pub fn row(&self, row: RowId) -> (&[(u32, f64)], f64, f64) {
        let (lower, upper) = self.program.sides[self.constraint(row)];
        (self.program.matrix.row(row.index()), lower, upper)
    }

    /// Adds the cone `r_0 >= ||(r_1, r_2, ..)||`, where each row `r` has a coefficient for each of
    /// `columns` and then a constant. Only Clarabel holds cones; without them the bound is weaker.
    pub fn add_cone(&mut self, columns: &[u32], rows: &[&[f64]]) {
        assert!(
            !rows.is_empty() && rows.iter().all(|row| row.len() == columns.len() + 1),
            "a misshapen cone"
        );
        self.program.cones.push(Cone { columns: columns.to_vec(), coefficients: rows.concat() });
    }

    /// Adds an exponential or a power cone, with rows as in [`add_cone`](Self::add_cone). It moves Clarabel's point, but
    /// the verified bound ignores it: tangents at that point are what proves its effect.
    pub fn add_curved_cone(&mut self, kind: CurvedCone, columns: &[u32], rows: [&[f64]; 3]) {
        assert!(rows.iter().all(|row| row.len() == columns.len() + 1), "a misshapen cone");
        self.program
            .curved_cones
            .push((kind, Cone { columns: columns.to_vec(), coefficients: rows.concat() }));
    }

    /// Adds the convex sum of terms `a x_i x_j`, with i <= j, to the cost. Only Clarabel holds them, and no proof does:
    /// state a separable function below the cost with [`Relaxation::set_curvatures`], and prove that.
    pub fn set_quadratic_cost(&mut self, terms: Vec<Element>) {
        self.program.hessian = terms;
    }

    /// Adds `c x²`, with c >= 0, for each column to the cost that bounds are proved for.
    pub fn set_curvatures(&mut self, curvatures: Vec<f64>) {
        self.program.curvatures = curvatures;
    }

    /// Removes all cones.
    pub fn clear_cones(&mut self) {
        self.program.cones.clear();
        self.program.curved_cones.clear();
        self.outcome.answer.multipliers.cones.clear();
    }

    /// The engine's own value, unverified. After [`Status::Limit`] it estimates the bound reached.
    #[inline]
    pub fn objective(&self) -> f64 {
        self.outcome.answer.objective
    }

    /// The point of the last solve. It is always finite.
    #[inline]
    pub fn primal(&self) -> &[f64] {
        &self.outcome.answer.primal
    }

    /// An improving direction after [`Status::Unbounded`], if one is known. It is unverified.
    pub fn ray(&self) -> Option<&[f64]> {
        let ray = &self.outcome.answer.ray[..];
        (!ray.is_empty()).then_some(ray)
    }

    /// A row's multiplier: positive at its lower side, negative at its upper.
    /// After [`Status::Infeasible`] the multipliers are the ray.
    #[inline]
    pub fn dual(&self, row: RowId) -> f64 {
        self.outcome.answer.multipliers.get(row.index())
    }

    /// Simplex pivots and interior-point iterations so far.
    pub fn iterations(&self) -> u64 {
        self.simplex.iterations + self.interior_iterations
    }

    /// The effort so far: the same on every run, and roughly in nanoseconds.
    pub fn work(&self) -> u64 {
        self.simplex.effort() + self.prover.effort + self.interior_effort
    }

    /// Where a column stands. After a solve by Clarabel this is a guess.
    #[inline]
    pub fn column_position(&self, column: usize) -> Position {
        self.simplex.position(column)
    }

    /// Where a row stands. After a solve by Clarabel this is a guess.
    #[inline]
    pub fn row_position(&self, row: RowId) -> Position {
        self.simplex.position(self.constraint(row))
    }

    /// Sets the basis that the next solve starts from. Whatever is wrong with it is repaired.
    pub fn set_basis(&mut self, column: impl Fn(usize) -> Position, row: impl Fn(RowId) -> Position) {
        let columns = self.program.columns();
        for index in 0..columns {
            self.simplex.set_position(index, column(index));
        }
        for slot in self.program.matrix.live_rows() {
            self.simplex.set_position(columns + slot, row(RowId(slot as u32)));
        }
        note!(self, Basis((0..self.program.sides.len()).map(|index| self.simplex.position(index)).collect()));
    }

    /// Remembers the present state for [`Relaxation::rollback`], in place of any earlier one.
    pub fn checkpoint(&mut self) {
        note!(self, Checkpoint);
        self.program.set_journaling(true);
        self.simplex.checkpoint(&self.program);
        self.saved.copy_from(&self.outcome);
    }

    /// Returns to the checkpoint, which stays in force: costs, bounds, rows, basis and results.
    /// Cones are not restored. Without a checkpoint it does nothing.
    pub fn rollback(&mut self) {
        note!(self, Rollback);
        if self.program.is_journaling() {
            self.program.undo();
            self.simplex.rollback();
            self.outcome.copy_from(&self.saved);
        }
    }

    /// Ends the checkpoint and keeps the present state.
    pub fn release(&mut self) {
        note!(self, Release);
        self.program.set_journaling(false);
        self.simplex.release();
    }

    #[inline]
    fn constraint(&self, row: RowId) -> usize {
        assert!(self.program.matrix.is_live(row.index()), "a removed row");
        self.program.columns() + row.index()
    }
}
