//! What a whole set of models shows.

use super::measure::{Record, Strength};
use crate::number::counted;

/// The hull helps a model if it closes more than this share of the gap.
const NOTICEABLE: f64 = 0.01;

pub(super) struct Summary<'a> {
    pub(super) models: Vec<(&'a str, &'a Strength)>,
    /// The shares closed by the cones, the hull and the joint hulls, for each model that has a gap.
    pub(super) closed: Vec<[f64; 3]>,
}

impl<'a> Summary<'a> {
    pub(super) fn new(records: &'a [Record]) -> Self {
        let models: Vec<_> =
            records.iter().filter_map(|record| Some((&*record.file, record.result.as_ref().ok()?))).collect();
        let closed = models
            .iter()
            .filter_map(|(_, s)| {
                Some([s.closed(s.root.cones)?, s.closed(s.root.hull)?, s.closed(s.root.joint)?])
            })
            .collect();
        Self { models, closed }
    }

    pub(super) fn sentences(&self) -> Vec<String> {
        let total = |count: fn(&Strength) -> usize| {
            self.models.iter().map(|(_, strength)| count(strength)).sum::<usize>()
        };
        let mut sentences = vec![format!(
            "{}, {} with a finite root gap. Bounds matter on {} of {}.",
            counted(self.models.len(), "model"),
            self.closed.len(),
            total(|strength| strength.root.bounded_products),
            counted(total(|strength| strength.root.products), "product"),
        )];
        if !self.closed.is_empty() {
            let mean = |i: usize| {
                100.0 * self.closed.iter().map(|shares| shares[i]).sum::<f64>() / self.closed.len() as f64
            };
            sentences.push(format!(
                "The hull closes over {}% of that gap on {}. On average it closes {:.1}%, and the global cones {:.1}%.",
                100.0 * NOTICEABLE,
                self.closed.iter().filter(|[_, hull, _]| *hull > NOTICEABLE).count(),
                mean(1),
                mean(0),
            ));
            sentences.push(format!(
                "The joint hulls close over {}% of it on {}, and {:.1}% on average.",
                100.0 * NOTICEABLE,
                self.closed.iter().filter(|[.., joint]| *joint > NOTICEABLE).count(),
                mean(2),
            ));
        }
        if self.models.iter().any(|(_, strength)| super::table::cells(strength).concat().contains('*')) {
            sentences.push("* Stopped before a proof: a longer --time-limit may improve it.".into());
        }
        sentences
    }
}
