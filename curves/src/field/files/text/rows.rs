//! From lines to a sheet of numbers, with the places where something stood between its rows.

use std::ops::Range;

use super::top::Top;
use crate::field::files::table::Sheet;
use crate::field::{MOST_PIXELS, check_size};
use crate::file::unfit;
use crate::read::Choice;
use crate::read::text::fields::{Delimiter, Kind, width};
use crate::read::text::marks::Numbers;
use crate::read::text::number::is_missing;
use crate::read::text::timer::Timer;
use crate::{Decimal, Error, Result};

/// A sheet that is wider than this is no table, and so a frame of it is held to a field's limit.
const WIDEST_TABLE: usize = 1024;

pub struct Rows {
    decimal: Option<Decimal>,
    top: Top,
    body: Option<Body>,
    /// The line above the rows that may give their sizes.
    size_line: Option<SizeLine>,
}

pub struct SizeLine {
    text: String,
    pub sizes: Vec<u64>,
    /// What is wrong if it does not.
    pub fault: Error,
}

/// What a file's rows are, before it is known what they mean.
pub struct Written {
    pub sheet: Sheet,
    /// Whether its first column names the rows.
    pub is_labelled: bool,
    /// The rows that follow blank lines, comments or titles, with their lines.
    pub breaks: Vec<(u64, u64)>,
    pub size_line: Option<SizeLine>,
}

struct Body {
    delimiter: Delimiter,
    numbers: Numbers,
    sheet: Sheet,
    /// The cells of the first row up to its last that is not empty, and the most of any row.
    first_width: usize,
    widest: usize,
    /// The fewest cells of any row, empty or not, and its line.
    shortest: (usize, u64),
    first_text: String,
    breaks: Vec<(u64, u64)>,
    is_broken: bool,
    fields: Vec<Range<usize>>,
    /// For a column of dates.
    timer: Timer,
}

impl Rows {
    pub fn new(choice: &Choice) -> Self {
        Self { decimal: choice.decimal, top: Top::default(), body: None, size_line: None }
    }

    pub fn take(&mut self, line: u64, text: &str) -> Result<()> {
        let is_row = Kind::of(text) == Kind::Row;
        let Some(body) = &mut self.body else {
            match is_row.then(|| self.top.first_row(line, text)).transpose()?.flatten() {
                Some((delimiter, row)) => self.begin(delimiter, &row, text),
                None => self.top.keep(text),
            }
            return if self.body.is_some() { self.take(line, text) } else { Ok(()) };
        };
        let starts_with_number =
            text.trim_start_matches([' ', '-']).starts_with(|c: char| c.is_ascii_digit());
        let is_size_line = self.size_line.as_ref().is_some_and(|size| size.text == text);
        if !is_row || is_size_line || (!starts_with_number && self.top.has(text)) {
            body.is_broken = true;
            return Ok(());
        }
        let Err(fault) = body.split(line, text) else { return body.push(line, text) };
        if self.top.has(text) {
            body.is_broken = true;
            return Ok(());
        }
        let sizes: Option<Vec<u64>> =
            body.delimiter.fields(&body.first_text).iter().map(|size| size.parse().ok()).collect();
        match sizes
            .filter(|sizes| sizes.len() <= 3 && body.sheet.rows() == 1 && self.size_line.is_none())
        {
            None => Err(fault),
            Some(sizes) => {
                self.size_line =
                    Some(SizeLine { text: std::mem::take(&mut body.first_text), sizes, fault });
                self.body = None;
                self.take(line, text)
            }
        }
    }

    fn begin(&mut self, delimiter: Delimiter, row: &[&str], text: &str) {
        let names = self.top.names(delimiter, row.len());
        let names = names.or_else(|| self.top.names(delimiter, width(row)));
        let mut names = names.unwrap_or_default();
        names.resize(row.len(), String::new());
        self.body = Some(Body {
            delimiter,
            numbers: Numbers::new(
                self.decimal,
                delimiter == Delimiter::SEMICOLON,
                row.iter().copied(),
            ),
            sheet: Sheet::new(names),
            first_width: width(row),
            widest: 0,
            shortest: (usize::MAX, 0),
            first_text: text.to_owned(),
            breaks: Vec::new(),
            is_broken: false,
            fields: Vec::new(),
            timer: Timer::default(),
        });
    }

    pub fn finish(self) -> Result<Written> {
        let Some(mut body) = self.body else {
            return Err(self
                .size_line
                .map_or_else(|| unfit("it has no rows of numbers"), |size| size.fault));
        };
        body.numbers.finish()?;
        let (found, line) = body.shortest;
        if found < body.widest {
            return Err(Error::Line(
                line,
                format!("it has {found} values, and another row has {}", body.widest),
            ));
        }
        // Many programs end each row with the delimiter.
        body.sheet.names.truncate(body.widest);
        Ok(Written {
            sheet: body.sheet,
            is_labelled: self.top.is_labelled,
            breaks: body.breaks,
            size_line: self.size_line,
        })
    }
}

impl Body {
    /// Finds the line's cells, which must be as many as the first row has.
    fn split(&mut self, line: u64, text: &str) -> Result<()> {
        let is_closed = self.delimiter.split(text, &mut self.fields);
        let found = width(self.fields.iter().map(|field| &text[field.clone()]));
        if !is_closed || found > self.sheet.width() || self.fields.len() < self.first_width {
            let problem =
                format!("it has {found} values, and the first row has {}", self.first_width);
            return Err(Error::Line(line, problem));
        }
        self.widest = self.widest.max(found);
        self.shortest = self.shortest.min((self.fields.len(), line));
        Ok(())
    }

    fn push(&mut self, line: u64, text: &str) -> Result<()> {
        let row = self.sheet.rows();
        let columns = self.sheet.width();
        if std::mem::take(&mut self.is_broken) {
            self.breaks.push((row, line));
        }
        let height = row + 1 - self.breaks.last().map_or(0, |last| last.0);
        if columns > WIDEST_TABLE && (height - 1) * (columns as u64 - 2) > MOST_PIXELS {
            check_size(columns as u64, height)?;
        }
        for column in 0..columns {
            let cell = self.fields.get(column).map_or("", |field| &text[field.clone()]);
            let value = match self.numbers.read(line, "a value", cell) {
                Ok(value) => value,
                Err(_) if is_missing(cell) => f64::NAN,
                Err(fault) => {
                    self.sheet.faults[column].get_or_insert(fault);
                    self.timer.read(cell).unwrap_or(f64::NAN)
                }
            };
            self.sheet.push(value)?;
        }
        Ok(())
    }
}
