//! Defaults for `burn_in` and `every`, in pivot attempts.

use super::Target;
use super::pivots::Pivots;

/// Attempts for each accepted pivot.
fn attempts_per_pivot(steps: u32) -> f64 {
    1.4 * libm::pow(steps.into(), 0.19)
}

/// The attempts after which the straight line that a chain starts from is forgotten.
pub fn burn_in(steps: u32) -> u64 {
    (8.0 * f64::from(steps) * attempts_per_pivot(steps)) as u64 + 1000
}

/// The attempts between two samples.
pub fn every(steps: u32, target: &Target, _pivots: Pivots) -> u64 {
    let pivots = match target {
        Target::Midpoint(..) => 100.0,
        Target::Fvar(variation) => 1.0 / variation.dt.iter().copied().fold(0.01, f64::min),
    };
    (pivots * attempts_per_pivot(steps)) as u64
}
