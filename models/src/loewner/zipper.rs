//! The zipper, with its maps in a binary tree of series.
//!
//! A block of level l stands for `LEAF`·2ˡ consecutive maps. A point goes through them from the
//! oldest on, by the longest blocks whose hulls are far enough from it: about log N in all.

use super::laurent::{Laurent, Stretch};
use super::round_size;
use crate::sle::Step;
use crate::sle::lanes::{LANES, Points, radicand_modulus, root, vectorised};
use crate::{Point, Simd};

/// The maps in a block of level 0.
const LEAF: usize = 4;
/// Longer blocks would save little even at 10⁸ points.
const LEVELS: usize = 20;

/// Whether a curve is given up when its cost grows as N².
#[derive(Clone, Copy)]
pub enum Patience {
    Endless,
    Limited,
}

impl Patience {
    /// Whether this is too much [work](Zipper::work) for so many points. A million points of SLE(6)
    /// take about 60 each. The allowance beyond that takes about a second.
    pub fn is_spent(self, work: u64, points: usize) -> bool {
        matches!(self, Self::Limited) && work > (1 << 25) + 200 * points as u64
    }
}

/// The step to each point after the first, of a curve from the origin in the closed half plane.
pub fn steps(curve: &[Point], simd: Simd) -> Vec<Step> {
    steps_within(curve, simd, Patience::Endless).expect("nothing is given up")
}

/// The same, unless patience runs out.
pub fn steps_within(curve: &[Point], simd: Simd, patience: Patience) -> Option<Vec<Step>> {
    let size = round_size(curve.iter().map(|z| z.x.abs().max(z.y)).fold(0.0, f64::max));
    let mut zipper = Zipper::new(simd, curve.len());
    for window in curve.get(1..).unwrap_or_default().chunks(LANES) {
        zipper.extend(window, |point| point * (1.0 / size));
        if patience.is_spent(zipper.work, zipper.steps.len()) {
            return None;
        }
    }
    let scaled = |Step { dt, dw }| Step { dt: dt * size * size, dw: dw * size };
    Some(zipper.steps.into_iter().map(scaled).collect())
}

/// The maps of a curve so far, whose size is about 1.
pub struct Zipper {
    simd: Simd,
    steps: Vec<Step>,
    levels: [Vec<Laurent>; LEVELS],
    /// The series and single maps that windows of points have gone through.
    pub work: u64,
}

impl Zipper {
    /// With room for so many steps.
    pub fn new(simd: Simd, room: usize) -> Self {
        Self { simd, steps: Vec::with_capacity(room), levels: Default::default(), work: 0 }
    }

    /// The steps to the next points, which `place` puts in the half plane. Only the last window
    /// may have fewer than [`LANES`].
    pub fn extend(&mut self, window: &[Point], place: impl Fn(Point) -> Point) -> &[Step] {
        let mut z = Points::default();
        for lane in 0..LANES {
            z.set(lane, place(window[lane.min(window.len() - 1)]));
        }
        self.apply(&mut z);
        self.unzip(z, window.len());
        self.grow();
        &self.steps[self.steps.len() - window.len()..]
    }

    /// Forgets so many of the last steps. It cannot be extended after that.
    pub fn take_back(&mut self, count: usize) {
        self.steps.truncate(self.steps.len() - count);
        let leaves = self.steps.len() / LEAF;
        (0..LEVELS).for_each(|level| self.levels[level].truncate(leaves >> level));
    }

    /// Maps the points by all steps so far.
    pub fn apply(&mut self, z: &mut Points) {
        let leaves = self.levels[0].len();
        let mut passed = 0;
        while passed < leaves {
            passed = self.apply_series(passed, z);
            if passed < leaves {
                compose(self.simd, &self.steps[passed * LEAF..][..LEAF], z);
                passed += 1;
                self.work += LEAF as u64;
            }
        }
        if self.steps.len() > leaves * LEAF {
            compose(self.simd, &self.steps[leaves * LEAF..], z);
        }
    }

    /// Goes on from leaf number `passed`, up to one that is too near even by itself.
    fn apply_series(&mut self, mut passed: usize, z: &mut Points) -> usize {
        let leaves = self.levels[0].len();
        let longest = |passed: usize| {
            (passed.trailing_zeros().min((leaves - passed).max(1).ilog2()) as usize).min(LEVELS - 1)
        };
        vectorised!(self.simd, {
            let mut images = *z;
            let mut level = longest(passed);
            while passed < leaves {
                let block = &self.levels[level][passed >> level];
                if block.is_far(&images) {
                    block.apply(&mut images);
                    self.work += 1;
                    passed += 1 << level;
                    level = longest(passed);
                } else if level > 0 {
                    level -= 1;
                } else {
                    break;
                }
            }
            *z = images;
        });
        passed
    }

    /// Takes a step to each of the first `count` points, which all earlier steps have mapped.
    fn unzip(&mut self, mut z: Points, count: usize) {
        for lane in 0..count {
            let Point { x, y } = z.get(lane);
            let step = Step { dt: 0.25 * y * y, dw: x };
            self.steps.push(step);
            if lane + 1 < count {
                compose(self.simd, &[step], &mut z);
            }
        }
    }

    /// Fits the blocks that the new steps complete.
    fn grow(&mut self) {
        for leaves in self.levels[0].len() + 1..=self.steps.len() / LEAF {
            for level in 0..=(leaves.trailing_zeros() as usize).min(LEVELS - 1) {
                let block = self.fit(level, (leaves >> level) - 1);
                self.levels[level].push(block);
            }
        }
    }

    /// What the halves' series leave out touches only the higher terms of the whole.
    fn fit(&self, level: usize, index: usize) -> Laurent {
        if level == 0 {
            let steps = &self.steps[index * LEAF..][..LEAF];
            let stretch =
                steps.iter().fold(Stretch::default(), |all, &one| all.then(Stretch::of(one)));
            let mut z = stretch.nodes();
            compose(self.simd, steps, &mut z);
            return vectorised!(self.simd, { Laurent::fit(stretch, &z) });
        }
        let halves = &self.levels[level - 1][2 * index..][..2];
        let stretch = halves[0].stretch.then(halves[1].stretch);
        vectorised!(self.simd, {
            let mut z = stretch.nodes();
            for half in halves {
                half.apply(&mut z);
            }
            Laurent::fit(stretch, &z)
        })
    }
}

/// Maps the points by z ↦ √((z − dw)² + 4·dt) for each step in turn.
pub fn compose(simd: Simd, steps: &[Step], z: &mut Points) {
    vectorised!(simd, {
        let mut images = *z;
        for step in steps {
            for lane in 0..LANES {
                let moved = images.get(lane) - Point::new(step.dw, 0.0);
                let c = -4.0 * step.dt;
                images.set(lane, root(moved, c, radicand_modulus(moved, c)));
            }
        }
        *z = images;
    });
}
