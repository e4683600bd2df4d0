//! Defaults for `burn_in` and `every`, in pivot attempts.
//!
//! The constants are fits to runs of 2·10³ to 10⁶ steps. Times are counted in units of 1/f, where
//! f is the share of uniform attempts that succeed; in these units they hardly depend on N.

use super::pivots::Pivots;
use crate::lattice::Reach;

/// 1/f.
fn attempts_per_pivot(steps: u32) -> f64 {
    1.36 * libm::pow(steps.into(), 0.19)
}

/// The attempts after which the straight line that a chain starts from is forgotten.
///
/// The slowest thing to settle is the share of sites at which the walk turns. Its distance from
/// equilibrium falls by e in N/f attempts. A midpoint feels it only through the walk's overall
/// scale, but fvar is proportional to that scale and has a tiny variance.
pub fn burn_in(steps: u32, reach: &Reach) -> u64 {
    let relaxations = if reach.semicircle.is_some() { 7.0 } else { 12.0 };
    (relaxations * f64::from(steps) * attempts_per_pivot(steps)).max(1000.0) as u64
}

/// The attempts between two samples, of which the `finest` detail is this share of the walk. Below,
/// 2τ is the time for one independent sample.
pub fn every(steps: u32, reach: &Reach, pivots: Pivots, finest: f64) -> u64 {
    let wait = match reach.semicircle {
        // Twice the 2τ of R and Y, the slowest coordinates, so that samples are nearly independent.
        Some(semicircle) => {
            let rho = semicircle.finite.map_or(1.0, |(_, rho)| rho.min(1.0));
            let start = 12.0 * libm::pow(rho, -0.6);
            2.0 * if pivots == Pivots::Uniform { start.max(7.0 / (rho * rho)) } else { start }
        }
        // Half the 2τ of the finest detail, because coarser ones decorrelate sooner.
        None => 5.0 / finest,
    };
    // By then, even chords of a few steps have decorrelated.
    let longest = f64::from(steps) / 4.0;
    (wait.min(longest).max(20.0) * attempts_per_pivot(steps)) as u64
}
