//! The composition of all accepted steps, as a binary tree of blocks.
//!
//! A block of level l stands for `LEAF`·2ˡ consecutive maps. Going back in time, a point moves away
//! from the real line, so ever longer blocks serve it: about log N of them in all.
//!
//! The older maps keep the ratio of an error to the point's height, and turn that height into the
//! tip's distance from the older curve. After A steps that is about A^(1/d)·dx. So a block of age A
//! is used where the ratio is below 1/(`ACCURACY`·A^(1/d)), and a tip is off by about dx/100.

use fearless_simd::Simd;

use super::block::Block;
use super::slit::{Slit, compose};
use super::span::{Circle, Span, UNIT_CIRCLE};
use super::vector::{Eight, LANES};
use crate::sle::hull::{LEVELS, longest_level};

/// The maps in a block of level 0.
const LEAF: usize = 4;
const ACCURACY: f64 = 60.0;
/// A block that was too near is left alone until its age has grown by one part in this many.
const PATIENCE: usize = 32;

struct Node {
    block: Block,
    /// It is not tried before the curve has this many steps.
    due: usize,
}

/// f₁ ∘ … ∘ fₙ, which maps the half plane onto the outside of the hull.
pub struct History {
    slits: Vec<Slit>,
    levels: [Vec<Node>; LEVELS],
    circle: &'static Circle,
    /// The least ratio of height to error, by the binary logarithm of the age.
    accuracies: [f64; usize::BITS as usize],
}

impl History {
    /// The identity, for curves of this dimension.
    pub fn new(dimension: f64) -> Self {
        let accuracies = std::array::from_fn(|log| ACCURACY * libm::exp2(log as f64 / dimension));
        Self { slits: Vec::new(), levels: Default::default(), circle: &UNIT_CIRCLE, accuracies }
    }

    /// Goes back to the identity, and keeps the memory.
    pub fn clear(&mut self) {
        self.slits.clear();
        self.levels.iter_mut().for_each(Vec::clear);
    }

    #[inline(always)]
    pub fn steps(&self) -> usize {
        self.slits.len()
    }

    /// Maps the points, which have been through so many later steps.
    #[inline(always)]
    pub fn apply<S: Simd>(&mut self, z: &mut Eight<S>, later: usize) {
        let mut leaves = self.slits.len() / LEAF;
        compose(&self.slits[leaves * LEAF..], z);
        while leaves > 0 {
            leaves -= self.go_back(leaves, self.slits.len() + later, z);
        }
    }

    /// Goes through the last of the first `leaves` leaves, and as many more as one block allows.
    /// Gives their number.
    #[inline(always)]
    fn go_back<S: Simd>(&mut self, leaves: usize, now: usize, z: &mut Eight<S>) -> usize {
        let end = leaves * LEAF;
        let accuracy = self.accuracies[(now - end + LANES).ilog2() as usize];
        for level in (0..longest_level(leaves) + 1).rev() {
            let node = &mut self.levels[level][(leaves >> level) - 1];
            if node.due <= now {
                if node.block.try_apply(z, accuracy) {
                    return 1 << level;
                }
                node.due = now + (now - end) / PATIENCE;
            }
        }
        compose(&self.slits[end - LEAF..end], z);
        1
    }

    /// Composes more maps on the inside.
    #[inline(always)]
    pub fn extend<S: Simd>(&mut self, simd: S, slits: &[Slit]) {
        self.slits.extend_from_slice(slits);
        for leaves in self.levels[0].len() + 1..self.slits.len() / LEAF + 1 {
            for level in 0..longest_level(leaves) + 1 {
                let block = self.fit(simd, level, (leaves >> level) - 1);
                // A block is seldom far enough before it is half as old as it is long.
                let due = leaves * LEAF + (LEAF << level) / 2 - LEAF;
                self.levels[level].push(Node { block, due });
            }
        }
    }

    /// The moments that a block is made of depend only on the same moments of its halves, and
    /// their blocks have those exactly. So errors do not build up from level to level.
    #[inline(always)]
    fn fit<S: Simd>(&self, simd: S, level: usize, index: usize) -> Block {
        let (span, mut z);
        if level == 0 {
            let slits = &self.slits[index * LEAF..][..LEAF];
            span = slits[1..].iter().fold(Span::of(slits[0]), |all, &one| all.then(Span::of(one)));
            z = span.nodes(simd, self.circle);
            compose(slits, &mut z);
        } else {
            let halves = &self.levels[level - 1][2 * index..][..2];
            span = halves[0].block.span.then(halves[1].block.span);
            z = span.nodes(simd, self.circle);
            for half in halves.iter().rev() {
                z = [half.block.image(z[0]).0, half.block.image(z[1]).0];
            }
        }
        Block::fit(simd, self.circle, span, &z)
    }
}
