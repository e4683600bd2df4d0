//! Eight points at a time.
//!
//! Every operation is one that IEEE 754 rounds exactly, the fused multiply-add included, so every
//! CPU gives the same bits.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x8};

pub use crate::sle::lanes::LANES;
use crate::sle::lanes::Points;

/// The numbers in half of a vector.
pub const HALF: usize = LANES / 2;

/// [`LANES`] points of the closed upper half plane.
#[derive(Clone, Copy)]
pub struct Eight<S: Simd> {
    pub x: f64x8<S>,
    pub y: f64x8<S>,
}

impl<S: Simd> Eight<S> {
    #[inline(always)]
    pub fn origin(simd: S) -> Self {
        Self { x: f64x8::splat(simd, 0.0), y: f64x8::splat(simd, 0.0) }
    }

    /// The first halves of two, and their second halves. Doing it again undoes it.
    #[inline(always)]
    pub fn swap_halves(a: Self, b: Self) -> (Self, Self) {
        let (x, y) = ([a.x.split(), b.x.split()], [a.y.split(), b.y.split()]);
        (
            Self { x: x[0].0.combine(x[1].0), y: y[0].0.combine(y[1].0) },
            Self { x: x[0].1.combine(x[1].1), y: y[0].1.combine(y[1].1) },
        )
    }
}

impl<S: Simd> From<Eight<S>> for Points {
    #[inline(always)]
    fn from(z: Eight<S>) -> Self {
        Self { x: z.x.into(), y: z.y.into() }
    }
}

/// a·b + c, rounded once.
#[inline(always)]
pub fn fused<S: Simd, V: SimdFloat<S, Element = f64>>(
    a: V,
    b: impl SimdInto<V, S>,
    c: impl SimdInto<V, S>,
) -> V {
    let simd = a.token();
    let (b, mut c) = (b.simd_into(simd), c.simd_into(simd));
    if !simd.level().is_fallback() {
        return a.mul_add_precise(b, c);
    }
    one_by_one(a.as_slice(), b.as_slice(), c.as_mut_slice());
    c
}

/// Inlined at every use, this would take minutes to compile.
#[inline(never)]
fn one_by_one(a: &[f64], b: &[f64], c: &mut [f64]) {
    for ((a, b), c) in a.iter().zip(b).zip(c) {
        *c = a.mul_add(*b, *c);
    }
}

/// Appends the first `count` items, with no branch that depends on their number.
#[inline(always)]
pub fn extend_by_first<T: Copy, const N: usize>(list: &mut Vec<T>, items: &[T; N], count: usize) {
    let length = list.len() + count;
    list.extend_from_slice(items);
    list.truncate(length);
}
