//! A search that is stopped keeps its best solution and a true bound.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use bihull_bnb::{Error, Event, Options, Outcome, RootOptions, Solver, Status, root_bounds, solve};

use crate::support::{instance, one_thread, spread, with};

/// Nine points are best placed on a 3 by 3 grid, which takes far longer to prove than any limit here.
fn stopped(options: Options, status: Status) -> Outcome {
    let outcome = solve(&spread(9), &options).unwrap();
    assert_eq!(outcome.status, status);
    assert!(outcome.bound >= 0.25 && outcome.objective.is_none_or(|value| value <= 0.25 + 1e-5));
    outcome
}

#[test]
fn the_node_limit_is_exact() {
    for (threads, limit) in [(1, 0), (1, 1), (1, 300), (3, 300)] {
        let options = with(|o| (o.threads, o.node_limit) = (threads, Some(limit)));
        assert_eq!(stopped(options, Status::NodeLimit).nodes, limit);
    }
}

#[test]
fn the_time_limit_stops_the_search() {
    for milliseconds in [0, 30] {
        stopped(with(|o| o.time_limit = Some(Duration::from_millis(milliseconds))), Status::TimeLimit);
    }
}

#[test]
fn root_bounds_prove_nothing_without_time() {
    let mut options = RootOptions::default();
    options.time_limit = Some(Duration::ZERO);
    let bounds = root_bounds(&spread(3), &options);
    assert_eq!((bounds.hull, bounds.is_complete), (f64::INFINITY, false));
}

#[test]
fn the_memory_limit_stops_the_search() {
    assert!(stopped(with(|o| o.memory_limit = Some(50_000)), Status::MemoryLimit).nodes > 100);
}

#[test]
fn the_interrupt_flag_stops_the_search() {
    stopped(with(|o| o.interrupt = Some(Arc::new(AtomicBool::new(true)))), Status::Interrupted);
}

#[test]
fn the_callback_sees_each_better_solution_and_can_stop() {
    let (model, mut seen) = (spread(9), Vec::new());
    let callback = |event: &Event<'_>| {
        let Event::Solution { progress, values, .. } = event else { return ControlFlow::Continue(()) };
        assert_eq!(progress.objective, Some(values[0]));
        seen.push(values[0]);
        if values[0] > 0.1 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let outcome = Solver::new(&model, one_thread()).callback(callback).solve().unwrap();
    assert_eq!((outcome.status, outcome.objective), (Status::Interrupted, seen.last().copied()));
    assert!(seen.is_sorted() && outcome.bound >= 0.25);
}

#[test]
fn a_start_is_kept_if_it_is_feasible_and_else_repaired() {
    let model = instance("haverly1.lp");
    let best = solve(&model, &one_thread()).unwrap();
    let from = |start| solve(&model, &with(|o| (o.start, o.node_limit) = (start, Some(0)))).unwrap();
    assert_eq!(from(best.solution).objective, best.objective);
    assert_eq!(from(None).objective, None);
    let repaired = from(Some(vec![-1.0; model.variables().len()])).solution.unwrap();
    assert!(model.check_within(&repaired, 1e-6).unwrap().is_feasible());
}

#[test]
fn senseless_options_are_errors() {
    let changes: [fn(&mut Options); 3] =
        [|o| o.gap = f64::NAN, |o| o.start = Some(vec![]), |o| o.disabled = vec!["no such thing".into()]];
    for change in changes {
        assert!(matches!(solve(&spread(2), &with(change)), Err(Error::InvalidOption(_))));
    }
}

#[test]
fn a_large_model_has_a_solution_before_its_first_solve() {
    let (model, mut nodes_at_first) = (spread(50), None);
    let callback = |event: &Event<'_>| {
        let Event::Solution { progress, .. } = event else { return ControlFlow::Continue(()) };
        nodes_at_first.get_or_insert(progress.nodes);
        ControlFlow::Break(())
    };
    let outcome = Solver::new(&model, one_thread()).callback(callback).solve().unwrap();
    assert_eq!((outcome.status, nodes_at_first), (Status::Interrupted, Some(0)));
}

#[test]
fn where_the_gap_will_not_close_stages_run_beside_the_tree_and_the_bound_stays_true() {
    // Sixteen points are best placed on a grid, a third apart.
    for threads in [1, 2] {
        let options = with(|o| (o.threads, o.node_limit) = (threads, Some(6000)));
        let outcome = solve(&spread(16), &options).unwrap();
        assert_eq!((outcome.status, outcome.nodes), (Status::NodeLimit, 6000));
        assert!(outcome.bound >= 1.0 / 9.0 && outcome.objective.unwrap() <= 1.0 / 9.0 + 1e-6);
        let has_stages = outcome.statistics.iter().any(|statistic| statistic.name == "staged-cutoffs");
        assert!(has_stages || threads > 1, "{:?}", outcome.statistics);
    }
}
