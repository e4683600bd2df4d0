//! What the user says of a field: its gaps, its labels, its pixels and its sides.

use super::{Field, Result};
use crate::rough;

/// A seam is no seam if it is this many times as rough as the rows or columns beside it.
const SEAM: f64 = 2.0;

/// What is done to a field before its lines are taken. By default its values stay, and its sides
/// do not join.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Treatment {
    /// The value that marks a gap.
    pub nodata: Option<f64>,
    /// The value that becomes 1, while all others become 0.
    pub label: Option<f64>,
    /// Whether the plane of least squares is subtracted.
    pub is_detrended: bool,
    /// A pixel's height over its width, from 0.01 to 100.
    pub aspect: Option<f64>,
    /// Whether each side joins the opposite one.
    pub is_periodic: bool,
}

/// Whether a value is this number, in 64 bits or in 32.
pub fn is_written(value: f64, number: f64) -> bool {
    value == number || (value == f64::from(number as f32) && value != 0.0)
}

impl Field {
    /// The field as the user means it. It fails if the field belies that.
    pub fn treated(mut self, treatment: &Treatment) -> Result<Self> {
        if let Some(nodata) = treatment.nodata {
            let marked = self.values.iter_mut().filter(|value| is_written(**value, nodata));
            marked.for_each(|value| *value = f64::NAN);
        }
        if let Some(label) = treatment.label {
            let known = self.values.iter_mut().filter(|value| !value.is_nan());
            // Large whole labels are not rounded to 32 bits, where they would be their neighbours.
            let is_label =
                |value| value == label || (label.fract() != 0.0 && is_written(value, label));
            known.for_each(|value| *value = is_label(*value).into());
        }
        if treatment.is_detrended {
            self.subtract_plane();
        }
        self.aspect = treatment.aspect.unwrap_or(self.aspect);
        if !(0.01..=100.0).contains(&self.aspect) {
            return Err("a pixel's height must be from 0.01 to 100 times its width".to_owned());
        }
        if treatment.is_periodic && !self.is_periodic {
            self.check_seams()?;
        }
        self.is_periodic = treatment.is_periodic;
        Ok(self)
    }

    /// Each pixel that is no gap: its column, its row and its value.
    fn known(&self) -> impl Iterator<Item = [f64; 3]> {
        let rows = self.values.chunks(self.width).zip(0u32..);
        let all = rows.flat_map(|(row, y)| {
            row.iter().zip(0u32..).map(move |(&value, x)| [x.into(), y.into(), value])
        });
        all.filter(|pixel| !pixel[2].is_nan())
    }

    fn subtract_plane(&mut self) {
        let Some(origin) = self.known().next() else { return };
        let mut count = 0.0;
        let mut sums = [0.0; 3];
        for pixel in self.known() {
            count += 1.0;
            (0..3).for_each(|axis| sums[axis] += pixel[axis] - origin[axis]);
        }
        let mean: [f64; 3] = std::array::from_fn(|axis| origin[axis] + sums[axis] / count);
        let [mut xx, mut xy, mut yy, mut xv, mut yv] = [0.0; 5];
        for pixel in self.known() {
            let [x, y, value] = std::array::from_fn(|axis| pixel[axis] - mean[axis]);
            xx += x * x;
            xy += x * y;
            yy += y * y;
            xv += x * value;
            yv += y * value;
        }
        // Pixels that lie on one line have no plane, and no cell for a line to cross.
        let scale =
            Some(1.0 / (xx * yy - xy * xy)).filter(|scale| scale.is_finite()).unwrap_or(0.0);
        let slope = [(xv * yy - yv * xy) * scale, (yv * xx - xv * xy) * scale];
        let largest = self.known().fold(0.0, |most: f64, pixel| most.max(pixel[2].abs()));
        for (row, y) in self.values.chunks_mut(self.width).zip(0u32..) {
            let start = mean[2] + slope[1] * (f64::from(y) - mean[1]);
            for (value, x) in row.iter_mut().zip(0u32..) {
                *value -= start + slope[0] * (f64::from(x) - mean[0]);
            }
        }
        // What rounding leaves of a plane would pass for noise.
        if self
            .known()
            .all(|pixel| pixel[2].abs() <= 1e-6 * (largest - mean[2].abs()) + 1e-12 * largest)
        {
            self.values.iter_mut().for_each(|value| *value *= 0.0);
        }
    }

    fn check_seams(&self) -> Result<()> {
        let (width, height) = (self.width, self.height());
        for (name, count, across, length, along) in
            [("rows", height, width, width, 1), ("columns", width, 1, height, width)]
        {
            let roughness = |a: usize, b: usize| -> f64 {
                let at = |line: usize, place: usize| self.values[line * across + place * along];
                let steps = (0..length).map(|place| (at(a, place) - at(b, place)).abs());
                let known: Vec<_> = steps.filter(|step| !step.is_nan()).collect();
                known.iter().sum::<f64>() / known.len() as f64
            };
            let inside = (1..count).map(|line| roughness(line - 1, line)).fold(0.0, f64::max);
            let ratio = roughness(count - 1, 0) / inside;
            if ratio > SEAM && count.min(length) >= 32 {
                return Err(format!(
                    "it is not periodic: its first and last {name} differ {} times as much as any \
                     neighbouring ones. Leave out --periodic",
                    rough(ratio)
                ));
            }
        }
        Ok(())
    }
}
