//! The pivot algorithm as a Markov chain.

use std::mem;

use fearless_simd::dispatch;

use super::geometry::{Symmetry, UP};
use super::pivots::Pivots;
use super::tree::Tree;
use super::{Saw, checkpoint, collision, measure};
use crate::source::{MarkovChain, Task};
use crate::specimen::Specimen;
use crate::{BadCheckpoint, Point, Simd, Stream};

/// Pivots are drawn this many attempts ahead, so that their part of the tree can be prefetched.
const AHEAD: usize = 4;

/// Shorter chords are laid on the curve, as the tree would skip few sites for them.
const SHORTEST_CHORD: f64 = 5.0;

/// A half-plane self-avoiding walk, and the number of pivots attempted on it.
pub struct PivotChain {
    saw: Saw,
    simd: Simd,
    tree: Tree,
    attempts: u64,
    sites: Vec<Point>,
}

impl PivotChain {
    pub fn new(saw: Saw, simd: Simd) -> Self {
        Self {
            tree: Tree::new(saw.steps as usize, |_| UP),
            saw,
            simd,
            attempts: 0,
            sites: Vec::new(),
        }
    }

    #[inline(always)]
    fn attempt<S: fearless_simd::Simd>(
        &mut self,
        simd: S,
        pivots: Pivots,
        attempts: u64,
        stream: &mut Stream,
    ) {
        let mut queue = [None::<(usize, Symmetry)>; AHEAD];
        let draws = (0..attempts).map(|_| Some(pivots.draw(self.saw.steps, stream)));
        for (turn, drawn) in draws.chain([None; AHEAD]).enumerate() {
            if let Some((index, _)) = drawn {
                self.tree.prefetch(index);
            }
            let Some((index, symmetry)) = mem::replace(&mut queue[turn % AHEAD], drawn) else {
                continue;
            };
            let path = self.tree.path(index);
            if collision::allows(simd, &self.tree, &path, symmetry) {
                self.tree.pivot(simd, &path, symmetry);
            }
        }
    }
}

impl MarkovChain for PivotChain {
    fn reset(&mut self) {
        self.tree.lay(|_| UP);
        self.attempts = 0;
    }

    fn advance(&mut self, updates: u64, stream: &mut Stream) {
        let burning = self.saw.burn_in.saturating_sub(self.attempts).min(updates);
        for (pivots, attempts) in [(Pivots::BurnIn, burning), (self.saw.pivots, updates - burning)]
        {
            dispatch!(self.simd.level(), simd => self.attempt(simd, pivots, attempts, stream));
        }
        self.attempts = self.attempts.saturating_add(updates);
    }

    fn specimen(&mut self) -> Specimen<'_> {
        let exit = measure::first_exit(&self.tree, self.saw.reach.radius());
        let last = exit.unwrap_or(self.tree.steps());
        self.sites.clear();
        self.sites.reserve_exact(last + 1);
        measure::sites(&self.tree, last, |site| self.sites.push(site.point()));
        Specimen::Curve(self.sites[..].into())
    }

    fn shortcut(&mut self, task: &Task) -> Option<Vec<f64>> {
        let (tree, radius) = (&self.tree, self.saw.reach.radius());
        match *task {
            Task::MidpointBySteps => Some(measure::midpoint(tree, radius, None)),
            Task::MidpointByChords(chord) => {
                (chord >= SHORTEST_CHORD).then(|| measure::midpoint(tree, radius, Some(chord)))
            }
            Task::CountChords(ref chords) => Some(measure::variation(tree, chords)),
        }
    }

    fn save(&self) -> Vec<u8> {
        checkpoint::save(&self.tree, self.attempts)
    }

    fn restore(&mut self, saved: &[u8]) -> Result<(), BadCheckpoint> {
        self.attempts = checkpoint::restore(self.simd, &mut self.tree, saved)?;
        Ok(())
    }
}
