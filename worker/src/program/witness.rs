//! Seeing that a program's curves depend on their seeds, and on nothing else.
//!
//! The first curve that a job's program gives in this process is its *witness*. Its seed is put to
//! the program again, in other runs and after other seeds, and must give the same curve.

use std::collections::HashMap;
use std::sync::Mutex;

use slelab_models::{Key, Program};

use crate::lock;

/// So many runs always repeat the witness, as does a run with so many curves that it costs little,
/// and one that is longer than any before.
const FIRST_RUNS: u64 = 3;
const MANY_CURVES: usize = 50;
/// Of the other runs, one in this many does.
const NOW_AND_THEN: u64 = 16;
/// So many seeds with one curve are no chance, even if the program has only two curves.
pub const SAME_CURVES: u32 = 24;
/// The most jobs that are remembered.
const MOST_JOBS: usize = 10_000;

/// A job's key, and its program's name and arguments.
type JobName = ([u8; 32], String, Vec<String>);

#[derive(Debug, Default)]
pub struct Witnesses(Mutex<HashMap<JobName, Testimony>>);

/// A seed, and the hash of its curve.
pub type Witness = (u64, u64);

#[derive(Debug, Default)]
pub struct Testimony {
    pub witness: Option<Witness>,
    /// Whether a chain's `start` has been checked.
    pub has_started: bool,
    runs: u64,
    /// The curves of the longest run so far.
    longest: usize,
    /// The seeds that gave the witness's curve, its own included, unless one has given another.
    same: Vec<u64>,
    has_varied: bool,
}

impl Witnesses {
    pub fn with<T>(
        &self,
        key: &Key,
        program: &Program,
        task: impl FnOnce(&mut Testimony) -> T,
    ) -> T {
        let mut all = lock(&self.0);
        if all.len() > MOST_JOBS {
            all.clear();
        }
        task(all.entry((key.0, program.name.clone(), program.arguments.clone())).or_default())
    }
}

impl Testimony {
    /// Counts a run of so many curves, and says whether it is to repeat a seed.
    pub fn wants_a_repeat(&mut self, curves: usize) -> bool {
        self.runs += 1;
        let is_longest = curves > self.longest;
        self.longest = self.longest.max(curves);
        is_longest
            || self.runs <= FIRST_RUNS
            || curves >= MANY_CURVES
            || self.runs.is_multiple_of(NOW_AND_THEN)
    }

    /// Takes note of a curve, and says whether any seed has made a difference, or still may.
    pub fn may_vary(&mut self, seed: u64, hash: u64) -> bool {
        let (first, first_hash) = *self.witness.get_or_insert((seed, hash));
        if seed != first && hash != first_hash {
            self.has_varied = true;
        } else if !self.has_varied
            && !self.same.contains(&seed)
            && self.same.len() < SAME_CURVES as usize
        {
            self.same.push(seed);
        }
        self.has_varied || self.same.len() < SAME_CURVES as usize
    }
}
