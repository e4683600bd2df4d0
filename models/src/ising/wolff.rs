//! Wolff's update: grow one cluster from a random free site, and flip it.
//!
//! The two fixed rows act as one spin, and join a cluster all at once. The weights are then the
//! same with every spin negated, so a cluster that holds them stays, and all the rest flips. That
//! keeps detailed balance and rejects nothing. Rejecting such clusters would be right too, but
//! would hardly leave the ground state, in which nearly every cluster reaches a fixed row.

use super::spins::{Shape, Spins};
use crate::Stream;

/// The bond probability 1 − e^(−2K) = 1 − 1/√3, times 2⁶⁴.
const BOND: u64 = 0x6c32_c5d3_7e67_1d97;

/// The steps to a site's neighbours, as (row, column).
const NEIGHBOURS: [(isize, isize); 6] = [(0, 1), (1, 0), (1, -1), (0, -1), (-1, 0), (-1, 1)];

/// Room for one cluster.
#[derive(Debug)]
pub struct Wolff {
    shape: Shape,
    /// Its sites as (row, column), in the order in which they joined.
    cluster: Vec<(u16, u16)>,
    /// Which sites those are. Flipping a site would not do to mark it: a cluster can reach around
    /// the box, and meet itself across the interface.
    inside: Vec<bool>,
}

impl Wolff {
    pub fn new(shape: Shape) -> Self {
        let sites = (shape.rows + 1) * shape.columns;
        Self { shape, cluster: Vec::with_capacity(sites), inside: vec![false; sites] }
    }

    /// The bytes held.
    pub fn memory(shape: Shape) -> usize {
        (size_of::<(u16, u16)>() + size_of::<bool>()) * (shape.rows + 1) * shape.columns
    }

    /// One update.
    pub fn update(&mut self, spins: &mut Spins, stream: &mut Stream) {
        self.grow(spins, stream);
        if self.inside[0] {
            spins.negate();
        }
        for (row, column) in self.cluster.drain(..) {
            spins.flip(row.into(), column.into());
            self.inside[usize::from(row) * self.shape.columns + usize::from(column)] = false;
        }
    }

    fn grow(&mut self, spins: &Spins, stream: &mut Stream) {
        let Shape { rows, columns } = self.shape;
        self.add(1 + stream.below(rows as u32 - 1) as usize, stream.below(columns as u32) as usize);
        let mut done = 0;
        while let Some(&(row, column)) = self.cluster.get(done) {
            done += 1;
            let spin = spins.get(row.into(), column.into());
            for (up, across) in NEIGHBOURS {
                let row = usize::from(row).wrapping_add_signed(up);
                let (column, seam) = match column as isize + across {
                    -1 => (columns - 1, true),
                    column if column == columns as isize => (0, true),
                    column => (column as usize, false),
                };
                let outside = row <= rows && !self.inside[row * columns + column];
                // Across the seam, it is opposite spins that may be bonded.
                if outside && spins.get(row, column) ^ seam == spin && bonded(stream) {
                    if row == 0 || row == rows {
                        self.add_fixed_rows();
                    } else {
                        self.add(row, column);
                    }
                }
            }
        }
    }

    fn add_fixed_rows(&mut self) {
        for column in 0..self.shape.columns {
            self.add(0, column);
            self.add(self.shape.rows, column);
        }
    }

    #[inline]
    fn add(&mut self, row: usize, column: usize) {
        self.inside[row * self.shape.columns + column] = true;
        self.cluster.push((row as u16, column as u16));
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

#[test]
fn an_update_flips_one_cluster_and_no_fixed_spin() {
    // So narrow that clusters often reach around the box.
    let shape = Shape { rows: 12, columns: 3 };
    let (mut spins, mut wolff) = (Spins::new(shape), Wolff::new(shape));
    let (start, mut stream) = (spins.clone(), crate::Key::from_seed(1).stream(0));
    for _ in 0..10_000 {
        let mut grown = Wolff::new(shape);
        grown.grow(&spins, &mut stream.clone());
        let before = spins.clone();
        wolff.update(&mut spins, &mut stream);
        for (site, &inside) in grown.inside.iter().enumerate() {
            let (row, column) = (site / shape.columns, site % shape.columns);
            let flipped = spins.get(row, column) != before.get(row, column);
            assert_eq!(flipped, inside != grown.inside[0]);
        }
        assert!([0, shape.rows].iter().all(|&row| spins.row(row) == start.row(row)));
    }
}
