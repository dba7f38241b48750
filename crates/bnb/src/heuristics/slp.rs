//! A local solver: successive linear programming with an exact penalty and a trust region.
//!
//! Each step d minimises `f'(x) d + sum of price_i * violation of row i linearised at x`, with linear rows kept
//! exactly and each factor within its own radius. The linearisation of xy is off by just `dx * dy`, so a poor step
//! shows which radii to cut. At a vertex this is Newton's method; elsewhere the radii close in on the optimum.

use bihull_solver::{Engine, Limits, Position, Relaxation, RowId, Status};

use super::smooth::{Quadratic, Smooth};
use crate::domain::Domain;
use crate::node::Node;
use crate::problem::{Entries, dot};
use crate::tolerance::scale;

/// A row is met if it is off by no more than this, plus `ROUNDING` of its terms.
const FEASIBLE: f64 = 2e-8;
const ROUNDING: f64 = 1e-13;
/// A point with a coordinate beyond this is running away.
const REMOTE: f64 = 1e12;

/// The state of a row during a descent.
#[derive(Clone)]
struct Penalty {
    id: RowId,
    /// The columns that absorb its violation. A linear row has none.
    slacks: Entries,
    /// The cost of a unit of violation in the linear program.
    price: f64,
    /// The cost by which steps are judged: little above the multiplier, so that curvature refuses few of them.
    weight: f64,
    tolerance: f64,
    /// Its value at the point, and after the step.
    value: f64,
    trial: f64,
}

pub(super) struct Slp {
    smooth: Smooth,
    engine: Relaxation,
    penalties: Vec<Penalty>,
    /// For each factor, a second column that stands for its step downward.
    mirrors: Vec<Option<u32>>,
    point: Vec<f64>,
    radius: Vec<f64>,
    last_step: Vec<f64>,
    /// 1, or less once the objective has outweighed the prices without end.
    urgency: f64,
    /// The charge for moving a factor by its whole radius. It keeps those still whose move gains nothing.
    toll: f64,
    gradient: Entries,
}

/// What the linear program promised, and what its step delivers.
#[derive(Default)]
struct Verdict {
    merit: f64,
    predicted: f64,
    achieved: f64,
    /// The linearised rows could not all be met.
    needs_slack: bool,
    is_feasible: bool,
    violation: f64,
    objective: f64,
}

fn append_mirrors(entries: &mut Entries, mirrors: &[Option<u32>]) {
    for place in 0..entries.len() {
        let (unknown, slope) = entries[place];
        entries.extend(mirrors[unknown as usize].map(|mirror| (mirror, -slope)));
    }
}

impl Slp {
    /// A solver for the box `domain`. It treats integers as continuous, so the caller fixes them.
    pub fn new(domain: &Domain<'_>) -> Self {
        let smooth = Smooth::new(domain);
        let unknowns = smooth.columns.len();
        let mut mirrors = vec![None; unknowns];
        let mut columns = unknowns as u32..;
        for row in smooth.rows.iter().chain([&smooth.objective]) {
            for factor in row.terms.iter().flat_map(|term| row.factors(term)) {
                mirrors[factor] = mirrors[factor].or_else(|| columns.next());
            }
        }
        let signs = |row: &Quadratic| {
            let sides = [(row.lower, 1.0), (row.upper, -1.0)];
            let is_curved = !row.terms.is_empty();
            sides.into_iter().filter(move |side| is_curved && side.0.is_finite()).map(|side| side.1)
        };
        let slacks = smooth.rows.iter().flat_map(signs).count();
        let mut engine = Relaxation::new(columns.start as usize + slacks, Engine::Simplex);
        let penalty = |row: &Quadratic| {
            let slacks: Entries = signs(row).zip(&mut columns).map(|(sign, column)| (column, sign)).collect();
            slacks.iter().for_each(|&(column, _)| engine.set_bounds(column as usize, 0.0, f64::INFINITY));
            let mut entries = row.linear.clone();
            append_mirrors(&mut entries, &mirrors);
            entries.extend(&slacks);
            let id = engine.add_row(&entries, row.lower, row.upper);
            Penalty { id, slacks, price: 0.0, weight: 0.0, tolerance: FEASIBLE, value: 0.0, trial: 0.0 }
        };
        let penalties = smooth.rows.iter().map(penalty).collect();
        let (point, radius, last_step, gradient) = Default::default();
        Self {
            smooth,
            engine,
            penalties,
            mirrors,
            point,
            radius,
            last_step,
            urgency: 1.0,
            toll: 0.0,
            gradient,
        }
    }

    /// Descends from `start`, a point of the problem, offers the best point met, and says whether that was taken.
    pub fn improve(&mut self, node: &mut Node<'_>, start: &[f64]) -> bool {
        let work = self.engine.work();
        self.begin(start, &mut node.random);
        let best = self.descend(node, knob!("S_ITER", 150.0) as usize);
        node.other_work += self.engine.work() - work;
        best.is_some_and(|best| node.run.offer(&self.smooth.expand(&best)))
    }

    /// Takes a few steps from `start` within `domain`, a part of the solver's box, and returns where they lead.
    pub fn approach(
        &mut self,
        node: &mut Node<'_>,
        domain: &Domain<'_>,
        start: &[f64],
        iterations: usize,
        fresh: bool,
    ) -> Vec<f64> {
        let work = self.engine.work();
        for (&column, bounds) in self.smooth.columns.iter().zip(&mut self.smooth.bounds) {
            *bounds = domain.bounds(column);
        }
        let prices: Vec<f64> = self.penalties.iter().map(|p| p.price).collect();
        self.begin(start, &mut node.random);
        if !fresh {
            self.penalties.iter_mut().zip(prices).for_each(|(p, price)| p.price = price);
        }
        self.descend(node, iterations);
        node.other_work += self.engine.work() - work;
        self.smooth.expand(&self.point)
    }

    /// Chooses radii, and prices that make each row's range over them worth a multiple of the objective's.
    fn begin(&mut self, start: &[f64], random: &mut fastrand::Rng) {
        self.point = self.smooth.restrict(start);
        let size = |(&value, [lower, upper]): (&f64, &[f64; 2])| {
            (knob!("S_SIZE", 10.0) * scale(value)).min(upper - lower)
        };
        let sizes: Vec<f64> = self.point.iter().zip(&self.smooth.bounds).map(size).collect();
        let range = |row: &Quadratic| {
            let linear = row.linear.iter().map(|&(j, a)| a.abs() * sizes[j as usize]);
            let terms = row.terms.iter().map(|term| {
                term.weight.abs()
                    * row.factors(term).map(|j| sizes[j].max(self.point[j].abs())).iter().product::<f64>()
            });
            linear.chain(terms).fold(0.0, f64::max)
        };
        let worth = Some(range(&self.smooth.objective)).filter(|worth| worth.is_normal()).unwrap_or(1.0);
        self.toll = knob!("S_TOLL0", 0.0) * worth;
        let worth = worth * knob!("S_PRICE", 5.0) * knob!("S_SPREAD", 1.0).powf(2.0 * random.f64() - 1.0);
        for (row, penalty) in self.smooth.rows.iter().zip(&mut self.penalties) {
            penalty.price = worth / range(row).max(FEASIBLE);
            (penalty.weight, penalty.value) = (0.0, row.value(&self.point));
        }
        let radius = |(size, mirror): (&f64, &Option<u32>)| {
            if mirror.is_some() { knob!("S_RADIUS", 0.3) * size.max(1e-9) } else { f64::INFINITY }
        };
        self.radius = sizes.iter().zip(&self.mirrors).map(radius).collect();
        (self.last_step, self.urgency) = (vec![0.0; sizes.len()], 1.0);
    }

    fn descend(&mut self, node: &mut Node<'_>, iterations: usize) -> Option<Vec<f64>> {
        let (mut best, mut best_value) = (None, node.run.best_value().unwrap_or(node.run.cutoff()));
        let (mut least_violation, mut stalls, mut hopeless) = (f64::INFINITY, 0, 0);
        let (started, allowed) = (self.engine.work(), (knob!("S_CAP", 1e8) as u64).max(node.work() / 2));
        let is_linear = self.mirrors.iter().all(Option::is_none);
        let (mut is_first, mut was_feasible) = (true, false);
        for iteration in 0..iterations {
            node.other_work += 200 + 12 * self.smooth.size;
            self.linearise();
            match self.solve(node, started + allowed) {
                Status::Optimal => {}
                Status::Unbounded if self.urgency > 0.0 => {
                    self.smooth.objective.gradient(&self.point, &mut self.gradient);
                    if self.engine.ray().is_none_or(|ray| dot(&self.gradient, ray) < -1e-9) {
                        self.urgency = if self.urgency > 1e-6 { 0.1 * self.urgency } else { 0.0 };
                    }
                    continue;
                }
                Status::Infeasible if is_first && iteration < 4 && !is_linear => {
                    self.radius.iter_mut().for_each(|radius| *radius *= 2.0 + 8.0 * iteration as f64);
                    continue;
                }
                status => {
                    if knob!("S_LOG", 0.0) > 0.0 {
                        eprintln!("  status {status:?} at {iteration}");
                    }
                    break;
                }
            }
            let primal = self.engine.primal();
            let net =
                |(up, mirror): (&f64, &Option<u32>)| up - mirror.map_or(0.0, |down| primal[down as usize]);
            let step: Vec<f64> = primal.iter().zip(&self.mirrors).map(net).collect();
            let moved = self.point.iter().zip(&step).zip(&self.smooth.bounds);
            let trial: Vec<f64> =
                moved.map(|((x, d), &[lower, upper])| (x + d).max(lower).min(upper)).collect();
            let verdict = self.judge(&step, &trial);
            if verdict.is_feasible && verdict.objective < best_value {
                (best, best_value) = (Some(trial.clone()), verdict.objective);
            }
            if knob!("S_LOG", 0.0) > 1.0 {
                eprintln!(
                    "  {iteration} obj {:.8} viol {:.2e} merit {:.8} pred {:.2e} ach {:.2e} slack {} piv {} work {}",
                    verdict.objective,
                    verdict.violation,
                    verdict.merit,
                    verdict.predicted,
                    verdict.achieved,
                    verdict.needs_slack,
                    self.engine.iterations(),
                    self.engine.work()
                );
            }
            let negligible = knob!("S_FLAT", 1e-6) * (verdict.objective.abs() + 0.01);
            let is_late = iteration > 100 || self.engine.work() > started + allowed / 2;
            let is_flat = !is_first && (is_late || verdict.predicted.max(self.toll) <= negligible);
            let promise = verdict.predicted.max(self.toll);
            self.toll = knob!("S_TOLL", 1e-3) * verdict.predicted.max(negligible);
            let is_remote = trial.iter().any(|value| value.abs() > REMOTE);
            // Steps that gain little cannot carry the merit down to the best value.
            let is_hopeless = !is_first
                && verdict.merit - knob!("S_HOPE", 10.0) * promise > self.urgency * node.run.cutoff()
                && best.is_none();
            hopeless = if is_hopeless { hopeless + 1 } else { 0 };
            if verdict.violation < 0.8 * least_violation || !verdict.needs_slack {
                (least_violation, stalls) =
                    (if verdict.needs_slack { verdict.violation } else { f64::INFINITY }, 0);
            }
            stalls += 1;
            if is_linear
                || is_remote
                || (is_flat && (verdict.is_feasible || was_feasible))
                || hopeless >= knob!("S_HOPES", 3.0) as u32
                || stalls > knob!("S_STALL", 12.0) as u32
            {
                if knob!("S_LOG", 0.0) > 0.0 {
                    eprintln!(
                        "  end {iteration} obj {} viol {:.1e} hopeless {hopeless} stalls {stalls}",
                        verdict.objective, verdict.violation
                    );
                }
                self.point = trial;
                break;
            }
            let ratio = if is_first {
                0.5
            } else if is_flat {
                0.0
            } else {
                verdict.achieved / verdict.predicted.max(negligible)
            };
            self.adapt_radii(&step, ratio, is_flat && !verdict.needs_slack);
            if ratio >= knob!("S_ACCEPT", -1.0) {
                (self.point, self.last_step, was_feasible) = (trial, step, verdict.is_feasible);
                self.penalties.iter_mut().for_each(|penalty| penalty.value = penalty.trial);
            }
            is_first = false;
        }
        best
    }

    fn solve(&mut self, node: &Node<'_>, until: u64) -> Status {
        let iterations = (until.saturating_sub(self.engine.work()) / (1 + 2 * self.smooth.size)) as usize;
        if iterations == 0 || node.run.is_stopped() {
            return Status::Limit;
        }
        self.engine.solve(Limits { deadline: node.run.deadline, iterations, ..Limits::default() })
    }

    /// States the linear program for the step from the point.
    fn linearise(&mut self) {
        let Self { smooth, engine, point, gradient, mirrors, .. } = self;
        let mut slopes = vec![0.0; point.len()];
        smooth.objective.gradient(point, gradient);
        gradient.iter().for_each(|&(unknown, slope)| slopes[unknown as usize] = self.urgency * slope);
        for (up, (&[lower, upper], &radius)) in smooth.bounds.iter().zip(&self.radius).enumerate() {
            let (below, above) = ((point[up] - lower).min(radius), (upper - point[up]).min(radius));
            let down = mirrors[up].map(|column| column as usize);
            let is_basic = |column: usize| engine.column_position(column) == Position::Basic;
            // A basic column takes the whole step, which saves a pivot whenever its sign changes.
            let (toll, up_bounds, down_bounds) = match down {
                Some(down) if is_basic(down) && knob!("S_WHOLE", 1.0) > 0.0 => {
                    (0.0, [0.0; 2], [-above, below])
                }
                Some(_) if (!is_basic(up) || knob!("S_WHOLE", 1.0) == 0.0) && self.toll > 0.0 => {
                    (self.toll / radius, [0.0, above], [0.0, below])
                }
                _ => (0.0, [-below, above], [0.0; 2]),
            };
            engine.set_bounds(up, up_bounds[0], up_bounds[1]);
            engine.set_cost(up, toll + slopes[up]);
            if let Some(down) = down {
                engine.set_bounds(down, down_bounds[0], down_bounds[1]);
                engine.set_cost(down, toll - slopes[up]);
            }
        }
        for (row, penalty) in smooth.rows.iter().zip(&mut self.penalties) {
            row.gradient(point, gradient);
            let size: f64 =
                gradient.iter().map(|&(unknown, slope)| (slope * point[unknown as usize]).abs()).sum();
            penalty.tolerance = FEASIBLE + ROUNDING * size;
            append_mirrors(gradient, mirrors);
            gradient.extend(&penalty.slacks);
            // A violation within the tolerance need not be repaired, and perhaps cannot be.
            let is_met = row.violation(penalty.value) <= 0.2 * penalty.tolerance;
            let value = if is_met { penalty.value.max(row.lower).min(row.upper) } else { penalty.value };
            engine.update_row(penalty.id, gradient, row.lower - value, row.upper - value);
            penalty.slacks.iter().for_each(|&(column, _)| engine.set_cost(column as usize, penalty.price));
        }
    }

    /// Evaluates the step, and raises the price of each row that the linear program chose to violate.
    fn judge(&mut self, step: &[f64], trial: &[f64]) -> Verdict {
        let objective = &self.smooth.objective;
        objective.gradient(&self.point, &mut self.gradient);
        let (before, after) = (objective.value(&self.point), objective.value(trial));
        let mut verdict = Verdict {
            merit: self.urgency * before,
            predicted: -self.urgency * dot(&self.gradient, step),
            achieved: self.urgency * (before - after),
            is_feasible: true,
            objective: after,
            ..Verdict::default()
        };
        for (row, penalty) in self.smooth.rows.iter().zip(&mut self.penalties) {
            penalty.trial = row.value(trial);
            let (before, after) = (row.violation(penalty.value), row.violation(penalty.trial));
            let slack = dot(&penalty.slacks, self.engine.primal()).abs();
            if !penalty.slacks.is_empty() {
                let multiplier = self.engine.dual(penalty.id).abs();
                let least =
                    (knob!("S_KEEP", 0.5) * penalty.weight).max(knob!("S_FLOOR", 0.01) * penalty.price);
                penalty.weight = (knob!("S_ABOVE", 1.5) * multiplier).max(least).min(penalty.price);
            }
            verdict.merit += penalty.weight * before;
            verdict.predicted += penalty.weight * (before - slack);
            verdict.achieved += penalty.weight * (before - after);
            verdict.violation += after;
            verdict.is_feasible &= after <= penalty.tolerance;
            if slack > 0.5 * penalty.tolerance {
                verdict.needs_slack = true;
                if slack > knob!("S_STEER", 0.5) * before {
                    penalty.price *= knob!("S_RAISE", 3.0);
                }
            }
        }
        verdict
    }

    /// Cuts the radii to blame for a poor step and those that zigzag, and widens those that held a good step back.
    /// When `is_settling`, only feasibility is left to gain, and every error counts.
    fn adapt_radii(&mut self, step: &[f64], ratio: f64, is_settling: bool) {
        let mut blame = vec![0.0; step.len()];
        if ratio < knob!("S_POOR", 0.25) {
            let rows = self.smooth.rows.iter().zip(&self.penalties);
            let missed = rows.filter(|(row, penalty)| row.violation(penalty.trial) > penalty.tolerance);
            let weighted = missed.map(|(row, penalty)| (row, penalty.weight));
            for (row, weight) in weighted.chain([(&self.smooth.objective, self.urgency)]) {
                for term in &row.terms {
                    let [x, y] = row.factors(term);
                    let error = (weight * term.weight * step[x] * step[y]).abs();
                    blame[x] += error;
                    blame[y] += error;
                }
            }
        }
        let most = blame.iter().copied().fold(0.0, f64::max);
        let threshold = if is_settling { knob!("S_SBLAME", 1e-4) } else { knob!("S_BLAME", 0.05) } * most;
        for (unknown, radius) in self.radius.iter_mut().enumerate().filter(|(_, radius)| radius.is_finite()) {
            let (length, turns) = (step[unknown].abs(), step[unknown] * self.last_step[unknown] < 0.0);
            let is_held = length > 0.99 * *radius;
            if blame[unknown] > threshold {
                let cut = if is_settling {
                    knob!("S_SCUT", 0.2)
                } else {
                    knob!("S_CUT", 0.5) / (1.0 - ratio.min(0.0)).powf(knob!("S_HARD", 0.5)).min(5.0)
                };
                *radius = cut * length.max(knob!("S_MOST", 0.3) * *radius);
            } else if turns && is_held {
                *radius *= knob!("S_TURN", 0.5);
            } else if is_held && ratio > knob!("S_GOOD", 0.25) {
                *radius *= knob!("S_GROW", 2.0);
            }
        }
    }
}
