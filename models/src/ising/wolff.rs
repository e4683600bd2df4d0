//! Wolff's update: grow one cluster from a random free site, and flip it.

use super::spins::{Shape, Spins};
use crate::Stream;

/// The bond probability 1 − e^(−2K) = 1 − 1/√3, times 2⁶⁴.
const BOND: u64 = 0x6c32_c5d3_7e67_1d97;

/// The steps to a site's neighbours, as (row, column).
const NEIGHBOURS: [(isize, isize); 6] = [(0, 1), (1, 0), (1, -1), (0, -1), (-1, 0), (-1, 1)];

/// Room for one cluster.
#[derive(Debug, Default)]
pub struct Wolff {
    /// Its sites as (row, column), in the order in which they joined.
    cluster: Vec<(u16, u16)>,
}

impl Wolff {
    /// A bound on the bytes held: every site, in a vector that grows by doubling.
    pub fn memory(shape: Shape) -> usize {
        2 * size_of::<(u16, u16)>() * shape.rows * shape.columns
    }

    /// One update. A cluster that is bonded to a fixed row stays as it was, and that counts as an
    /// update too: drawing again would break detailed balance.
    pub fn update(&mut self, spins: &mut Spins, stream: &mut Stream) {
        if !self.grow(spins, stream) {
            for &(row, column) in &self.cluster {
                spins.flip(row.into(), column.into());
            }
        }
    }

    /// Flips each site as it joins, which also marks it. Gives up at a bond to a fixed row.
    fn grow(&mut self, spins: &mut Spins, stream: &mut Stream) -> bool {
        let Shape { rows, columns } = spins.shape();
        let seed = (1 + stream.below(rows as u32 - 1) as u16, stream.below(columns as u32) as u16);
        self.cluster.clear();
        self.cluster.push(seed);
        spins.flip(seed.0.into(), seed.1.into());
        let mut done = 0;
        while let Some(&(row, column)) = self.cluster.get(done) {
            done += 1;
            let was = !spins.get(row.into(), column.into());
            for (up, across) in NEIGHBOURS {
                let row = usize::from(row).wrapping_add_signed(up);
                let (column, seam) = match column as isize + across {
                    -1 => (columns - 1, true),
                    column if column == columns as isize => (0, true),
                    column => (column as usize, false),
                };
                // Across the seam, it is opposite spins that may be bonded.
                if spins.get(row, column) ^ seam == was && bonded(stream) {
                    if row == 0 || row == rows {
                        return false;
                    }
                    spins.flip(row, column);
                    self.cluster.push((row as u16, column as u16));
                }
            }
        }
        true
    }
}

/// Whether 64 random bits fall below [`BOND`]. The second 32 are drawn only to settle a tie.
#[inline]
fn bonded(stream: &mut Stream) -> bool {
    let (drawn, high) = (stream.next_u32(), (BOND >> 32) as u32);
    if drawn == high { stream.next_u32() < BOND as u32 } else { drawn < high }
}

#[test]
fn the_bond_probability_is_right_to_the_last_bit() {
    let unbonded = (u128::MAX / 3).isqrt();
    assert_eq!(u128::from(BOND), (1 << 64) - unbonded);
}
