//! A table's rows in temporary files, with all that may tell its curves apart.

mod id;
mod runs;

use slelab_models::Point;

pub use self::id::{Id, WATCHED};
pub use self::runs::{RunReader, Runs};
use super::columns::Columns;
use super::text::number;
use crate::tape::Tape;
use crate::{Error, Result, fault_of};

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
        let [parting, comment, text] = &mut self.pending;
        let kind = match gap {
            Gap::Comment => return *comment = true,
            Gap::Text => return *text = true,
            Gap::Break(kind) => kind,
            Gap::Missing => {
                self.missing_points += 1;
                "rows of NaN"
            }
        };
        self.pending_kind.get_or_insert(kind);
        *parting = true;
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
        if let Some(problem) = fault_of(point) {
            return Err(self.fault(place, problem));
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
            id.push(row, place, cell(id.column))?;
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
