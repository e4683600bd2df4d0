//! Linear and logarithmic axes with round ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use crate::text::{fixed, rounded, shortened};

/// The characters that fit beside an axis.
const LONGEST_TICK: usize = 7;

/// What an axis shows.
#[derive(Clone, Default)]
pub(crate) struct Scale {
    pub label: String,
    pub logarithmic: bool,
    /// Its ends, where they are not to follow the data.
    pub ends: Option<(f64, f64)>,
}

impl Scale {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    pub fn logarithmic(label: impl Into<String>) -> Self {
        Self { logarithmic: true, ..Self::linear(label) }
    }

    pub fn between(self, low: f64, high: f64) -> Self {
        Self { ends: Some((low, high)), ..self }
    }

    /// An axis that holds these values, with up to about `ticks` ticks.
    pub(super) fn fit(&self, values: impl Iterator<Item = f64>, ticks: f64) -> Axis {
        let warp = |value: f64| if self.logarithmic { value.log10() } else { value };
        let (low, high) =
            self.ends.map(|(low, high)| (warp(low), warp(high))).unwrap_or_else(|| {
                let ends =
                    values.map(warp).filter(|value| value.is_finite()).map(|value| (value, value));
                let (low, high) =
                    ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
                (low - 0.06 * (high - low), high + 0.06 * (high - low))
            });
        let least = if self.logarithmic { 1e-9 * (1.0 + low.abs()) } else { 1e-13 * low.abs() };
        let flat = high - low <= least.max(1e-200);
        let room = if flat { 0.5 * low.abs().clamp(0.2, 1e300) } else { 0.0 };
        let (low, high) = (low - room, high + room);
        let mut ticks = if self.logarithmic { decades } else { multiples }(low, high, ticks);
        let label = shortened(&self.label, 40);
        let is_long = ticks.iter().any(|(_, text)| text.chars().count() > LONGEST_TICK);
        let label = if is_long { shorten(&mut ticks, label) } else { label };
        Axis { label, logarithmic: self.logarithmic, low, high, ticks }
    }
}

/// An axis as plotters needs it.
#[derive(Clone)]
pub(super) struct Axis {
    /// What its numbers are.
    pub label: String,
    logarithmic: bool,
    /// The ends, or their decimal logarithms.
    low: f64,
    high: f64,
    ticks: Vec<(f64, String)>,
}

/// The multiples of 1, 2 or 5 times a power of ten.
fn multiples(low: f64, high: f64, most: f64) -> Vec<(f64, String)> {
    // Long numbers need more room.
    let least = (high - low) / if high < 1e5 { most } else { most.min(5.0) };
    let power = 10f64.powf(least.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|digit| digit * power);
    let step = steps.into_iter().find(|&step| step >= least).unwrap_or(10.0 * power);
    let decimals = (-(step * 1.001).log10().floor()).max(0.0) as usize;
    let values =
        ((low / step).ceil() as i64..=(high / step).floor() as i64).map(|k| k as f64 * step);
    values.map(|value| (value, fixed(value, decimals))).collect()
}

/// Moves what evenly spaced ticks have in common, an offset and a power of ten, into their label.
fn shorten(ticks: &mut [(f64, String)], label: String) -> String {
    let &mut [(first, _), (second, _), ..] = ticks else { return label };
    let step = second - first;
    let digits = (first.abs() / step).log10();
    let offset = match digits > 3.0 {
        true => format!("{first:.*e}", digits as usize - 2).parse().unwrap_or(0.0),
        false => 0.0,
    };
    let power = (1.1 * step).log10().floor() as i32;
    for (value, text) in ticks {
        *text = fixed((*value - offset) / 10f64.powi(power), 0);
    }
    let sign = if offset < 0.0 { '+' } else { '−' };
    let shifted = format!("{label} {sign} {}", slelab_models::Value::Number(offset.abs()));
    match (offset == 0.0, power) {
        (true, _) => format!("{label} / 10{}", superscript(power)),
        (false, 0) => shifted,
        (false, _) => format!("({shifted}) / 10{}", superscript(power)),
    }
}

/// Powers of ten, and on a short axis their doubles and fivefolds.
fn decades(low: f64, high: f64, most: f64) -> Vec<(f64, String)> {
    let span = high - low;
    if span < 0.8 {
        return multiples(10f64.powf(low), 10f64.powf(high), most.min(5.0));
    }
    let digits: &[u8] = if span < 1.9 { &[1, 2, 5] } else { &[1] };
    let powers = (low.floor() as i32..=high.ceil() as i32).step_by((span / most) as usize + 1);
    let ticks = powers.flat_map(|power| digits.iter().map(move |&digit| (digit, power)));
    let ticks = ticks.map(|(digit, power)| {
        let value = f64::from(digit) * 10f64.powi(power);
        let label = match digit {
            _ if low > -3.3 && high < 4.3 => rounded(value),
            1 => format!("10{}", superscript(power)),
            _ => format!("{digit}×10{}", superscript(power)),
        };
        (value, label)
    });
    ticks.filter(|(value, _)| (low..=high).contains(&value.log10())).collect()
}

fn superscript(power: i32) -> String {
    let raise = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
    power.to_string().chars().map(|c| raise(c).unwrap_or('⁻')).collect()
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let value = if self.logarithmic { value.max(0.0).log10() } else { *value };
        let share = ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        from + (share * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks.iter().map(|tick| tick.0).collect()
    }

    fn range(&self) -> Range<f64> {
        let unwarp = |end: f64| if self.logarithmic { 10f64.powf(end) } else { end };
        unwarp(self.low)..unwarp(self.high)
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        let tick = self.ticks.iter().find(|tick| tick.0 == *value);
        tick.map(|tick| tick.1.clone()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_numbers_leave_their_offset_and_their_power_to_the_label() {
        for (ends, label, ticks) in [
            ((0.0, 0.3), "m", "0.0 0.1 0.2 0.3"),
            ((-1.1e-30, 2.1e-30), "m / 10⁻³⁰", "−1 0 1 2"),
            ((-1.1e9, 2.1e9), "m / 10⁹", "−1 0 1 2"),
            ((1e9 - 0.0011, 1e9 + 0.0021), "(m − 1000000000) / 10⁻³", "−1 0 1 2"),
            ((-2.500_021, -2.499_989), "(m + 2.5) / 10⁻⁵", "−2 −1 0 1"),
        ] {
            let axis = Scale::linear("m").between(ends.0, ends.1 + 1e-9 * (ends.1 - ends.0));
            let axis = axis.fit([].into_iter(), 4.0);
            let texts = Vec::from_iter(axis.ticks.iter().map(|tick| tick.1.as_str()));
            assert_eq!((&*axis.label, &*texts.join(" ")), (label, ticks));
        }
    }
}
