//! GeoJSON, as one document or as a sequence of them. It is read as it streams by.

use std::fmt;
use std::io::{self, BufRead, BufReader, Read};

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use slelab_models::Point;

use super::Shapes;
use crate::file::{foreign, unfit, unreadable};
use crate::read::{Reading, excerpt};
use crate::tape::Tape;
use crate::{Error, Result};

const LINES: [&str; 4] = ["LineString", "MultiLineString", "Polygon", "MultiPolygon"];

pub fn starts(start: &str) -> bool {
    let has = |word: &&str| start.contains(&format!("\"{word}\""));
    start.starts_with(['{', '['])
        && ["coordinates", "features", "geometries", "geometry", "Topology"].iter().any(has)
}

pub fn read(source: &mut dyn Read) -> Result<Reading> {
    let mut source = BufReader::new(source);
    let mut state = State::default();
    // Between documents stand blanks, marks of byte order, and the separators of RFC 8142.
    while let Some(&byte) = source.fill_buf().map_err(unreadable)?.first() {
        if byte.is_ascii_whitespace() || b"\x1e\xef\xbb\xbf".contains(&byte) {
            source.consume(1);
            continue;
        }
        let outcome = Objects(&mut state)
            .deserialize(&mut serde_json::Deserializer::from_reader(&mut source));
        outcome.map_err(|cause| match state.fault.take() {
            Some(fault) => fault,
            None if cause.is_io() => unreadable(io::Error::from(cause)),
            None => unfit(format!("it is no proper GeoJSON: {cause}")),
        })?;
    }
    state.shapes.finish_map("GeoJSON")
}

#[derive(Default)]
struct State {
    shapes: Shapes,
    /// An error of ours, while serde's is on its way out.
    fault: Option<Error>,
}

impl State {
    fn keep<T, E: de::Error>(
        fault: &mut Option<Error>,
        outcome: Result<T>,
    ) -> std::result::Result<T, E> {
        outcome.map_err(|error| E::custom(fault.insert(error)))
    }

    /// An object's type may come after its coordinates, which wait on a tape until then.
    fn take(&mut self, kind: &str, coordinates: Option<Tape>) -> Result<()> {
        match (kind, coordinates) {
            ("Topology", _) => return Err(foreign::topojson()),
            (_, None) => {}
            ("Point" | "MultiPoint", _) => self.shapes.left_out += 1,
            (_, Some(tape)) if LINES.contains(&kind) => {
                let mut reader = tape.reader();
                for at in (0..tape.len()).step_by(3) {
                    let [x, y, depth] = [reader.get(at)?, reader.get(at + 1)?, reader.get(at + 2)?];
                    match x.is_nan() {
                        true => self.shapes.curves.end_curve()?,
                        false => self
                            .shapes
                            .push(Point::new(x, y), Some(depth).filter(|depth| !depth.is_nan()))?,
                    }
                }
                self.shapes.curves.end_curve()?;
            }
            _ => {
                return Err(unfit(format!(
                    "it has coordinates of the type {}, which GeoJSON lacks",
                    excerpt(kind)
                )));
            }
        }
        Ok(())
    }
}

/// A geometry, a feature or a collection, a list of those, or null.
struct Objects<'a>(&'a mut State);

impl<'de> DeserializeSeed<'de> for Objects<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(
        self,
        deserializer: D,
    ) -> std::result::Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Objects<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a feature or a geometry")
    }

    fn visit_unit<E>(self) -> std::result::Result<(), E> {
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<(), A::Error> {
        while items.next_element_seed(Objects(self.0))?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> std::result::Result<(), A::Error> {
        let mut kind = String::new();
        let mut coordinates = None;
        while let Some(key) = members.next_key::<String>()? {
            match key.as_str() {
                "type" => kind = members.next_value()?,
                "features" | "geometries" | "geometry" => {
                    members.next_value_seed(Objects(self.0))?
                }
                "coordinates" => {
                    let tape = coordinates.insert(Tape::default());
                    members.next_value_seed(Coordinates { tape, fault: &mut self.0.fault })?;
                }
                _ => drop(members.next_value::<IgnoredAny>()?),
            }
        }
        let outcome = self.0.take(&kind, coordinates);
        State::keep(&mut self.0.fault, outcome)
    }
}

/// Lists of any depth. Each point puts three numbers on the tape, and so does the end of a list of points.
struct Coordinates<'a> {
    tape: &'a mut Tape,
    fault: &'a mut Option<Error>,
}

/// What one level of those lists is.
enum Level {
    Number(f64),
    List,
}

impl<'de> DeserializeSeed<'de> for Coordinates<'_> {
    type Value = Level;

    fn deserialize<D: Deserializer<'de>>(
        self,
        deserializer: D,
    ) -> std::result::Result<Level, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Coordinates<'_> {
    type Value = Level;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("coordinates")
    }

    fn visit_f64<E>(self, number: f64) -> std::result::Result<Level, E> {
        Ok(Level::Number(number))
    }

    fn visit_i64<E>(self, number: i64) -> std::result::Result<Level, E> {
        Ok(Level::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> std::result::Result<Level, E> {
        Ok(Level::Number(number as f64))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<Level, A::Error> {
        let mut point = [f64::NAN; 3];
        let mut numbers = 0;
        let mut has_lists = false;
        while let Some(item) =
            items.next_element_seed(Coordinates { tape: self.tape, fault: self.fault })?
        {
            match item {
                Level::List => has_lists = true,
                Level::Number(number) => {
                    point.get_mut(numbers).into_iter().for_each(|place| *place = number);
                    numbers += 1;
                }
            }
        }
        if numbers == 1 || numbers > 4 || (numbers > 0 && has_lists) {
            return Err(de::Error::custom("a point must be a list of two to four numbers"));
        }
        let outcome = point.into_iter().try_for_each(|number| self.tape.push(number));
        State::keep(self.fault, outcome).map(|()| Level::List)
    }
}
