//! A family of inequalities from `bihull-problem`, as a separator.

use bihull_problem::inequalities::{Family, Query};

use super::{Cut, Separator};
use crate::view::Node;

pub(crate) struct FamilyCuts(pub Box<dyn Family>);

impl Separator for FamilyCuts {
    fn separate(&mut self, node: &mut Node<'_>, cuts: &mut Vec<Cut>) {
        let (domain, point, mut found) = (node.domain(), node.point(), Vec::new());
        let mut query = Query { domain, point, spent: 0, random: &mut node.random };
        self.0.separate(&mut query, &mut found);
        node.spent += query.spent;
        cuts.extend(found.into_iter().map(Cut));
    }
}
