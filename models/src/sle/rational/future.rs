//! The steps that are still to come, each bisected when its turn comes near.

use super::brownian::{Brownian, Stretch};
use super::vector::LANES;
use crate::sle::Step;

/// A half's excess is taken to be this share of what its [`size`] suggests. A larger share saves
/// passes, and makes more steps than `dx` calls for.
const INHERITED: f64 = 0.55;

/// A step that is not yet accepted.
#[derive(Clone, Copy, Default)]
pub struct Pending {
    pub stretch: Stretch,
    /// (length / limit)², as last measured or else as expected.
    pub excess: f64,
}

impl Pending {
    #[inline(always)]
    pub fn step(&self) -> Step {
        self.stretch.step
    }

    /// Whether it is too long, and lasts longer than `floor`.
    #[inline(always)]
    pub fn is_to_be_bisected(&self, floor: f64) -> bool {
        (self.excess > 1.0) & (self.step().dt > floor)
    }
}

/// The rest of a driving function.
pub struct Future {
    pub path: Brownian,
    /// The next step is the last.
    pending: Vec<Pending>,
}

impl Future {
    pub fn new(path: Brownian) -> Self {
        Self { path, pending: Vec::with_capacity(256) }
    }

    /// The next step that is not expected to be too long.
    #[inline(always)]
    pub fn next(&mut self, floor: f64) -> Pending {
        if self.pending.is_empty() {
            self.extend();
        }
        let mut next = self.pending.pop().expect("there is a coarse step at least");
        while next.is_to_be_bisected(floor) {
            let [first, second] = self.path.bisect(next.stretch);
            let rate = INHERITED * next.excess / size(next.step());
            self.pending.push(Pending { stretch: second, excess: rate * size(second.step) });
            next = Pending { stretch: first, excess: rate * size(first.step) };
        }
        next
    }

    #[cold]
    fn extend(&mut self) {
        self.pending.push(Pending { stretch: self.path.extend(), excess: 0.0 });
    }

    /// Returns the steps that were last taken, but for so many of the first.
    #[inline(always)]
    pub fn put_back(&mut self, steps: &[Pending; LANES], kept: usize) {
        let length = self.pending.len() + LANES - kept;
        self.pending.extend(steps.iter().rev());
        self.pending.truncate(length);
    }
}

/// About the squared size of the hull that a step makes by itself.
#[inline(always)]
pub fn size(step: Step) -> f64 {
    2.0 * step.dt + step.dw * step.dw
}
