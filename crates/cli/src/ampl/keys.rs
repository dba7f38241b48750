//! The `key=value` options of the AMPL protocol.

use std::io::{self, Write};

use clap::{CommandFactory, Parser};

use crate::failure::Failure;
use crate::solve::Settings;

const OPTIONS_VARIABLE: &str = "bihull_options";
const DUALS: &str = "--duals";

/// What other AMPL solvers call our options.
const SYNONYMS: [(&str, &str); 7] = [
    ("timelimit", "time_limit"),
    ("timelim", "time_limit"),
    ("nodelimit", "node_limit"),
    ("nodelim", "node_limit"),
    ("mipgap", "gap"),
    ("mipgapabs", "absolute_gap"),
    ("feastol", "feasibility_tolerance"),
];

/// The keys whose values are whole numbers, which callers may write as `1e6` or `4.0`.
const COUNTS: [&str; 6] = ["node_limit", "threads", "solutions", "outlev", "wantsol", "objno"];

#[derive(Parser)]
#[command(no_binary_name = true, args_override_self = true, disable_help_flag = true)]
pub(super) struct Keys {
    #[command(flatten)]
    pub(super) settings: Settings,
    /// 0 logs only warnings, 1 progress, 2 and 3 more detail
    #[arg(long, default_value_t = 1)]
    pub(super) outlev: u8,
    /// Without -AMPL, the sum of: 1 to write STUB.sol, 2 to print the values, 8 to print no message
    #[arg(long, default_value_t = 0, value_parser = clap::value_parser!(u8).range(..16))]
    pub(super) wantsol: u8,
    /// The objective to optimise, counted from 1; 0 for none
    #[arg(long)]
    pub(super) objno: Option<u32>,
    /// Print the version; takes no value
    #[arg(long)]
    pub(super) version: bool,
}

impl Keys {
    /// The keys of the environment and then of `arguments`, which override them.
    pub(super) fn read(arguments: &[String]) -> Result<Self, Failure> {
        let mut words =
            split_quoted(&std::env::var_os(OPTIONS_VARIABLE).unwrap_or_default().to_string_lossy());
        words.extend(arguments.iter().flat_map(|argument| split_argument(argument)));
        Self::try_parse_from(flags(&words)?).map_err(|error| {
            Failure::Input(error.to_string().trim_start_matches("error: ").trim_end().to_owned())
        })
    }

    /// Writes each key with its meaning.
    pub(super) fn describe(out: &mut dyn Write) -> io::Result<()> {
        for argument in Self::command().get_arguments() {
            let help = argument.get_help().map(ToString::to_string).unwrap_or_default();
            writeln!(out, "{:22} {help}", argument.get_id().as_str())?;
        }
        SYNONYMS.iter().try_for_each(|(synonym, key)| writeln!(out, "{synonym:22} The same as {key}"))
    }
}

fn known_keys() -> Vec<String> {
    Keys::command().get_arguments().map(|argument| argument.get_id().to_string()).collect()
}

/// The key that `given` spells.
fn known_key(given: &str) -> Option<String> {
    let key = given.to_ascii_lowercase().replace('-', "_");
    let key = SYNONYMS.iter().find(|(synonym, _)| *synonym == key).map_or(key.as_str(), |entry| entry.1);
    known_keys().into_iter().find(|known| known == key)
}

/// Splits at blanks that are not in quotes, and drops the quotes. A quote opens only where a word or a value begins.
fn split_quoted(text: &str) -> Vec<String> {
    let (mut words, mut word, mut quote) = (Vec::new(), String::new(), None);
    for letter in text.chars() {
        match (quote, letter) {
            (None, '"' | '\'') if word.is_empty() || word.ends_with('=') => quote = Some(letter),
            (Some(open), _) if letter == open => quote = None,
            (None, _) if letter.is_whitespace() => words.push(std::mem::take(&mut word)),
            _ => word.push(letter),
        }
    }
    words.push(word);
    words.retain(|word| !word.is_empty());
    words
}

/// An argument holds several options, or one value with blanks that the shell has unquoted: `start=my plan.sol`.
fn split_argument(argument: &str) -> Vec<String> {
    let words = split_quoted(argument);
    let is_option = |word: &String| word.contains('=') || known_key(word).is_some();
    match &words[..] {
        [first, rest @ ..] if !rest.is_empty() && !rest.iter().any(is_option) => {
            let is_key_alone = first.ends_with('=') || known_key(first).is_some();
            if is_key_alone { words } else { vec![argument.to_owned()] }
        }
        _ => words,
    }
}

/// Takes `key=value`, `key = value` and `key value` as the flag `--key=value`.
fn flags(words: &[String]) -> Result<Vec<String>, Failure> {
    let mut parts = words.iter().flat_map(|word| word.splitn(2, '=')).filter(|part| !part.is_empty());
    // AMPL's solvers return duals unasked.
    let mut flags = vec![DUALS.to_owned()];
    while let Some(given) = parts.next() {
        let key = known_key(given).ok_or_else(|| {
            Failure::Input(format!("there is no option `{given}`; there are {}", known_keys().join(", ")))
        })?;
        if key == "version" {
            flags.push("--version".into());
            continue;
        }
        let value =
            parts.next().ok_or_else(|| Failure::Input(format!("the option `{given}` needs a value")))?;
        if key == "duals" {
            flags.retain(|flag| flag != DUALS);
            let is_on = !["0", "0.0", "false", "no"].contains(&value.to_ascii_lowercase().as_str());
            flags.extend(is_on.then(|| DUALS.to_owned()));
            continue;
        }
        let count = whole_number(value).filter(|_| COUNTS.contains(&key.as_str()));
        let value = count.map_or(value.to_owned(), |count| count.to_string());
        flags.push(format!("--{}={value}", key.replace('_', "-")));
    }
    Ok(flags)
}

/// Saturates, so that `1e30` is no limit.
fn whole_number(text: &str) -> Option<u64> {
    text.parse::<f64>().ok().filter(|&value| value >= 0.0 && value == value.floor()).map(|value| value as u64)
}
