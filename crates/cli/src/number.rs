//! Numbers for people to read.

/// `value` to at most `digits` significant digits, with an exponent only where that is shorter.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    let value: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    match value.abs() {
        0.0 => "0".into(),
        1e-4..1e10 => format!("{value}"),
        _ => format!("{value:e}"),
    }
}

/// "1 row" or "2 rows".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
