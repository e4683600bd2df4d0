//! Four points at a time.
//!
//! Every operation is one that IEEE 754 rounds exactly, the fused multiply-add included, so every
//! CPU gives the same bits.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x4};

/// The points in a [`Four`].
pub const WIDTH: usize = 4;

/// Four points of the closed upper half plane.
#[derive(Clone, Copy)]
pub struct Four<S: Simd> {
    pub x: f64x4<S>,
    pub y: f64x4<S>,
}

/// How many points go through the maps together.
pub const LANES: usize = 2 * WIDTH;

/// [`LANES`] points.
pub type Eight<S> = [Four<S>; 2];

/// a·b + c, rounded once.
#[inline(always)]
pub fn fused<S: Simd>(
    a: f64x4<S>,
    b: impl SimdInto<f64x4<S>, S>,
    c: impl SimdInto<f64x4<S>, S>,
) -> f64x4<S> {
    let (b, c) = (b.simd_into(a.simd), c.simd_into(a.simd));
    if a.simd.level().is_fallback() {
        one_by_one(&a, &b, &c).simd_into(a.simd)
    } else {
        a.mul_add_precise(b, c)
    }
}

/// Inlined at every use, this would take minutes to compile.
#[inline(never)]
fn one_by_one(a: &[f64; WIDTH], b: &[f64; WIDTH], c: &[f64; WIDTH]) -> [f64; WIDTH] {
    std::array::from_fn(|lane| a[lane].mul_add(b[lane], c[lane]))
}
