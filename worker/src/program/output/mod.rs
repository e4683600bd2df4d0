//! From a program's output to curves, fields and rows.

mod curve;
mod npy;
#[cfg(test)]
mod tests;

use slelab_models::field::{Field, MOST_PIXELS};
use slelab_models::specimen::{Output, Specimen};
use slelab_models::{Geometry, Point};

use self::curve::CurveLines;
use self::npy::Npy;

/// The most bytes in a line of a curve, of a row, and of a field.
const LONGEST_POINT: usize = 1024;
const LONGEST_ROW: usize = 1 << 16;
const LONGEST_OF_A_FIELD: usize = 1 << 26;
/// The largest number in a row, whose fourth power must stay finite.
const LARGEST: f64 = 1e70;

/// What a program is to print.
#[derive(Clone, Debug)]
pub enum Printed {
    Curves(Geometry),
    Fields,
    /// Of these observables.
    Rows(Vec<String>),
}

/// A hash of numbers.
#[derive(Default)]
struct Digest(u64);

/// Takes a program's output as it comes.
#[doc(hidden)]
pub struct Parser {
    printed: Printed,
    /// The start of a line whose end has not come.
    partial: Vec<u8>,
    curve: CurveLines,
    /// Those of a row, or of a field's lines so far.
    numbers: Vec<f64>,
    lines: usize,
    npy: Option<Npy>,
    field: Option<Field>,
    digest: Digest,
    is_finished: bool,
    /// The command whose `ok` is to come next, in place of a specimen.
    confirming: Option<&'static str>,
}

impl Printed {
    pub fn of(geometry: &Geometry, observables: &[String]) -> Self {
        match geometry.output() {
            Output::Curves => Self::Curves(*geometry),
            Output::Fields => Self::Fields,
            Output::Rows => Self::Rows(observables.to_vec()),
        }
    }

    /// What one of them is called.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Curves(_) => "curve",
            Self::Fields => "field",
            Self::Rows(_) => "row",
        }
    }
}

impl Digest {
    #[inline]
    fn add(&mut self, numbers: &[f64]) {
        for number in numbers {
            self.0 = (self.0 ^ number.to_bits())
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .rotate_left(29)
                .wrapping_add(1);
        }
    }
}

impl Parser {
    /// For curves of this geometry.
    pub fn new(geometry: Geometry) -> Self {
        Self::of(Printed::Curves(geometry))
    }

    /// For fields or, given their observables, for rows.
    pub fn of_numbers(observables: Option<Vec<String>>) -> Self {
        Self::of(observables.map_or(Printed::Fields, Printed::Rows))
    }

    pub(super) fn of(printed: Printed) -> Self {
        Self {
            printed,
            partial: Vec::new(),
            curve: CurveLines::default(),
            numbers: Vec::new(),
            lines: 0,
            npy: None,
            field: None,
            digest: Digest::default(),
            is_finished: false,
            confirming: None,
        }
    }

    /// Makes the next item the `ok` of this command.
    pub(super) fn confirm(&mut self, command: &'static str) {
        self.confirming = Some(command);
    }

    /// What the next item is called.
    pub(super) fn awaited(&self) -> &'static str {
        if self.confirming.is_some() { "`ok`" } else { self.printed.noun() }
    }

    /// Takes bytes up to the end of an item, and says whether there was one. An error is the rest
    /// of a sentence about the program.
    pub fn take(&mut self, bytes: &mut &[u8]) -> Result<bool, String> {
        if std::mem::take(&mut self.is_finished) {
            self.curve.clear();
            self.numbers.clear();
            self.lines = 0;
            self.digest = Digest::default();
        }
        while !self.is_finished && !bytes.is_empty() {
            if self.npy.is_some() || (bytes[0] == npy::MARK && self.may_start_npy()) {
                let field = self.npy.get_or_insert_default().take(bytes).transpose();
                field.map_or(Ok(()), |field| self.end_field(field))?;
                continue;
            }
            let Some(end) = memchr::memchr(b'\n', bytes) else {
                self.partial.extend_from_slice(std::mem::take(bytes));
                return self.check_length(&self.partial).map(|()| false);
            };
            let line = &bytes[..end];
            *bytes = &bytes[end + 1..];
            if self.partial.is_empty() {
                self.take_line(line)?;
            } else {
                let whole = [&std::mem::take(&mut self.partial)[..], line].concat();
                self.take_line(&whole)?;
            }
        }
        Ok(self.is_finished)
    }

    /// The specimen that has just ended.
    pub fn specimen(&self) -> Specimen<'_> {
        match (&self.printed, &self.field) {
            (Printed::Curves(_), _) => Specimen::Curve(self.points().into()),
            (_, Some(field)) => Specimen::Field(field),
            (_, None) => Specimen::Row(&self.numbers),
        }
    }

    /// The curve that has just ended.
    pub fn points(&self) -> &[Point] {
        &self.curve.points
    }

    /// A hash of all of its numbers.
    pub fn hash(&self) -> u64 {
        self.digest.0
    }

    /// Whether part of a specimen has come.
    pub fn is_within_an_item(&self) -> bool {
        (self.lines > 0 && !self.is_finished)
            || self.npy.is_some()
            || !self.partial.trim_ascii().is_empty()
    }

    fn may_start_npy(&self) -> bool {
        let is_between = self.lines == 0 && self.partial.is_empty();
        matches!(self.printed, Printed::Fields) && is_between && self.confirming.is_none()
    }

    #[inline]
    fn check_length(&self, line: &[u8]) -> Result<(), String> {
        let longest = match self.printed {
            Printed::Curves(_) => LONGEST_POINT,
            Printed::Fields => LONGEST_OF_A_FIELD,
            Printed::Rows(_) => LONGEST_ROW,
        };
        if line.len() <= longest {
            return Ok(());
        }
        Err(format!("printed {}, a line of more than {longest} bytes", excerpt(line)))
    }

    #[inline]
    fn take_line(&mut self, line: &[u8]) -> Result<(), String> {
        self.check_length(line)?;
        let text = line.trim_ascii();
        if text.is_empty() {
            self.is_finished = self.lines > 0;
            if self.is_finished && matches!(self.printed, Printed::Fields) {
                let width = self.numbers.len() / self.lines;
                let field = Field::new(width, std::mem::take(&mut self.numbers));
                self.end_field(field)?;
            }
            return Ok(());
        }
        if let Some(command) = self.confirming.take() {
            self.is_finished = text.eq_ignore_ascii_case(b"ok");
            let wrong =
                || format!("printed {}, where `ok` should follow `{command}`", excerpt(text));
            return self.is_finished.then_some(()).ok_or_else(wrong);
        }
        self.lines += 1;
        match &self.printed {
            Printed::Curves(geometry) => self.curve.take(text, geometry, &mut self.digest),
            Printed::Fields => self.take_line_of_field(text),
            Printed::Rows(names) => {
                take_row(text, names, &mut self.numbers)?;
                self.digest.add(&self.numbers);
                self.is_finished = true;
                Ok(())
            }
        }
    }

    fn take_line_of_field(&mut self, text: &[u8]) -> Result<(), String> {
        let before = self.numbers.len();
        if !parse_numbers(text, &mut self.numbers) {
            return Err(format!(
                "printed {}, where a row of a field should have only numbers",
                excerpt(text)
            ));
        }
        let width = self.numbers.len() - before;
        if width * (self.lines - 1) != before {
            let first = before / (self.lines - 1);
            return Err(format!(
                "printed a row of {width} numbers in a field whose first has {first}"
            ));
        }
        if self.numbers.len() as u64 > MOST_PIXELS {
            return Err(format!("printed more than {MOST_PIXELS} pixels without a blank line"));
        }
        Ok(())
    }

    fn end_field(&mut self, field: Result<Field, String>) -> Result<(), String> {
        let field =
            field.map_err(|problem| format!("printed a field that cannot be taken: {problem}"))?;
        self.digest.add(field.values());
        self.field = Some(field);
        self.npy = None;
        self.is_finished = true;
        Ok(())
    }
}

/// To drop a sample that has no value would bias the others.
fn take_row(text: &[u8], names: &[String], numbers: &mut Vec<f64>) -> Result<(), String> {
    if !parse_numbers(text, numbers) || numbers.len() != names.len() {
        let text = excerpt(text);
        let names = names.join(", ");
        return Err(format!(
            "printed {text}, where a line should have one number for each of {names}"
        ));
    }
    match names.iter().zip(numbers).find(|(_, number)| !(-LARGEST..=LARGEST).contains(*number)) {
        Some((name, _)) => Err(format!(
            "printed {}, in which {name} is not a finite number of at most {LARGEST:e}",
            excerpt(text)
        )),
        None => Ok(()),
    }
}

/// Numbers, with blanks or a comma between them. Says whether that is all.
fn parse_numbers(mut text: &[u8], numbers: &mut Vec<f64>) -> bool {
    while let Ok((number, length)) = fast_float2::parse_partial(text) {
        numbers.push(number);
        let rest = text[length..].trim_ascii_start();
        let next = rest.strip_prefix(b",").unwrap_or(rest).trim_ascii_start();
        if next.is_empty() || next.len() == text.len() - length {
            return next.is_empty();
        }
        text = next;
    }
    false
}

fn excerpt(line: &[u8]) -> String {
    let more = if line.len() > 60 { "…" } else { "" };
    format!("{:?}{more}", String::from_utf8_lossy(&line[..line.len().min(60)]))
}
