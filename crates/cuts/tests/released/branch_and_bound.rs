//! A complete spatial branch-and-bound from this crate and somebody else's LP solver, `microlp`.
//!
//! It chooses a price x and sales y for each of four goods, to maximise revenue xy less cost, under a cap on
//! each revenue, a demand line for each good and one shared capacity.

use std::error::Error;

use bihull_cuts::{Bounds, Hull, Separation};
use microlp::{ComparisonOp, OptimizationDirection, Problem};

struct Good {
    unit_cost: f64,
    revenue_cap: f64,
    /// Sales are at most `demand - price`.
    demand: f64,
}

const GOODS: [Good; 4] = [
    Good { unit_cost: 2.0, revenue_cap: 20.0, demand: 10.0 },
    Good { unit_cost: 1.0, revenue_cap: 30.0, demand: 12.0 },
    Good { unit_cost: 3.0, revenue_cap: 45.0, demand: 14.0 },
    Good { unit_cost: 1.5, revenue_cap: 12.0, demand: 8.0 },
];
const CAPACITY: f64 = 11.0;
/// Proved by SCIP 10.
const OPTIMUM: f64 = 73.896_855;
const GAP: f64 = 1e-4;
const CUT_ROUNDS: usize = 5;

#[derive(Clone)]
struct Node {
    /// For each good, the bounds on x, y and z = xy.
    boxes: Vec<[[f64; 2]; 3]>,
    /// A good and `[a, b, c, d]`, meaning `a x + b y + c z + d >= 0`. Children inherit them.
    cuts: Vec<(usize, [f64; 4])>,
}

struct Relaxed {
    bound: f64,
    points: Vec<[f64; 3]>,
}

fn main() -> Result<(), Box<dyn Error>> {
    let boxes = GOODS.iter().map(|good| [[0.0, good.demand], [0.0, good.demand], [0.0, good.revenue_cap]]);
    let mut open = vec![Node { boxes: boxes.collect(), cuts: Vec::new() }];
    let (mut best, mut nodes) = (0.0_f64, 0);
    while let Some(mut node) = open.pop() {
        nodes += 1;
        let Some(Relaxed { bound, points }) = relax(&mut node)? else { continue };
        best = best.max(feasible_profit(&points));
        if bound > best * (1.0 + GAP) {
            open.extend(branch(&node, &points));
        }
    }
    println!("profit {best:.4} after {nodes} nodes");
    assert!((best - OPTIMUM).abs() <= GAP * OPTIMUM);
    Ok(())
}

/// Tightens the node's bounds, then solves its LP and cuts in turn. `None` if the node holds no point.
fn relax(node: &mut Node) -> Result<Option<Relaxed>, Box<dyn Error>> {
    let mut hulls = Vec::new();
    for bounds in &mut node.boxes {
        let [x, y, z] = *bounds;
        let hull = Hull::new(&Bounds::new(x, y, z)?);
        let Some(tight) = hull.bounds() else { return Ok(None) };
        *bounds = [tight.x(), tight.y(), tight.z()];
        hulls.push(hull);
    }
    for _ in 0..CUT_ROUNDS {
        let Some(relaxed) = solve_lp(node, &hulls)? else { return Ok(None) };
        let known = node.cuts.len();
        for (good, (hull, &point)) in hulls.iter().zip(&relaxed.points).enumerate() {
            match hull.separate(point)? {
                Separation::Inside => {}
                Separation::Empty => return Ok(None),
                Separation::Cut(cut) => {
                    let [a, b, c] = cut.coefficients();
                    node.cuts.push((good, [a, b, c, -cut.rhs()]));
                }
            }
        }
        if node.cuts.len() == known {
            return Ok(Some(relaxed));
        }
    }
    solve_lp(node, &hulls)
}

fn solve_lp(node: &Node, hulls: &[Hull]) -> Result<Option<Relaxed>, Box<dyn Error>> {
    let mut lp = Problem::new(OptimizationDirection::Maximize);
    let mut columns = Vec::new();
    for (good, bounds) in GOODS.iter().zip(&node.boxes) {
        let profits = [0.0, -good.unit_cost, 1.0];
        let [x, y, z] = [0, 1, 2].map(|i| lp.add_var(profits[i], bounds[i].into()));
        lp.add_constraint([(x, 1.0), (y, 1.0)], ComparisonOp::Le, good.demand);
        columns.push([x, y, z]);
    }
    lp.add_constraint(columns.iter().map(|&[_, y, _]| (y, 1.0)), ComparisonOp::Le, CAPACITY);
    let facets = hulls.iter().enumerate().flat_map(|(good, hull)| hull.facets().map(move |row| (good, row)));
    for (good, [a, b, c, d]) in facets.chain(node.cuts.iter().copied()) {
        lp.add_constraint(columns[good].into_iter().zip([a, b, c]), ComparisonOp::Ge, -d);
    }
    let solution = match lp.solve() {
        Err(microlp::Error::Infeasible) => return Ok(None),
        outcome => outcome?.into_solution().map_err(|_| "the LP was not solved")?,
    };
    let points = columns.iter().map(|columns| columns.map(|column| solution.var_value(column))).collect();
    Ok(Some(Relaxed { bound: solution.objective(), points }))
}

/// The profit at the LP's prices and sales, with a price lowered where the revenue would pass its cap.
fn feasible_profit(points: &[[f64; 3]]) -> f64 {
    let profit = |(good, &[x, y, _]): (&Good, &[f64; 3])| (x * y).min(good.revenue_cap) - good.unit_cost * y;
    GOODS.iter().zip(points).map(profit).sum()
}

/// Halves the wider factor of the product that the LP overrates most.
fn branch(node: &Node, points: &[[f64; 3]]) -> [Node; 2] {
    let excess = |good: usize| points[good][2] - points[good][0] * points[good][1];
    let good =
        (1..points.len()).fold(0, |worst, good| if excess(good) > excess(worst) { good } else { worst });
    let [x, y, _] = node.boxes[good];
    let (factor, [lower, upper]) = if x[1] - x[0] > y[1] - y[0] { (0, x) } else { (1, y) };
    let middle = lower.midpoint(upper);
    [[lower, middle], [middle, upper]].map(|half| {
        let mut child = node.clone();
        child.boxes[good][factor] = half;
        child
    })
}
