//! The clusters of bonded sites, by union-find on their *runs*: stretches of a row that are bonded.
//!
//! Runs are numbered from 4 in reading order, and 0 to 3 stand for the colours. A cluster's root is
//! its lowest number, so one pass in that order carries each root's colour to the rest.

use super::state::State;
use crate::runs::{add_with_carry, join, prefixes, root};

const COLOURS: u32 = 4;

/// A forest of runs.
pub struct Clusters {
    /// For each run, an earlier one of its cluster, or itself. Once spread: its colour.
    parent: Vec<u32>,
    /// For each word of each row, the last run that starts before it.
    before: Vec<u32>,
    /// Pairs of runs that are bonded and still to be joined.
    pairs: Vec<(u32, u32)>,
}

/// The sites of a word that go on with the run on their left.
#[inline(always)]
fn linked(left: &[u64], word: usize) -> u64 {
    left[word] & !u64::from(word == 0)
}

impl Clusters {
    pub fn new(state: &State) -> Self {
        let parent = vec![0; COLOURS as usize + state.width * state.height];
        Self { parent, before: vec![0; state.height * state.width.div_ceil(64)], pairs: Vec::new() }
    }

    /// Starts anew with these bonds, but for those that go round a torus.
    #[inline(always)]
    pub fn connect(&mut self, state: &State) {
        let words = state.width.div_ceil(64);
        let mut last = COLOURS - 1;
        for (y, before) in self.before.chunks_exact_mut(words).enumerate() {
            for (word, before) in before.iter_mut().enumerate() {
                *before = last;
                last += (state.sites(word) & !linked(state.left.row(y), word)).count_ones();
            }
        }
        let first_row = 0..=self.before[words];
        first_row.for_each(|run| self.parent[run as usize] = run);
        for y in 1..state.height {
            self.add(state, y);
        }
    }

    #[inline(always)]
    fn add(&mut self, state: &State, y: usize) {
        let (left, left_below) = (state.left.row(y), state.left.row(y - 1));
        let (parent, before) = (&mut self.parent[..], &self.before[(y - 1) * left.len()..]);
        let mut run = before[left.len()];
        let (mut seeking, mut bonded) = (false, false);
        for (word, &down) in state.down.row(y).iter().enumerate() {
            let (upper, lower) = (linked(left, word), linked(left_below, word));
            let starts = state.sites(word) & !upper;
            let over = |upto: u64| before[left.len() + word] + (!upper & upto).count_ones();
            let under = |upto: u64| before[word] + (!lower & upto).count_ones();
            // A carry from each run's start stops at its first bond down, or else at its end.
            let clear = (upper >> 1 | left.get(word + 1).map_or(0, |next| next << 63)) & !down;
            let stops = add_with_carry(clear, starts, &mut seeking) & !clear;
            for upto in prefixes(stops) {
                run += 1;
                let inherited = parent[parent[under(upto) as usize] as usize];
                let touches = down & upto > upto >> 1;
                parent[run as usize] = std::hint::select_unpredictable(touches, inherited, run);
            }
            // A carry from each bond goes on while both runs do, past bonds that join them again.
            let both = upper & lower;
            let carries = add_with_carry(both | down, down, &mut bonded) ^ (both | down) ^ down;
            let further = prefixes(down & !stops & !(both & carries));
            further.for_each(|upto| self.pairs.push((over(upto), under(upto))));
        }
        for (a, b) in self.pairs.drain(..) {
            join(parent, a, b);
        }
    }

    #[inline(always)]
    fn run_of(&self, state: &State, (x, y): (usize, usize)) -> u32 {
        let left = state.left.row(y);
        let starts = !linked(left, x / 64) << (63 - x % 64);
        self.before[y * left.len() + x / 64] + starts.count_ones()
    }

    #[inline(always)]
    pub fn bond(&mut self, state: &State, sites: [(usize, usize); 2]) {
        let [a, b] = sites.map(|site| self.run_of(state, site));
        join(&mut self.parent, a, b);
    }

    /// Fixes the colour of a site's cluster, unless that is done.
    #[inline(always)]
    pub fn pin(&mut self, state: &State, site: (usize, usize), colour: impl FnOnce() -> u32) {
        let run = self.run_of(state, site);
        let root = root(&mut self.parent, run);
        if root >= COLOURS {
            self.parent[root as usize] = colour();
        }
    }

    /// Gives each other cluster the colour that its first site has.
    #[inline(always)]
    pub fn spread(&mut self, state: &mut State) {
        let (parent, mut run) = (&mut self.parent[..], COLOURS as usize - 1);
        for y in 0..state.height {
            let mut carries = [false; 2];
            for word in 0..state.width.div_ceil(64) {
                let linked = linked(state.left.row(y), word);
                let mut starts = state.sites(word) & !linked;
                let [low, high] = [0, 1].map(|plane| state.colours[plane].row(y)[word]);
                let mut seeds = [0; 2];
                while starts != 0 {
                    let place = starts.trailing_zeros();
                    starts &= starts - 1;
                    run += 1;
                    let own = (low >> place & 1 | (high >> place & 1) << 1) as u32;
                    let earlier = std::mem::replace(&mut parent[run], own);
                    let colour = parent[earlier as usize];
                    parent[run] = colour;
                    seeds[0] |= u64::from(colour & 1) << place;
                    seeds[1] |= u64::from(colour >> 1) << place;
                }
                for (plane, seeds) in seeds.into_iter().enumerate() {
                    // A carry from the start of a run clears all of it.
                    let sum = add_with_carry(linked | seeds, seeds, &mut carries[plane]);
                    state.colours[plane].row_mut(y)[word] = seeds | linked & !sum;
                }
            }
        }
    }
}
