//! How long the library's `solve` runs past its time limit, for limits that fall in each phase of a large model:
//! `cargo bench -p bihull-benches --bench time_limit -- FILE...`, with paths from `benches/`.

use std::time::{Duration, Instant};

use bihull_bnb::{Options, solve};

/// The limits, in seconds, grow from the first by this factor.
const FIRST_LIMIT: f64 = 0.02;
const GROWTH: f64 = 1.3;
const LIMITS: i32 = 20;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for path in std::env::args().skip(1).filter(|argument| !argument.starts_with("--")) {
        let model = bihull_model::read(&path)?;
        println!("{path}\n{:>8} {:>8}", "limit", "overrun");
        for limit in (0..LIMITS).map(|step| FIRST_LIMIT * GROWTH.powi(step)) {
            let mut options = Options::default();
            options.time_limit = Some(Duration::from_secs_f64(limit));
            let started = Instant::now();
            solve(&model, &options)?;
            println!("{limit:8.3} {:8.3}", started.elapsed().as_secs_f64() - limit);
        }
    }
    Ok(())
}
