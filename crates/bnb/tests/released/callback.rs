//! A callback that sees progress and each better solution, and stops the search at one that is good enough.

use std::ops::ControlFlow;

use bihull_bnb::{Event, Options, Solver, Status};

const GOOD_ENOUGH: f64 = 0.45;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = bihull_model::read(concat!(env!("CARGO_MANIFEST_DIR"), "/../../instances/five-points.lp"))?;
    let mut last_seen = None;
    let outcome = Solver::new(&model, Options::default())
        .callback(|event| {
            if let Event::Progress(progress) = event {
                println!("{} nodes, bound {}", progress.nodes, progress.bound);
            }
            if let Event::Solution { progress, values, .. } = event {
                last_seen = Some(values.to_vec());
                if progress.objective >= Some(GOOD_ENOUGH) {
                    return ControlFlow::Break(());
                }
            }
            ControlFlow::Continue(())
        })
        .solve()?;

    println!("{} at {:?}, bound {}", outcome.status, outcome.objective, outcome.bound);
    assert_eq!(outcome.status, Status::Interrupted);
    assert!(outcome.objective >= Some(GOOD_ENOUGH) && outcome.bound >= 0.5, "the optimum is 0.5");
    assert!(model.check(&last_seen.ok_or("the callback saw no solution")?)?.is_feasible());
    Ok(())
}
