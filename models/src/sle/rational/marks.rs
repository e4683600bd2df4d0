//! A finer limit for the steps that may close a pocket, as in [`pockets`](crate::sle::pockets).
//!
//! There are half as many marks here, in single precision, and they are felt from twice as far.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f32x8, u32x8};

use crate::sle::Step;
use crate::sle::pockets::SMALL;

/// The steps after which each mark moves back to the tip. They first do so at half their life, so
/// that no two ever move together.
const LIVES: [u32; 8] = [16, 32, 64, 128, 256, 512, 1024, 2048];

/// How far beyond its ends a step may take the driving function, in units of √dt.
const REACH: f32 = 2.0;

/// Earlier vertices of every age, as the present tip sees them.
#[derive(Clone, Copy)]
pub struct Marks<S: Simd> {
    /// The squared distance from the driving function to the image of each mark's left side.
    left: f32x8<S>,
    /// Likewise on the right.
    right: f32x8<S>,
    steps: u32,
}

impl<S: Simd> Marks<S> {
    /// All at the origin.
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { left: f32x8::splat(simd, 0.0), right: f32x8::splat(simd, 0.0), steps: 0 }
    }

    /// Follows a step, and gives (dx / its limit)².
    #[inline(always)]
    pub fn follow(&mut self, Step { dt, dw }: Step) -> f64 {
        let (simd, two_dt, dw) = (self.left.simd, 2.0 * dt as f32, dw as f32);
        let (lives, zero) = (u32x8::from_slice(simd, &LIVES), f32x8::splat(simd, 0.0));
        let ages = (((lives >> 1) + self.steps) & (lives - 1)).min(self.steps);
        self.steps = self.steps.saturating_add(1);
        let stays = (((lives >> 1) + self.steps) & (lives - 1)).simd_gt(0);
        let (mut oldest, reach) = (u32x8::splat(simd, SMALL as u32), REACH * (dt as f32).sqrt());
        for (side, shift) in [(&mut self.left, -dw), (&mut self.right, dw)] {
            let reach = reach + shift.max(0.0);
            oldest = side.simd_lt(reach * reach).select(oldest.max(ages), oldest);
            let gap = ((*side + two_dt).sqrt() - shift).max(zero);
            *side = stays.select(gap * gap + two_dt, zero);
        }
        f64::from(oldest.reduce_max()) / SMALL
    }
}
