//! The box and its spins, one bit each.
//!
//! Site (row, column) lies at x = √3·(column + (row + 1)/2), y = 3·row/2: each row starts half a
//! spacing to the right of the one below. Columns go on for ever, with
//! spin(row, column + columns) = −spin(row, column). The *seam* is where the stored ones end.
//! Flipping every spin between two seams turns one into the other, so its place makes no difference.

use crate::BadCheckpoint;

/// The size of the box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// The number of the top row. It and row 0 are fixed. Even, so that i lies between two sites.
    pub rows: usize,
    /// The sites in a row.
    pub columns: usize,
}

impl Shape {
    /// The words in a row of bits. At least one bit is spare, and spare bits are zero.
    pub fn words(self) -> usize {
        self.columns / 64 + 1
    }

    /// The bits of a row's last word that stand for sites.
    pub fn last_word(self) -> u64 {
        (1 << (self.columns % 64)) - 1
    }

    fn header(self) -> Vec<u8> {
        [self.rows, self.columns].into_iter().flat_map(|n| (n as u32).to_le_bytes()).collect()
    }
}

/// Bit `column` of a row.
#[inline(always)]
pub fn bit(row: &[u64], column: usize) -> bool {
    row[column / 64] >> (column % 64) & 1 == 1
}

/// A configuration, its two fixed rows included. A set bit is a spin of +1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spins {
    shape: Shape,
    bits: Vec<u64>,
}

impl Spins {
    /// A ground state: −1 just left of x = 0, and +1 from there to x = W.
    pub fn new(shape: Shape) -> Self {
        let mut spins = Self { shape, bits: vec![0; (shape.rows + 1) * shape.words()] };
        for row in 0..=shape.rows {
            for column in 0..shape.columns {
                if ((column + row.div_ceil(2)) / shape.columns).is_multiple_of(2) {
                    spins.flip(row, column);
                }
            }
        }
        spins
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[u64] {
        &self.bits[row * self.shape.words()..][..self.shape.words()]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.bits[row * self.shape.words()..][..self.shape.words()]
    }

    /// Whether a stored spin is +1.
    #[inline]
    pub fn get(&self, row: usize, column: usize) -> bool {
        bit(&self.bits[row * self.shape.words()..], column)
    }

    /// Whether the spin in any column, stored or beyond the seam, is +1.
    #[inline]
    pub fn unrolled(&self, row: usize, column: i32) -> bool {
        let columns = self.shape.columns as i32;
        self.get(row, column.rem_euclid(columns) as usize) ^ (column.div_euclid(columns) & 1 == 1)
    }

    #[inline]
    pub fn flip(&mut self, row: usize, column: usize) {
        self.bits[row * self.shape.words() + column / 64] ^= 1 << (column % 64);
    }

    /// Flips every spin, the fixed ones too.
    pub fn negate(&mut self) {
        for row in self.bits.chunks_exact_mut(self.shape.words()) {
            row.iter_mut().for_each(|word| *word = !*word);
            row[row.len() - 1] &= self.shape.last_word();
        }
    }

    /// `rows` and `columns` as little-endian `u32`, then each free row in whole bytes, low bit first.
    pub fn save(&self) -> Vec<u8> {
        let mut saved = self.shape.header();
        for row in 1..self.shape.rows {
            let bytes = self.row(row).iter().flat_map(|word| word.to_le_bytes());
            saved.extend(bytes.take(self.shape.columns.div_ceil(8)));
        }
        saved
    }

    /// Reads what [`save`](Self::save) wrote for this shape. An error changes nothing.
    pub fn restore(&mut self, saved: &[u8]) -> Result<(), BadCheckpoint> {
        let Shape { rows, columns } = self.shape;
        let row_bytes = columns.div_ceil(8);
        let body = saved.strip_prefix(&self.shape.header()[..]).ok_or_else(|| {
            BadCheckpoint(format!("it is not of an Ising box of {columns} columns by {rows} rows"))
        })?;
        let (found, needed) = (body.len(), (rows - 1) * row_bytes);
        if found != needed {
            return Err(BadCheckpoint(format!("it has {found} bytes of spins, not {needed}")));
        }
        let spare = (8 * row_bytes - columns) as u32;
        if body.chunks(row_bytes).any(|row| row[row_bytes - 1].leading_zeros() < spare) {
            return Err(BadCheckpoint("it has a spin beyond the last column".to_owned()));
        }
        for (row, bytes) in (1..).zip(body.chunks(row_bytes)) {
            for (word, bytes) in self.row_mut(row).iter_mut().zip(bytes.chunks(8)) {
                *word = bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
            }
        }
        Ok(())
    }
}
