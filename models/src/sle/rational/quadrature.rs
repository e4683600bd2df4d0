//! From the moments of μ to the quotient P/Q of a [block](super::block), for four blocks at once.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x4};

use super::span::MOMENTS;
use super::vector::{HALF, fused};

pub const POLES: usize = MOMENTS / 2;

/// Each lane has one block's.
pub struct Quotients<S: Simd> {
    pub numerator: [f64x4<S>; POLES],
    /// Without the leading 1.
    pub denominator: [f64x4<S>; POLES],
    /// ‖Q‖².
    pub norm: f64x4<S>,
}

impl<S: Simd> Quotients<S> {
    #[inline(always)]
    pub fn of(simd: S, each: &[[f64; MOMENTS]; HALF]) -> Self {
        let zero = f64x4::splat(simd, 0.0);
        let mut moments = [zero; MOMENTS];
        for (power, moment) in moments.iter_mut().enumerate() {
            *moment =
                [each[0][power], each[1][power], each[2][power], each[3][power]].simd_into(simd);
        }
        let (denominator, norm) = orthogonal(zero, &moments);
        // P is the part of Q(u)·Σ mₖ/uᵏ⁺¹ that has no negative power.
        let mut numerator = [zero; POLES];
        for (power, term) in numerator.iter_mut().enumerate() {
            *term = moments[POLES - 1 - power];
            for above in power + 1..POLES {
                *term = fused(denominator[above], moments[above - 1 - power], *term);
            }
        }
        Self { numerator, denominator, norm }
    }
}

/// The monic orthogonal polynomial Q of these moments, by Chebyshev's algorithm, and ‖Q‖². That
/// would take one more moment, so it continues the ratio of the last two norms.
#[inline(always)]
fn orthogonal<S: Simd>(
    zero: f64x4<S>,
    moments: &[f64x4<S>; MOMENTS],
) -> ([f64x4<S>; POLES], f64x4<S>) {
    let none =
        Polynomial { terms: [zero; _], integrals: [zero; _], inverse_norm: zero, mean: zero };
    let mut one = Polynomial::new(0, none.terms, *moments);
    one.terms[0] = f64x4::splat(zero.simd, 1.0);
    // Written out, so that every loop has a fixed length.
    let first = one.next::<1>(&none);
    let second = first.next::<2>(&one);
    let third = second.next::<3>(&first);
    let fourth = third.next::<4>(&second);
    let fifth = fourth.next::<5>(&third);
    let norm = fifth.integrals[5] * fifth.integrals[5] * fourth.inverse_norm;
    (fifth.next::<POLES>(&fourth).terms, norm.abs())
}

/// A monic orthogonal polynomial.
struct Polynomial<S: Simd> {
    terms: [f64x4<S>; POLES],
    /// Against each power, from its own degree up to the last that the moments give.
    integrals: [f64x4<S>; MOMENTS],
    inverse_norm: f64x4<S>,
    /// The integral against the next power, over that against its own.
    mean: f64x4<S>,
}

impl<S: Simd> Polynomial<S> {
    #[inline(always)]
    fn new(degree: usize, terms: [f64x4<S>; POLES], integrals: [f64x4<S>; MOMENTS]) -> Self {
        let inverse_norm = f64x4::splat(terms[0].simd, 1.0) / integrals[degree];
        Self { terms, integrals, inverse_norm, mean: integrals[degree + 1] * inverse_norm }
    }

    /// (u − a)·self − b·before.
    #[inline(always)]
    fn next<const DEGREE: usize>(&self, before: &Self) -> Self {
        let a = self.mean - before.mean;
        let b = self.integrals[DEGREE - 1] * before.inverse_norm;
        let zero = f64x4::splat(a.simd, 0.0);
        let (mut terms, mut integrals) = ([zero; POLES], [zero; MOMENTS]);
        for (power, term) in terms.iter_mut().enumerate().take(DEGREE + 1) {
            let raised = if power > 0 { self.terms[power - 1] } else { zero };
            *term = fused(-a, self.terms[power], fused(-b, before.terms[power], raised));
        }
        for (power, integral) in integrals[..MOMENTS - DEGREE].iter_mut().enumerate().skip(DEGREE) {
            let raised = self.integrals[power + 1];
            *integral =
                fused(-a, self.integrals[power], fused(-b, before.integrals[power], raised));
        }
        Self::new(DEGREE, terms, integrals)
    }
}
