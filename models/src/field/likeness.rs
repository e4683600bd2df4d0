//! Whether each field looks like the one before it, as the frames of a film do.

use crate::bulk::scatter;
use crate::field::Field;

/// The pixels that are compared.
const SAMPLES: usize = 2048;
/// The least mean correlation of frames that are alike.
const ALIKE: f64 = 0.15;
/// Two independent fields with long correlations are seldom more alike than this by chance.
const BY_CHANCE: f64 = 0.25;

/// On which side of the level some of a field's pixels are. A gap is on neither.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sides(Vec<Option<bool>>);

/// The correlation of being above the level, between neighbouring fields.
#[derive(Debug, Default)]
pub struct Likeness {
    last: Sides,
    pairs: f64,
    sum: f64,
    squares: f64,
}

impl Sides {
    /// The numbers that they are packed into, sixteen to each.
    pub(crate) const NUMBERS: usize = SAMPLES / 16;

    pub fn of(field: &Field, level: f64) -> Self {
        let values = field.values();
        let side = |sample: usize| {
            let value = values[(scatter(sample as f64) * values.len() as f64) as usize];
            (!value.is_nan()).then_some(value > level)
        };
        Self((0..SAMPLES).map(side).collect())
    }

    pub(crate) fn pack(&self) -> impl Iterator<Item = f64> {
        let code = |side: &Option<bool>| side.map_or(0, |is_above| 1 + u32::from(is_above));
        let pack = move |sides: &[_]| sides.iter().rfold(0, |bits, side| bits << 2 | code(side));
        self.0.chunks(16).map(pack).map(f64::from)
    }

    pub(crate) fn unpack(numbers: &[f64]) -> Self {
        let codes = |&number: &f64| (0..16).map(move |place| (number as u32) >> (2 * place) & 3);
        Self(numbers.iter().flat_map(codes).map(|code| (code > 0).then_some(code > 1)).collect())
    }
}

impl Likeness {
    /// Adds the next field.
    pub fn add(&mut self, sides: Sides) {
        let mut counts = [[0.0; 2]; 2];
        for (now, before) in sides.0.iter().zip(&self.last.0).filter_map(|(a, b)| a.zip(*b)) {
            counts[usize::from(now)][usize::from(before)] += 1.0;
        }
        let [[a, b], [c, d]]: [[f64; 2]; 2] = counts;
        let correlation = (a * d - b * c) / ((a + b) * (c + d) * (a + c) * (b + d)).sqrt();
        if correlation.is_finite() {
            self.pairs += 1.0;
            self.sum += correlation;
            self.squares += correlation * correlation;
        }
        self.last = sides;
    }

    /// Whether they are, beyond chance.
    pub fn are_alike(&self) -> bool {
        let mean = self.sum / self.pairs;
        // The scatter of a few pairs says little, so chance counts for one more.
        let variance = (self.squares - self.sum * mean + BY_CHANCE * BY_CHANCE) / self.pairs;
        mean > ALIKE && mean > 3.0 * (variance / self.pairs).sqrt()
    }
}
