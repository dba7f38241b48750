//! Reads a model and solves it, under one clock and one interrupt flag.
//!
//! The work runs on a thread of its own. If it does not stop when told, as on a stalled pipe or inside one step on a
//! huge model, it is left behind and what it has reported so far is the result.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use bihull_bnb::{Event, Outcome, Progress, Solver};
use bihull_model::Model;

use super::progress::{self, Table};
use super::{Report, Settings};
use crate::clock::{self, Clock, POLL_INTERVAL};
use crate::failure::Failure;
use crate::input::ModelFile;

/// Work that must stop is waited for this long, or this share of the time so far.
const LEAST_GRACE: Duration = Duration::from_millis(25);
const GRACE_SHARE: f64 = 0.02;
/// Duals are computed after the search has stopped.
const DUALS_GRACE_SHARE: f64 = 0.2;
/// A proof is written and checked after the limit, however long that takes.
const PROOF_GRACE_SHARE: f64 = 1e9;

enum News {
    Read(Arc<Model>),
    /// With the values of a better solution, if that is the occasion.
    Progress(Progress, Option<Vec<f64>>),
    Ended(Result<Outcome, Failure>),
}

pub(crate) fn search(file: &ModelFile, settings: &Settings) -> Result<Report, Failure> {
    let clock = Clock::start(settings.time_limit);
    let (sender, receiver) = mpsc::channel();
    let (file, its_settings, its_clock) = (file.clone(), settings.clone(), clock.clone());
    let work =
        move || drop(sender.send(News::Ended(read_and_solve(&file, &its_settings, &its_clock, &sender))));
    clock::spawn(work)?;
    let grace_share = if settings.duals { DUALS_GRACE_SHARE } else { GRACE_SHARE };
    let mut report =
        follow(&receiver, &clock, settings.proof.as_ref().map_or(grace_share, |_| PROOF_GRACE_SHARE))?;
    report.note_wishes(settings);
    Ok(report)
}

fn read_and_solve(
    file: &ModelFile,
    settings: &Settings,
    clock: &Clock,
    sender: &Sender<News>,
) -> Result<Outcome, Failure> {
    let tell = |news| sender.send(news).map_or(ControlFlow::Break(()), ControlFlow::Continue);
    let model = Arc::new(file.read()?);
    let _ = tell(News::Read(Arc::clone(&model)));
    progress::summarize(&file.name(), &model);

    let mut options = settings.options(&model)?;
    options.time_limit = clock.time_left();
    options.interrupt = Some(Arc::clone(&clock.interrupt));
    let relay = |event: &Event| match *event {
        Event::Progress(progress) => tell(News::Progress(progress, None)),
        Event::Solution { progress, values, .. } => tell(News::Progress(progress, Some(values.to_vec()))),
        _ => ControlFlow::Continue(()),
    };
    Solver::new(&model, options).callback(relay).solve().map_err(|error| search_failure(error, file))
}

pub(crate) fn search_failure(error: bihull_bnb::Error, file: &ModelFile) -> Failure {
    match error {
        bihull_bnb::Error::InvalidOption(message) => Failure::Input(message),
        bihull_bnb::Error::InvalidModel(cause) => Failure::Input(format!("{}: {cause}", file.name())),
        other => Failure::Unsuccessful(other.to_string()),
    }
}

/// Logs the news and keeps the latest, until the work ends or is overdue.
fn follow(news: &Receiver<News>, clock: &Clock, grace_share: f64) -> Result<Report, Failure> {
    let (mut report, mut table) = (Report::unread(), Table::new(clock.started));
    let mut overdue_at = None;
    loop {
        match news.recv_timeout(POLL_INTERVAL) {
            Ok(News::Read(model)) => report.note_model(model),
            Ok(News::Progress(progress, solution)) => {
                table.show(&progress, solution.is_some());
                report.note_progress(&progress, solution);
            }
            Ok(News::Ended(outcome)) => break report.note_outcome(outcome?),
            Err(RecvTimeoutError::Timeout) => {
                let Some(status) = clock.reason_to_stop() else { continue };
                let elapsed = clock.started.elapsed();
                // Until the model is read there is nothing to wait for.
                let grace_share = if report.model.variables().is_empty() { GRACE_SHARE } else { grace_share };
                if elapsed
                    >= *overdue_at.get_or_insert(elapsed + LEAST_GRACE.max(elapsed.mul_f64(grace_share)))
                {
                    break report.status = status;
                }
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Failure::Unsuccessful("the search failed with an internal error".into()));
            }
        }
    }
    table.finish(&report.last_row());
    report.seconds = clock.started.elapsed().as_secs_f64();
    Ok(report)
}

#[cfg(test)]
mod tests {
    use std::time::Instant;

    use bihull_bnb::{Options, Status};

    use super::*;

    #[test]
    fn work_that_does_not_stop_leaves_its_best_solution_and_its_bound() {
        let text = "max\n x + y\nst\n [ x * y ] <= 4\nbounds\n x <= 8\n y <= 8\nend";
        let model = Arc::new(bihull_model::read_from(text.as_bytes(), "test", None).unwrap());
        let (sender, receiver) = mpsc::channel();
        sender.send(News::Read(Arc::clone(&model))).unwrap();
        let relay = |event: &Event| {
            if let Event::Solution { progress, values, .. } = *event {
                sender.send(News::Progress(progress, Some(values.to_vec()))).unwrap();
                sender.send(News::Progress(progress, None)).unwrap();
            }
            ControlFlow::Continue(())
        };
        let outcome = Solver::new(&model, Options::default()).callback(relay).solve().unwrap();

        let clock = Clock { started: Instant::now(), limit: Some(Duration::ZERO), interrupt: Arc::default() };
        let report = follow(&receiver, &clock, GRACE_SHARE).unwrap();
        assert_eq!((report.status, &report.solution), (Status::TimeLimit, &outcome.solution));
        assert_eq!((report.objective, report.message), (outcome.objective, None));
        assert!(report.solution.is_some() && report.bound >= Some(8.5), "the optimum is at (8, 0.5)");
    }
}
