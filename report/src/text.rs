//! Numbers and names as a reader sees them.

use std::collections::HashSet;

/// What an observable is called in a table or on an axis. A midpoint's coordinates are written as
/// in the paper.
pub fn label(name: &str) -> String {
    match name {
        "x" | "y" | "r" => name.to_uppercase(),
        "theta" => "θ".to_owned(),
        _ => name.replace('@', " at ").replace('=', " = "),
    }
}

/// A name without the characters that XML forbids or that would break a line.
pub(crate) fn printable(name: &str) -> String {
    let forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    name.replace(forbidden, " ")
}

/// A name of at most `length` characters. The middle goes, as jobs of a sweep differ at the end.
pub(crate) fn shortened(name: &str, length: usize) -> String {
    let letters: Vec<char> = printable(name).chars().collect();
    if letters.len() <= length {
        return letters.into_iter().collect();
    }
    let kept = (length - 1) / 2;
    letters[..kept].iter().chain(&['…']).chain(&letters[letters.len() - kept..]).collect()
}

/// A number to this many decimals, with a true minus sign and no negative zero.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let negative = value < 0.0 && digits.contains(|c| matches!(c, '1'..='9'));
    if negative { format!("−{digits}") } else { digits }
}

/// A number to three significant digits, without trailing zeros.
pub(crate) fn rounded(value: f64) -> String {
    let value: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    slelab_models::Value::Number(value).to_string()
}

/// An error or a p-value, to two significant digits.
pub fn two_figures(value: f64) -> String {
    let text = format!("{value:.1e}");
    if value != 0.0 && value < 1e-4 { text } else { text.parse().unwrap_or(value).to_string() }
}

/// `value ± error`, both to the error's second digit.
pub(crate) fn estimate(value: f64, error: Option<f64>) -> String {
    match error {
        Some(error) if error > 0.0 => {
            let decimals = (1.0 - error.log10().floor()).clamp(0.0, 14.0) as usize;
            format!("{} ± {}", fixed(value, decimals), fixed(error, decimals))
        }
        _ => fixed(value, 4),
    }
}

/// The exponent of a limit, which has no error if it is known beforehand.
pub(crate) fn exponent(limit: &slelab_stats::Limit) -> String {
    match limit.exponent_error {
        0.0 => rounded(limit.exponent),
        error => estimate(limit.exponent, Some(error)),
    }
}

/// A count with its thousands set apart.
pub(crate) fn count(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", count(number / 1000), number % 1000),
    }
}

pub(crate) fn duration(seconds: f64) -> String {
    match seconds {
        ..120.0 => format!("{} s", fixed(seconds, 1)),
        120.0..7200.0 => format!("{:.1} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

/// Gives out file names that are distinct even where letter case is ignored.
#[derive(Default)]
pub(crate) struct FileNames(HashSet<String>);

impl FileNames {
    /// `kind-name.svg`, with only ASCII letters, digits and inner dots left of the name.
    pub fn svg(&mut self, kind: &str, name: &str) -> String {
        let name = name.to_ascii_lowercase();
        let words = name.split(|c: char| !c.is_ascii_alphanumeric() && c != '.');
        let words = words.map(|word| word.trim_matches('.')).filter(|word| !word.is_empty());
        let mut stem = [kind].into_iter().chain(words).collect::<Vec<_>>().join("-");
        stem.truncate(100);
        let (mut file, mut copy) = (format!("{stem}.svg"), 1);
        while !self.0.insert(file.clone()) {
            copy += 1;
            file = format!("{stem}-{copy}.svg");
        }
        file
    }
}
