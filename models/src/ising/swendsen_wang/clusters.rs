//! The clusters of frozen triangles, by union-find on their *runs*: unbroken stretches of a row.
//!
//! Runs are numbered from 1 in reading order, and 0 stands for the fixed rows. A cluster's root is
//! its lowest number, so one pass in that order carries each root's coin to the rest.

use crate::ising::spins::{Shape, bit};
use crate::runs::{add_with_carry, join, prefixes};

/// The run that stands for the fixed rows.
const FIXED: u32 = 0;

/// A forest of runs, built a row at a time and then read a row at a time.
#[derive(Debug)]
pub struct Clusters {
    columns: usize,
    /// For each run, an earlier one of its cluster, or itself. Once read: whether it flips.
    parent: Vec<u32>,
    /// The last run before the newest row.
    before: u32,
    /// The last run added, or read.
    last: u32,
    /// Pairs of runs that touch and are still to be joined.
    pairs: Vec<(u32, u32)>,
}

impl Clusters {
    pub fn new(shape: Shape) -> Self {
        let parent = vec![FIXED; Self::most_runs(shape)];
        Self { columns: shape.columns, parent, before: FIXED, last: FIXED, pairs: Vec::new() }
    }

    pub fn most_runs(shape: Shape) -> usize {
        1 + shape.rows * shape.columns.div_ceil(2)
    }

    /// Starts anew with the bottom row, whose triangles stand on fixed sites.
    #[inline(always)]
    pub fn start(&mut self, frozen: &[u64]) {
        let mut runs = Runs::default();
        self.before = FIXED;
        self.last = frozen.iter().map(|&word| runs.next(word).starts.count_ones()).sum();
        self.parent[..=self.last as usize].fill(FIXED);
    }

    /// Adds a row. Its triangles stand on the apexes of those `below`.
    #[inline(always)]
    pub fn add(&mut self, frozen: &[u64], below: &[u64]) {
        let parent = &mut self.parent[..];
        let (first_below, first) = (self.before + 1, self.last + 1);
        let (mut upper_runs, mut lower_runs) = (Runs::default(), Runs::default());
        // How many runs have started before this word, in either row.
        let (mut upper_count, mut lower_count) = (self.last, self.before);
        let (mut run, mut carry) = (self.last, false);
        for (&upper, &lower) in frozen.iter().zip(below) {
            let Word { starts, corners } = upper_runs.next(upper);
            let lower_starts = lower_runs.next(lower).starts;
            // A carry from each run's start stops at the first apex under it, or else at its end.
            let clear = upper & !lower;
            let stops = add_with_carry(clear, starts, &mut carry) & !clear;
            for upto in prefixes(stops) {
                run += 1;
                let under = lower_count + (lower_starts & upto).count_ones();
                let touches = lower & upto > upto >> 1;
                let inherited = parent[parent[under as usize] as usize];
                parent[run as usize] = std::hint::select_unpredictable(touches, inherited, run);
            }
            for upto in prefixes(lower_starts & corners & !stops) {
                let over = upper_count + (starts & upto).count_ones();
                self.pairs.push((over, lower_count + (lower_starts & upto).count_ones()));
            }
            upper_count += starts.count_ones();
            lower_count += lower_starts.count_ones();
        }
        // The last triangle's right corner is the row's first site.
        if bit(frozen, self.columns - 1) {
            self.pairs.extend(bit(frozen, 0).then_some((run, first)));
            self.pairs.extend(bit(below, 0).then_some((run, first_below)));
        }
        for (a, b) in self.pairs.drain(..) {
            join(parent, a, b);
        }
        (self.before, self.last) = (self.last, run);
    }

    /// Ends with the newest row, whose apexes are fixed sites, and goes back to read the second.
    #[inline(always)]
    pub fn finish(&mut self) {
        for run in self.before + 1..=self.last {
            join(&mut self.parent, run, FIXED);
        }
        self.last = FIXED;
    }

    /// Reads the next row: which frozen triangles flip, if a cluster takes its first one's coin.
    #[inline(always)]
    pub fn read(&mut self, frozen: &[u64], coins: &[u64], flips: &mut [u64]) {
        let parent = &mut self.parent[..];
        let (mut runs, mut run, mut carry) = (Runs::default(), self.last as usize, false);
        for ((&frozen, &coins), flips) in frozen.iter().zip(coins).zip(flips) {
            let mut starts = runs.next(frozen).starts;
            let mut flipped = 0;
            while starts != 0 {
                let start = starts & starts.wrapping_neg();
                starts ^= start;
                run += 1;
                let earlier = std::mem::replace(&mut parent[run], u32::from(coins & start != 0));
                let flip = parent[earlier as usize];
                parent[run] = flip;
                flipped |= start * u64::from(flip);
            }
            // A carry from the start of a run clears all of it.
            *flips = frozen & !add_with_carry(frozen, flipped, &mut carry);
        }
        self.last = run as u32;
    }
}

/// Finds the runs in a row, a word at a time.
#[derive(Default)]
struct Runs {
    previous: u64,
}

struct Word {
    /// The first triangle of each run.
    starts: u64,
    /// The sites on which the runs stand.
    corners: u64,
}

impl Runs {
    #[inline(always)]
    fn next(&mut self, word: u64) -> Word {
        let shifted = word << 1 | std::mem::replace(&mut self.previous, word) >> 63;
        Word { starts: word & !shifted, corners: word | shifted }
    }
}
