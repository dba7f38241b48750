//! The caller's own separators and branching rules, and the debug mode that checks them.

use bihull_bnb::{Branch, BranchingRule, Cut, Error, Node, Separator, Solver, solve};

use crate::support::{HEURISTICS, assert_optimal, instance, one_thread, spread, with};

#[derive(Clone)]
struct Always(Cut);

impl Separator for Always {
    fn separate(&mut self, _: &mut Node<'_>, cuts: &mut Vec<Cut>) {
        cuts.push(self.0.clone());
    }
}

#[derive(Clone)]
struct Rule(fn(&Node<'_>) -> Option<Branch>);

impl BranchingRule for Rule {
    fn branch(&mut self, node: &Node<'_>) -> Option<Branch> {
        (self.0)(node)
    }
}

#[test]
fn the_debug_mode_names_a_wrong_separator() {
    let model = spread(3);
    let known = solve(&model, &one_thread()).unwrap().solution;
    let options =
        with(|o| (o.debug_solution, o.disabled) = (known, HEURISTICS.iter().map(|&h| h.into()).collect()));
    let wrong = Always(Cut::at_least([(0, -1.0)], -0.5));
    let result = Solver::new(&model, options).separator(wrong).solve();
    assert!(
        matches!(&result, Err(Error::SolutionCutOff { step, .. }) if step == "own-separator"),
        "{result:?}"
    );
}

#[test]
fn malformed_cuts_and_splits_are_ignored() {
    let model = instance("floor-plan.lp");
    let solver = Solver::new(&model, one_thread())
        .separator(Always(Cut::at_least([(usize::MAX, 1.0)], 1.0)))
        .separator(Always(Cut::at_least([(0, f64::NAN)], 1.0)))
        .branching_rule(Rule(|_| Some(Branch::new(usize::MAX, 0.0))))
        .branching_rule(Rule(|_| Some(Branch::new(0, f64::NAN))))
        .branching_rule(Rule(|node| Some(Branch::new(0, node.upper()[0]))));
    assert_optimal(&model, &solver.solve().unwrap(), 73.542533);
}

#[test]
fn a_panic_in_a_rule_reaches_the_caller_from_any_thread() {
    let rule = Rule(|node| if node.depth() > 25 { panic!("the rule's own fault") } else { None });
    let search = || Solver::new(&spread(9), with(|o| o.threads = 2)).branching_rule(rule).solve();
    assert!(std::panic::catch_unwind(search).is_err());
}
