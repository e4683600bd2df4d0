//! Making out a file's table from its first lines: the delimiter, the header, the first point.

use std::collections::BTreeMap;

use super::fields::{Delimiter, Kind};
use super::names::{Column, names_both};
use super::number;
use crate::{Error, Result};

/// The table is made out from this many rows, or from as many as this many bytes hold.
const ROWS: usize = 1000;
const BYTES: usize = 4 << 20;

/// A file's first lines, with their numbers.
#[derive(Default)]
pub struct Head {
    pub lines: Vec<(u64, String)>,
    rows: usize,
    bytes: usize,
}

/// What the head shows.
pub struct Table<'a> {
    pub delimiter: Delimiter,
    pub header: Option<Header<'a>>,
    /// The lines before this one are titles, comments and the header.
    pub first_line: u64,
    /// The rows that are plainly points. There is at least one, and all are equally wide.
    pub rows: Vec<Vec<&'a str>>,
}

/// The line that names the columns.
pub struct Header<'a> {
    pub line: u64,
    pub text: &'a str,
    pub names: Vec<&'a str>,
}

impl Head {
    /// Adds a line, and says whether there are enough.
    pub fn push(&mut self, number: u64, line: &str) -> bool {
        self.lines.push((number, line.to_owned()));
        self.rows += usize::from(Kind::of(line) == Kind::Row);
        self.bytes += line.len() + size_of::<(u64, String)>();
        self.rows >= ROWS || self.bytes >= BYTES
    }

    /// The header is known by x and y, or by the columns that the user `asked` for.
    pub fn table(&self, asked: &[Column]) -> Result<Table<'_>> {
        let (delimiter, mut rows) = self.likeliest_rows().ok_or_else(|| self.no_points())?;
        let numbered = numbers_the_columns(&rows)?.then(|| rows.remove(0).0);
        let width = rows[0].1.len();
        let mostly_numbers = |&column: &usize| {
            2 * rows.iter().filter(|(_, row)| is_number(row[column])).count() > rows.len()
        };
        let numeric: Vec<_> = (0..width).filter(mostly_numbers).collect();
        let complete = |row: &[&str]| numeric.iter().all(|&column| is_number(row[column]));
        let first = rows.iter().position(|(_, row)| complete(row)).unwrap_or(0);
        rows.drain(..first);
        let above: Vec<_> = self.lines.iter().filter(|(line, _)| *line < rows[0].0).collect();

        let headers =
            || above.iter().rev().filter_map(|(line, text)| header(*line, text, delimiter, width));
        let unnamed = |header: &Header<'_>| {
            Some(header.line) == numbered
                || (Kind::of(header.text) == Kind::Row
                    && header.names.len() == width
                    && !may_be_a_point(&delimiter.fields(header.text), width)
                    && numeric.iter().any(|&c| is_name(header.names[c])))
        };
        let header = headers().find(|header| names_both(&header.names, asked));
        let header = header.or_else(|| headers().find(unnamed));

        // What may be a damaged point must be refused as one, not passed over as a title.
        let is_no_title = |(line, text): &&&(u64, String)| match &header {
            Some(header) if Kind::of(header.text) == Kind::Row => *line > header.line,
            _ => Kind::of(text) == Kind::Row && may_be_a_point(&delimiter.fields(text), width),
        };
        let first_line = above.iter().find(is_no_title).map_or(rows[0].0, |(line, _)| *line);
        Ok(Table {
            delimiter,
            header,
            first_line,
            rows: rows.into_iter().map(|(_, row)| row).collect(),
        })
    }

    /// The delimiter and width that give the most rows of two numbers or more, and of those the
    /// least other text; and these rows.
    fn likeliest_rows(&self) -> Option<(Delimiter, Vec<Row<'_>>)> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (rank, delimiter) in Delimiter::ALL.into_iter().enumerate() {
            for (line, text) in self.rows() {
                let row = delimiter.fields(text);
                if row.iter().filter(|field| is_number(field)).count() >= 2 {
                    groups.entry((rank, row.len())).or_default().push((*line, row));
                }
            }
        }
        let best = groups.into_iter().min_by_key(|((rank, _), rows)| {
            let fields = rows.iter().flat_map(|(_, row)| row);
            let words = fields.filter(|field| !field.is_empty() && !is_number(field)).count();
            (usize::MAX - rows.len(), words, *rank, rows[0].0)
        });
        best.map(|((rank, _), rows)| (Delimiter::ALL[rank], rows))
    }

    fn rows(&self) -> impl Iterator<Item = &(u64, String)> {
        self.lines.iter().filter(|(_, text)| Kind::of(text) == Kind::Row)
    }

    fn no_points(&self) -> Error {
        let expected = "a point is a line with two numbers, x and y, and a comma, a semicolon, a \
                        tab or spaces between them";
        let has_digit = |(_, text): &&(u64, String)| text.contains(|c: char| c.is_ascii_digit());
        match self.rows().find(has_digit) {
            Some((line, text)) => {
                Error::Line(*line, format!("{} is no point: {expected}", super::excerpt(text)))
            }
            None => Error::Unfit(format!("it has no points: {expected}")),
        }
    }
}

type Row<'a> = (u64, Vec<&'a str>);

fn is_number(field: &str) -> bool {
    number::parse(field).is_some()
}

/// A word, but none that stands for a missing value.
fn is_name(field: &str) -> bool {
    let missing = ["na", "n/a", "#n/a", "null", "none", "missing"];
    field.contains(char::is_alphabetic) && !missing.contains(&field.to_lowercase().as_str())
}

fn may_be_a_point(fields: &[&str], width: usize) -> bool {
    let starts_as_number = |field: &&str| {
        field.trim_start_matches(['+', '-', '.']).starts_with(|c: char| c.is_ascii_digit())
    };
    fields.first().is_none_or(|first| is_number(first) || starts_as_number(first))
        || (fields.len() == width && fields.iter().any(|field| is_number(field)))
        || !fields.iter().any(|field| is_name(field))
}

/// A line as a header. A comment is one only if it has a name for each column, and may set them
/// off in a way of its own, as with `numpy.savetxt`.
fn header(line: u64, text: &str, delimiter: Delimiter, width: usize) -> Option<Header<'_>> {
    let names = |text, delimiter: Delimiter| {
        let mut names = delimiter.fields(text);
        // Units: "x (mm)  y (mm)".
        names.retain(|name| delimiter != Delimiter::Blanks || !name.starts_with(['(', '[']));
        names
    };
    let fitting = |text| {
        let splits = [delimiter].into_iter().chain(Delimiter::ALL).map(|other| names(text, other));
        splits.into_iter().find(|names| names.len() == width)
    };
    let names = match Kind::of(text) {
        Kind::Blank => return None,
        Kind::Row => Some(names(text, delimiter))
            .filter(|names| names.len() > 1)
            .or_else(|| fitting(text))?,
        Kind::Comment(text) => fitting(text.split_once(": ").map_or(text, |(_, rest)| rest))?,
    };
    Some(Header { line, text, names })
}

/// Whether the first row is the header that pandas gives an array: `,0,1`. Without the index
/// column it is `0,1`, which may as well be a point.
fn numbers_the_columns(rows: &[Row<'_>]) -> Result<bool> {
    let [(line, first), rest @ ..] = rows else { return Ok(false) };
    let names = first.strip_prefix(&[""]).unwrap_or(first);
    if rest.is_empty() || !names.iter().zip(0..).all(|(name, count)| *name == count.to_string()) {
        return Ok(false);
    }
    if names.len() < first.len() {
        return Ok(!rest[0].1[0].is_empty());
    }
    let is_float = |field: &&str| field.contains('.');
    if rest.iter().all(|(_, row)| row.iter().all(is_float)) {
        let problem = "it may be a point, or the numbers of the columns as pandas writes them: \
                       write its numbers as 0.0 and 1.0, or put # before it";
        return Err(Error::Line(*line, problem.to_owned()));
    }
    Ok(false)
}
