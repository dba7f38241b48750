//! The results for programs to read: JSON and CSV, with the same flat keys.

use std::io::{self, Write};

use bihull_model::Sense;
use serde_json::{Map, Value, json};

use super::measure::{Record, SEARCHES};

/// Every key is always present, and null if its value is missing or infinite.
fn columns(record: &Record, with_tree: bool) -> Map<String, Value> {
    let strength = record.result.as_ref().ok();
    let root = strength.map(|strength| strength.root);
    let columns = [
        ("file", json!(record.file)),
        ("sense", json!(strength.map(|s| if s.sense == Sense::Maximize { "maximize" } else { "minimize" }))),
        ("products", json!(root.map(|root| root.products))),
        ("bounded_products", json!(root.map(|root| root.bounded_products))),
        ("mccormick", json!(root.map(|root| root.mccormick))),
        ("cones", json!(root.map(|root| root.cones))),
        ("hull", json!(root.map(|root| root.hull))),
        ("joint", json!(root.map(|root| root.joint))),
        ("complete", json!(root.map(|root| root.is_complete))),
        ("best", json!(strength.and_then(|s| s.best.value))),
        ("best_is_proved", json!(strength.map(|s| s.best.is_proved))),
        ("cones_closed", json!(strength.and_then(|s| s.closed(s.root.cones)))),
        ("hull_closed", json!(strength.and_then(|s| s.closed(s.root.hull)))),
        ("joint_closed", json!(strength.and_then(|s| s.closed(s.root.joint)))),
    ];
    let mut columns: Map<_, _> = columns.into_iter().map(|(key, value)| (key.to_owned(), value)).collect();
    for (i, (name, ..)) in SEARCHES.iter().enumerate().filter(|_| with_tree) {
        let outcome = strength.and_then(|strength| strength.searches.get(i));
        columns.insert(format!("{name}_status"), json!(outcome.map(|outcome| outcome.status.name())));
        columns.insert(format!("{name}_nodes"), json!(outcome.map(|outcome| outcome.nodes)));
        columns.insert(format!("{name}_seconds"), json!(outcome.map(|outcome| outcome.seconds)));
    }
    columns.insert("error".into(), json!(record.result.as_ref().err()));
    columns
}

pub(super) fn to_json(record: &Record, with_tree: bool) -> Value {
    columns(record, with_tree).into()
}

pub(super) fn write_csv(out: &mut dyn Write, records: &[Record], with_tree: bool) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    for (i, row) in records.iter().map(|record| columns(record, with_tree)).enumerate() {
        if i == 0 {
            writer.write_record(row.keys())?;
        }
        writer.write_record(row.values().map(field))?;
    }
    writer.flush()
}

fn field(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        // A spreadsheet would run such a name as a formula.
        Value::String(text) if text.starts_with(['=', '+', '-', '@', '\t', '\r']) => format!("'{text}"),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}
