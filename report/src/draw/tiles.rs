//! A field's values as colours.

use plotters::style::RGBColor;
use slelab_models::field::Field;
use tiny_skia::{ColorU8, Pixmap};

use crate::svg::PALETTE;

const PALE: RGBColor = RGBColor(245, 243, 238);
const GAP: RGBColor = RGBColor(0, 0, 0);

/// A field of a few values has a colour for each. Any other goes from blue, below its median, to red.
enum Key {
    Labels(Vec<f64>),
    Heights { median: f64, spread: f64 },
}

impl Key {
    fn of(field: &Field) -> Self {
        let known = || field.values().iter().copied().filter(|value| !value.is_nan());
        let mut labels = Vec::new();
        for value in known() {
            if labels.contains(&value) {
                continue;
            } else if labels.len() > PALETTE.len() {
                let median = field.median();
                let distances: f64 = known().map(|value| (value - median).abs()).sum();
                return Self::Heights { median, spread: 2.0 * distances / known().count() as f64 };
            }
            labels.push(value);
        }
        labels.sort_by(f64::total_cmp);
        Self::Labels(labels)
    }

    fn colour(&self, value: f64) -> RGBColor {
        match *self {
            _ if value.is_nan() => GAP,
            Self::Labels(ref labels) => {
                let place = labels.partition_point(|&label| label < value);
                place.checked_sub(1).map_or(PALE, |place| PALETTE[place])
            }
            Self::Heights { median, spread } => {
                let share = ((value - median) / spread).tanh();
                let full = PALETTE[usize::from(share > 0.0)];
                let mix = |pale: u8, full: u8| {
                    (f64::from(pale) + share.abs() * (f64::from(full) - f64::from(pale))) as u8
                };
                RGBColor(mix(PALE.0, full.0), mix(PALE.1, full.1), mix(PALE.2, full.2))
            }
        }
    }
}

/// An image of this size, with row 0 at the top. None if that is empty.
pub(super) fn image(field: &Field, [width, height]: [usize; 2]) -> Option<Pixmap> {
    let (key, mut pixmap) = (Key::of(field), Pixmap::new(width as u32, height as u32)?);
    for (at, pixel) in pixmap.pixels_mut().iter_mut().enumerate() {
        let (x, y) = (at % width * field.width() / width, at / width * field.height() / height);
        let RGBColor(red, green, blue) = key.colour(field.values()[y * field.width() + x]);
        *pixel = ColorU8::from_rgba(red, green, blue, u8::MAX).premultiply();
    }
    Some(pixmap)
}
