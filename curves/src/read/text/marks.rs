//! Holding all of a file's numbers to one decimal mark, and one mark for thousands.

use super::number::{Decimal, grouped, parse};
use crate::read::excerpt;
use crate::{Error, Result};

/// Reads numbers, and sees that all of them have one decimal mark.
#[derive(Debug)]
pub struct Numbers {
    mark: Option<Decimal>,
    /// Whether the mark is known not to set off thousands.
    settled: bool,
    /// Whether the other mark is known to set them off.
    is_grouped: bool,
    /// Whether a number has had marks for thousands.
    pub has_thousands: bool,
    /// The first number whose mark might be either, with its line.
    doubt: Option<(u64, String)>,
    /// Semicolons come from lands where a point may set off thousands.
    points_may_group: bool,
}

impl Numbers {
    /// `first` are some of the file's numbers. One such as 1,234.5 settles what its marks mean.
    pub fn new<'a>(
        given: Option<Decimal>,
        points_may_group: bool,
        first: impl Iterator<Item = &'a str>,
    ) -> Self {
        let mark = given.or_else(|| first.filter_map(shown_mark).next());
        let (settled, is_grouped) = (mark.is_some(), mark.is_some());
        Self { mark, settled, is_grouped, has_thousands: false, doubt: None, points_may_group }
    }

    /// Reads the number that is called `name` in a line. It may be NaN or infinite.
    #[inline]
    pub fn read(&mut self, line: u64, name: &str, field: &str) -> Result<f64> {
        match fast_float2::parse(field) {
            Ok(number) if self.settled && self.mark == Some(Decimal::Point) => Ok(number),
            _ => self.read_with_care(line, name, field),
        }
    }

    fn read_with_care(&mut self, line: u64, name: &str, field: &str) -> Result<f64> {
        let refuse =
            |why: &str| Err(Error::Line(line, format!("{name} is {}, {why}", excerpt(field))));
        let plain = parse(field);
        if let Some(shown) = plain.is_none().then(|| shown_mark(field)).flatten()
            && (self.mark.is_none() || self.mark == Some(shown) && self.settled)
        {
            (self.mark, self.settled, self.is_grouped) = (Some(shown), true, true);
        }
        let marks = self.mark.filter(|_| self.is_grouped || plain.is_none());
        if let Some(number) = marks
            .or(plain.is_none().then_some(Decimal::Point))
            .and_then(|mark| grouped(field, mark))
        {
            self.has_thousands = true;
            return Ok(number);
        }
        let Some(number) = plain else {
            return match shown_mark(field) {
                _ if field.is_empty() => Err(Error::Line(line, format!("{name} is missing"))),
                Some(mark) => refuse(&format!(
                    "which has a mark for thousands: give --decimal {}",
                    mark.name()
                )),
                None => refuse("which is not a number. Mend it, or take the line out"),
            };
        };
        let Some(at) = field.bytes().position(|byte| byte == b'.' || byte == b',') else {
            return Ok(number);
        };
        let mark = if field.as_bytes()[at] == b'.' { Decimal::Point } else { Decimal::Comma };
        let expected = *self.mark.get_or_insert(mark);
        if mark != expected {
            let advice = match (grouped(field, expected), self.settled) {
                (Some(_), true) => {
                    format!("if this mark sets off thousands, give --decimal {}", expected.name())
                }
                (_, false) => {
                    format!("if that one sets off thousands, give --decimal {}", mark.name())
                }
                (None, true) => "use one mark".to_owned(),
            };
            return refuse(&format!(
                "but the file's decimal mark is a {}: {advice}",
                expected.name()
            ));
        }
        if !self.settled {
            let may_group = mark == Decimal::Comma || self.points_may_group;
            self.settled = !(may_group && grouped(field, mark.other()).is_some());
            self.doubt.get_or_insert_with(|| (line, excerpt(field)));
        }
        Ok(number)
    }

    /// Refuses a file in which every mark could as well set off thousands.
    pub fn finish(&self) -> Result<()> {
        let (Some((line, field)), Some(mark), false) = (&self.doubt, self.mark, self.settled)
        else {
            return Ok(());
        };
        let (mark, other) = (mark.name(), mark.other().name());
        let problem = format!(
            "the {mark} in {field}, as in every other number, may be a decimal mark or set off \
             thousands: give --decimal {mark} if it is a decimal mark, and --decimal {other} if not"
        );
        Err(Error::Line(*line, problem))
    }
}

/// The decimal mark of a number that only one choice of it can read, and that has thousands.
fn shown_mark(field: &str) -> Option<Decimal> {
    let fits = |mark| grouped(field, mark).is_some();
    match (parse(field).is_some(), fits(Decimal::Point), fits(Decimal::Comma)) {
        (false, true, false) => Some(Decimal::Point),
        (false, false, true) => Some(Decimal::Comma),
        _ => None,
    }
}
