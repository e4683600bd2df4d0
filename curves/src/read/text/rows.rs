//! From the lines of a table to the rows of a spool.

use std::ops::Range;

use slelab_models::Point;

use super::fields::{Delimiter, Kind};
use super::head::Head;
use super::marks::Numbers;
use super::notation;
use super::number::is_missing;
use super::timer::Timer;
use super::titles::Titles;
use crate::read::columns::Columns;
use crate::read::spool::{Cell, Gap, Spool};
use crate::read::{Choice, Reading, excerpt, join};
use crate::{Error, Result};

/// A table that is being read.
pub struct Rows {
    delimiter: Delimiter,
    /// Room for a line with its point unwrapped, if points are written as one thing.
    unwrapped: Option<String>,
    header: Vec<String>,
    fields: Vec<Range<usize>>,
    numbers: Numbers,
    spool: Spool,
    titles: Titles,
    timer: Timer,
}

impl Rows {
    /// Makes out the table, and reads what the head has of it.
    pub fn start(mut head: Head, options: &Choice) -> Result<Self> {
        let pair = head.unwrap_points();
        let layout = head.layout(&options.columns, pair)?;
        let columns = Columns::choose(&layout.table, &options.columns)?;
        let first = layout
            .table
            .rows
            .iter()
            .flat_map(|row| [columns.x, columns.y].map(|place| row.get(place)));
        let (above, below) =
            head.lines.split_at(head.lines.partition_point(|(line, _)| *line < layout.first_line));
        let titles = Titles::new(above, layout.delimiter, &columns);
        let mut rows = Self {
            delimiter: layout.delimiter,
            unwrapped: None,
            header: layout.header.iter().map(|&text| text.to_owned()).collect(),
            fields: Vec::new(),
            numbers: Numbers::new(
                options.decimal,
                layout.delimiter == Delimiter::SEMICOLON,
                first.flatten().copied(),
            ),
            spool: Spool::new(columns, "line"),
            titles,
            timer: Timer::default(),
        };
        if layout.header.len() > 1 {
            rows.spool.remarks.push(format!("the header has {} rows", layout.header.len()));
        }
        below.iter().try_for_each(|(line, text)| rows.take(*line, text))?;
        rows.unwrapped = pair.map(|_| String::new());
        Ok(rows)
    }

    pub fn take(&mut self, line: u64, text: &str) -> Result<()> {
        if let Some(mut plain) = self.unwrapped.take_if(|_| Kind::of(text) == Kind::Row) {
            notation::unwrap(text, &mut plain);
            let taken = self.take(line, &plain);
            self.unwrapped = Some(plain);
            return taken;
        }
        match Kind::of(text) {
            Kind::Blank => self.spool.gap(Gap::Break("blank lines")),
            Kind::Segment => self.spool.gap(Gap::Break("lines that start with >")),
            Kind::Comment(_) => self.spool.gap(Gap::Comment),
            Kind::Row if self.header.iter().any(|header| header == text) => {
                self.spool.gap(Gap::Break("the header"));
            }
            Kind::Row => {
                return self.take_point(line, text).or_else(|fault| self.take_text(text, fault));
            }
        }
        Ok(())
    }

    fn take_point(&mut self, line: u64, text: &str) -> Result<()> {
        if !self.delimiter.split(text, &mut self.fields) {
            return Err(Error::Line(line, "a quote is not closed".to_owned()));
        }
        let columns = &self.spool.columns;
        let found = self.fields.len();
        let width = columns.labels.len();
        let field = |place: usize| &text[self.fields[place].clone()];
        let is_whole = found >= width && (width..found).all(|place| field(place).is_empty());
        let is_nan = |place: usize| is_missing(field(place)) && !field(place).is_empty();
        let all_nan = || (0..found).all(|place| is_missing(field(place))) && found > 1;
        if (is_whole && is_nan(columns.x) && is_nan(columns.y)) || (!is_whole && all_nan()) {
            self.spool.gap(Gap::Missing);
            return Ok(());
        }
        if !is_whole {
            let length = if found < width { "short" } else { "long" };
            let text = excerpt(text);
            let problem = format!(
                "the row {text} is too {length}: it has {found} of the table's {width} columns. Mend \
                 it, or leave the line blank if another curve begins after it"
            );
            return Err(Error::Line(line, problem));
        }
        let x = self.numbers.read(line, "x", field(columns.x))?;
        let y = self.numbers.read(line, "y", field(columns.y))?;
        let is_grouped = self.numbers.has_thousands;
        let order = match columns.order.map(field) {
            // A column of whole numbers and thousands would pass for one of fractions.
            Some(time) if is_grouped => {
                self.numbers.read(line, "the time", time).ok().or(super::number::moment(time))
            }
            time => time.and_then(|time| self.timer.order(time)),
        };
        self.spool.push(line, Point::new(x, y), order, |place| Cell::Text(field(place)))
    }

    /// Takes a line that is no point for one between curves, if it can be.
    fn take_text(&mut self, text: &str, fault: Error) -> Result<()> {
        self.titles.take(text, &self.delimiter.fields(text), &self.spool, fault)?;
        self.spool.gap(Gap::Text);
        Ok(())
    }

    pub fn finish(mut self) -> Result<Reading> {
        self.numbers.finish()?;
        if self.numbers.has_thousands {
            self.spool.remarks.push("numbers have marks for thousands".to_owned());
        }
        self.spool.lone_text = self.titles.finish()?;
        join::join(self.spool)
    }
}
