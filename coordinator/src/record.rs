//! What is kept: the records of a store, and of a backup.
//!
//! They are encoded with postcard, which knows variants and fields by their order. Any change here
//! but a new last variant is a new [`FORMAT`], and needs a migration.

use serde::{Deserialize, Serialize};
use slelab_models::{Midpoint, Observation, Parameters, Point, Prepared, Sample};
use slelab_shared::unit::JobId;

use crate::Error;

/// The version of the store's and the backups' format.
pub const FORMAT: u32 = 1;

/// About the most bytes in a record. sled keeps up to 16 in a page, and puts a page of more than
/// 128 KiB in a file of its own, which it neither syncs nor reliably reclaims.
const BULK_BYTES: usize = 4000;
/// The same for a block of samples. Whatever its cache's capacity, sled evicts nothing from each of
/// 256 shards until 64 of its pages have been read, so small pages keep a long scan's memory small.
const BLOCK_BYTES: usize = 1500;

pub type CampaignId = u64;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Record {
    /// How many commits the store has seen.
    Sequence(u64),
    Campaign(CampaignRecord),
    Pair(PairRecord),
    Job(JobRecord),
    Effort(JobId, Effort),
    /// These ticks are stored. Neighbouring ranges are joined, so a chain has only one.
    Done {
        job: JobId,
        lane: u32,
        start: u64,
        end: u64,
    },
    /// Consecutive samples of a lane. Written once.
    Block {
        job: JobId,
        lane: u32,
        first: u64,
        samples: Vec<Packed>,
    },
    /// A piece of the checkpoint at the end of a chain's `Done`.
    Checkpoint {
        job: JobId,
        lane: u32,
        piece: u32,
        pieces: u32,
        bytes: Vec<u8>,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CampaignRecord {
    pub id: CampaignId,
    pub name: String,
    pub seed: u64,
    pub cancelled: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PairRecord {
    pub campaign: CampaignId,
    pub place: u32,
    pub a: String,
    pub b: String,
    pub extrapolated: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct JobRecord {
    pub id: JobId,
    pub campaign: CampaignId,
    pub place: u32,
    pub name: String,
    pub parameters: Parameters,
    pub kernel_version: u32,
    pub samples: u64,
    pub precision: Option<Precision>,
    /// Family, key and value.
    pub sweep: Option<(String, String, f64)>,
    pub failure: Option<String>,
}

/// How far a job with a `precision` has got.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Precision {
    pub target: f64,
    /// The number of samples at which the error is next looked at or, once `reached`, was.
    pub look: u64,
    pub reached: bool,
}

/// What a job has cost. The recent figures are sums that fade with each unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Effort {
    pub cpu_seconds: f64,
    pub recent_ticks: f64,
    pub recent_seconds: f64,
    /// What a unit costs besides its ticks.
    pub setup_seconds: f64,
    pub checkpoint_bytes: u64,
}

/// A sample as it is stored: x, y, exit angle and length, or the counts of chords.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Packed {
    /// The usual midpoint in the half plane, whose length is whole. It takes the fewest bytes.
    Steps(f64, f64, f64, u64),
    /// The usual midpoint in the half plane, of any length.
    Variation(f64, f64, f64, f64),
    /// The last field, here and below, is the count of floored steps.
    Midpoint(f64, f64, Option<f64>, f64, u32),
    Chords(Vec<u32>, u32),
    Short(u32),
}

/// A change to the store.
#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    Put(Record),
    /// Removes the record that has this one's key.
    Remove(Record),
    /// Removes the effort, marks, samples and checkpoints of a job whose record is removed.
    Sweep(JobId),
}

impl JobRecord {
    pub fn prepare(&self) -> Result<Prepared, Error> {
        slelab_models::prepare(&self.parameters)
            .map_err(|cause| Error::Unsupported { job: self.name.clone(), cause })
    }
}

impl Record {
    /// The records of a lane's samples from number `first` on.
    pub fn blocks(
        job: JobId,
        lane: u32,
        first: u64,
        samples: &[Sample],
    ) -> impl Iterator<Item = Self> {
        let width = |sample: &Sample| match &sample.observation {
            Observation::Chords(counts) => 7 + 5 * counts.len(),
            _ => 39,
        };
        let per_block = BLOCK_BYTES / samples.iter().map(width).max().unwrap_or(1);
        let block = move |(chunk, first): (&[Sample], u64)| Self::Block {
            job,
            lane,
            first,
            samples: chunk.iter().map(Packed::from).collect(),
        };
        samples.chunks(per_block).zip((first..).step_by(per_block)).map(block)
    }

    /// The records of a chain's checkpoint.
    pub fn checkpoint(job: JobId, lane: u32, bytes: &[u8]) -> impl Iterator<Item = Self> {
        let pieces = bytes.len().div_ceil(BULK_BYTES) as u32;
        let piece = move |(bytes, piece): (&[u8], u32)| Self::Checkpoint {
            job,
            lane,
            piece,
            pieces,
            bytes: bytes.to_vec(),
        };
        bytes.chunks(BULK_BYTES).zip(0..).map(piece)
    }

    pub fn encode(&self) -> Vec<u8> {
        postcard::to_stdvec(self).expect("every record has a known length, and a Vec has room")
    }

    pub fn decode(bytes: &[u8]) -> Option<Self> {
        postcard::take_from_bytes(bytes)
            .ok()
            .filter(|(_, rest)| rest.is_empty())
            .map(|(record, _)| record)
    }
}

/// About the bytes that a store, its automatic backup included, takes for `count` samples like
/// `typical` and for these checkpoints.
pub fn disk_needed(typical: &[Sample], count: u64, checkpoint_bytes: u64) -> u64 {
    /// sled holds up to twice its contents, and the backup holds them once more.
    const COPIES: f64 = 3.0;
    let bytes: usize = Record::blocks(0, 0, 0, typical).map(|block| block.encode().len()).sum();
    (COPIES * (count as f64 * bytes as f64 / typical.len().max(1) as f64 + checkpoint_bytes as f64))
        as u64
}

impl From<&Sample> for Packed {
    fn from(&Sample { ref observation, floored }: &Sample) -> Self {
        match *observation {
            Observation::Midpoint(Midpoint { point: Point { x, y }, exit_theta, length }) => {
                let whole = ((length as u64) as f64).to_bits() == length.to_bits();
                match (exit_theta, floored) {
                    (Some(exit), 0) if whole => Self::Steps(x, y, exit, length as u64),
                    (Some(exit), 0) => Self::Variation(x, y, exit, length),
                    _ => Self::Midpoint(x, y, exit_theta, length, floored),
                }
            }
            Observation::Chords(ref counts) => Self::Chords(counts.clone(), floored),
            Observation::Short => Self::Short(floored),
        }
    }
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn sample() -> impl Strategy<Value = Sample> {
        let length = prop_oneof![any::<f64>(), any::<u32>().prop_map(f64::from)];
        let midpoint =
            (any::<(f64, f64, Option<f64>)>(), length).prop_map(|((x, y, exit_theta), length)| {
                Observation::Midpoint(Midpoint { point: Point { x, y }, exit_theta, length })
            });
        let chords = prop::collection::vec(any::<u32>(), 1..=64).prop_map(Observation::Chords);
        let observation = prop_oneof![8 => midpoint, 1 => chords, 1 => Just(Observation::Short)];
        (observation, prop_oneof![Just(0), any::<u32>()])
            .prop_map(|(observation, floored)| Sample { observation, floored })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 64, ..ProptestConfig::default() })]

        #[test]
        fn samples_come_back_bit_for_bit_from_small_blocks(samples in prop::collection::vec(sample(), 0..300)) {
            let mut read = Vec::new();
            for bytes in Record::blocks(1, 2, 30, &samples).map(|block| block.encode()) {
                prop_assert!(bytes.len() < 4096);
                let Some(Record::Block { first, samples, .. }) = Record::decode(&bytes) else { panic!("no block") };
                prop_assert_eq!(first, 30 + read.len() as u64);
                read.extend(samples.into_iter().map(Sample::from));
            }
            prop_assert_eq!(format!("{read:?}"), format!("{samples:?}"));
        }
    }
}
