//! What is to be said of some fields at one level, whatever is done with their lines.

use serde_json::{Map, Value, json};
use slelab_models::Value::Number;
use slelab_models::field::{Filler, Remark};
use slelab_models::rough;

/// The remarks on all the fields so far.
#[derive(Default)]
pub struct Remarks {
    /// None for each field's median.
    asked: Option<f64>,
    levels: Vec<f64>,
    pixels: usize,
    gaps: usize,
    constant: usize,
    /// The fields that have one, and its pixels in all.
    plateaus: (usize, usize),
    /// The first, and the fields that have one.
    filler: Option<(Filler, usize)>,
    labels: Option<String>,
    /// The value that was taken against all others.
    pub(super) label: Option<f64>,
    /// The fields that are copies of earlier ones.
    pub copies: usize,
    repeating: usize,
}

impl Remarks {
    pub fn new(asked: Option<f64>, label: Option<f64>) -> Self {
        Self { asked, label, ..Self::default() }
    }

    pub fn add(&mut self, remark: Remark) {
        self.levels.push(remark.level);
        self.pixels += remark.pixels;
        self.gaps += remark.gaps;
        self.constant += usize::from(remark.is_constant);
        self.repeating += usize::from(remark.repeats_itself);
        self.plateaus.0 += usize::from(remark.plateau > 0);
        self.plateaus.1 += remark.plateau;
        if let Some(filler) = remark.filler {
            let (first, count) = self.filler.get_or_insert((filler, 0));
            *first = if first.is_floor { filler } else { *first };
            *count += 1;
        }
        self.labels = self.labels.take().or(remark.labels);
    }

    /// The number of fields.
    pub fn count(&self) -> usize {
        self.levels.len()
    }

    /// The fields and their levels, in words.
    pub fn subject(&self) -> String {
        let fields = format!("{} field{}", self.count(), if self.count() == 1 { "" } else { "s" });
        let range = [f64::min, f64::max]
            .map(|pick| self.levels.iter().copied().reduce(pick).unwrap_or_default());
        let [least, most] = range.map(Number);
        match (self.asked, self.label) {
            (Some(_), _) => format!("{fields} at the level {least}"),
            (None, Some(label)) => {
                format!("{fields}, with the label {} against all others", Number(label))
            }
            _ if least == most => format!("{fields} at the median level, {least}"),
            _ => {
                let [least, most] = range.map(rough);
                format!("{fields}, each at its median level, from {least} to {most}")
            }
        }
    }

    pub fn details(&self) -> Map<String, Value> {
        let common =
            self.levels.first().filter(|first| self.levels.iter().all(|level| level == *first));
        let details = [
            ("fields", json!(self.count())),
            ("level", json!(common)),
            ("levels", json!(self.levels)),
            ("gaps", json!(self.gaps)),
            ("copies", json!(self.copies)),
            ("plateau", json!(self.plateaus.1)),
        ];
        details.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
    }

    /// Some of the fields, as the subject of "has".
    fn some_have(&self, count: usize) -> String {
        match (count, self.count()) {
            (_, 1) => "the field has".to_owned(),
            (count, all) if count == all => "every field has".to_owned(),
            (1, all) => format!("1 of the {all} fields has"),
            (count, all) => format!("{count} of the {all} fields have"),
        }
    }

    fn about_constant(&self) -> Option<String> {
        let some_have = self.some_have(self.constant);
        (self.constant > 0).then(|| match self.label {
            _ if self.gaps == self.pixels => format!("{some_have} only gaps, and so no lines"),
            Some(label) => format!(
                "{some_have} the label {} nowhere or everywhere, and so no lines",
                Number(label)
            ),
            None => format!("{some_have} only one value, and so no lines"),
        })
    }

    fn about_filler(&self) -> Option<String> {
        let (Filler { value, .. }, count) = self.filler?;
        Some(format!(
            "{} a plateau at the value {1}, whose outline is among the lines. If it marks gaps, give --nodata {1}",
            self.some_have(count),
            Number(value)
        ))
    }

    fn about_repeats(&self) -> Option<String> {
        (self.repeating > 0).then(|| {
            format!(
                "{} rows or columns that recur, as when it is tiled or mirrored, so its parts are not independent: crop it",
                self.some_have(self.repeating)
            )
        })
    }

    /// Whether any pixel is a gap.
    pub(crate) fn has_gaps(&self) -> bool {
        self.gaps > 0
    }

    /// Why their lines can be given no verdict, if they cannot.
    pub fn obstacle(&self) -> Option<String> {
        let is_filled = self.filler.is_some_and(|(filler, _)| !filler.is_floor);
        let constant = self.about_constant().filter(|_| self.constant == self.count());
        constant
            .or_else(|| self.about_filler().filter(|_| is_filled))
            .or_else(|| self.about_repeats())
    }

    fn share(&self, pixels: usize) -> String {
        rough(100.0 * pixels as f64 / self.pixels as f64)
    }

    /// The doubts, and what was left out.
    pub fn warnings(&self) -> Vec<String> {
        let gaps = (self.gaps > 0 && self.gaps < self.pixels).then(|| {
            format!(
                "{} pixels, or {}% of all, are gaps, and are left out",
                self.gaps,
                self.share(self.gaps)
            )
        });
        let copies = (self.copies > 0).then(|| {
            format!(
                "{} the pixels of an earlier one, which may be turned or shifted. Such copies are left out",
                self.some_have(self.copies)
            )
        });
        self.doubts().into_iter().chain(gaps).chain(copies).chain(self.about_repeats()).collect()
    }

    /// Signs that the lines are not those that were meant.
    pub fn doubts(&self) -> Vec<String> {
        let plateau = (self.plateaus.0 > 0).then(|| {
            format!(
                "{} a plateau exactly at the level, of {}% of all pixels. Its outline is taken for the line",
                self.some_have(self.plateaus.0),
                self.share(self.plateaus.1)
            )
        });
        let is_told = plateau.is_some() && self.filler.is_some_and(|(filler, _)| filler.is_floor);
        let filler = self.about_filler().filter(|_| !is_told);
        [self.labels.clone(), self.about_constant(), plateau, filler]
            .into_iter()
            .flatten()
            .collect()
    }
}
