//! The shape of a TIFF's pixels.

use tiff_reader::Ifd;

use super::numbers;
use crate::field::files::{Sink, ruler};

const X_RESOLUTION: u16 = 282;
const Y_RESOLUTION: u16 = 283;
/// GeoTIFF's tags.
const PIXEL_SCALE: u16 = 33_550;
const TIEPOINT: u16 = 33_922;
const TRANSFORMATION: u16 = 34_264;
const KEYS: u16 = 34_735;
/// Its key of the model's type, with the value for latitude and longitude.
const IN_DEGREES: [f64; 4] = [1024.0, 0.0, 1.0, 2.0];

/// A pixel's height over its width, by the pixels to a unit of length.
pub fn resolution(page: &Ifd) -> Option<f64> {
    Some(numbers(page, X_RESOLUTION).first()? / numbers(page, Y_RESOLUTION).first()?)
}

/// The same on the ground, if it is a GeoTIFF.
pub fn aspect(page: &Ifd, sink: &mut Sink<'_>) -> Option<f64> {
    // The steps on the map along a row and down a column, and y at the top.
    let (across, down, top) =
        match (&numbers(page, PIXEL_SCALE)[..], &numbers(page, TRANSFORMATION)[..]) {
            (&[width, height, ..], _) => {
                let top = if let [_, row, _, _, y, ..] = numbers(page, TIEPOINT)[..] {
                    y + row * height
                } else {
                    0.0
                };
                ([width, 0.0], [0.0, -height], top)
            }
            (_, &[a, b, _, _, c, d, _, top, ..]) => ([a, c], [b, d], top),
            _ => return None,
        };
    let is_in_degrees = numbers(page, KEYS).as_chunks().0.contains(&IN_DEGREES);
    let bottom = top + down[1] * f64::from(page.height());
    let shrinkage = if is_in_degrees { ruler::shrinkage([top, bottom], sink) } else { 1.0 };
    let length = |[x, y]: [f64; 2]| libm::hypot(shrinkage * x, y);
    Some(length(down) / length(across))
}
