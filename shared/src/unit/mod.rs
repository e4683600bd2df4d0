//! Units of work, and their results.
//!
//! A job's work is laid out in *lanes* of *ticks*. Independent samples have one lane, with a tick
//! for each sample. Markov chains have a lane each, with a tick for each update. A *unit* is any
//! range of ticks in one lane, and gives the same samples however the lane is cut.

mod checkpoint;
mod layout;
pub(crate) mod result;

use std::ops::Range;

pub use checkpoint::Checkpoint;
pub use layout::Layout;
pub use result::UnitRows;
use slelab_models::{Description, Key, Parameters};

#[allow(deprecated)]
pub use crate::released::unit::UnitResult;

/// The most samples in one unit.
pub const MOST_SAMPLES: u64 = 50_000;
/// The most numbers in a row that is not ragged.
pub const WIDEST_ROW: usize = 256;
/// The longest checkpoint, in bytes.
pub const LONGEST_CHECKPOINT: usize = 256 << 20;

/// The most samples in one unit of a job, which are fewer if its rows may be very wide.
pub fn most_samples(description: &Description) -> u64 {
    MOST_SAMPLES.min(MOST_SAMPLES * WIDEST_ROW as u64 / *description.widths().end() as u64)
}

/// Tells a job from every other, and from an earlier job of the same name.
pub type JobId = u64;
/// Tells a lease from every other, also across restarts.
pub type LeaseId = u64;

/// Names a unit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span {
    /// Its job.
    pub job: JobId,
    /// Its chain, or 0.
    pub lane: u32,
    /// Its samples, or its updates.
    pub ticks: Range<u64>,
}

impl Span {
    /// The number of ticks.
    pub fn size(&self) -> u64 {
        self.ticks.end.saturating_sub(self.ticks.start)
    }
}

/// A unit, with all that a worker needs to run it.
#[derive(Clone, Debug, PartialEq)]
pub struct Lease {
    /// Comes back with the result.
    pub id: LeaseId,
    /// The unit.
    pub span: Span,
    /// The job's key.
    pub key: Key,
    /// The job's parameters, with every default filled in.
    pub parameters: Parameters,
    /// The sealed [`Checkpoint`] at the unit's start. Empty at tick 0 and for independent samples.
    pub checkpoint: Vec<u8>,
    /// After so long, the worker hands in what it has.
    pub limit_seconds: f64,
    /// How long the unit should take; 0 when that is unknown.
    pub expected_seconds: f64,
}
