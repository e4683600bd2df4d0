//! The map of one step.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x4};

use super::vector::{Eight, Four, fused};

/// z ↦ √((z + shift)² − four_time): the second half of one step, and the next up to its jump.
#[derive(Clone, Copy, Default)]
pub struct Slit {
    pub shift: f64,
    pub four_time: f64,
}

impl Slit {
    #[inline(always)]
    pub fn image<S: Simd>(self, z: Four<S>) -> Four<S> {
        self.weighted_image(z, f64x4::splat(z.x.simd, 1.0))
    }

    /// The image where the weight is 1, and the point itself where it is 0. The smaller part of the
    /// root comes from a quotient, so that points near the real line keep every digit of their height.
    #[inline(always)]
    pub fn weighted_image<S: Simd>(self, z: Four<S>, weight: f64x4<S>) -> Four<S> {
        let (x, y) = (z.x + weight * self.shift, z.y);
        let (real, product) = (fused(x, x, -fused(y, y, weight * self.four_time)), x * y);
        let half = real * 0.5;
        // The tiny term only keeps the root of zero from being 0/0.
        let larger = (fused(half, half, product * product).sqrt() + (half.abs() + 1e-300)).sqrt();
        let (smaller, is_wide) = (product.abs() / larger, real.simd_ge(0.0));
        Four { x: is_wide.select(larger, smaller).copysign(x), y: is_wide.select(smaller, larger) }
    }
}

/// Maps the points by the composition of `slits`, the last of them first.
#[inline(always)]
pub fn compose<S: Simd>(slits: &[Slit], z: &mut Eight<S>) {
    for slit in slits.iter().rev() {
        *z = [slit.image(z[0]), slit.image(z[1])];
    }
}
