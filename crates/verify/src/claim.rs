//! What a proof states.

use std::fmt;

use bihull_model::Sense;

use crate::decimal::Decimal;
use crate::error::Checked;
use crate::polynomial::{Monomial, Polynomial};

/// What a proof states of the points that meet every row, bound and integrality exactly.
///
/// It displays as `objective >= B`, `objective <= B` or `infeasible`, with B as the proof writes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    sense: Sense,
    bound: Option<(String, Decimal)>,
}

impl Claim {
    /// Whether the model has no point.
    pub fn is_infeasible(&self) -> bool {
        self.bound.is_none()
    }

    /// The double nearest to the value that no point's objective betters. `None` if the model is infeasible.
    pub fn bound(&self) -> Option<f64> {
        self.bound.as_ref().map(|(_, exact)| exact.approximate())
    }

    pub(crate) fn parse(line: &str, sense: Sense) -> Checked<Self> {
        let relation = relation(sense);
        let bound = match line.split_ascii_whitespace().take(4).collect::<Vec<_>>()[..] {
            ["claim", "infeasible"] => None,
            ["claim", written, bound] if written == relation => Some((bound.into(), Decimal::parse(bound)?)),
            _ => return Err(format!("for this model, expected `claim {relation} B` or `claim infeasible`")),
        };
        Ok(Self { sense, bound })
    }

    /// The polynomial that is claimed to be nonnegative at every point.
    pub(crate) fn inequality(&self, objective: &Polynomial) -> Polynomial {
        let Some((_, bound)) = &self.bound else {
            return Polynomial::new(vec![(Monomial::ONE, Decimal::integer(-1))]);
        };
        let excess = objective.clone().plus(Monomial::ONE, -bound.clone());
        if self.sense == Sense::Minimize { excess } else { -excess }
    }
}

fn relation(sense: Sense) -> &'static str {
    if sense == Sense::Minimize { ">=" } else { "<=" }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.bound {
            Some((written, _)) => write!(f, "objective {} {written}", relation(self.sense)),
            None => write!(f, "infeasible"),
        }
    }
}
