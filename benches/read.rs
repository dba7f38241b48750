//! Time and memory to read generated LP files of 5 and 50 MB: `cargo bench -p bihull-benches --bench read`.
//!
//! The files stay in `target/tmp`, so that other readers can be timed on them.

use std::error::Error;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

/// Gives about a megabyte, with one variable for every two rows.
const ROWS_PER_MEGABYTE: usize = 4850;
const MEGABYTES: [usize; 2] = [5, 50];
const REPEATS: usize = 9;

/// Rows have eight linear terms, and every other one two products, all on random variables.
fn generate(path: &Path, rows: usize) -> io::Result<()> {
    let (variables, mut rng) = (rows / 2, fastrand::Rng::with_seed(1));
    let mut out = BufWriter::new(File::create(path)?);
    writeln!(out, "Minimize\n cost:")?;
    for variable in 0..variables {
        writeln!(out, " + {:.4} x{variable:06}", rng.f64() * 10.0)?;
    }
    writeln!(out, "Subject To")?;
    let mut term = || (rng.choice(['+', '-']).unwrap_or('+'), rng.f64() * 100.0, rng.usize(..variables));
    for row in 0..rows {
        write!(out, " c{row:06}:")?;
        for _ in 0..8 {
            let (sign, size, variable) = term();
            write!(out, " {sign} {size:.4} x{variable:06}")?;
        }
        if row % 2 == 0 {
            let ((sign, size, a), b, c, d) = (term(), term().2, term().2, term().2);
            write!(out, " + [ x{a:06} * x{b:06} {sign} {size:.4} x{c:06} * x{d:06} ]")?;
        }
        writeln!(out, " <= {:.3}", term().1)?;
    }
    writeln!(out, "Bounds")?;
    for variable in 0..variables {
        writeln!(out, " -1 <= x{variable:06} <= 10")?;
    }
    writeln!(out, "End")?;
    out.flush()
}

/// The process's peak resident memory, where Linux reports it.
fn peak_memory() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.lines().find_map(|line| Some(line.strip_prefix("VmHWM:")?.trim().to_owned()))
}

/// Reads `path` in a new process, as a user does. A second read in this one would find the small file's memory
/// already mapped, but not the large one's.
fn read_afresh(path: &Path) -> Result<(f64, String), Box<dyn Error>> {
    let output = Command::new(std::env::current_exe()?).arg("--read").arg(path).output()?;
    let report = String::from_utf8(output.stdout)?;
    let (seconds, peak) = report.trim().split_once(' ').ok_or("the reading failed")?;
    Ok((seconds.parse()?, peak.to_owned()))
}

fn main() -> Result<(), Box<dyn Error>> {
    if let Some(path) = std::env::args().skip_while(|argument| argument != "--read").nth(1) {
        let started = Instant::now();
        let _model = std::hint::black_box(bihull_model::read(path)?);
        println!("{} {}", started.elapsed().as_secs_f64(), peak_memory().unwrap_or("unknown".into()));
        return Ok(());
    }
    for megabytes in MEGABYTES {
        let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("read-{megabytes}MB.lp"));
        generate(&path, megabytes * ROWS_PER_MEGABYTE)?;
        let mut runs = (0..REPEATS).map(|_| read_afresh(&path)).collect::<Result<Vec<_>, _>>()?;
        runs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (size, (seconds, peak)) = (path.metadata()?.len() as f64 / 1e6, &runs[REPEATS / 2]);
        println!("{}: {size:.1} MB in {seconds:.3} s (median), peak memory {peak}", path.display());
    }
    Ok(())
}
