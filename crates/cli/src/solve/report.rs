//! The result of a solve, as text and as JSON.

use std::io::{self, Write};
use std::sync::Arc;

use bihull_bnb::{Duals, NoDuals, Outcome, Progress, Statistic, Status};
use bihull_model::Model;
use serde::Serialize;

use super::Settings;
use super::answers::{self, Answers, DIGITS};
use super::progress::{Row, percent};
use crate::number::rounded;

pub(crate) struct Report {
    /// Empty if the run stopped before the model was read.
    pub(crate) model: Arc<Model>,
    pub(crate) status: Status,
    pub(crate) solution: Option<Vec<f64>>,
    pub(super) objective: Option<f64>,
    pub(super) bound: Option<f64>,
    gap: Option<f64>,
    nodes: u64,
    pub(super) seconds: f64,
    pub(super) message: Option<String>,
    statistics: Vec<Statistic>,
    pub(super) proof_error: Option<String>,
    /// `None` unless they were asked for.
    pub(crate) duals: Option<Result<Duals, NoDuals>>,
    /// Each with its objective. `None` unless they were asked for.
    pub(super) solutions: Option<Vec<(f64, Vec<f64>)>>,
}

impl Report {
    /// What there is to say before the model has been read.
    pub(super) fn unread() -> Self {
        Self {
            model: Arc::default(),
            status: Status::Unknown,
            solution: None,
            objective: None,
            bound: None,
            gap: None,
            nodes: 0,
            seconds: 0.0,
            message: Some("stopped before the model was read".into()),
            statistics: Vec::new(),
            proof_error: Some("no proof: the search did not end".into()),
            duals: None,
            solutions: None,
        }
    }

    pub(super) fn note_model(&mut self, model: Arc<Model>) {
        (self.model, self.message) = (model, None);
    }

    pub(super) fn note_progress(&mut self, progress: &Progress, solution: Option<Vec<f64>>) {
        self.solution = solution.or(self.solution.take());
        (self.objective, self.bound) = (progress.objective, Some(progress.bound));
        (self.gap, self.nodes) = (progress.gap, progress.nodes);
    }

    pub(super) fn note_outcome(&mut self, outcome: Outcome) {
        let Outcome {
            status,
            solution,
            objective,
            bound,
            gap,
            nodes,
            message,
            statistics,
            duals,
            solutions,
            proof_error,
            ..
        } = outcome;
        let solutions = Some(solutions.iter().map(|one| (one.objective(), one.values().to_vec())).collect());
        let (model, bound, seconds) = (Arc::clone(&self.model), Some(bound), self.seconds);
        *self = Self {
            model,
            status,
            solution,
            objective,
            bound,
            gap,
            nodes,
            seconds,
            message,
            statistics,
            duals,
            solutions,
            proof_error,
        };
    }

    /// Keeps the answers that `settings` ask for, and gives them a value even if the search did not.
    pub(super) fn note_wishes(&mut self, settings: &Settings) {
        let listed = self.solutions.take().filter(|solutions| !solutions.is_empty());
        let best = || self.objective.zip(self.solution.clone()).into_iter().collect();
        self.solutions = settings.solutions.map(|_| listed.unwrap_or_else(best));
        if settings.duals && self.duals.is_none() {
            self.duals =
                Some(Err(if self.solution.is_some() { NoDuals::NotStationary } else { NoDuals::NoSolution }));
        }
    }

    /// The final state, with which the progress table ends.
    pub(super) fn last_row(&self) -> Row {
        let is_finished = matches!(self.status, Status::Optimal | Status::Infeasible | Status::Unbounded);
        let Self { nodes, objective, bound, gap, .. } = *self;
        Row { nodes, open_nodes: is_finished.then_some(0), objective, bound, gap }
    }

    /// The label and text of each fact that there is.
    pub(crate) fn facts(&self) -> impl Iterator<Item = (&'static str, String)> {
        let facts = [
            ("status", Some(self.status.name().to_owned())),
            ("message", self.message.clone()),
            ("objective", self.objective.map(|objective| rounded(objective, DIGITS))),
            ("bound", self.bound.map(|bound| rounded(bound, DIGITS))),
            ("gap", self.gap.map(|gap| percent(Some(gap)))),
            ("nodes", Some(self.nodes.to_string())),
            ("seconds", Some(format!("{:.3}", self.seconds))),
        ];
        facts.into_iter().filter_map(|(label, text)| Some((label, text?)))
    }

    pub(super) fn write_text(
        &self,
        out: &mut dyn Write,
        with_values: bool,
        with_statistics: bool,
    ) -> io::Result<()> {
        if with_statistics {
            for (heading, lists_techniques) in [("technique", true), ("essential step or count", false)] {
                writeln!(out, "{heading:24} {:>12} {:>12} {:>10}", "calls", "successes", "seconds")?;
                let rows = self.statistics.iter().filter(|row| is_technique(row.name) == lists_techniques);
                for Statistic { name, calls, successes, seconds, .. } in rows {
                    writeln!(out, "{name:24} {calls:>12} {successes:>12} {seconds:>10.4}")?;
                }
                writeln!(out)?;
            }
        }
        for (label, text) in self.facts() {
            writeln!(out, "{label:10} {text}")?;
        }
        self.answers().write_text(out, with_values)
    }

    /// An infinite number becomes `null`.
    pub(super) fn write_json(&self, out: &mut dyn Write, with_statistics: bool) -> io::Result<()> {
        let technique = |&Statistic { name, calls, successes, seconds, .. }: &Statistic| JsonStatistic {
            name,
            is_technique: is_technique(name),
            calls,
            successes,
            seconds,
        };
        let json = Json {
            status: self.status.name(),
            objective: self.objective,
            bound: self.bound,
            gap: self.gap,
            nodes: self.nodes,
            seconds: self.seconds,
            message: self.message.as_deref(),
            answers: self.answers().json(),
            statistics: with_statistics.then(|| self.statistics.iter().map(technique).collect()),
        };
        serde_json::to_writer(&mut *out, &json)?;
        writeln!(out)
    }

    fn answers(&self) -> Answers<'_> {
        let Self { model, solution, duals, solutions, .. } = self;
        Answers {
            model,
            solution: solution.as_deref(),
            duals: duals.as_ref(),
            solutions: solutions.as_deref(),
        }
    }
}

/// Whether `--disable` takes this name.
fn is_technique(name: &str) -> bool {
    bihull_bnb::techniques().contains(&name)
}

#[derive(Serialize)]
struct Json<'a> {
    status: &'static str,
    objective: Option<f64>,
    bound: Option<f64>,
    gap: Option<f64>,
    nodes: u64,
    seconds: f64,
    message: Option<&'a str>,
    #[serde(flatten)]
    answers: answers::Json<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    statistics: Option<Vec<JsonStatistic>>,
}

#[derive(Serialize)]
struct JsonStatistic {
    name: &'static str,
    is_technique: bool,
    calls: u64,
    successes: u64,
    seconds: f64,
}
