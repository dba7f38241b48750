//! Odd-cycle inequalities on the graph whose edges are the products; triangles are the shortest.
//!
//! Scale each factor to s in [0, 1], and let `d = s(1 - t) + (1 - s)t` on an edge (s, t): at a corner of the box,
//! whether the two differ. Around a cycle they differ an even number of times, so for an odd set F of its edges
//! `sum over F of (1 - d) + sum over the rest of d >= 1`. That is multilinear, so it holds inside the box too.
//! A violated one is a path shorter than 1 from a vertex to its twin in the graph doubled by parity.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use bihull_problem::cut::Combination;
use bihull_problem::inequality::{Derivation, Vertex};
use bihull_problem::problem::{Problem, Product};

use super::{Cut, Separator};
use crate::view::Node;

/// Added to each edge's length, so that short cycles, whose cuts are sparse, come first.
const EDGE_TOLL: f32 = 2e-3;
/// A cycle's length, tolls included, must be below this.
const LONGEST: f32 = 0.97;
/// Factors narrower than this share of their magnitude would give badly scaled cuts.
const NARROWEST: f64 = 1e-3;

/// A factor this near a bound, as a share of its range, counts as at it.
const AT_BOUND: f64 = 0.01;
/// The effort after which a round tries no further source.
const ROUND_WORK: u64 = 5_000_000;

/// The most cuts of one round, for each vertex and through each edge.
const CUTS_PER_VERTEX: usize = 7;
const CUTS_PER_EDGE: u32 = 3;

#[derive(Clone, Copy)]
struct Arc {
    to: u32,
    product: u32,
    differ: f32,
}

pub struct OddCycles {
    arcs: Vec<Vec<Arc>>,
    /// For each vertex of the doubled graph, twice its column plus its parity: the distance from the source, and
    /// the vertex and product by which it was reached.
    reached: Vec<(f32, u32, u32)>,
    sum: Combination,
}

impl OddCycles {
    pub fn create(problem: &Problem) -> Option<Box<dyn Separator>> {
        let columns = problem.columns();
        let factors = (0..columns).filter(|&column| problem.is_factor(column)).count();
        let edges = problem.products.iter().filter(|product| !product.is_square()).count();
        let reached = vec![(LONGEST, 0, 0); 2 * columns];
        (edges >= factors.max(3)).then(|| {
            Box::new(Self { arcs: vec![Vec::new(); columns], reached, sum: Combination::new(columns) }) as _
        })
    }

    fn build_graph(&mut self, node: &Node<'_>) {
        self.arcs.iter_mut().for_each(Vec::clear);
        // A factor at a bound has exact products, and lies on no violated cycle.
        let scaled = |column: usize| {
            let [lower, upper] = node.domain().bounds(column);
            let share = (node.point()[column] - lower) / (upper - lower);
            (upper - lower > NARROWEST * lower.abs() && (AT_BOUND..1.0 - AT_BOUND).contains(&share))
                .then_some(share)
        };
        for (index, product) in node.problem().products.iter().enumerate().filter(|(_, p)| !p.is_square()) {
            let (Some(s), Some(t)) = (scaled(product.x), scaled(product.y)) else { continue };
            let both = s * t
                + product.excess(node.point())
                    / (node.domain().width(product.x) * node.domain().width(product.y));
            let differ = (s + t - 2.0 * both).clamp(0.0, 1.0) as f32;
            for (from, to) in [(product.x, product.y), (product.y, product.x)] {
                self.arcs[from].push(Arc { to: to as u32, product: index as u32, differ });
            }
        }
    }

    /// Dijkstra's search out to half the longest cycle. Returns the vertices reached.
    fn search_from(&mut self, source: usize, work: &mut u64) -> Vec<u32> {
        let mut settled = Vec::new();
        let mut heap = BinaryHeap::from([Reverse((0, 2 * source as u32))]);
        self.reached[2 * source].0 = 0.0;
        while let Some(Reverse((bits, vertex))) = heap.pop() {
            let distance = f32::from_bits(bits);
            if distance > self.reached[vertex as usize].0 {
                continue;
            }
            settled.push(vertex);
            let arcs = if 2.0 * distance < LONGEST { &self.arcs[vertex as usize / 2][..] } else { &[] };
            *work += 30 + 5 * arcs.len() as u64;
            for arc in arcs {
                for (flip, length) in [(0, arc.differ), (1, 1.0 - arc.differ)] {
                    let (next, distance) =
                        (2 * arc.to + ((vertex & 1) ^ flip), distance + length + EDGE_TOLL);
                    if distance < self.reached[next as usize].0 {
                        self.reached[next as usize] = (distance, vertex, arc.product);
                        heap.push(Reverse((distance.to_bits(), next)));
                    }
                }
            }
        }
        settled
    }

    /// The edges of the paths from the source to both twins of `column`, each as twice its product, plus one if it
    /// is in F. `None` if the paths overlap: a shorter cycle then does better.
    fn cycle_through(&self, source: usize, column: u32) -> Option<Vec<u32>> {
        let (mut edges, mut visited) = (Vec::new(), Vec::new());
        for mut vertex in [2 * column, 2 * column + 1] {
            while vertex as usize != 2 * source {
                let (_, previous, product) = self.reached[vertex as usize];
                if visited.contains(&(previous / 2)) || previous as usize == 2 * source + 1 {
                    return None;
                }
                visited.extend((previous as usize != 2 * source).then_some(previous / 2));
                edges.push(2 * product + ((vertex ^ previous) & 1));
                vertex = previous;
            }
        }
        edges.sort_unstable();
        Some(edges)
    }

    /// Adds `sign * d` for the edge, with `d = s + t - 2 st` written in the columns.
    fn add_edge(&mut self, product: &Product, sign: f64, node: &Node<'_>) {
        let (lx, ly) = (node.domain().lower[product.x], node.domain().lower[product.y]);
        let (wx, wy) = (node.domain().width(product.x), node.domain().width(product.y));
        let twice = -2.0 * sign / (wx * wy);
        self.sum.add(product.z, twice);
        for (column, lower, width, other) in [(product.x, lx, wx, ly), (product.y, ly, wy, lx)] {
            self.sum.add(column, sign / width);
            self.sum.add(column, -twice * other);
            self.sum.add_constant(-sign * lower / width);
        }
        self.sum.add_constant(twice * lx * ly);
    }
}

impl Separator for OddCycles {
    fn separate(&mut self, node: &mut Node<'_>, cuts: &mut Vec<Cut>) {
        self.build_graph(node);
        let (mut cycles, mut sources) = (Vec::new(), 0);
        let until = node.spent + ROUND_WORK;
        for source in 0..self.arcs.len() {
            if self.arcs[source].len() < 2 || node.spent > until {
                continue;
            }
            let settled = self.search_from(source, &mut node.spent);
            for &vertex in settled.iter().filter(|&&vertex| vertex % 2 == 0 && vertex as usize != 2 * source)
            {
                let length = self.reached[vertex as usize].0 + self.reached[vertex as usize + 1].0;
                if length < LONGEST {
                    cycles.extend(self.cycle_through(source, vertex / 2).map(|edges| (length, edges)));
                }
            }
            settled.iter().for_each(|&vertex| self.reached[vertex as usize].0 = LONGEST);
            sources += 1;
        }
        // Cycles that share few edges move the point furthest.
        node.random.shuffle(&mut cycles);
        cycles.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut uses, mut seen) = (vec![0; node.problem().products.len()], HashSet::new());
        for (_, edges) in cycles {
            if cuts.len() >= CUTS_PER_VERTEX * sources {
                break;
            }
            if edges.iter().any(|&edge| uses[edge as usize / 2] >= CUTS_PER_EDGE)
                || !seen.insert(edges.clone())
            {
                continue;
            }
            self.sum.add_constant(-1.0);
            for &edge in &edges {
                uses[edge as usize / 2] += 1;
                self.sum.add_constant(f64::from(edge & 1));
                let sign = if edge & 1 == 1 { -1.0 } else { 1.0 };
                self.add_edge(&node.problem().products[edge as usize / 2], sign, node);
            }
            let cut = self.sum.take_cut(node.domain());
            cuts.extend(cut.and_then(|cut| node.domain().derived(cut, || walk(edges, node))).map(Cut));
        }
    }
}

/// The cycle's vertices in order. `None` if the walk meets a vertex again before it has used every edge.
fn walk(mut edges: Vec<u32>, node: &Node<'_>) -> Option<Derivation> {
    let product = |edge: u32| &node.problem().products[edge as usize / 2];
    let (mut column, mut vertices) = (product(*edges.first()?).x, Vec::new());
    while !edges.is_empty() {
        let next = edges.iter().position(|&edge| [product(edge).x, product(edge).y].contains(&column))?;
        let edge = edges.swap_remove(next);
        let bounds = node.domain().bounds(column);
        vertices.push(Vertex { column: column as u32, bounds, is_odd: edge & 1 == 1 });
        column = product(edge).partner(column);
    }
    Some(Derivation::OddCycle(vertices))
}
