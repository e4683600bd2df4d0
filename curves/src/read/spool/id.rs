//! A column that may tell curves apart, and how it behaves.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::{Cell, Runs};
use crate::Result;
use crate::read::columns::Claim;
use crate::read::text::number::is_missing;

/// Whether an id repeats is seen from this many rows, and this many names are numbered in order.
pub const WATCHED: u64 = 1 << 17;

/// A column that may be the curve's id.
pub struct Id {
    pub column: usize,
    pub claim: Claim,
    pub runs: Runs,
    /// Whether any of the first rows has the id of an earlier one.
    pub repeats: bool,
    /// Whether it ever falls. If not, no id comes back after another.
    pub may_come_back: bool,
    /// The rows that have none, and the place of the first.
    pub missing: (u64, u64),
    seen: HashSet<u64>,
    last_text: String,
    /// The keys of names, by their hashes.
    names: HashMap<u64, u64>,
}

impl Id {
    /// The key of a row that has no id.
    pub const MISSING: u64 = 0;

    pub(super) fn new(column: usize, claim: Claim) -> Self {
        let (runs, seen, last_text, names) = Default::default();
        Self {
            column,
            claim,
            runs,
            repeats: false,
            may_come_back: false,
            missing: (0, 0),
            seen,
            last_text,
            names,
        }
    }

    #[inline]
    pub(super) fn push(&mut self, row: u64, place: u64, cell: Cell<'_>) -> Result<()> {
        let key = match (cell, self.runs.last) {
            (Cell::Text(text), Some(last)) if text == self.last_text => last,
            _ => self.key(cell),
        };
        if key == Self::MISSING {
            self.missing =
                (self.missing.0 + 1, if self.missing.0 == 0 { place } else { self.missing.1 });
        } else if !self.repeats && row < WATCHED {
            self.repeats = !self.seen.insert(key);
        }
        self.may_come_back |= self.runs.last > Some(key);
        self.runs.set(row, key)
    }

    /// Whole numbers sort by their values, and then names in the order in which they come.
    fn key(&mut self, cell: Cell<'_>) -> u64 {
        let hasher = BuildHasherDefault::<DefaultHasher>::new();
        if let Cell::Text(text) = cell {
            text.clone_into(&mut self.last_text);
        }
        // 7 and 7.0 are one id, but 1.1 and 1.10 are two, as are numbers too long for a float.
        let hash = match (cell.number(), cell) {
            (Some(whole), _) if whole.fract() == 0.0 && whole.abs() < 1e15 => {
                return (whole + 2e15) as u64;
            }
            (_, Cell::Text(text)) if is_missing(text) => return Self::MISSING,
            (_, Cell::Number(number)) if number.is_nan() => return Self::MISSING,
            (_, Cell::Text(text)) => hasher.hash_one(text),
            (_, Cell::Number(number)) => hasher.hash_one(number.to_bits()),
        };
        let count = self.names.len() as u64;
        if count < WATCHED {
            return *self.names.entry(hash).or_insert((1 << 52) + count);
        }
        self.names.get(&hash).copied().unwrap_or(hash | 1 << 63)
    }
}
