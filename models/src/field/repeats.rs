//! Fields that are copies of each other, and fields that repeat themselves. Their parts are not
//! independent, which errors take them to be.

use std::collections::HashSet;

use super::Field;

/// The distances at which pairs of pixels go into a fingerprint.
const DISTANCES: [usize; 3] = [1, 3, 8];
/// A row or a column that changes its value less often than this may recur by chance.
const FEWEST_CHANGES: u32 = 32;

fn mixed(bits: u64) -> u64 {
    let bits = (bits ^ (bits >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits ^ (bits >> 29)
}

/// A hash of the values along a row or a column, and how often they change.
#[derive(Clone, Copy, Default)]
struct Strand {
    hash: u64,
    last: u64,
    changes: u32,
}

impl Strand {
    fn add(&mut self, value: f64) {
        self.changes += u32::from(value.to_bits() != self.last);
        self.last = value.to_bits();
        self.hash = mixed(self.hash.wrapping_add(self.last) ^ 1);
    }
}

impl Field {
    /// A number that is the same for its copies, also if they are turned, mirrored or shifted round.
    pub fn fingerprint(&self) -> u64 {
        let hashes: Vec<_> =
            self.values.iter().map(|value| mixed(value.to_bits() ^ 1) as u32).collect();
        let pairs = |these: &[u32], by: usize| {
            let (start, rest) = these.split_at(by % these.len());
            let sum = |a: &[u32], b: &[u32]| {
                a.iter()
                    .zip(b)
                    .fold(0u64, |sum, (&a, &b)| sum.wrapping_add(u64::from(a) * u64::from(b)))
            };
            sum(these, rest).wrapping_add(sum(&these[rest.len()..], start))
        };
        let at = |distance: usize| {
            let in_rows = hashes.chunks(self.width).map(|row| pairs(row, distance));
            in_rows.fold(pairs(&hashes, distance * self.width), u64::wrapping_add)
        };
        let values = hashes.iter().fold(0u64, |sum, &hash| sum.wrapping_add(hash.into()));
        DISTANCES.into_iter().fold(mixed(values), |print, distance| mixed(print ^ at(distance)))
    }

    /// Whether a quarter of its rows, or of its columns, are the same as ones that are not beside them.
    pub fn repeats_itself(&self) -> bool {
        let mut columns = vec![Strand::default(); self.width];
        let mut rows = vec![Strand::default(); self.height()];
        for (row, values) in rows.iter_mut().zip(self.values.chunks(self.width)) {
            for (column, &value) in columns.iter_mut().zip(values) {
                row.add(value);
                column.add(value);
            }
        }
        [rows, columns].into_iter().any(|mut strands| {
            strands.retain(|strand| strand.changes >= FEWEST_CHANGES);
            strands.dedup_by_key(|strand| strand.hash);
            let distinct: HashSet<_> = strands.iter().map(|strand| strand.hash).collect();
            4 * distinct.len() < 3 * strands.len()
        })
    }
}
