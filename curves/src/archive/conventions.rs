//! What an array's attributes say of its numbers, after NetCDF's CF conventions.

use slelab_models::field::is_written;

use super::{Attribute, Entry};
use crate::file::{Kind, Scalar};

/// The names that a mark for gaps goes by. The last is for the value of what was never written.
const MARKS: [&str; 7] =
    ["_FillValue", "missing_value", "nodata", "nodatavals", "NoData", "NODATA", UNWRITTEN];
pub const UNWRITTEN: &str = "(unwritten)";

/// How stored numbers become values.
#[derive(Clone, Default)]
pub struct Conventions {
    /// Stored numbers that mark gaps.
    pub marks: Vec<f64>,
    /// The least and the greatest valid number as stored, and the same after scaling.
    stored_range: Option<[f64; 2]>,
    scaled_range: Option<[f64; 2]>,
    /// A value is the stored number times the first, plus the second.
    pub scale: Option<[f64; 2]>,
    /// What is added to a negative number that is meant as unsigned.
    wrap: f64,
}

impl Conventions {
    pub(super) fn of(entry: &Entry, scalar: Scalar) -> Self {
        let is_unsigned =
            scalar.kind == Kind::Signed && entry.text("_Unsigned").eq_ignore_ascii_case("true");
        let wrap = if is_unsigned { libm::exp2(8.0 * scalar.bytes as f64) } else { 0.0 };
        let stored = |name: &str| -> Vec<f64> {
            entry.numbers(name).into_iter().map(|number| wrapped(number, wrap)).collect()
        };
        let scale = [("scale_factor", 1.0), ("add_offset", 0.0)]
            .map(|(name, default)| entry.numbers(name).first().copied().unwrap_or(default));
        // Many files give the range of packed numbers in the units that they are unpacked to.
        let is_scaled = scalar.kind != Kind::Float
            && ["valid_range", "valid_min", "valid_max"]
                .iter()
                .any(|name| matches!(entry.attributes.get(*name), Some(Attribute::Floats(_))));
        let bounds = |name| if is_scaled { entry.numbers(name) } else { stored(name) };
        let range = match (
            &bounds("valid_range")[..],
            &bounds("valid_min")[..],
            &bounds("valid_max")[..],
        ) {
            (&[least, most], ..) => Some([least, most]),
            (_, [], []) => None,
            (_, least, most) => Some([
                least.first().copied().unwrap_or(f64::NEG_INFINITY),
                most.first().copied().unwrap_or(f64::INFINITY),
            ]),
        };
        let range = range.filter(|[least, most]| least < most);
        // A bound in 64 bits may have been rounded to 32 in the data.
        let widened = |[least, most]: [f64; 2]| {
            [least.min((least as f32).into()), most.max((most as f32).into())]
        };
        Self {
            marks: MARKS.into_iter().flat_map(stored).collect(),
            stored_range: range
                .filter(|_| !is_scaled)
                .map(|range| if scalar.kind == Kind::Float { widened(range) } else { range }),
            scaled_range: range
                .filter(|_| is_scaled)
                .map(|[least, most]| [least - scale[0].abs() / 2.0, most + scale[0].abs() / 2.0]),
            scale: Some(scale).filter(|scale| *scale != [1.0, 0.0]),
            wrap,
        }
    }

    /// For formats that have no attributes of these names.
    pub fn new(marks: Vec<f64>, scale: [f64; 2]) -> Self {
        Self { marks, scale: Some(scale).filter(|scale| *scale != [1.0, 0.0]), ..Self::default() }
    }

    /// Gives the number of gaps that it has made.
    pub fn apply(&self, values: &mut [f64]) -> u64 {
        if self.wrap > 0.0 {
            values.iter_mut().for_each(|value| *value = wrapped(*value, self.wrap));
        }
        let mut gaps = 0;
        for &mark in self.marks.iter().filter(|mark| !mark.is_nan()).take(64) {
            gaps += blank(values, |value| is_written(value, mark));
        }
        let outside = |values: &mut [f64], range: Option<[f64; 2]>| {
            range.map_or(0, |[least, most]| blank(values, |value| value < least || value > most))
        };
        gaps += outside(values, self.stored_range);
        if let Some([factor, offset]) = self.scale {
            values.iter_mut().for_each(|value| *value = *value * factor + offset);
        }
        gaps + outside(values, self.scaled_range)
    }
}

fn wrapped(number: f64, wrap: f64) -> f64 {
    if number < 0.0 { number + wrap } else { number }
}

fn blank(values: &mut [f64], is_gap: impl Fn(f64) -> bool) -> u64 {
    values.iter_mut().filter(|value| is_gap(**value)).map(|value| *value = f64::NAN).count() as u64
}
