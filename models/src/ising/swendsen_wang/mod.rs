//! The Swendsen-Wang update, with a triangle's three bonds frozen together.
//!
//! Each bond belongs to one upward triangle, which weighs e^(3K) if its spins agree and e^(−K) if
//! not. At e^(4K) = 3 that is in proportion to 1 + 2·[they agree]. So a sweep freezes each triangle
//! that agrees with probability exactly ⅔, and flips on a fair coin each cluster that the frozen
//! ones form, unless it holds a fixed site. This takes one random choice a site, not three, and
//! leaves far fewer pieces to join.
//!
//! Triangle (row, column) has the corners (row, column) and (row, column + 1), and the apex
//! (row + 1, column).

mod clusters;
#[cfg(test)]
mod plain;
mod thirds;

use self::clusters::Clusters;
use super::spins::{Shape, Spins, bit};
use crate::{Simd, Stream};

/// Room for a sweep.
#[derive(Debug)]
pub struct SwendsenWang {
    simd: Simd,
    /// A bit for each triangle, in rows like the spins.
    frozen: Vec<u64>,
    clusters: Clusters,
}

impl SwendsenWang {
    pub fn new(shape: Shape, simd: Simd) -> Self {
        Self { simd, frozen: vec![0; shape.rows * shape.words()], clusters: Clusters::new(shape) }
    }

    /// A bound on the bytes held.
    pub fn memory(shape: Shape) -> usize {
        4 * Clusters::most_runs(shape) + 8 * (shape.rows + 3) * shape.words() + 8 * shape.columns
    }

    /// One sweep.
    pub fn update(&mut self, spins: &mut Spins, stream: &mut Stream) {
        fearless_simd::dispatch!(self.simd.level(), _ => self.freeze(spins, stream));
        fearless_simd::dispatch!(self.simd.level(), _ => self.connect(spins.shape()));
        fearless_simd::dispatch!(self.simd.level(), _ => self.flip(spins, stream));
    }

    #[inline(always)]
    fn freeze(&mut self, spins: &Spins, stream: &mut Stream) {
        let shape = spins.shape();
        let last = shape.columns - 1;
        for (row, frozen) in self.frozen.chunks_exact_mut(shape.words()).enumerate() {
            let (corners, apexes) = (spins.row(row), spins.row(row + 1));
            // Beyond the seam lies the first spin, negated.
            let beyond = u64::from(!bit(corners, 0)) << (last % 64);
            for (word, frozen) in frozen.iter_mut().enumerate() {
                let next = corners.get(word + 1).map_or(0, |next| next << 63);
                let right = corners[word] >> 1 | next | if word == last / 64 { beyond } else { 0 };
                let differ = (corners[word] ^ right) | (corners[word] ^ apexes[word]);
                *frozen = !differ & thirds::two_thirds(stream);
            }
            frozen[shape.words() - 1] &= shape.last_word();
        }
    }

    #[inline(always)]
    fn connect(&mut self, shape: Shape) {
        let rows = self.frozen.chunks_exact(shape.words());
        self.clusters.start(&self.frozen[..shape.words()]);
        for (below, frozen) in rows.clone().zip(rows.skip(1)) {
            self.clusters.add(frozen, below);
        }
        self.clusters.finish();
    }

    /// Each site has a coin. It serves the site if no frozen triangle holds it, and otherwise the
    /// cluster, if any, whose first triangle has the site as its left corner.
    #[inline(always)]
    fn flip(&mut self, spins: &mut Spins, stream: &mut Stream) {
        let shape = spins.shape();
        let (words, last) = (shape.words(), shape.columns - 1);
        let [mut coins, mut flips, mut flips_below] = [(); 3].map(|()| vec![0; words]);
        let rows = self.frozen.chunks_exact(words);
        self.clusters.read(&self.frozen[..words], &coins, &mut flips_below);
        for (row, (below, frozen)) in (1..).zip(rows.clone().zip(rows.skip(1))) {
            coins.fill_with(|| stream.next_u64());
            self.clusters.read(frozen, &coins, &mut flips);
            let mut frozen_left = u64::from(bit(frozen, last));
            let mut flips_left = u64::from(bit(&flips, last));
            let spins = spins.row_mut(row);
            for word in 0..words {
                let held = frozen[word] | frozen[word] << 1 | frozen_left | below[word];
                let flipped = flips[word] | flips[word] << 1 | flips_left | flips_below[word];
                spins[word] ^= flipped | coins[word] & !held;
                (frozen_left, flips_left) = (frozen[word] >> 63, flips[word] >> 63);
            }
            spins[words - 1] &= shape.last_word();
            std::mem::swap(&mut flips, &mut flips_below);
        }
    }
}
