//! Values by name, as text and as JSON: the solution, further solutions, duals and reduced costs.

use std::io::{self, Write};

use bihull_bnb::{Duals, NoDuals};
use bihull_model::Model;
use serde::{Serialize, Serializer};

use crate::number::rounded;

/// Significant digits in text. JSON and solution files have them all.
pub(super) const DIGITS: usize = 10;

/// What a report holds besides its facts. The duals and the solutions are `None` unless they were asked for.
#[derive(Clone, Copy)]
pub(super) struct Answers<'a> {
    pub model: &'a Model,
    pub solution: Option<&'a [f64]>,
    pub duals: Option<&'a Result<Duals, NoDuals>>,
    pub solutions: Option<&'a [(f64, Vec<f64>)]>,
}

/// Written as it is walked: building a large model's map first would take longer than the time limit allows.
pub(super) enum Named<'a> {
    Variables(&'a Model, &'a [f64]),
    Rows(&'a Model, &'a [f64]),
}

impl Named<'_> {
    fn entries(&self) -> Box<dyn Iterator<Item = (&str, &f64)> + '_> {
        match *self {
            Self::Variables(model, values) => {
                Box::new(model.variables().iter().map(|x| x.name()).zip(values))
            }
            Self::Rows(model, values) => Box::new(model.rows().iter().map(|row| row.name()).zip(values)),
        }
    }

    fn write_text(&self, out: &mut dyn Write, heading: &str) -> io::Result<()> {
        writeln!(out, "{heading}")?;
        for (name, &value) in self.entries() {
            let text = if value.is_nan() { "not unique".to_owned() } else { rounded(value, DIGITS) };
            writeln!(out, "{name:10} {text}")?;
        }
        Ok(())
    }
}

impl Serialize for Named<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.entries())
    }
}

/// A key that was not asked for is left out.
#[derive(Serialize)]
pub(super) struct Json<'a> {
    solution: Option<Named<'a>>,
    #[serde(flatten)]
    duals: Option<JsonDuals<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    solutions: Option<Vec<JsonSolution<'a>>>,
}

#[derive(Serialize)]
struct JsonDuals<'a> {
    duals: Option<Named<'a>>,
    reduced_costs: Option<Named<'a>>,
    duals_message: Option<String>,
}

#[derive(Serialize)]
struct JsonSolution<'a> {
    objective: f64,
    solution: Named<'a>,
}

impl<'a> Answers<'a> {
    pub fn json(self) -> Json<'a> {
        let model = self.model;
        let duals = |found: &'a Result<Duals, NoDuals>| JsonDuals {
            duals: found.as_ref().ok().map(|duals| Named::Rows(model, duals.rows())),
            reduced_costs: found.as_ref().ok().map(|duals| Named::Variables(model, duals.reduced_costs())),
            duals_message: found.as_ref().err().map(ToString::to_string),
        };
        let solution = |(objective, values): &'a (f64, Vec<f64>)| JsonSolution {
            objective: *objective,
            solution: Named::Variables(model, values),
        };
        Json {
            solution: self.solution.map(|values| Named::Variables(model, values)),
            duals: self.duals.map(duals),
            solutions: self.solutions.map(|solutions| solutions.iter().map(solution).collect()),
        }
    }

    pub fn write_text(self, out: &mut dyn Write, with_values: bool) -> io::Result<()> {
        if let Some(values) = self.solution.filter(|_| with_values) {
            Named::Variables(self.model, values).write_text(out, "")?;
        }
        for (rank, (objective, values)) in (1..).zip(self.solutions.unwrap_or_default()).skip(1) {
            let heading = format!("\nsolution {rank}, worth {}", rounded(*objective, DIGITS));
            Named::Variables(self.model, if with_values { values } else { &[] }).write_text(out, &heading)?;
        }
        match self.duals {
            Some(Ok(duals)) => {
                Named::Rows(self.model, duals.rows())
                    .write_text(out, "\nduals (local, with the integers fixed)")?;
                Named::Variables(self.model, duals.reduced_costs()).write_text(out, "\nreduced costs")
            }
            Some(Err(cause)) => writeln!(out, "\nno duals: {cause}"),
            None => Ok(()),
        }
    }
}
