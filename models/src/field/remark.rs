//! What is to be said of a field at one level, whatever is done with its lines.

use super::{Field, Filler};
use crate::Value::Number;

/// What one field shows.
#[derive(Clone, Debug, PartialEq)]
pub struct Remark {
    /// The level that is used.
    pub level: f64,
    pub pixels: usize,
    pub gaps: usize,
    /// Whether it has no two values that differ.
    pub is_constant: bool,
    /// The pixels that are exactly at the level, if they are a plateau.
    pub plateau: usize,
    pub filler: Option<Filler>,
    /// If no level was asked for, and its values look like labels: a sentence that says so.
    pub labels: Option<String>,
    /// The same for a copy of it, if it has been looked for.
    pub fingerprint: Option<u64>,
    pub repeats_itself: bool,
}

impl Remark {
    pub fn of(field: &Field, asked: Option<f64>) -> Self {
        let level = asked.unwrap_or_else(|| field.median());
        let mut known = field.values().iter().filter(|value| !value.is_nan());
        let is_constant = known.next().is_none_or(|first| known.all(|value| value == first));
        let plateau = field.plateau(level).filter(|_| !is_constant);
        Self {
            level,
            pixels: field.values().len(),
            gaps: field.gaps(),
            is_constant,
            plateau: plateau.map_or(0, |plateau| plateau.pixels),
            filler: field.filler(plateau.map_or(level, |plateau| plateau.outline)),
            labels: asked
                .is_none()
                .then(|| field.labels())
                .flatten()
                .map(|labels| about_labels(&labels)),
            fingerprint: None,
            repeats_itself: false,
        }
    }

    pub fn look_for_repeats(&mut self, field: &Field) {
        self.fingerprint = (!self.is_constant).then(|| field.fingerprint());
        self.repeats_itself = field.repeats_itself();
    }
}

fn about_labels(labels: &[f64]) -> String {
    let named: Vec<_> = labels.iter().take(6).map(|&label| Number(label).to_string()).collect();
    format!(
        "a field has the {} values {}{}, which look like labels and not like heights: give --label N to take \
         one against all others, or --level if they are heights",
        labels.len(),
        named.join(", "),
        if labels.len() > named.len() { ", …" } else { "" }
    )
}

/// Advice that names the command's flags, as it reads for a job, which has keys.
pub fn in_keys(advice: &str) -> String {
    let keys = [
        ("--level", "`level`"),
        ("--label N", "`label`"),
        ("--periodic", "`periodic`"),
        ("--nodata ", "nodata = "),
        ("--pixel-aspect ", "pixel_aspect = "),
        ("--detrend plane", "detrend = \"plane\""),
    ];
    keys.iter().fold(advice.to_owned(), |advice, (flag, key)| advice.replace(flag, key))
}
