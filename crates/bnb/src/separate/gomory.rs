//! Gomory's mixed-integer cuts: the rounding of the tableau row of a fractional integer.

use super::Separator;
use super::rounding::Rounding;
use crate::cut::Cut;
use crate::node::Node;
use crate::search::Run;

const MOST_ROWS: usize = 100;

pub(super) struct Gomory(Rounding);

impl Gomory {
    pub fn create(run: &Run<'_>) -> Option<Box<dyn Separator>> {
        run.problem().integers().next()?;
        Some(Box::new(Self(Rounding::new(run.problem().columns()))))
    }
}

impl Separator for Gomory {
    fn separate(&mut self, node: &mut Node<'_>, cuts: &mut Vec<Cut>) {
        if node.depth > knob!("GOMDEPTH", 0.0) as u32 {
            return;
        }
        let distance = |column: usize| (node.point[column] - node.point[column].round()).abs();
        let mut columns: Vec<usize> =
            node.problem.integers().filter(|&column| distance(column) > 0.02).collect();
        columns.sort_by(|&a, &b| distance(b).total_cmp(&distance(a)));
        let mut rows = Vec::new();
        for column in columns.into_iter().take(MOST_ROWS) {
            if node.lp.engine.tableau_multipliers(column, &mut rows) && self.0.load(&rows, node).is_some() {
                cuts.extend(self.0.cut(1.0, node));
            }
        }
        super::select(cuts, knob!("GOMMOST", 30.0) as usize, node);
    }
}
