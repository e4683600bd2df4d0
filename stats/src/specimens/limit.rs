//! The limit at large scales of a number that the lattice biases by a power of the scale.

use super::Groups;
use crate::ladder::{self, Rung};
use crate::noisy::Noisy;

/// The power may be either of these multiples of the one that is fitted.
const OTHER_POWERS: [f64; 2] = [0.7, 1.4];

pub struct Limit {
    pub value: f64,
    pub statistical_error: f64,
    /// How far it moves with other powers, and without the small scales, beyond the noise of that.
    pub doubts: [f64; 2],
    /// The last rung that is precise enough to count.
    pub largest: usize,
}

impl<R> Groups<R> {
    /// Of two rungs or more, from the smallest on.
    pub fn limit(&self, rungs: &[Rung], power: f64) -> Limit {
        let found = ladder::fit(rungs, &[power]);
        let [slower, faster] = OTHER_POWERS.map(|factor| [factor * power]);
        let misfit = |first: usize| {
            let change =
                Noisy::sum([(1.0, &ladder::fit(&rungs[first..], &[power])), (-1.0, &found)]);
            change.value.abs() - 2.0 * self.error(&change)
        };
        let misfit = (1..rungs.len() - 1).map(misfit).fold(0.0, f64::max);
        let weights = ladder::weights(rungs, &[power]);
        let heaviest = weights.iter().copied().fold(0.0, f64::max);
        Limit {
            value: found.value,
            statistical_error: self.error(&found),
            doubts: [ladder::doubt(rungs, found.value, &[&slower, &faster]), misfit],
            largest: weights.iter().rposition(|&weight| weight >= 0.1 * heaviest).unwrap_or(0),
        }
    }
}
