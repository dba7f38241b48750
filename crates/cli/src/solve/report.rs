//! The result of a solve, as text and as JSON.

use std::io::{self, Write};
use std::time::Duration;

use bihull_bnb::{Outcome, Statistic, Status};
use bihull_model::Model;
use serde_json::{Map, Value, json};

use super::progress::percent;
use crate::number::rounded;

/// Significant digits in text. JSON and solution files have them all.
const DIGITS: usize = 10;

pub(crate) struct Report {
    /// Empty if the run stopped before the model was read.
    pub(crate) model: Model,
    pub(crate) status: Status,
    pub(crate) solution: Option<Vec<f64>>,
    objective: Option<f64>,
    bound: Option<f64>,
    gap: Option<f64>,
    nodes: u64,
    seconds: f64,
    message: Option<String>,
    statistics: Vec<Statistic>,
}

impl Report {
    pub(super) fn new(model: Model, outcome: Outcome, elapsed: Duration) -> Self {
        let Outcome { status, solution, objective, bound, gap, nodes, message, statistics, .. } = outcome;
        let (bound, seconds) = (Some(bound), elapsed.as_secs_f64());
        Self { model, status, solution, objective, bound, gap, nodes, seconds, message, statistics }
    }

    pub(super) fn unread(status: Status, elapsed: Duration) -> Self {
        Self {
            model: Model::new(),
            status,
            solution: None,
            objective: None,
            bound: None,
            gap: None,
            nodes: 0,
            seconds: elapsed.as_secs_f64(),
            message: Some("stopped before the model was read".into()),
            statistics: Vec::new(),
        }
    }

    /// The label and text of each fact that there is.
    pub(crate) fn facts(&self) -> impl Iterator<Item = (&'static str, String)> {
        let facts = [
            ("status", Some(self.status.as_str().to_owned())),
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
            writeln!(out, "{:24} {:>12} {:>12} {:>10}", "technique", "calls", "successes", "seconds")?;
            for Statistic { name, calls, successes, seconds, .. } in &self.statistics {
                writeln!(out, "{name:24} {calls:>12} {successes:>12} {seconds:>10.4}")?;
            }
            writeln!(out)?;
        }
        for (label, text) in self.facts() {
            writeln!(out, "{label:10} {text}")?;
        }
        if let Some(values) = self.named_values().filter(|_| with_values) {
            writeln!(out)?;
            for (name, value) in values {
                writeln!(out, "{name:10} {}", rounded(value, DIGITS))?;
            }
        }
        Ok(())
    }

    /// An infinite number becomes `null`.
    pub(super) fn write_json(&self, out: &mut dyn Write, with_statistics: bool) -> io::Result<()> {
        let solution: Option<Map<String, Value>> = self
            .named_values()
            .map(|values| values.map(|(name, value)| (name.to_owned(), value.into())).collect());
        let mut report = json!({
            "status": self.status.as_str(),
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "nodes": self.nodes,
            "seconds": self.seconds,
            "message": self.message,
        });
        report["solution"] = solution.map_or(Value::Null, Value::Object);
        if with_statistics {
            let describe = |Statistic { name, calls, successes, seconds, .. }: &Statistic| json!({ "name": name, "calls": calls, "successes": successes, "seconds": seconds });
            report["statistics"] = self.statistics.iter().map(describe).collect();
        }
        writeln!(out, "{report}")
    }

    fn named_values(&self) -> Option<impl Iterator<Item = (&str, f64)>> {
        let names = self.model.variables().iter().map(|variable| variable.name());
        Some(names.zip(self.solution.as_ref()?.iter().copied()))
    }
}
