//! Reads a model and solves it, under one clock and one interrupt flag.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use bihull_bnb::{Event, Solver, Status};
use bihull_model::Model;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::progress::{self, Table};
use super::{Report, Settings};
use crate::failure::Failure;
use crate::input::ModelFile;

/// How often the clock and the interrupt flag are looked at while the model is read.
const POLL_INTERVAL: Duration = Duration::from_millis(25);

pub(crate) fn search(file: &ModelFile, settings: &Settings) -> Result<Report, Failure> {
    let started = Instant::now();
    let interrupt = catch_signals();
    let reason_to_stop = || {
        let is_late = settings.time_limit.is_some_and(|limit| started.elapsed() >= limit);
        interrupt
            .load(Ordering::Relaxed)
            .then_some(Status::Interrupted)
            .or(is_late.then_some(Status::TimeLimit))
    };
    let model = match read_unless(file, reason_to_stop)? {
        ControlFlow::Continue(model) => model,
        ControlFlow::Break(status) => return Ok(Report::unread(status, started.elapsed())),
    };
    progress::summarize(&file.name(), &model);

    let mut options = settings.options(&model)?;
    options.time_limit = settings.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
    options.interrupt = Some(interrupt);
    let mut table = Table::new(started);
    let show = |event: &Event| {
        table.show(event);
        ControlFlow::Continue(())
    };
    let outcome = Solver::new(&model, options).callback(show).solve().map_err(|error| match error {
        bihull_bnb::Error::InvalidOption(message) => Failure::Input(message),
        other => Failure::Unsuccessful(other.to_string()),
    })?;
    table.finish();
    Ok(Report::new(model, outcome, started.elapsed()))
}

/// A repeated signal does no more than the first: `timeout` and job runners send theirs twice.
fn catch_signals() -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        if let Err(error) = signal_hook::flag::register(signal, Arc::clone(&flag)) {
            log::warn!("a signal will end the program without a result: {error}");
        }
    }
    flag
}

/// Reads on another thread, which is left behind if a large file or a stalled pipe takes too long.
fn read_unless(
    file: &ModelFile,
    reason_to_stop: impl Fn() -> Option<Status>,
) -> Result<ControlFlow<Status, Model>, Failure> {
    let (sender, receiver) = mpsc::channel();
    let copy = file.clone();
    if std::thread::Builder::new().spawn(move || drop(sender.send(copy.read()))).is_err() {
        return file.read().map(ControlFlow::Continue);
    }
    loop {
        match (receiver.recv_timeout(POLL_INTERVAL), reason_to_stop()) {
            (Ok(model), _) => return model.map(ControlFlow::Continue),
            (Err(RecvTimeoutError::Timeout), Some(status)) => return Ok(ControlFlow::Break(status)),
            (Err(RecvTimeoutError::Timeout), None) => {}
            (Err(RecvTimeoutError::Disconnected), _) => {
                return Err(Failure::Unsuccessful(format!("{}: the reader failed", file.name())));
            }
        }
    }
}
