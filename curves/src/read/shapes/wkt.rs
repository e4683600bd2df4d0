//! Well-known text. Whatever stands between its shapes is passed over, such as the other columns of a CSV file.

use std::io::{BufReader, Read};

use slelab_models::Point;

use super::Shapes;
use crate::file::unreadable;
use crate::read::names::names_both;
use crate::read::{Reading, excerpt};
use crate::{Error, Result};

const LINES: [&str; 6] =
    ["LINESTRING", "MULTILINESTRING", "POLYGON", "MULTIPOLYGON", "LINEARRING", "TRIANGLE"];
const POINTS: [&str; 2] = ["POINT", "MULTIPOINT"];
const ARCS: [&str; 5] =
    ["CIRCULARSTRING", "COMPOUNDCURVE", "CURVEPOLYGON", "MULTICURVE", "MULTISURFACE"];
const LONGEST_WORD: usize = 400;

pub fn starts(start: &str) -> bool {
    let mut rows = start.lines().filter(|line| !line.starts_with(['#', '%', '!']));
    let header: Vec<_> = rows.clone().next().unwrap_or_default().split([',', ';', '\t']).collect();
    let has_shape = |line: &str| {
        let line = line.to_ascii_uppercase();
        let opens = |rest: &str| rest.trim_start_matches([' ', 'Z', 'M']).starts_with('(');
        LINES.iter().chain(&ARCS).any(|name| line.split(name).skip(1).any(opens))
    };
    !names_both(&header, &[]) && rows.any(has_shape)
}

#[derive(Default)]
struct Parser {
    shapes: Shapes,
    line: u64,
    /// The last name of a shape, if nothing but Z or M has come since.
    name: Option<&'static str>,
    /// Whether a third number is a measure, and no height.
    is_measured: bool,
    /// The brackets that are open in that shape.
    depth: usize,
    numbers: Vec<f64>,
}

pub fn read(source: &mut dyn Read) -> Result<Reading> {
    let mut parser = Parser { line: 1, ..Parser::default() };
    let mut word = String::new();
    for byte in BufReader::new(source).bytes().chain([Ok(b' ')]) {
        let byte = byte.map_err(unreadable)?;
        if byte.is_ascii_alphanumeric() || b"+-._".contains(&byte) {
            word.extend(
                (word.len() < LONGEST_WORD).then_some(char::from(byte.to_ascii_uppercase())),
            );
            continue;
        }
        if !word.is_empty() {
            parser.take_word(&word)?;
            word.clear();
        }
        parser.take_mark(byte)?;
    }
    if parser.depth > 0 {
        return Err(parser.fault("it is cut short, within a shape"));
    }
    parser.shapes.finish_map("well-known text")
}

impl Parser {
    fn fault(&self, problem: &str) -> Error {
        Error::Line(self.line, problem.to_owned())
    }

    fn take_word(&mut self, word: &str) -> Result<()> {
        if self.depth == 0 {
            let stem = word.trim_end_matches(['Z', 'M']);
            self.is_measured = word.ends_with('M') && !word.ends_with("ZM");
            if !stem.is_empty() {
                self.name = LINES.into_iter().chain(POINTS).chain(ARCS).find(|name| *name == stem);
            }
        } else if word != "EMPTY" {
            let number = word.parse().ok().filter(|_| self.numbers.len() < 4);
            self.numbers.push(number.ok_or_else(|| {
                self.fault(&format!("{} is no coordinate of a point", excerpt(word)))
            })?);
        }
        Ok(())
    }

    fn take_mark(&mut self, mark: u8) -> Result<()> {
        self.line += u64::from(mark == b'\n');
        match (mark, self.name) {
            (_, None) => {}
            _ if mark.is_ascii_whitespace() => {}
            (b'(', Some(name)) if ARCS.contains(&name) => {
                return Err(self.fault(
                    "it has arcs: make lines of them with `ogr2ogr -nlt CONVERT_TO_LINEAR`",
                ));
            }
            (b'(', Some(name)) if self.numbers.is_empty() => {
                self.shapes.left_out += u64::from(self.depth == 0 && POINTS.contains(&name));
                self.depth += 1;
            }
            _ if self.depth == 0 => self.name = None,
            (b',' | b')', Some(name)) => {
                match self.numbers[..] {
                    [_] => return Err(self.fault("a point has only one number")),
                    [x, y, ref rest @ ..] if LINES.contains(&name) => {
                        let depth = rest.first().copied().filter(|_| !self.is_measured);
                        self.shapes.push(Point::new(x, y), depth)?;
                    }
                    _ => {}
                }
                self.numbers.clear();
                if mark == b')' {
                    self.shapes.curves.end_curve()?;
                    self.depth -= 1;
                    self.name = self.name.filter(|_| self.depth > 0);
                }
            }
            _ => return Err(self.fault(&format!("{:?} stands within a shape", char::from(mark)))),
        }
        Ok(())
    }
}
