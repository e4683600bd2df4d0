//! A table's rows in temporary files, with all that may tell its curves apart.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use slelab_models::Point;

use super::columns::{Claim, Columns};
use super::text::number::{self, is_missing};
use crate::tape::{Reader, Tape};
use crate::{Error, Result};

/// The largest coordinate. Fourth powers of lengths must stay finite.
const LARGEST: f64 = 1e30;
/// Whether an id repeats is seen from this many rows, and this many names are numbered in order.
pub const WATCHED: u64 = 1 << 17;

pub struct Spool {
    pub columns: Columns,
    pub rows: u64,
    /// x and y of each row.
    pub points: Tape,
    /// The column of the order, unless a row has no number in it.
    pub times: Option<Tape>,
    /// One for each of the columns' `ids`.
    pub ids: Vec<Id>,
    /// The rows between breaks, between comments, between lines of text, and between falls in time.
    pub breaks: Runs,
    pub comments: Runs,
    pub texts: Runs,
    pub restarts: Runs,
    /// What the breaks are, in words.
    pub kinds_of_break: Vec<&'static str>,
    /// What is wrong with the only line of text, unless curves end there.
    pub lone_text: Option<Error>,
    pub missing_points: u64,
    pub has_depth: bool,
    /// What else is to be said of the reading.
    pub remarks: Vec<String>,
    /// What a place in the file is called, and each row's place less its number.
    unit: &'static str,
    places: Runs,
    /// Whether a break, a comment and a line of text have come since the last row.
    pending: [bool; 3],
    pending_kind: Option<&'static str>,
    last_time: f64,
    first_depth: Option<f64>,
}

/// What stands between two rows.
pub enum Gap {
    Break(&'static str),
    /// A point whose x and y are both NaN.
    Missing,
    Comment,
    Text,
}

#[derive(Clone, Copy)]
pub enum Cell<'a> {
    Text(&'a str),
    Number(f64),
}

/// A column that may be the curve's id.
pub struct Id {
    pub place: usize,
    pub claim: Claim,
    pub runs: Runs,
    /// Whether any of the first rows has the id of an earlier one.
    pub repeats: bool,
    /// The rows that have none, and the place of the first.
    pub missing: (u64, u64),
    seen: HashSet<u64>,
    last_text: String,
    /// The keys of names, by their hashes.
    names: HashMap<u64, u64>,
}

/// A key for each row, kept as the rows at which it changes.
#[derive(Default)]
pub struct Runs {
    tape: Tape,
    last: Option<u64>,
}

/// The keys of rising rows.
pub struct RunReader<'a> {
    reader: Reader<'a>,
    count: u64,
    /// The number of runs that have begun, the key of the last, and the row of the next.
    pub begun: u64,
    key: u64,
    next: u64,
}

impl Spool {
    pub fn new(columns: Columns, unit: &'static str) -> Self {
        Self {
            rows: 0,
            points: Tape::default(),
            times: columns.order.map(|_| Tape::default()),
            ids: columns.ids.iter().map(|&(place, claim)| Id::new(place, claim)).collect(),
            breaks: Runs::default(),
            comments: Runs::default(),
            texts: Runs::default(),
            restarts: Runs::default(),
            kinds_of_break: Vec::new(),
            lone_text: None,
            missing_points: 0,
            has_depth: false,
            remarks: Vec::new(),
            unit,
            places: Runs::default(),
            pending: [false; 3],
            pending_kind: None,
            last_time: f64::NEG_INFINITY,
            first_depth: None,
            columns,
        }
    }

    pub fn gap(&mut self, gap: Gap) {
        let kind = match gap {
            Gap::Comment => return self.pending[1] = true,
            Gap::Text => return self.pending[2] = true,
            Gap::Break(kind) => kind,
            Gap::Missing => {
                self.missing_points += 1;
                "rows of NaN"
            }
        };
        self.pending_kind.get_or_insert(kind);
        self.pending[0] = true;
    }

    /// Adds the row at this place of the file. `cell` gives its other columns.
    #[inline]
    pub fn push<'a>(
        &mut self,
        place: u64,
        point: Point,
        time: Option<f64>,
        cell: impl Fn(usize) -> Cell<'a>,
    ) -> Result<()> {
        if !(point.x.abs() <= LARGEST && point.y.abs() <= LARGEST) {
            let (name, value) =
                if point.x.abs() <= LARGEST { ("y", point.y) } else { ("x", point.x) };
            let why = if value.is_finite() {
                format!("beyond the limit of {LARGEST:e}")
            } else {
                "which is not a finite number".to_owned()
            };
            return Err(self.fault(place, format!("{name} is \"{value:e}\", {why}")));
        }
        let row = self.rows;
        self.points.push(point.x)?;
        self.points.push(point.y)?;
        self.places.set(row, place - row)?;
        if row == 0 || self.pending != [false; 3] {
            let kind = self
                .pending_kind
                .take()
                .filter(|kind| row > 0 && !self.kinds_of_break.contains(kind));
            self.kinds_of_break.extend(kind);
            let runs = [&mut self.breaks, &mut self.comments, &mut self.texts];
            for (runs, is_due) in runs.into_iter().zip(std::mem::take(&mut self.pending)) {
                runs.set(row, if is_due { row } else { runs.last.unwrap_or(0) })?;
            }
        }
        self.push_time(place, time)?;
        for id in &mut self.ids {
            id.push(row, place, cell(id.place))?;
        }
        if let Some(depth) =
            self.columns.z.filter(|_| !self.has_depth).and_then(|z| cell(z).number())
        {
            self.has_depth = !depth.is_nan() && *self.first_depth.get_or_insert(depth) != depth;
        }
        self.rows += 1;
        Ok(())
    }

    #[inline]
    fn push_time(&mut self, place: u64, time: Option<f64>) -> Result<()> {
        let (Some(times), Some(column)) = (&mut self.times, self.columns.order) else {
            return Ok(());
        };
        let Some(time) = time.filter(|time| time.is_finite()) else {
            let label = &self.columns.labels[column];
            if self.columns.is_order_given {
                return Err(self.fault(
                    place,
                    format!("{label} has no number, so the point has no place in its curve"),
                ));
            }
            self.remarks.push(format!(
                "{label} orders nothing, as {} {place} has no number in it",
                self.unit
            ));
            (self.times, self.restarts) = (None, Runs::default());
            return Ok(());
        };
        if self.rows == 0 || time < self.last_time {
            self.restarts.set(self.rows, self.rows)?;
        }
        self.last_time = time;
        // Zero has two signs, which must not be sorted apart.
        times.push(time + 0.0)
    }

    pub fn fault(&self, place: u64, problem: String) -> Error {
        match self.unit {
            "line" => Error::Line(place, problem),
            unit => Error::Unfit(format!("{unit} {place}: {problem}")),
        }
    }

    /// Where in the file a row is, in words.
    pub fn place_of(&self, row: u64) -> Result<String> {
        Ok(format!("{} {}", self.unit, row + self.places.reader().key(row)?))
    }
}

impl Cell<'_> {
    fn number(self) -> Option<f64> {
        match self {
            Self::Text(text) => number::parse(text),
            Self::Number(number) => Some(number),
        }
    }
}

impl Id {
    /// The key of a row that has no id.
    pub const MISSING: u64 = 0;

    fn new(place: usize, claim: Claim) -> Self {
        let (runs, seen, last_text, names) = Default::default();
        Self { place, claim, runs, repeats: false, missing: (0, 0), seen, last_text, names }
    }

    #[inline]
    fn push(&mut self, row: u64, place: u64, cell: Cell<'_>) -> Result<()> {
        let key = match (cell, self.runs.last) {
            (Cell::Text(text), Some(last)) if text == self.last_text => last,
            _ => self.key(cell),
        };
        if key == Self::MISSING {
            self.missing =
                (self.missing.0 + 1, if self.missing.0 == 0 { place } else { self.missing.1 });
        } else if !self.repeats && row < WATCHED {
            self.repeats = !self.seen.insert(key);
        }
        self.runs.set(row, key)
    }

    /// Whole numbers sort by their values, and then names in the order in which they come.
    fn key(&mut self, cell: Cell<'_>) -> u64 {
        let hasher = BuildHasherDefault::<DefaultHasher>::new();
        if let Cell::Text(text) = cell {
            text.clone_into(&mut self.last_text);
        }
        // 7 and 7.0 are one id, but 1.1 and 1.10 are two, as are numbers too long for a float.
        let hash = match (cell.number(), cell) {
            (Some(whole), _) if whole.fract() == 0.0 && whole.abs() < 1e15 => {
                return (whole + 2e15) as u64;
            }
            (_, Cell::Text(text)) if is_missing(text) => return Self::MISSING,
            (_, Cell::Number(number)) if number.is_nan() => return Self::MISSING,
            (_, Cell::Text(text)) => hasher.hash_one(text),
            (_, Cell::Number(number)) => hasher.hash_one(number.to_bits()),
        };
        let count = self.names.len() as u64;
        if count < WATCHED {
            return *self.names.entry(hash).or_insert((1 << 52) + count);
        }
        self.names.get(&hash).copied().unwrap_or(hash | 1 << 63)
    }
}

impl Runs {
    /// Gives this row and those after it a key. The first must be row 0.
    #[inline]
    fn set(&mut self, row: u64, key: u64) -> Result<()> {
        if self.last.replace(key) != Some(key) {
            [row, key].into_iter().try_for_each(|bits| self.tape.push(f64::from_bits(bits)))?;
        }
        Ok(())
    }

    pub fn count(&self) -> u64 {
        self.tape.len() / 2
    }

    pub fn reader(&self) -> RunReader<'_> {
        let next = if self.count() == 0 { u64::MAX } else { 0 };
        RunReader { reader: self.tape.reader(), count: self.count(), begun: 0, key: 0, next }
    }
}

impl RunReader<'_> {
    #[inline]
    pub fn key(&mut self, row: u64) -> Result<u64> {
        while row >= self.next {
            self.key = self.reader.get(2 * self.begun + 1)?.to_bits();
            self.begun += 1;
            self.next = if self.begun < self.count {
                self.reader.get(2 * self.begun)?.to_bits()
            } else {
                u64::MAX
            };
        }
        Ok(self.key)
    }

    /// The first row that has another key than the last that was asked for.
    pub fn next_change(&self) -> u64 {
        self.next
    }
}
