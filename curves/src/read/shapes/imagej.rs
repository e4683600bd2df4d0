//! ImageJ's regions of interest: one .roi file, or a zipped set. Numbers are big-endian.

use std::io::Read;

use slelab_models::Point;

use super::Shapes;
use crate::file::{Bytes, Kind, Outlines, Scalar, unfit, unreadable};
use crate::read::Reading;
use crate::{Error, Result};

/// The most bytes of one.
const LONGEST: u64 = 1 << 26;
const HEADER: usize = 64;
/// Types of region: a polygon, a freehand or a traced outline; and a freehand line, a polyline or an angle.
const CLOSED: [u8; 3] = [0, 7, 8];
const OPEN: [u8; 3] = [4, 5, 9];
/// Options.
const IS_SPLINE: usize = 1;
const HAS_FRACTIONS: usize = 128;

pub fn read(outlines: Outlines) -> Result<Reading> {
    let mut shapes = Shapes::default();
    let mut has_splines = false;
    let mut take = |source: &mut dyn Read| {
        let mut bytes = Vec::new();
        source.take(LONGEST + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.len() as u64 > LONGEST {
            return Err(unfit(format!("a region is above the limit of {} MiB", LONGEST >> 20)));
        }
        Region(&bytes).add_to(&mut shapes).map(|is_spline| has_splines |= is_spline)
    };
    match outlines {
        Outlines::One(file) => take(&mut Bytes::from(&file, 0))?,
        Outlines::Set(mut zip) => {
            for (index, name) in zip.names.clone().into_iter().enumerate() {
                take(&mut zip.member(index)?).map_err(|error| match error {
                    Error::Unfit(problem) => unfit(format!("{name:?}: {problem}")),
                    other => other,
                })?;
            }
        }
    }
    let mut reading =
        shapes.finish("ImageJ's form", "rectangles, ovals, straight lines or sets of points")?;
    reading
        .warnings
        .extend(has_splines.then(|| "a spline is taken as the polygon of its nodes".to_owned()));
    Ok(reading)
}

struct Region<'a>(&'a [u8]);

impl Region<'_> {
    fn numbers(&self, kind: Kind, bytes: usize, start: usize, count: usize) -> Result<Vec<f64>> {
        let found =
            self.0.get(start..start + bytes * count).ok_or_else(|| unfit("it is cut short"))?;
        Ok(Scalar { kind, bytes, is_big_endian: true }.all(found))
    }

    fn whole(&self, bytes: usize, start: usize) -> Result<usize> {
        Ok(self.numbers(Kind::Unsigned, bytes, start, 1)?[0] as usize)
    }

    /// Says whether it is drawn as a spline.
    fn add_to(&self, shapes: &mut Shapes) -> Result<bool> {
        if !self.0.starts_with(b"Iout") || self.0.len() < HEADER {
            return Err(unreadable("it is damaged"));
        }
        let kind = self.0[6];
        let options = self.whole(2, 50)?;
        match self.whole(4, 36)? {
            0 if CLOSED.contains(&kind) || OPEN.contains(&kind) => {
                self.add_polyline(options, CLOSED.contains(&kind), shapes)?
            }
            0 => shapes.left_out += 1,
            count => add_path(&self.numbers(Kind::Float, 4, HEADER, count)?, shapes)?,
        }
        Ok(options & IS_SPLINE != 0)
    }

    /// All x come before all y. Whole ones count from the corner of its box, which no measurement needs.
    fn add_polyline(&self, options: usize, is_closed: bool, shapes: &mut Shapes) -> Result<()> {
        let count = match self.whole(2, 16)? {
            0 => self.whole(4, 18)?,
            count => count,
        };
        let all = match options & HAS_FRACTIONS != 0 && self.whole(2, 4)? >= 222 {
            true => self.numbers(Kind::Float, 4, HEADER + 4 * count, 2 * count)?,
            false => self.numbers(Kind::Signed, 2, HEADER, 2 * count)?,
        };
        let point = |index: usize| Point::new(all[index], all[count + index]);
        let is_unclosed = is_closed && count > 0 && point(0) != point(count - 1);
        (0..count)
            .chain(is_unclosed.then_some(0))
            .try_for_each(|index| shapes.push(point(index), None))?;
        shapes.curves.end_curve()
    }
}

/// A region of several outlines is the steps of a pen: 0 moves it, 1 draws a line, and 4 closes the outline.
fn add_path(mut steps: &[f64], shapes: &mut Shapes) -> Result<()> {
    let mut start = Point::ORIGIN;
    let mut last = start;
    loop {
        steps = match *steps {
            [] => return shapes.curves.end_curve(),
            [step @ (0.0 | 1.0), x, y, ref rest @ ..] => {
                last = Point::new(x, y);
                if step == 0.0 {
                    shapes.curves.end_curve()?;
                    start = last;
                }
                shapes.push(last, None).map(|()| rest)?
            }
            [4.0, ref rest @ ..] if last == start => rest,
            [4.0, ref rest @ ..] => {
                last = start;
                shapes.push(start, None).map(|()| rest)?
            }
            _ => {
                return Err(unfit(
                    "it has a region with arcs: make polygons of it with Edit, Selection, Interpolate",
                ));
            }
        };
    }
}
