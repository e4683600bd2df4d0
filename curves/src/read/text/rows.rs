//! From the lines of a table to the rows of a spool.

use std::ops::Range;

use slelab_models::Point;

use super::fields::{Delimiter, Kind};
use super::head::{Head, is_name};
use super::marks::Numbers;
use super::notation;
use super::number::{self, is_missing, is_number};
use crate::read::columns::Columns;
use crate::read::spool::{Cell, Gap, Spool};
use crate::read::{Options, Reading, excerpt, join};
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
    /// The lines before the first point, without their digits.
    titles: Vec<String>,
    text: Option<Text>,
}

/// The lines of words that stand among the points. They must be the same but for their digits.
struct Text {
    pattern: String,
    /// Whether it has been seen twice.
    is_repeated: bool,
    /// Whether the first has a number in it.
    may_be_a_point: bool,
    /// What is wrong with the first, if it is no line between curves.
    fault: Error,
}

impl Rows {
    /// Makes out the table, and reads what the head has of it.
    pub fn start(mut head: Head, options: &Options) -> Result<Self> {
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
            titles: above.iter().map(|(_, text)| pattern(text)).collect(),
            text: None,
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
        let (found, width) = (self.fields.len(), columns.labels.len());
        let field = |place: usize| &text[self.fields[place].clone()];
        let is_whole = found >= width && (width..found).all(|place| field(place).is_empty());
        let is_nan = |place: usize| is_missing(field(place)) && !field(place).is_empty();
        let all_nan = || (0..found).all(|place| is_missing(field(place))) && found > 1;
        if (is_whole && is_nan(columns.x) && is_nan(columns.y)) || (!is_whole && all_nan()) {
            self.spool.gap(Gap::Missing);
            return Ok(());
        }
        if !is_whole {
            let (length, text) = (if found < width { "short" } else { "long" }, excerpt(text));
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
                self.numbers.read(line, "the time", time).ok().or(number::moment(time))
            }
            time => time.and_then(number::moment),
        };
        self.spool.push(line, Point::new(x, y), order, |place| Cell::Text(field(place)))
    }

    /// Takes a line that is no point for one between curves, if it can be.
    fn take_text(&mut self, text: &str, fault: Error) -> Result<()> {
        let (fields, columns) = (self.delimiter.fields(text), &self.spool.columns);
        let starts_with_word =
            fields.first().is_some_and(|first| is_name(first) && !is_number(first));
        let is_rule = !text.contains(char::is_alphanumeric) && fields.len() == 1;
        let has_x = fields.get(columns.x).is_some_and(|x| is_number(x));
        if matches!(fault, Error::Temporary(_)) || has_x || !(starts_with_word || is_rule) {
            return Err(fault);
        }
        let pattern = pattern(text);
        match &mut self.text {
            Some(seen) if seen.pattern == pattern => seen.is_repeated = true,
            Some(_) => return Err(fault),
            None => {
                let (is_repeated, may_be_a_point) =
                    (self.titles.contains(&pattern), fields.iter().any(|field| is_number(field)));
                self.text = Some(Text { pattern, is_repeated, may_be_a_point, fault });
            }
        }
        self.spool.gap(Gap::Text);
        Ok(())
    }

    pub fn finish(mut self) -> Result<Reading> {
        self.numbers.finish()?;
        if self.numbers.has_thousands {
            self.spool.remarks.push("numbers have marks for thousands".to_owned());
        }
        match self.text {
            Some(Text { is_repeated: false, may_be_a_point: true, fault, .. }) => {
                return Err(fault);
            }
            Some(Text { is_repeated: false, fault, .. }) => self.spool.lone_text = Some(fault),
            _ => {}
        }
        join::join(self.spool)
    }
}

fn pattern(text: &str) -> String {
    text.trim().replace(|c: char| c.is_ascii_digit(), "")
}
