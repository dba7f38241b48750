use crate::failure::Failure;

#[derive(clap::Args)]
pub(crate) struct Args {}

pub(crate) fn run(_args: &Args) -> Result<(), Failure> {
    Err(Failure::Input("`hull` is not built yet".into()))
}

/// Parses exactly `N` numbers, which `names` lists for the error message.
pub(crate) fn numbers<'a, const N: usize>(
    words: impl Iterator<Item = &'a str>,
    names: &str,
) -> Result<[f64; N], String> {
    let parse = |word: &str| word.trim().parse().map_err(|_| format!("{word:?} is not a number"));
    let values = words.map(parse).collect::<Result<Vec<f64>, _>>()?;
    values
        .try_into()
        .map_err(|values: Vec<f64>| format!("expected {N} numbers ({names}), found {}", values.len()))
}

/// Writes `a x + b y + c z + d` without its zero terms.
pub(crate) fn affine(row: [f64; 4], number: impl Fn(f64) -> String) -> String {
    let mut text = String::new();
    for (value, name) in row.into_iter().zip([" x", " y", " z", ""]).filter(|&(value, _)| value != 0.0) {
        text += match (text.is_empty(), value < 0.0) {
            (true, true) => "-",
            (true, false) => "",
            (false, true) => " - ",
            (false, false) => " + ",
        };
        text += &(number(value.abs()) + name);
    }
    if text.is_empty() { "0".into() } else { text }
}
