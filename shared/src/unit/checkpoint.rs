//! All that is needed to continue a Markov chain.

use slelab_models::{BadCheckpoint, Key};

/// A chain at some tick.
///
/// Sealed, it is `tick` (8 bytes), `position` (16), `state`, and a CRC-32 (4) of the job's key, the
/// lane and all of those, little-endian. It cannot be taken for another chain's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checkpoint<'a> {
    /// The updates made so far.
    pub tick: u64,
    /// The position in the chain's random stream.
    pub position: u128,
    /// What the model saved.
    pub state: &'a [u8],
}

impl<'a> Checkpoint<'a> {
    /// The bytes that are sent and stored.
    pub fn seal(&self, key: &Key, lane: u32) -> Vec<u8> {
        let mut bytes =
            [&self.tick.to_le_bytes()[..], &self.position.to_le_bytes(), self.state].concat();
        bytes.extend(checksum(key, lane, &bytes));
        bytes
    }

    /// Reads what was sealed for this chain.
    pub fn unseal(bytes: &'a [u8], key: &Key, lane: u32) -> Result<Self, BadCheckpoint> {
        let short = || BadCheckpoint(format!("{} bytes are too few", bytes.len()));
        let (body, sum) = bytes.split_last_chunk().ok_or_else(short)?;
        let (tick, rest) = body.split_first_chunk().ok_or_else(short)?;
        let (position, state) = rest.split_first_chunk().ok_or_else(short)?;
        if *sum != checksum(key, lane, body) {
            return Err(BadCheckpoint("it is damaged, or belongs to another chain".to_owned()));
        }
        Ok(Self {
            tick: u64::from_le_bytes(*tick),
            position: u128::from_le_bytes(*position),
            state,
        })
    }

    /// Reads what was sealed for this chain at this tick.
    pub fn unseal_at(
        bytes: &'a [u8],
        key: &Key,
        lane: u32,
        tick: u64,
    ) -> Result<Self, BadCheckpoint> {
        match Self::unseal(bytes, key, lane)? {
            checkpoint if checkpoint.tick == tick => Ok(checkpoint),
            other => Err(BadCheckpoint(format!("it is of update {}, not {tick}", other.tick))),
        }
    }
}

fn checksum(key: &Key, lane: u32, body: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    for part in [&key.0[..], &lane.to_le_bytes(), body] {
        hasher.update(part);
    }
    hasher.finalize().to_le_bytes()
}
