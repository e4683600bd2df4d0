//! The coordinates of a field's rows and columns, and the shape of a pixel that they give.

use super::Sink;
use crate::read::names::coordinate;
use crate::rough;

/// What coordinates are called, in pairs. The first of each runs along a row.
pub const PAIRS: [[&[&str]; 2]; 5] = [
    [&["x", "xx", "xs", "xc"], &["y", "yy", "ys", "yc"]],
    [LONGITUDE, LATITUDE],
    [&["easting", "east"], &["northing", "north"]],
    [&["col", "column"], &["row"]],
    [&["i", "ix"], &["j", "iy"]],
];
const LONGITUDE: &[&str] = &["lon", "long", "longitude", "lons"];
const LATITUDE: &[&str] = &["lat", "latitude", "lats"];
/// Evenly spaced places may be rounded by this share of a step.
pub const ROUNDING: f64 = 0.3;
/// A pixel's width in degrees may change by this factor over a map before that is said.
const CURVED: f64 = 1.1;

/// The places of the rows, or of the columns.
pub struct Ruler {
    pub name: String,
    pub unit: String,
    pub places: Vec<f64>,
}

impl Ruler {
    pub fn unnamed(places: Vec<f64>) -> Self {
        Self { name: String::new(), unit: String::new(), places }
    }

    fn is_in_degrees(&self, names: &[&str], direction: char) -> bool {
        let unit = self.unit.to_lowercase();
        match unit.strip_prefix("degree") {
            Some(rest) if rest.trim_start_matches(['s', '_', ' ']).starts_with(direction) => true,
            None if !unit.is_empty() && !unit.starts_with(['d', '°']) => false,
            _ => !coordinate(&[&self.name], names).is_empty(),
        }
    }

    fn is_latitude(&self) -> bool {
        self.is_in_degrees(LATITUDE, 'n') && self.places.iter().all(|place| place.abs() <= 90.0)
    }

    fn is_longitude(&self) -> bool {
        self.is_in_degrees(LONGITUDE, 'e')
    }

    /// The mean step, and whether all are like it.
    fn step(&self) -> (f64, bool) {
        let mut steps: Vec<_> = self.places.windows(2).map(|two| two[1] - two[0]).collect();
        if self.is_longitude() {
            steps.iter_mut().for_each(|step| *step -= 360.0 * (*step / 360.0).round());
        }
        let mean = steps.iter().sum::<f64>() / steps.len() as f64;
        let mut drift = 0.0;
        let is_even = steps.iter().all(|step| {
            drift += step - mean;
            drift.abs() <= ROUNDING * mean.abs()
        });
        (mean, is_even)
    }
}

/// Sets the shape of a pixel from the places of the columns and of the rows.
pub fn set_aspect(columns: &Ruler, rows: &Ruler, sink: &mut Sink<'_>) {
    let [(width, is_even_across), (height, is_even_down)] = [columns.step(), rows.step()];
    if !(is_even_across && is_even_down) {
        let which = if is_even_across { "rows" } else { "columns" };
        sink.warn(format!(
            "its {which} are not evenly spaced, and are taken as if they were, which distorts its \
             lines: interpolate it to an even grid"
        ));
    }
    let ends = |ruler: &Ruler| [ruler.places[0], ruler.places[ruler.places.len() - 1]];
    let aspect = if columns.is_longitude() && rows.is_latitude() {
        height / (width * shrinkage(ends(rows), sink))
    } else if columns.is_latitude() && rows.is_longitude() {
        height * shrinkage(ends(columns), sink) / width
    } else if columns.unit == rows.unit {
        height / width
    } else {
        sink.warn(format!(
            "its axes have the units {:?} and {:?}, so its pixels are taken for squares: give \
             --pixel-aspect if they are not",
            columns.unit, rows.unit
        ));
        1.0
    };
    sink.set_aspect(aspect);
}

/// A degree of longitude over one of latitude, halfway between these latitudes.
pub fn shrinkage([first, last]: [f64; 2], sink: &mut Sink<'_>) -> f64 {
    let at = |latitude: f64| libm::cos(latitude.to_radians());
    let widest = if first * last < 0.0 { 1.0 } else { at(first).max(at(last)) };
    if widest > CURVED * at(first).min(at(last)) {
        sink.warn(format!(
            "it spans the latitudes {} to {}, over which its pixels change their shape: project it \
             conformally first",
            rough(first),
            rough(last)
        ));
    }
    at(first.midpoint(last))
}

/// Whether they rise or fall all the way, as the places of rows and columns do.
pub fn is_monotone(places: &[f64]) -> bool {
    places.is_sorted_by(|a, b| a < b) || places.is_sorted_by(|a, b| a > b)
}
