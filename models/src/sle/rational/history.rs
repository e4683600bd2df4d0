//! The composition of all accepted steps, as a binary tree of blocks.
//!
//! A block of level l stands for `LEAF`·2ˡ consecutive maps. Going back in time, a point moves away
//! from the real line, so ever longer blocks serve it: about log N of them in all.
//!
//! The older maps keep the ratio of an error to the point's height, and turn that height into the
//! tip's distance from the older curve. After A steps that is about A^(1/d)·dx. So a block of age A
//! is used where the ratio is below 1/(`ACCURACY`·A^(1/d)), and a tip is off by about dx/100.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use fearless_simd::Simd;

use super::block::Block;
use super::slit::Slit;
use super::vector::{Eight, LANES, extend_by_first};
use crate::sle::hull::LEVELS;

/// The maps in a block of level 0.
pub const LEAF: usize = 4;
const ACCURACY: f64 = 60.0;
/// A block that was too near is left alone until its age has grown by one part in this many.
const PATIENCE: usize = 32;

/// f₁ ∘ … ∘ fₙ, which maps the half plane onto the outside of the hull.
pub struct History {
    slits: Vec<Slit>,
    levels: [Vec<Block>; LEVELS],
    /// A block is not tried before the curve has this many steps. The first is that of no block.
    dues: Vec<usize>,
    /// The least ratio of height to error, by the binary logarithm of the age.
    accuracies: [f64; usize::BITS as usize],
}

impl History {
    /// The identity, for curves of this dimension.
    pub fn new(dimension: f64) -> Self {
        let accuracies = std::array::from_fn(|log| ACCURACY * libm::exp2(log as f64 / dimension));
        Self { slits: Vec::new(), levels: Default::default(), dues: vec![0], accuracies }
    }

    /// Goes back to the identity, and keeps the memory.
    pub fn clear(&mut self) {
        self.slits.clear();
        self.dues.truncate(1);
        self.levels.iter_mut().for_each(Vec::clear);
    }

    /// Composes the first `count` of these maps on the inside. Their blocks must be [added](Self::add) before it is used.
    #[inline(always)]
    pub fn extend(&mut self, slits: &[Slit; LANES + 1], count: usize) {
        extend_by_first(&mut self.slits, slits, count);
    }

    /// The numbers of the blocks of a level that its maps call for, and that it does not have.
    #[inline(always)]
    pub fn lacking(&self, level: usize) -> Range<usize> {
        self.levels[level].len()..(self.slits.len() / LEAF) >> level
    }

    #[inline(always)]
    pub fn leaf(&self, number: usize) -> &[Slit; LEAF] {
        &self.slits.as_chunks().0[number]
    }

    #[inline(always)]
    pub fn block(&self, level: usize, number: usize) -> &Block {
        &self.levels[level][number]
    }

    /// Adds the next block of a level.
    #[inline(always)]
    pub fn add(&mut self, level: usize, block: Block) {
        self.levels[level].push(block);
        if level == 0 {
            self.dues.extend([0; 2]);
        }
    }

    /// Starts a passage at the last map, for points that have been through so many later steps.
    #[inline(always)]
    pub fn set_out<S: Simd>(&self, passage: &mut Passage<S>, later: usize) {
        passage.now = self.slits.len() + later;
        passage.maps = self.slits.len();
        passage.tried = Tried::NOTHING;
    }

    /// Takes the points through one map, or tries one block. False if they have been through all.
    ///
    /// Whether a block has served is looked at in the next call, so that nothing waits for it, and
    /// without a branch, as it is hard to foresee.
    #[inline(always)]
    pub fn go_back<S: Simd>(&mut self, passage: &mut Passage<S>) -> bool {
        let Passage { now, tried: Tried { maps: length, node, has_served }, .. } = *passage;
        let rested = now + (now - passage.maps) / PATIENCE;
        self.dues[select(has_served, 0, node)] = rested;
        passage.present ^= usize::from(has_served);
        passage.maps -= select(has_served, length, 0);
        let maps = passage.maps;
        if maps == 0 {
            return false;
        }
        let age = now - maps;
        // A block is seldom far enough before it is half as old as it is long, less a leaf. Which
        // blocks are tried decides the last bits of a curve.
        let longest = (2 << (age + LEAF).ilog2()).min(LEAF << (LEVELS - 1));
        let mut length =
            select(has_served | (length == 0), longest.min(1 << maps.trailing_zeros()), length / 2);
        let z = *passage.points();
        let images = &mut passage.z[(passage.present ^ 1) & 1];
        while length >= LEAF {
            // Blocks are numbered by their middles.
            let node = (2 * maps - length) / LEAF;
            if self.dues[node] <= now {
                let level = (length / LEAF).trailing_zeros() as usize;
                let block = &self.levels[level][((maps / LEAF) >> level) - 1];
                let has_served;
                (*images, has_served) =
                    block.image(z, self.accuracies[(age + LANES).ilog2() as usize]);
                passage.tried = Tried { maps: length, node, has_served };
                return true;
            }
            length /= 2;
        }
        *images = self.slits[maps - 1].image(z);
        passage.tried = Tried { maps: 1, node: 0, has_served: true };
        true
    }
}

/// Points on their way back through a history.
pub struct Passage<S: Simd> {
    /// The leg that they are in.
    pub leg: usize,
    /// The steps of the curve since that history began.
    pub now: usize,
    /// The points, at the place `present`, and at the other what was last tried has made of them.
    z: [Eight<S>; 2],
    present: usize,
    /// The maps that are still to come.
    maps: usize,
    tried: Tried,
}

/// A block, or a single map.
#[derive(Clone, Copy)]
struct Tried {
    maps: usize,
    node: usize,
    has_served: bool,
}

impl Tried {
    const NOTHING: Self = Self { maps: 0, node: 0, has_served: false };
}

impl<S: Simd> Passage<S> {
    pub fn new(simd: S) -> Self {
        let z = [Eight::origin(simd); _];
        Self { leg: 0, now: 0, z, present: 0, maps: 0, tried: Tried::NOTHING }
    }

    #[inline(always)]
    pub fn points(&mut self) -> &mut Eight<S> {
        &mut self.z[self.present & 1]
    }
}
