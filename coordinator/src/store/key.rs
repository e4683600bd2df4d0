//! Where each record lies in sled's one tree, and how it is checksummed.
//!
//! A key is a letter and big-endian numbers, so the samples of a lane lie together and in order.

use slelab_shared::unit::JobId;

use crate::Error;
use crate::record::Record;

pub const SEQUENCE: u8 = b'#';
pub const CAMPAIGN: u8 = b'C';
pub const PAIR: u8 = b'P';
pub const JOB: u8 = b'J';
pub const EFFORT: u8 = b'e';
pub const DONE: u8 = b'd';
pub const CHECKPOINT: u8 = b'k';
pub const BLOCK: u8 = b's';

/// The letters of the records that describe campaigns, each after those that it refers to.
pub const CATALOGUE: [u8; 4] = [SEQUENCE, CAMPAIGN, PAIR, JOB];
/// The letters of the records whose key goes on with a job.
pub const OF_A_JOB: [u8; 4] = [EFFORT, DONE, CHECKPOINT, BLOCK];

pub fn of(record: &Record) -> Vec<u8> {
    match *record {
        Record::Sequence(_) => vec![SEQUENCE],
        Record::Campaign(ref campaign) => with_id(CAMPAIGN, campaign.id),
        Record::Pair(ref pair) => with_lane(PAIR, pair.campaign, pair.place),
        Record::Job(ref job) => with_id(JOB, job.id),
        Record::Effort(job, _) => with_id(EFFORT, job),
        Record::Done { job, lane, start, .. } => with_place(DONE, job, lane, start),
        Record::Block { job, lane, first, .. } => with_place(BLOCK, job, lane, first),
        Record::Checkpoint { job, lane, piece, .. } => {
            with_place(CHECKPOINT, job, lane, piece.into())
        }
    }
}

pub fn with_id(letter: u8, id: u64) -> Vec<u8> {
    [&[letter][..], &id.to_be_bytes()].concat()
}

pub fn with_lane(letter: u8, job: JobId, lane: u32) -> Vec<u8> {
    [&with_id(letter, job)[..], &lane.to_be_bytes()].concat()
}

pub fn with_place(letter: u8, job: JobId, lane: u32, place: u64) -> Vec<u8> {
    [&with_lane(letter, job, lane)[..], &place.to_be_bytes()].concat()
}

/// The id that follows the letter.
pub fn id_in(key: &[u8]) -> Option<u64> {
    key.get(1..)?.first_chunk().map(|id| u64::from_be_bytes(*id))
}

/// The record and its CRC-32, little-endian.
pub fn seal(record: &Record) -> Vec<u8> {
    let mut bytes = record.encode();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

pub fn unseal(sealed: &[u8]) -> Option<Record> {
    let (bytes, sum) = sealed.split_last_chunk()?;
    Record::decode(Some(bytes).filter(|bytes| crc32fast::hash(bytes).to_le_bytes() == *sum)?)
}

/// The record of one of sled's entries, if it is whole and in its place.
pub fn read(entry: sled::Result<(sled::IVec, sled::IVec)>) -> Result<Record, Error> {
    let (key, value) = entry?;
    let record = unseal(&value).filter(|record| key == of(record));
    record.ok_or_else(|| Error::Damaged(format!("record {} fails its checksum", hex::encode(key))))
}
