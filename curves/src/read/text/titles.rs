//! Lines of words among the points. They part curves, unless they may be points that are damaged.
//!
//! They must be the same but for their digits. Only in a file that opens with a title may each be its own.

use super::fields::{Delimiter, Kind};
use super::head::is_name;
use super::number::is_number;
use crate::read::columns::Columns;
use crate::read::names::names_both;
use crate::read::spool::Spool;
use crate::{Error, Result};

pub struct Titles {
    /// The lines before the first point, without their digits.
    above: Vec<String>,
    /// If one of those is a title: whether it looks like a damaged point.
    first_title: Option<bool>,
    seen: Option<Seen>,
}

/// The first line among the points, and what has come since.
struct Seen {
    pattern: String,
    /// What is wrong with it, if it is no line between curves.
    fault: Error,
    has_number: bool,
    /// Whether it has been seen twice, or titles have stood at several places.
    is_confirmed: bool,
    /// The rows before it.
    rows: u64,
}

impl Titles {
    pub fn new(above: &[(u64, String)], delimiter: Delimiter, columns: &Columns) -> Self {
        let mut rows = above
            .iter()
            .filter(|(_, text)| Kind::of(text) == Kind::Row)
            .map(|(_, text)| delimiter.fields(text));
        let has_header = rows.clone().any(|names| names_both(&names, &[]));
        Self {
            above: above.iter().map(|(_, text)| pattern(text)).collect(),
            first_title: rows
                .next_back()
                .filter(|_| !has_header)
                .map(|title| is_like_a_point(&title, columns)),
            seen: None,
        }
    }

    /// Takes a line that is no point for a title, or else gives back its fault.
    pub fn take(&mut self, text: &str, fields: &[&str], spool: &Spool, fault: Error) -> Result<()> {
        let may_be_its_own = self.first_title.is_some_and(|are_like_points| {
            are_like_points || !is_like_a_point(fields, &spool.columns)
        });
        let is_words = fields.first().is_some_and(|first| is_name(first) && !is_number(first))
            || (may_be_its_own
                && fields.iter().any(|field| is_name(field) && !is_number(field))
                && !fields.iter().any(|field| is_number(field)));
        let is_rule = !text.contains(char::is_alphanumeric) && fields.len() == 1;
        let has_x = fields.get(spool.columns.x).is_some_and(|x| is_number(x));
        if matches!(fault, Error::Temporary(_)) || has_x || !(is_words || is_rule) {
            return Err(fault);
        }
        let pattern = pattern(text);
        match &mut self.seen {
            Some(seen) if seen.pattern == pattern => seen.is_confirmed = true,
            Some(seen) if may_be_its_own => seen.is_confirmed |= spool.rows > seen.rows + 1,
            Some(_) => return Err(fault),
            None => {
                let is_confirmed = self.above.contains(&pattern);
                let has_number = !may_be_its_own && fields.iter().any(|field| is_number(field));
                self.seen =
                    Some(Seen { pattern, fault, has_number, is_confirmed, rows: spool.rows });
            }
        }
        Ok(())
    }

    /// What is wrong with the only place of text, unless the points show that curves end there.
    pub fn finish(self) -> Result<Option<Error>> {
        match self.seen.filter(|seen| !seen.is_confirmed) {
            Some(seen) if seen.has_number => Err(seen.fault),
            seen => Ok(seen.map(|seen| seen.fault)),
        }
    }
}

/// Whether it would be a point but for one word.
fn is_like_a_point(fields: &[&str], columns: &Columns) -> bool {
    let mut words = fields.iter().filter(|field| !is_number(field));
    fields.len() == columns.labels.len()
        && words.next().is_some_and(|word| !word.contains(' '))
        && words.next().is_none()
}

fn pattern(text: &str) -> String {
    text.trim().replace(|c: char| c.is_ascii_digit(), "")
}
