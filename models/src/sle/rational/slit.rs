//! The map of one step.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x4, f64x8};

use super::vector::{Eight, fused};

/// z ↦ √((z + shift)² − four_time): the second half of one step, and the next up to its jump.
#[derive(Clone, Copy, Default)]
pub struct Slit {
    pub shift: f64,
    pub four_time: f64,
}

impl Slit {
    #[inline(always)]
    pub fn image<S: Simd>(self, z: Eight<S>) -> Eight<S> {
        let simd = z.x.simd;
        image(z, f64x8::splat(simd, self.shift), f64x8::splat(simd, self.four_time))
    }

    /// Each half of the points has a slit of its own. A point whose weight is 0, and not 1, stays.
    #[inline(always)]
    pub fn images<S: Simd>([a, b]: [Self; 2], z: Eight<S>, weights: f64x8<S>) -> Eight<S> {
        let simd = z.x.simd;
        let shift = f64x4::splat(simd, a.shift).combine(b.shift);
        let four_time = f64x4::splat(simd, a.four_time).combine(b.four_time);
        image(z, weights * shift, weights * four_time)
    }
}

/// The smaller part of the root comes from a quotient, so that points near the real line keep every
/// digit of their height.
#[inline(always)]
fn image<S: Simd>(z: Eight<S>, shift: f64x8<S>, four_time: f64x8<S>) -> Eight<S> {
    let (x, y) = (z.x + shift, z.y);
    let (real, product) = (fused(x, x, -fused(y, y, four_time)), x * y);
    let half = real * 0.5;
    // The tiny term only keeps the root of zero from being 0/0.
    let larger = (fused(half, half, product * product).sqrt() + (half.abs() + 1e-300)).sqrt();
    let (smaller, is_wide) = (product.abs() / larger, real.simd_ge(0.0));
    Eight { x: is_wide.select(larger, smaller).copysign(x), y: is_wide.select(smaller, larger) }
}
