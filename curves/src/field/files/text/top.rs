//! What stands above the numbers: titles, and the names of columns as pandas, R and Tecplot write them.

use crate::field::files::ruler::is_monotone;
use crate::field::files::table::named_pair;
use crate::file::unfit;
use crate::read::text::fields::{Delimiter, Kind, width};
use crate::read::text::head;
use crate::read::text::number::{self, is_missing, is_number};
use crate::{Error, Result};

/// The most lines that are kept, and the most bytes of each.
const MOST_LINES: usize = 256;
const LONGEST: usize = 1 << 20;

#[derive(Default)]
pub struct Top {
    lines: Vec<String>,
    /// Whether each row starts with its name.
    pub is_labelled: bool,
    /// The first line that would be a row but for its first cell, and its width.
    spoilt: Option<(u64, usize)>,
}

/// A line without its numbers.
fn pattern(text: &str) -> impl Iterator<Item = char> {
    let is_numeric = |word: &&str| is_number(word.trim_end_matches(','));
    let words =
        text.split(|c: char| c.is_whitespace() || c == '=').filter(move |word| !is_numeric(word));
    words.flat_map(str::chars).filter(|c| !c.is_ascii_digit() && !".,+-".contains(*c))
}

impl Top {
    pub fn keep(&mut self, text: &str) {
        if self.lines.len() == MOST_LINES {
            self.lines.remove(0);
        }
        self.lines.extend((text.len() <= LONGEST).then(|| text.to_owned()));
    }

    /// Whether a line among the rows is one of these but for its numbers, as a frame's title is.
    pub fn has(&self, text: &str) -> bool {
        let titles = || self.lines.iter().filter(|title| Kind::of(title) == Kind::Row);
        if pattern(text).next().is_none() {
            return titles()
                .any(|title| title == text || (is_number(title.trim()) && is_number(text.trim())));
        }
        text.trim_start().starts_with("ZONE")
            || titles().any(|title| pattern(title).eq(pattern(text)))
    }

    /// A name for each of so many columns, if a line has that. Those of x and y are looked for first.
    pub fn names(&self, delimiter: Delimiter, count: usize) -> Option<Vec<String>> {
        let headers =
            self.lines.iter().rev().filter_map(|text| head::names_in(text, delimiter, count));
        let mut headers: Vec<Vec<_>> =
            headers.map(|names| names.into_iter().map(str::to_owned).collect()).collect();
        headers.splice(..0, self.variables());
        // R gives the column of the rows' names no name.
        let short = headers.iter_mut().filter(|names| self.is_labelled && names.len() + 1 == count);
        short.for_each(|names| names.insert(0, String::new()));
        headers.retain(|names| names.len() == count);
        let has_pair = |names: &Vec<String>| {
            named_pair(&names.iter().map(String::as_str).collect::<Vec<_>>()).is_some()
        };
        let place = headers.iter().position(has_pair).unwrap_or(0);
        (!headers.is_empty()).then(|| headers.swap_remove(place))
    }

    /// Those of Tecplot's header, which may take many lines.
    fn variables(&self) -> Option<Vec<String>> {
        let all = self.lines.join(" ");
        let upper = all.to_ascii_uppercase();
        let start = upper.find("VARIABLES")? + "VARIABLES".len();
        let end = upper[start..].find("ZONE").map_or(all.len(), |length| start + length);
        let list = all[start..end].trim_start().strip_prefix('=')?;
        Some(if list.contains('"') {
            list.split('"').skip(1).step_by(2).map(str::to_owned).collect()
        } else {
            list.split([',', ' ', '\t'])
                .filter(|name| !name.is_empty())
                .map(str::to_owned)
                .collect()
        })
    }

    /// The line's cells, if it is the first row of numbers.
    pub fn first_row<'a>(
        &mut self,
        line: u64,
        text: &'a str,
    ) -> Result<Option<(Delimiter, Vec<&'a str>)>> {
        let splits = || Delimiter::ALL.into_iter().map(|each| (each, each.fields(text)));
        let numbers = |cells: &[&str]| cells.iter().filter(|cell| is_number(cell)).count();
        let is_clean = |(_, row): &(_, Vec<&str>)| {
            width(row) > 0
                && row.len() > 1
                && row.iter().all(|cell| is_missing(cell) || is_number(cell))
                && (width(row) > 1 || row.len() > 2)
        };
        let is_row =
            |(_, row): &(_, Vec<&str>)| row.len() > 1 && 2 * numbers(&row[1..]) >= row.len() - 1;
        // A table may have columns of text.
        let is_under_names = |(delimiter, row): &(Delimiter, Vec<&str>)| {
            let names = (numbers(row) > 1).then(|| self.names(*delimiter, row.len())).flatten();
            names.is_some_and(|names| {
                named_pair(&names.iter().map(String::as_str).collect::<Vec<_>>()).is_some()
            })
        };
        if let Some(found) = splits().find(is_under_names) {
            return self.check_packing().map(|()| Some(found));
        }
        let Some((delimiter, row)) = splits().find(is_clean).or_else(|| splits().find(is_row))
        else {
            let lacks_a_corner =
                |row: &[&str]| row.iter().rposition(|name| name.is_empty()) == Some(0);
            self.is_labelled = splits().any(|(_, row)| row.len() > 2 && lacks_a_corner(&row));
            return Ok(None);
        };
        let counts =
            row.len() > 8 && row.iter().zip(0..).all(|(name, count)| *name == count.to_string());
        let is_header = is_an_axis(&row[1..]);
        // A header has one empty cell, and gaps come in company.
        let is_gap = match row[0] {
            "" => row[1..width(&row)].iter().any(|cell| is_missing(cell)),
            first => is_missing(first) && !is_header,
        };
        if counts || !(is_number(row[0]) || is_gap) {
            self.is_labelled = row[0].is_empty();
            if !(counts || (self.is_labelled && is_header)) {
                self.spoilt.get_or_insert((line, width(&row)));
            }
            return Ok(None);
        }
        if let Some((line, _)) = self.spoilt.filter(|&(_, theirs)| theirs == width(&row)) {
            let problem = "its first value is no number: mend that or, if the line is a header, remove it \
                           and any column of names";
            return Err(Error::Line(line, problem.to_owned()));
        }
        // R's write.table has no corner, but quotes its rows' numbers and nothing else.
        self.is_labelled |= text.starts_with("\"1\"") && text.matches('"').count() == 2;
        self.check_packing().map(|()| Some((delimiter, row)))
    }

    fn check_packing(&self) -> Result<()> {
        let upper = self.lines.concat().to_ascii_uppercase().replace(' ', "");
        if upper.contains("ZONE")
            && (upper.contains("F=BLOCK") || upper.contains("DATAPACKING=BLOCK"))
        {
            return Err(unfit(
                "it is a Tecplot file that is packed by BLOCK: save it packed by POINT",
            ));
        }
        Ok(())
    }
}

fn is_an_axis(names: &[&str]) -> bool {
    let places: Vec<f64> = names.iter().map_while(|name| number::parse(name)).collect();
    places.len() == width(names) && is_monotone(&places)
}
