//! From a field to a number.

use super::fields::excerpt;
use crate::{Error, Result};

/// The largest coordinate. Fourth powers of lengths must stay finite.
const LARGEST: f64 = 1e30;

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    /// 1.5
    Point,
    /// 1,5
    Comma,
}

impl Decimal {
    fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }
}

/// The number that a field spells, with either decimal mark. NaN and infinity are numbers here.
pub fn parse(field: &str) -> Option<f64> {
    field.parse().ok().or_else(|| {
        if field.ends_with(',') || field.starts_with(',') {
            return None;
        }
        let respell = |c| match c {
            ',' => '.',
            '−' => '-',
            'd' | 'D' | 'q' | 'Q' => 'e',
            c => c,
        };
        let mut text: String = field.chars().map(respell).collect();
        // Fortran drops the letter to make room for a third digit: 1.0-100.
        if let [.., b'0'..=b'9', b'+' | b'-', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'] =
            text.as_bytes()
            && text.contains('.')
        {
            text.insert(text.len() - 4, 'e');
        }
        text.parse().ok()
    })
}

/// Reads coordinates, and sees that all of them have one decimal mark.
#[derive(Debug)]
pub struct Coordinates {
    mark: Option<Decimal>,
    /// Whether the mark is known not to set off thousands.
    settled: bool,
    /// The first number whose mark might, with its line.
    doubt: Option<(u64, String)>,
    /// Semicolons come from lands where a point may set off thousands.
    points_may_group: bool,
}

impl Coordinates {
    pub fn new(mark: Option<Decimal>, points_may_group: bool) -> Self {
        Self { mark, settled: mark.is_some(), doubt: None, points_may_group }
    }

    /// Reads coordinate `name` of a line.
    pub fn read(&mut self, line: u64, name: &str, field: &str) -> Result<f64> {
        let refuse =
            |why: &str| Err(Error::Line(line, format!("{name} is {}, {why}", excerpt(field))));
        let number = match parse(field) {
            None if field.is_empty() => {
                return Err(Error::Line(line, format!("{name} is missing")));
            }
            None if parse(&field.replace([',', '.', '\'', '\u{a0}', '\u{202f}'], "")).is_some() => {
                return refuse("which has a mark for thousands, or a stray one: save it without");
            }
            None => return refuse("which is not a number. Put # before a line that is no point"),
            Some(number) if !number.is_finite() => return refuse("which is not a finite number"),
            Some(number) if number.abs() > LARGEST => {
                return refuse(&format!("beyond the limit of {LARGEST:e}"));
            }
            Some(number) => number,
        };
        let Some(at) = field.bytes().position(|byte| byte == b'.' || byte == b',') else {
            return Ok(number);
        };
        let mark = if field.as_bytes()[at] == b'.' { Decimal::Point } else { Decimal::Comma };
        let expected = *self.mark.get_or_insert(mark);
        if mark != expected {
            return refuse(&format!(
                "but the file's decimal mark is a {}: use one mark, and none for thousands",
                expected.name()
            ));
        }
        if !self.settled {
            let may_group = mark == Decimal::Comma || self.points_may_group;
            self.settled = !(may_group && looks_grouped(&field[..at], &field[at + 1..]));
            self.doubt.get_or_insert_with(|| (line, excerpt(field)));
        }
        Ok(number)
    }

    /// Refuses a file in which every mark could as well set off thousands.
    pub fn finish(self) -> Result<()> {
        let (Some((line, field)), Some(mark), false) = (self.doubt, self.mark, self.settled) else {
            return Ok(());
        };
        let mark = mark.name();
        let problem = format!(
            "the {mark} in {field}, as in every other number, may be a decimal mark or set off \
             thousands: give --decimal {mark}, or save the file without marks for thousands"
        );
        Err(Error::Line(line, problem))
    }
}

fn looks_grouped(before: &str, after: &str) -> bool {
    let before = before.trim_start_matches(['+', '-', '−']);
    (1..=3).contains(&before.len())
        && !before.starts_with('0')
        && after.len() == 3
        && after.bytes().all(|byte| byte.is_ascii_digit())
}
