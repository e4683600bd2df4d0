//! The pivot algorithm as a Markov chain.

use fearless_simd::dispatch;

use super::geometry::UP;
use super::pivots::Pivots;
use super::tree::Tree;
use super::{Saw, Target, checkpoint, collision, measure};
use crate::{BadCheckpoint, Chain, Curve, Sample, Simd, Stream};

/// A half-plane self-avoiding walk, and the number of pivots attempted on it.
pub struct PivotChain {
    saw: Saw,
    simd: Simd,
    tree: Tree,
    attempts: u64,
}

impl PivotChain {
    pub fn new(saw: Saw, simd: Simd) -> Self {
        Self { tree: Tree::new(saw.steps as usize, |_| UP), saw, simd, attempts: 0 }
    }

    #[inline(always)]
    fn attempt<S: fearless_simd::Simd>(
        &mut self,
        simd: S,
        pivots: Pivots,
        attempts: u64,
        stream: &mut Stream,
    ) {
        for _ in 0..attempts {
            let (index, symmetry) = pivots.draw(self.saw.steps, stream);
            let path = self.tree.path(index);
            if collision::allows(simd, &self.tree, &path, symmetry) {
                self.tree.pivot(simd, &path, symmetry);
            }
        }
    }
}

impl Chain for PivotChain {
    fn reset(&mut self) {
        self.tree.lay(|_| UP);
        self.attempts = 0;
    }

    fn advance(&mut self, updates: u64, stream: &mut Stream) {
        let burning = self.saw.schedule.burn_in.saturating_sub(self.attempts).min(updates);
        for (pivots, attempts) in [(Pivots::BurnIn, burning), (self.saw.pivots, updates - burning)]
        {
            dispatch!(self.simd.level(), simd => self.attempt(simd, pivots, attempts, stream));
        }
        self.attempts = self.attempts.saturating_add(updates);
    }

    fn measure(&mut self) -> Sample {
        Sample::from(match &self.saw.target {
            Target::Midpoint(semicircle, clock) => {
                measure::midpoint(&self.tree, semicircle.radius, *clock)
            }
            Target::Fvar(variation) => measure::variation(&self.tree, &variation.chords),
        })
    }

    fn curve(&mut self) -> Curve {
        let exit = match &self.saw.target {
            Target::Midpoint(semicircle, _) => measure::first_exit(&self.tree, semicircle.radius),
            Target::Fvar(_) => None,
        };
        let (last, scale) = (exit.unwrap_or(self.tree.steps()), 1.0 / self.saw.target.unit());
        let mut points = Vec::with_capacity(last + 1);
        measure::sites(&self.tree, last, |site| points.push(site.point() * scale));
        Curve { points, capacity: None }
    }

    fn save(&self) -> Vec<u8> {
        checkpoint::save(&self.tree, self.attempts)
    }

    fn restore(&mut self, saved: &[u8]) -> Result<(), BadCheckpoint> {
        self.attempts = checkpoint::restore(self.simd, &mut self.tree, saved)?;
        Ok(())
    }
}
