//! The shortest chord that a user's curves can be measured with.

use crate::{Error, Result, Shape, rough};

/// A chord is at least this share of the curves' size, so that rounding leaves it six digits.
pub const FINEST: f64 = 1e-10;

/// Refuses a chord so short that it would be lost in the rounding of these curves' coordinates.
pub fn check_chord(dt: f64, chord: f64, shape: &Shape) -> Result<()> {
    if chord >= FINEST * shape.largest_reach {
        return Ok(());
    }
    Err(Error::Unfit(format!(
        "dt = {} gives a chord of {}, under {FINEST:e} of the curves' size, {}: give a larger one",
        rough(dt),
        rough(chord),
        rough(shape.largest_reach)
    )))
}
