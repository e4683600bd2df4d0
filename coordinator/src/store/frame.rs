//! Records as bytes that show whether they are whole.
//!
//! A *sealed* record is its encoding and a CRC-32 of that. A *frame* is [`MARK`], a length, and a sealed
//! record of that length. Frames can be found in any file that holds them, whatever lies between.
//! Lengths and checksums are four bytes, little-endian.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::record::{Entry, Record};

const MARK: [u8; 4] = *b"\xf5SLE";
/// The bytes of a frame that come before its sealed record.
pub const HEAD: usize = 8;

pub fn seal(record: &impl Serialize) -> Vec<u8> {
    let mut bytes =
        postcard::to_stdvec(record).expect("every record has a known length, and a Vec has room");
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// The record's encoding, if its checksum is right.
pub fn check(sealed: &[u8]) -> Option<&[u8]> {
    let (bytes, sum) = sealed.split_last_chunk()?;
    (!bytes.is_empty() && crc32fast::hash(bytes).to_le_bytes() == *sum).then_some(bytes)
}

pub fn unseal<T: DeserializeOwned>(sealed: &[u8]) -> Option<T> {
    let (record, rest) = postcard::take_from_bytes(check(sealed)?).ok()?;
    rest.is_empty().then_some(record)
}

pub fn frame(record: &Record) -> Vec<u8> {
    let sealed = seal(record);
    [&MARK[..], &(sealed.len() as u32).to_le_bytes(), &sealed].concat()
}

/// The record of the frame at the start of `bytes`, and its sealed length.
pub fn unframe(bytes: &[u8]) -> Option<(Record, u32)> {
    let (length, rest) = bytes.strip_prefix(&MARK)?.split_first_chunk()?;
    let length = u32::from_le_bytes(*length);
    Some((unseal(rest.get(..length as usize)?).map(Record::upgraded)?, length))
}

/// Every whole block and checkpoint in `bytes`.
pub fn find_all(bytes: &[u8]) -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut free_from = 0;
    for start in memchr::memmem::find_iter(bytes, &MARK) {
        // A checkpoint's own bytes could look like a frame.
        if start >= free_from
            && let Some((record, length)) = unframe(&bytes[start..])
        {
            free_from = start + HEAD + length as usize;
            let offset = (start + HEAD) as u64;
            entries.extend(record.label().map(|label| Entry { label, offset, length }));
        }
    }
    entries
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::record::ChainState;

    fn checkpoint(lane: u32, checkpoint: Vec<u8>) -> Vec<u8> {
        frame(&Record::Checkpoint(ChainState { job: 1, lane, tick: 1, checkpoint }))
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_flipped_bit_costs_no_frame_but_its_own(
            parts in prop::collection::vec(any::<(Vec<u8>, Vec<u8>)>(), 1..8),
            bit: prop::sample::Index,
        ) {
            let mut file = Vec::new();
            let mut places = Vec::new();
            for ((rubbish, state), lane) in parts.into_iter().zip(0..) {
                file.extend(rubbish.iter().chain(&MARK));
                let frame = checkpoint(lane, state);
                places.push((lane, file.len()..file.len() + frame.len()));
                file.extend(frame);
            }
            let bit = bit.index(8 * file.len());
            file[bit / 8] ^= 1 << (bit % 8);
            places.retain(|(_, place)| !place.contains(&(bit / 8)));
            let found = find_all(&file).into_iter().map(|entry| entry.label.lane);
            prop_assert!(found.eq(places.into_iter().map(|(lane, _)| lane)));
        }
    }

    #[test]
    fn a_frame_within_a_checkpoint_is_not_a_record() {
        assert_eq!(find_all(&checkpoint(0, checkpoint(1, vec![7]))).len(), 1);
    }
}
