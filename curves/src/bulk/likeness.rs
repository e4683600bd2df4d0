//! Whether each field looks like the one before it, as the frames of a film do.

use slelab_models::bulk::scatter;

use crate::field::Field;

/// The pixels that are compared.
const SAMPLES: u32 = 2048;
/// The least mean correlation of frames that are alike.
const ALIKE: f64 = 0.15;
/// Two independent fields with long correlations are seldom more alike than this by chance.
const BY_CHANCE: f64 = 0.25;

/// The correlation of being above the level, between neighbouring fields.
#[derive(Debug, Default)]
pub struct Likeness {
    last: Vec<Option<bool>>,
    pairs: f64,
    sum: f64,
    squares: f64,
}

impl Likeness {
    /// Adds the next field.
    pub fn add(&mut self, field: &Field, level: f64) {
        let values = field.values();
        let side = |sample: u32| {
            let value = values[(scatter(sample.into()) * values.len() as f64) as usize];
            (!value.is_nan()).then_some(value > level)
        };
        let sides: Vec<_> = (0..SAMPLES).map(side).collect();
        let mut counts = [[0.0; 2]; 2];
        for (now, before) in sides.iter().zip(&self.last).filter_map(|(a, b)| a.zip(*b)) {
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
