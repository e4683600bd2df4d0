//! Grids whose header gives their size, and whose numbers may be wrapped in any way: ESRI's, GRASS's
//! and Surfer's.

use std::collections::HashMap;

use crate::archive::Conventions;
use crate::field::check_size;
use crate::field::files::{Sink, surfer};
use crate::file::unfit;
use crate::read::text::marks::Numbers;
use crate::read::text::number::{self, is_missing};
use crate::{Decimal, Error, Result, rough};

const ESRI: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
];
const GRASS: [&str; 11] = [
    "north:",
    "south:",
    "east:",
    "west:",
    "rows:",
    "cols:",
    "null:",
    "type:",
    "multiplier:",
    "proj:",
    "zone:",
];
/// What the numbers after DSAA are.
const SURFER: [&str; 8] = ["ncols", "nrows", "west", "east", "south", "north", "least", "greatest"];

#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    Esri,
    Grass,
    Surfer,
}

pub struct Headed {
    dialect: Dialect,
    header: HashMap<&'static str, f64>,
    numbers: Numbers,
    /// Its columns and rows, once the header has ended.
    size: Option<[usize; 2]>,
    values: Vec<f64>,
}

impl Headed {
    pub fn of_first_line(text: &str, decimal: Option<Decimal>) -> Option<Self> {
        let dialect = match text.split_whitespace().collect::<Vec<_>>()[..] {
            ["DSAA"] => Dialect::Surfer,
            [key, _] if ESRI[..2].contains(&key.to_lowercase().as_str()) => Dialect::Esri,
            [key, _] if ["north:", "proj:"].contains(&key) => Dialect::Grass,
            _ => return None,
        };
        let numbers = Numbers::new(decimal, false, std::iter::empty());
        Some(Self { dialect, header: HashMap::new(), numbers, size: None, values: Vec::new() })
    }

    pub fn take(&mut self, line: u64, text: &str) -> Result<()> {
        let mut words = text.split_whitespace().filter(|&word| word != "DSAA");
        while let Some(word) = words.next() {
            if self.size.is_none() {
                let mut keys = ESRI.into_iter().chain(GRASS);
                if self.dialect == Dialect::Surfer && self.header.len() < SURFER.len() {
                    self.header.insert(
                        SURFER[self.header.len()],
                        self.numbers.read(line, "a size", word)?,
                    );
                    continue;
                } else if let Some(key) = keys.find(|key| key.eq_ignore_ascii_case(word)) {
                    let value = words.next().and_then(number::parse).unwrap_or(f64::NAN);
                    self.header.insert(key.trim_end_matches(':'), value);
                    continue;
                }
                self.size = Some(self.stated_size()?);
            }
            if self.size.is_some_and(|[width, height]| self.values.len() == width * height) {
                return Err(Error::Line(
                    line,
                    format!("it has more values than the {} of its header", self.values.len()),
                ));
            }
            let is_gap = word == "*" || is_missing(word);
            self.values.push(if is_gap {
                f64::NAN
            } else {
                self.numbers.read(line, "a value", word)?
            });
        }
        Ok(())
    }

    fn get(&self, keys: &[&str]) -> f64 {
        keys.iter().find_map(|key| self.header.get(key).copied()).unwrap_or(f64::NAN)
    }

    fn stated_size(&self) -> Result<[usize; 2]> {
        let size = [self.get(&["ncols", "cols"]), self.get(&["nrows", "rows"])];
        if size.iter().any(|side| side.fract() != 0.0) {
            return Err(unfit("its header does not give its numbers of columns and rows"));
        }
        check_size(size[0] as u64, size[1] as u64)?;
        Ok(size.map(|side| side as usize))
    }

    /// Gives the name of the format.
    pub fn finish(mut self, sink: &mut Sink<'_>) -> Result<&'static str> {
        self.numbers.finish()?;
        let [width, height] = self.stated_size()?;
        let mut values = std::mem::take(&mut self.values);
        if values.len() < width * height {
            return Err(unfit(format!(
                "it is cut short: it has {} of its {} values",
                values.len(),
                width * height
            )));
        }
        let size = [width as f64, height as f64];
        let bounds = ["west", "east", "south", "north"].map(|key| self.get(&[key]));
        let name = match self.dialect {
            Dialect::Esri => {
                let mark = self.header.get("nodata_value").copied().unwrap_or(-9999.0);
                sink.convert(&Conventions::new(vec![mark], [1.0, 0.0]), &mut values);
                sink.set_aspect(self.get(&["dy"]) / self.get(&["dx"]));
                self.doubt_degrees(size[1], sink);
                "ESRI's grid"
            }
            Dialect::Grass => {
                let factor = self.header.get("multiplier").copied().unwrap_or(1.0);
                sink.convert(
                    &Conventions::new(vec![self.get(&["null"])], [factor, 0.0]),
                    &mut values,
                );
                // Its bounds are the pixels' edges, and not their centres.
                sink.set_aspect(surfer::aspect_of(&size.map(|side| side + 1.0), &bounds));
                "GRASS's grid"
            }
            Dialect::Surfer => {
                surfer::leave_out_blanks(&mut values, surfer::BLANK, sink);
                sink.set_aspect(surfer::aspect_of(&size, &bounds));
                "Surfer's grid"
            }
        };
        sink.field(width, values).map(|()| name)
    }

    /// The header does not say what its units are.
    fn doubt_degrees(&self, rows: f64, sink: &mut Sink<'_>) {
        let cell = self.get(&["cellsize"]);
        let latitude = self.get(&["yllcorner", "yllcenter"]) + cell * rows / 2.0;
        let longitude = self.get(&["xllcorner", "xllcenter"]);
        if cell < 1.0 && longitude.abs() <= 360.0 && (10.0..90.0).contains(&latitude.abs()) {
            sink.warn(format!(
                "its cells may be in degrees, about the latitude {}: if so, give --pixel-aspect {}",
                rough(latitude),
                rough(1.0 / libm::cos(latitude.to_radians()))
            ));
        }
    }
}
