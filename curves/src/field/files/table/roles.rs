//! What each column of a table of pixels is for.

use super::Sheet;
use crate::Result;
use crate::field::files::ruler::PAIRS;
use crate::file::unfit;
use crate::read::names::{ORDER, coordinate};
use crate::read::{Choice, Column, excerpt, listed};

pub const HOW: &str = "--columns X,Y,VALUE, by name or by number from 1";
/// What pandas calls the numbers of its rows.
const INDICES: [&str; 3] = ["index", "__index_level_0__", "unnamed:"];

/// A name's first word, in lower case, and the unit that may follow it.
pub fn word_and_unit(name: &str) -> (String, String) {
    let name = name.trim();
    let (word, unit) = name.split_once([' ', '[', '(', '/']).unwrap_or((name, ""));
    (word.to_lowercase(), unit.trim_matches([' ', '[', ']', '(', ')']).to_owned())
}

/// The column that has one of these names, as its first word if that settles it.
fn called(names: &[&str], wanted: &[&str]) -> Option<usize> {
    let found = coordinate(names, wanted);
    let is_first = |&column: &usize| wanted.contains(&word_and_unit(names[column]).0.as_str());
    found.iter().copied().find(is_first).or(found.first().copied())
}

/// The columns of x and y, if their names show them.
pub fn named_pair(names: &[&str]) -> Option<[usize; 2]> {
    let pair =
        |[x, y]: [&[&str]; 2]| Some([called(names, x)?, called(names, y)?]).filter(|[x, y]| x != y);
    PAIRS.into_iter().find_map(pair)
}

impl Sheet {
    pub(super) fn strs(&self) -> Vec<&str> {
        self.names.iter().map(String::as_str).collect()
    }

    pub(super) fn list(&self, columns: impl IntoIterator<Item = usize>) -> String {
        listed(columns.into_iter().map(|column| self.label(column)))
    }

    fn find(&self, column: &Column) -> Result<usize> {
        let all = 0..self.width();
        let (found, what) = match column {
            Column::Number(number) => {
                (Vec::from_iter(all.clone().find(|at| at + 1 == *number)), number.to_string())
            }
            Column::Name(name) => {
                let whole: Vec<_> =
                    all.clone().filter(|&at| self.names[at].to_lowercase() == *name).collect();
                let by_word = all.clone().filter(|&at| word_and_unit(&self.names[at]).0 == *name);
                (if whole.is_empty() { by_word.collect() } else { whole }, excerpt(name))
            }
        };
        match found[..] {
            [only] => Ok(only),
            [] => Err(unfit(format!("it has no column {what}, only {}", self.list(all)))),
            _ => Err(unfit(format!("each of {} may be {what}: give its number", self.list(found)))),
        }
    }

    /// The columns of x, y and the value, if the user has named them.
    pub(super) fn asked(&self, choice: &Choice) -> Result<Option<[usize; 3]>> {
        if !choice.names_columns() {
            return Ok(None);
        }
        match choice.columns.iter().map(|column| self.find(column)).collect::<Result<Vec<_>>>()?[..]
        {
            [x, y, value] if x != y && x != value && y != value => Ok(Some([x, y, value])),
            _ => Err(unfit(format!("a table of pixels takes three different columns: {HOW}"))),
        }
    }

    pub(super) fn is_time(&self, column: usize) -> bool {
        let word = word_and_unit(&self.names[column]).0;
        ORDER.contains(&word.as_str())
            || ["date", "sweep", "sample", "field"].contains(&word.as_str())
    }

    /// Whether a column rises by this much from each of the first `rows` to the next.
    pub(super) fn steps_by(&self, column: usize, step: f64, rows: u64) -> bool {
        let mut cells = self.cells();
        let mut at = |row: u64| cells.get(row, column).unwrap_or(f64::NAN);
        let first = at(0);
        (1..rows).all(|row| at(row) == first + step * row as f64)
    }

    /// The only one of these columns that can be the value. The first `rows` are one frame.
    pub(super) fn value_among(
        &self,
        mut columns: Vec<usize>,
        pair: [usize; 2],
        rows: u64,
    ) -> Result<usize> {
        let mut narrow = |is_out: &dyn Fn(usize) -> bool| {
            let left: Vec<_> = columns.iter().copied().filter(|&column| !is_out(column)).collect();
            columns = if left.is_empty() { std::mem::take(&mut columns) } else { left };
        };
        let steps_by = |column: usize, step: f64| self.steps_by(column, step, rows);
        let word = |column: usize| word_and_unit(&self.names[column]).0;
        let has_names = self.names.iter().any(|name| !name.is_empty());
        let is_index = |column: usize| {
            INDICES.contains(&word(column).as_str())
                || (has_names && column == 0 && word(0).is_empty())
        };
        narrow(&|column| is_index(column) || steps_by(column, 1.0));
        narrow(&|column| {
            PAIRS.as_flattened().iter().any(|names| names.contains(&word(column).as_str()))
        });
        narrow(&|column| self.faults[column].is_some() || self.validity(column).is_some());
        // A frame's time is constant in it, as is the z of a plane.
        let may_be_value =
            |column: usize| has_names && !self.is_time(column) && word(column) != "z";
        narrow(&|column| {
            (has_names || column < pair[0]) && !may_be_value(column) && steps_by(column, 0.0)
        });
        if let [only] = columns[..] {
            return Ok(only);
        }
        let [x, y] = pair.map(|column| column + 1);
        Err(unfit(format!(
            "it is a table of pixels, and each of {} may be their value: choose with {HOW}, such as \
             --columns {x},{y},{}",
            self.list(columns.iter().copied()),
            columns.first().map_or(3, |column| column + 1)
        )))
    }

    /// The test that a good pixel passes, if this is the column of that in a PIV program's export.
    pub(super) fn validity(&self, column: usize) -> Option<fn(f64) -> bool> {
        let has = |wanted: &str| self.names.iter().any(|name| word_and_unit(name).0 == wanted);
        let name = self.names[column].to_lowercase();
        match word_and_unit(&name).0.as_str() {
            "chc" | "valid" | "isvalid" | "is_valid" => Some(|flag| flag > 0.0),
            "vector" if name.starts_with("vector type") => Some(|flag| flag > 0.0),
            "mask" if has("u") && has("v") => Some(|flag| flag == 0.0),
            _ => None,
        }
    }
}
