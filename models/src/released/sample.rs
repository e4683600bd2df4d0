//! The row of a midpoint or fvar job, as a type of its own.

use serde::{Deserialize, Serialize};

use crate::Point;

/// The measurement of one curve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    /// What was seen.
    pub observation: Observation,
    /// Steps of an SLE that were accepted only because they could be refined no further.
    pub floored: u32,
}

/// What was seen on a curve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Observation {
    /// Its midpoint.
    Midpoint(Midpoint),
    /// Its number n of whole chords for each of the job's `dt`, in their order: fvar = n·dt.
    Chords(Vec<u32>),
    /// It ended too soon to be measured. Such curves are counted, never redrawn.
    Short,
}

/// The point halfway along a curve. The semicircle's radius, or the strip's height, is 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Midpoint {
    /// The midpoint itself.
    pub point: Point,
    /// The angle at which the curve first crosses the semicircle. None in the strip.
    pub exit_theta: Option<f64>,
    /// The whole curve's steps (lattice) or fractal variation (SLE).
    pub length: f64,
}

impl From<Observation> for Sample {
    fn from(observation: Observation) -> Self {
        Self { observation, floored: 0 }
    }
}
