//! The file as the crate sees it.
//!
//! For each box, the crate walks the whole B-tree of a dataset's chunks, which makes the time for a
//! stack grow as its square. So the branches that cannot lead into the box are hidden from it.

use std::ops::RangeInclusive;
use std::sync::{Mutex, PoisonError};

use hdf5_reader::error::{Error, Result};
use hdf5_reader::{Storage, StorageBuffer};

use crate::file::Bytes;

/// A node of version 1 has a header, and then keys with the addresses of its children between them.
const HEADER: usize = 24;
const ADDRESS: usize = 8;

/// Along each axis, where the wanted chunks may start.
type Starts = Vec<RangeInclusive<u64>>;

pub struct Source {
    file: Bytes,
    /// Empty but while a box is being read.
    wanted: Mutex<Starts>,
}

impl Source {
    pub fn new(file: Bytes) -> Self {
        Self { file, wanted: Mutex::default() }
    }

    pub fn want(&self, starts: Starts) {
        *self.wanted.lock().unwrap_or_else(PoisonError::into_inner) = starts;
    }
}

impl Storage for Source {
    fn len(&self) -> u64 {
        self.file.len()
    }

    fn read_range(&self, start: u64, length: usize) -> Result<StorageBuffer> {
        let bytes = self.file.read(start, length as u64);
        let mut bytes = bytes.map_err(|cause| Error::InvalidData(cause.to_string()))?;
        prune(&mut bytes, &self.wanted.lock().unwrap_or_else(PoisonError::into_inner));
        Ok(StorageBuffer::from_vec(bytes))
    }
}

/// Leaves alone whatever is not just one inner node of a tree of chunks.
fn prune(node: &mut [u8], wanted: &Starts) {
    let [b'T', b'R', b'E', b'E', 1, 1..=u8::MAX, low, high, ..] = *node else { return };
    let children = usize::from(u16::from_le_bytes([low, high]));
    // A key is a size and a mask of filters, the start of a chunk, and a zero.
    let key = 8 * (wanted.len() + 2);
    if wanted.is_empty() || node.len() != HEADER + children * (key + ADDRESS) + key {
        return;
    }
    let place = |child: usize| HEADER + child * (key + ADDRESS);
    for child in 0..children {
        let start = |child: usize| {
            let words = node[place(child) + 8..].as_chunks().0.iter();
            words.take(wanted.len()).copied().map(u64::from_le_bytes).collect::<Vec<_>>()
        };
        // The key after the last child is not relied on.
        let next =
            if child + 1 < children { start(child + 1) } else { vec![u64::MAX; wanted.len()] };
        if !may_meet(&start(child), &next, wanted) {
            node[place(child) + key..][..ADDRESS].fill(u8::MAX);
        }
    }
}

/// Whether a wanted chunk may start between these two, in the order of a dictionary.
fn may_meet(first: &[u64], next: &[u64], wanted: &Starts) -> bool {
    for ((first, next), range) in first.iter().zip(next).zip(wanted) {
        if next < range.start() || first > range.end() {
            return false;
        }
        if first != next {
            break;
        }
    }
    true
}
