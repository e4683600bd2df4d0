//! Making out a file's table from its first lines: the delimiter, the header, the first point.

use std::collections::BTreeMap;

use super::fields::{self, Delimiter, Kind};
use super::notation;
use super::number::{is_missing, is_number};
use crate::read::columns::Preview;
use crate::read::excerpt;
use crate::read::names::{Column, names_both};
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
pub struct Layout<'a> {
    pub delimiter: Delimiter,
    pub table: Preview<'a>,
    /// The lines of the header, which may come again.
    pub header: Vec<&'a str>,
    /// The lines before this one are titles, comments and the header.
    pub first_line: u64,
}

/// A line that names the columns.
struct Header<'a> {
    line: u64,
    text: &'a str,
    names: Vec<&'a str>,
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
    /// `pair` is the place of x, if the points have been unwrapped.
    pub fn layout<'a>(&'a self, asked: &[Column], pair: Option<usize>) -> Result<Layout<'a>> {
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
                    && header.names.len() + usize::from(pair.is_some()) >= width
                    && header.names.len() <= width
                    && !may_be_a_point(&delimiter.fields(header.text), width)
                    && numeric
                        .iter()
                        .any(|&c| header.names.get(c).is_some_and(|name| is_name(name))))
        };
        let header = headers().find(|header| names_both(&header.names, asked));
        let header = header.or_else(|| headers().find(unnamed));

        // More rows of names, or one of units, may stand above the header and below it.
        let is_more = |other: &Header<'_>| {
            let is_number =
                |name: &&str| is_number(name) && name.contains(|c: char| c.is_ascii_digit());
            Kind::of(other.text) == Kind::Row
                && (other.names.len() == width || delimiter == Delimiter::Blanks)
                && !other.names.iter().any(is_number)
                && other.names.iter().any(|name| is_name(name))
        };
        let mut all = Vec::from_iter(header);
        if let Some(line) = all.first().map(|header| header.line) {
            let as_it_is = |(line, text): &&'a (u64, String)| Header {
                line: *line,
                text,
                names: delimiter.fields(text),
            };
            let rows =
                || above.iter().filter(|(_, text)| Kind::of(text) == Kind::Row).map(as_it_is);
            all.extend(rows().filter(|other| other.line > line).take_while(is_more));
            let upper = rows().rev().filter(|other| other.line < line).take_while(is_more);
            all.extend(upper.filter(|other| other.names.len() == width));
        }

        // What may be a damaged point must be refused as one, not passed over as a title.
        let last = all
            .iter()
            .filter(|header| Kind::of(header.text) == Kind::Row)
            .map(|header| header.line)
            .max();
        let is_no_title = |(line, text): &&&(u64, String)| match last {
            Some(last) => *line > last,
            None => Kind::of(text) == Kind::Row && may_be_a_point(&delimiter.fields(text), width),
        };
        let first_line = above.iter().find(is_no_title).map_or(rows[0].0, |(line, _)| *line);
        let rows: Vec<_> = rows.into_iter().map(|(_, row)| row).collect();
        let table = Preview { names: names(&all, &rows, pair)?, rows, pair };
        Ok(Layout {
            delimiter,
            table,
            header: all.iter().map(|header| header.text).collect(),
            first_line,
        })
    }

    /// If more points are read by [unwrapping](notation::unwrap) the lines, does that to them, and
    /// gives the place of x.
    pub fn unwrap_points(&mut self) -> Option<usize> {
        let mut plain = String::new();
        let mut places = Vec::new();
        let mut unwrapped = |(line, text): &(u64, String)| {
            if Kind::of(text) != Kind::Row {
                return (*line, text.clone());
            }
            places.extend(notation::unwrap(text, &mut plain));
            (*line, plain.clone())
        };
        let lines: Vec<_> = self.lines.iter().map(&mut unwrapped).collect();
        // A bracket or a unit would spoil the fields at the pair's place.
        let place = *places.get(places.len() / 2)?;
        let is_plain =
            |row: &Row<'_>| row.1.iter().filter(|field| is_number(field)).count() >= place + 2;
        let plain_rows = self
            .likeliest_rows()
            .map_or(0, |(_, rows)| rows.iter().filter(|row| is_plain(row)).count());
        (places.len() > plain_rows).then(|| {
            self.lines = lines;
            place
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
                Error::Line(*line, format!("{} is no point: {expected}", excerpt(text)))
            }
            None => Error::Unfit(format!("it has no points: {expected}")),
        }
    }
}

type Row<'a> = (u64, Vec<&'a str>);

/// Each row of the header, with a name, perhaps empty, for each column up to the last that is in use.
fn names<'a>(
    headers: &[Header<'a>],
    rows: &[Vec<&str>],
    pair: Option<usize>,
) -> Result<Vec<Vec<&'a str>>> {
    let width = rows.iter().map(fields::width).max().unwrap_or(0);
    let Some((header, others)) = headers.split_first() else { return Ok(vec![vec![""; width]]) };
    let mut names = header.names.clone();
    names.truncate(fields::width(&names).max(width));
    if names.len() + 1 == width {
        // A point that is written as one thing has one name, and R gives its row names none.
        let mut firsts: Vec<_> = rows.iter().map(|row| row[0]).collect();
        let counts = firsts.iter().zip(1..).all(|(first, count)| *first == count.to_string());
        firsts.sort_unstable();
        let has_row_names = counts
            || (header.text.starts_with('"') && firsts.windows(2).all(|two| two[0] != two[1]));
        if let Some(place) = pair.map(|place| place + 1).or(has_row_names.then_some(0)) {
            names.insert(place.min(names.len()), "");
        }
    }
    if names.len() < width {
        let problem = format!(
            "the header names {} columns, but the rows have {width}. Name each column, and if \
             numbers have decimal commas, put semicolons between them",
            names.len()
        );
        return Err(Error::Line(header.line, problem));
    }
    let others = others.iter().filter(|other| other.names.len() >= names.len());
    let others: Vec<_> = others.map(|other| other.names[..names.len()].to_vec()).collect();
    Ok([vec![names], others].concat())
}

/// A word, but none that stands for a missing value.
pub fn is_name(field: &str) -> bool {
    field.contains(char::is_alphabetic) && !is_missing(field) && !field.starts_with('#')
}

fn may_be_a_point(fields: &[&str], width: usize) -> bool {
    let starts_as_number = |field: &&str| {
        field.trim_start_matches(['+', '-', '.']).starts_with(|c: char| c.is_ascii_digit())
    };
    fields.first().is_none_or(|first| is_number(first) || starts_as_number(first))
        || (fields.len() == width && fields.iter().any(|field| is_number(field)))
        || !fields.iter().any(|field| is_name(field))
}

/// The names that a line would give to so many columns.
pub fn names_in(text: &str, delimiter: Delimiter, width: usize) -> Option<Vec<&str>> {
    header(0, text, delimiter, width).map(|header| header.names)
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
        Kind::Blank | Kind::Segment => return None,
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
