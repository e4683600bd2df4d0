//! The records of format 1, as postcard knows them: by the order of their variants and fields.

use serde::{Deserialize, Serialize};
use slelab_models::{Midpoint, Observation, Parameters, Point, Sample};
use slelab_shared::unit::JobId;

use crate::record::{CampaignId, Effort, PairRecord, Precision};

/// The first letter of each kind's keys in sled: the commits, campaigns, comparisons and jobs, …
pub const CATALOGUE: [u8; 4] = *b"#CPJ";
/// … and the efforts, marks, samples and checkpoints.
pub const RESULTS: [u8; 4] = *b"edsk";

#[derive(Serialize, Deserialize)]
pub enum Record {
    /// How many commits the store has seen.
    Sequence(u64),
    Campaign {
        id: CampaignId,
        name: String,
        seed: u64,
        cancelled: bool,
    },
    /// After its campaign, and in the order of its place.
    Pair {
        campaign: CampaignId,
        place: u32,
        pair: PairRecord,
    },
    Job(Job),
    Effort(JobId, Effort),
    /// These ticks are stored.
    Done {
        job: JobId,
        lane: u32,
        start: u64,
        end: u64,
    },
    Block {
        job: JobId,
        lane: u32,
        first: u64,
        samples: Vec<Packed>,
    },
    /// A piece of a chain's checkpoint. Those past the last are left from a longer one.
    Checkpoint {
        job: JobId,
        lane: u32,
        piece: u32,
        pieces: u32,
        bytes: Vec<u8>,
    },
}

#[derive(Serialize, Deserialize)]
pub struct Job {
    pub id: JobId,
    pub campaign: CampaignId,
    pub place: u32,
    pub name: String,
    pub parameters: Parameters,
    pub kernel_version: u32,
    pub samples: u64,
    pub precision: Option<Precision>,
    pub sweep: Option<(String, String, f64)>,
    pub failure: Option<String>,
}

/// A sample: x, y, exit angle and length, or the counts of chords; and last its floored steps.
#[derive(Serialize, Deserialize)]
pub enum Packed {
    Steps(f64, f64, f64, u64),
    Variation(f64, f64, f64, f64),
    Midpoint(f64, f64, Option<f64>, f64, u32),
    Chords(Vec<u32>, u32),
    Short(u32),
}

impl From<Packed> for Sample {
    fn from(packed: Packed) -> Self {
        let midpoint = |x, y, exit_theta, length| {
            Observation::Midpoint(Midpoint { point: Point { x, y }, exit_theta, length })
        };
        let (observation, floored) = match packed {
            Packed::Steps(x, y, exit, steps) => (midpoint(x, y, Some(exit), steps as f64), 0),
            Packed::Variation(x, y, exit, length) => (midpoint(x, y, Some(exit), length), 0),
            Packed::Midpoint(x, y, exit, length, floored) => {
                (midpoint(x, y, exit, length), floored)
            }
            Packed::Chords(counts, floored) => (Observation::Chords(counts), floored),
            Packed::Short(floored) => (Observation::Short, floored),
        };
        Self { observation, floored }
    }
}
