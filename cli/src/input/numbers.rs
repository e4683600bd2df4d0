//! Reading the numbers that options give.

use std::ops::RangeInclusive;

use slelab_models::Value;

/// Of a `dt` or a radius: the coordinates' limits, squared.
const SIZES: RangeInclusive<f64> = 1e-60..=1e60;

fn number(text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let number = Value::Text(text.to_owned()).number().filter(|number| range.contains(number));
    let (least, most) = (Value::Number(*range.start()), Value::Number(*range.end()));
    number.ok_or_else(|| format!("it must be a number or a fraction from {least} to {most}"))
}

/// The radius or the height of a domain.
pub fn length(text: &str) -> Result<f64, String> {
    number(text, 1e-30..=1e30)
}

pub fn dimension(text: &str) -> Result<f64, String> {
    number(text, 1.0..=2.0)
}

pub fn size(text: &str) -> Result<f64, String> {
    number(text, SIZES)
}

pub fn turn(text: &str) -> Result<f64, String> {
    let sides = [("bottom", 0.0), ("right", 90.0), ("top", 180.0), ("left", 270.0)];
    let side = sides.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
    let angle = side.map(|(_, angle)| angle).or(number(text, -360.0..=360.0).ok());
    angle.ok_or_else(|| {
        "it must be bottom, top, left, right, or an angle from -360 to 360".to_owned()
    })
}

/// A level, which may be negative.
pub fn level(text: &str) -> Result<f64, String> {
    number(text, -1e100..=1e100)
}

/// Any value that a field may hold.
pub fn value(text: &str) -> Result<f64, String> {
    if text.eq_ignore_ascii_case("nan") { Ok(f64::NAN) } else { level(text) }
}

/// A pixel's height over its width.
pub fn aspect(text: &str) -> Result<f64, String> {
    number(text, 0.01..=100.0)
}
