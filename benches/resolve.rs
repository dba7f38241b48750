//! Replays the relaxations of real searches under both engines, and compares time and bounds.
//!
//! `cargo bench -p bihull-benches --bench resolve [-- FILE...]`; the default is `instances/`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bihull_bnb::Options;
use bihull_solver::record::{Recording, record};
use bihull_solver::{Engine, Limits, Status};

const RECORDED_SOLVES: usize = 5000;
/// A shorter search says little about re-solves.
const LEAST_SOLVES: usize = 50;
/// Clarabel starts cold, so evenly spaced samples measure it as well as the whole sequence would.
const CLARABEL_SAMPLES: usize = 60;
/// Two bounds within this relative distance are the same.
const AGREEMENT: f64 = 1e-6;

struct Replay {
    microseconds: f64,
    iterations: f64,
    /// The verified bound of each solve, unless it failed.
    bounds: Vec<Option<f64>>,
}

/// Solves every `stride`th relaxation to the end and verifies its bound. The simplex pays for the edits too.
fn replay(recording: &Recording, engine: Engine, stride: usize) -> Replay {
    let (mut bounds, mut seen, mut iterations) = (Vec::new(), 0, 0);
    let (start, mut solving) = (Instant::now(), Duration::ZERO);
    recording.replay(engine, |relaxation, _| {
        if seen % stride == 0 {
            let start = (stride > 1).then(Instant::now);
            let status = relaxation.solve(Limits::default());
            bounds.push((status != Status::Failed).then(|| relaxation.bound()));
            solving += start.map_or(Duration::ZERO, |start| start.elapsed());
            iterations = relaxation.iterations();
        }
        seen += 1;
    });
    let time = if stride > 1 { solving } else { start.elapsed() };
    let count = bounds.len() as f64;
    Replay { microseconds: 1e6 * time.as_secs_f64() / count, iterations: iterations as f64 / count, bounds }
}

fn record_search(file: &Path) -> Option<Recording> {
    let model = bihull_model::read(file).unwrap_or_else(|error| panic!("{error}"));
    let mut options = Options::default();
    options.threads = 1;
    options.node_limit = Some(RECORDED_SOLVES as u64);
    options.time_limit = Some(Duration::from_secs(2));
    let recording = record(RECORDED_SOLVES, || _ = bihull_bnb::solve(&model, &options));
    recording.filter(|recording| recording.solves >= LEAST_SOLVES)
}

fn files() -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> =
        std::env::args().skip(1).filter(|word| !word.starts_with("--")).map(PathBuf::from).collect();
    if files.is_empty() {
        let folder = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../instances"))
            .expect("instances/");
        files.extend(
            folder
                .flatten()
                .map(|entry| entry.path())
                .filter(|path| path.extension().is_some_and(|end| end == "lp")),
        );
        files.sort();
    }
    files
}

fn main() {
    println!(
        "model                        columns solves pivots simplex µs Clarabel µs   ratio  same  bound higher by:"
    );
    println!("{:>106}", "simplex Clarabel");
    let mut ratios = Vec::new();
    for file in files() {
        let Some(recording) = record_search(&file) else { continue };
        let stride = recording.solves.div_ceil(CLARABEL_SAMPLES);
        let simplex = replay(&recording, Engine::Simplex, 1);
        let clarabel = replay(&recording, Engine::Clarabel, stride);
        let (mut same, mut simplex_higher, mut clarabel_higher) = (0, 0, 0);
        for (ours, theirs) in simplex.bounds.iter().step_by(stride).zip(&clarabel.bounds) {
            let [ours, theirs] = [ours, theirs].map(|bound| bound.unwrap_or(f64::NEG_INFINITY));
            let scale = ours.abs().min(theirs.abs()).clamp(1.0, f64::MAX);
            let agree = ours == theirs || (ours - theirs).abs() <= AGREEMENT * scale;
            *match (agree, ours > theirs) {
                (true, _) => &mut same,
                (false, true) => &mut simplex_higher,
                (false, false) => &mut clarabel_higher,
            } += 1;
        }
        let ratio = clarabel.microseconds / simplex.microseconds;
        ratios.push(ratio);
        println!(
            "{:<29}{:>7}{:>7}{:>7.1}{:>11.1}{:>12.0}{ratio:>8.0}{same:>6}{simplex_higher:>9}{clarabel_higher:>9}",
            file.file_stem().unwrap_or_default().to_string_lossy(),
            recording.columns,
            recording.solves,
            simplex.iterations,
            simplex.microseconds,
            clarabel.microseconds,
        );
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    println!("geometric mean of {} ratios: {mean:.0}", ratios.len());
}
