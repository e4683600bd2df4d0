//! What the finite size of a step does to a job's results.
//!
//! The figures here are rough, and are used only to decide what to tell the user. No estimate is
//! corrected by them.

/// The gap in a lattice model's CDFs, in lattice steps. It is that of the jumps in the CDF of Y.
const LATTICE_GAP: f64 = 3.0;
/// The fractal variation of a typical curve to the unit semicircle, or across the strip.
const TYPICAL_LENGTH: f64 = 0.85;

/// How a source's curves differ from their scaling limit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bias {
    /// About the largest gap between a CDF of the midpoint and its limit.
    pub gap: f64,
    /// What to change to make that smaller.
    pub remedy: &'static str,
    /// The power of the step as which the gap falls, if that is known.
    pub order: Option<f64>,
    /// The share of a curve's length that is lost for each floored step.
    pub floored_share: f64,
}

impl Bias {
    /// The fewest sizes of step from which a limit and its exponent can be fitted.
    pub const FEWEST_TO_EXTRAPOLATE: usize = 3;

    /// That of curves whose steps have this length, in the units of results.
    pub(crate) fn of_lattice(resolution: f64, dimension: f64, remedy: &'static str) -> Self {
        let floored_share = Self::share_of_chords(1.5, resolution, dimension);
        Self { gap: LATTICE_GAP * resolution, remedy, order: None, floored_share }
    }

    /// The share of a curve's length in so many chords of two steps each.
    pub(crate) fn share_of_chords(chords: f64, resolution: f64, dimension: f64) -> f64 {
        chords * libm::pow(2.0 * resolution, dimension) / TYPICAL_LENGTH
    }
}
