//! Files that give each curve whole, and are no tables of points.

mod cellpose;
mod geojson;
pub mod imagej;
mod wkt;

use std::io::Read;

use slelab_models::Point;

use super::{Choice, Reading};
use crate::file::unfit;
use crate::{Curves, Result, fault_of, rough};

/// Degrees of longitude are shorter by 3% from this latitude on.
const FAR_FROM_EQUATOR: f64 = 14.0;

type Reader = fn(&mut dyn Read) -> Result<Reading>;

/// The reader of text that starts so, unless it is a table.
pub fn reader_of(start: &[u8], choice: &Choice) -> Result<Option<Reader>> {
    let start = String::from_utf8_lossy(start);
    let start = start.trim_start_matches(['\u{feff}', '\x1e']).trim_start();
    Ok(match () {
        _ if geojson::starts(start) => Some(geojson::read),
        _ if !choice.columns.is_empty() => None,
        _ if wkt::starts(start) => Some(wkt::read),
        _ if cellpose::starts(start) => Some(cellpose::read),
        _ if has_lists_of_points(start) => {
            return Err(unfit(
                "it has several points in a line: give each point a line, with a blank line between curves, \
                 or save it as GeoJSON",
            ));
        }
        _ => None,
    })
}

/// Whether the first line that has a point in brackets has three.
fn has_lists_of_points(start: &str) -> bool {
    let is_point = |rest: &&str| {
        let inside = rest.split_once([')', ']', '}']).map_or("", |(inside, _)| inside);
        let words = || inside.split([',', ' ']).filter(|word| !word.is_empty());
        words().count() >= 2 && words().all(|word| word.parse::<f64>().is_ok())
    };
    let rows = start.lines().filter(|line| !line.starts_with(['#', '%', '!']));
    let mut counts = rows.map(|line| line.split(['(', '[', '{']).skip(1).filter(is_point).count());
    counts.find(|&count| count > 0) >= Some(3)
}

/// Curves as they come.
#[derive(Default)]
struct Shapes {
    curves: Curves,
    /// Lone points, and shapes that are no polylines.
    left_out: u64,
    first_depth: Option<f64>,
    has_depth: bool,
    /// The largest sizes of x and of y.
    largest: Point,
}

impl Shapes {
    fn push(&mut self, point: Point, depth: Option<f64>) -> Result<()> {
        if let Some(problem) = fault_of(point) {
            return Err(unfit(format!("curve {} (from 0): {problem}", self.curves.shape().curves)));
        }
        self.has_depth |=
            depth.is_some_and(|depth| *self.first_depth.get_or_insert(depth) != depth);
        self.largest =
            Point::new(self.largest.x.max(point.x.abs()), self.largest.y.max(point.y.abs()));
        self.curves.push(point).map(drop)
    }

    /// `others` says what is left out.
    fn finish(self, format: &str, others: &str) -> Result<Reading> {
        if self.curves.shape().curves == 0 {
            return Err(unfit(format!("it is {format}, but has no lines or polygons")));
        }
        self.curves.shape().check()?;
        let warnings = [
            (self.left_out > 0).then(|| format!("{} {others} are left out", self.left_out)),
            self.has_depth.then(|| {
                "a third coordinate varies, and is left out: the curves are projected".to_owned()
            }),
        ];
        let columns = format!("{format}, with a curve for each line and each outline");
        Ok(Reading {
            curves: self.curves,
            columns,
            warnings: warnings.into_iter().flatten().collect(),
        })
    }

    /// The same for a format of maps, whose coordinates are taken as they are.
    fn finish_map(self, format: &str) -> Result<Reading> {
        let Point { x, y } = self.largest;
        let mut reading = self.finish(format, "shapes of lone points")?;
        if x <= 360.0 && (FAR_FROM_EQUATOR..=90.0).contains(&y) {
            reading.warnings.push(format!(
                "if x and y are longitude and latitude, the curves are stretched along x by up to {}: project \
                 them conformally first, as with `ogr2ogr -t_srs EPSG:3395`",
                rough(1.0 / libm::cos(y.min(89.0).to_radians()))
            ));
        }
        Ok(reading)
    }
}
