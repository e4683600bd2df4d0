//! One rational function for the composition of many consecutive maps.
//!
//! Gauss quadrature with [`POLES`] nodes turns the [integral over μ](super::span) into P/Q, where Q
//! is the orthogonal polynomial of μ. The error is about ‖Q‖²/|Q(z)|², so each use comes with its
//! own check. Unlike a Laurent series, this converges right up to the interval that holds μ.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x4};

use super::span::{Circle, MOMENTS, Span};
use super::vector::{Eight, Four, fused};

const POLES: usize = MOMENTS / 2;

/// z + shift − P(u)/Q(u), with u = (z − centre)/radius.
#[derive(Clone, Copy)]
pub struct Block {
    pub span: Span,
    centre: f64,
    inverse_radius: f64,
    numerator: [f64; POLES],
    /// Without the leading 1.
    denominator: [f64; POLES],
    /// ‖Q‖², in units of the radius.
    norm: f64,
}

impl Block {
    /// The block of the map that sends the span's [`nodes`](Span::nodes) to `images`.
    #[inline(always)]
    pub fn fit<S: Simd>(simd: S, circle: &Circle, span: Span, images: &Eight<S>) -> Self {
        let ((centre, radius), moments) = (span.interval(), span.moments(simd, circle, images));
        let (denominator, norm) = orthogonal(&moments);
        // P is the part of Q(u)·Σ mₖ/uᵏ⁺¹ that has no negative power.
        let mut numerator = [0.0; POLES];
        for (power, term) in numerator.iter_mut().enumerate() {
            *term = moments[POLES - 1 - power];
            for above in power + 1..POLES {
                *term = denominator[above].mul_add(moments[above - 1 - power], *term);
            }
        }
        let inverse_radius = 1.0 / radius;
        Self { span, centre, inverse_radius, numerator, denominator, norm: norm * inverse_radius }
    }

    /// The images of the points, and for each the ratio of its height to its error, times `norm`.
    #[inline(always)]
    pub fn image<S: Simd>(&self, z: Four<S>) -> (Four<S>, f64x4<S>) {
        let (x, y) = ((z.x - self.centre) * self.inverse_radius, z.y * self.inverse_radius);
        // A real polynomial is reduced modulo (U − u)(U − ū), to low + high·U.
        let (trace, norm) = (x + x, fused(-x, x, -y * y));
        let (p, q) = (&self.numerator, &self.denominator);
        let mut above =
            (fused(trace, p[POLES - 1], p[POLES - 2]), fused(norm, p[POLES - 1], p[POLES - 3]));
        for &term in p[..POLES - 3].iter().rev() {
            above = (fused(trace, above.0, above.1), fused(norm, above.0, term));
        }
        let mut below = (trace + q[POLES - 1], norm + q[POLES - 2]);
        for &term in q[..POLES - 2].iter().rev() {
            below = (fused(trace, below.0, below.1), fused(norm, below.0, term));
        }
        let (p_real, q_real) = (fused(above.0, x, above.1), fused(below.0, x, below.1));
        let (p_imaginary, q_imaginary) = (above.0 * y, below.0 * y);
        let size = fused(q_real, q_real, q_imaginary * q_imaginary);
        let inverse = f64x4::splat(x.simd, -1.0) / size;
        let image = Four {
            x: fused(
                fused(p_real, q_real, p_imaginary * q_imaginary),
                inverse,
                z.x + self.span.shift,
            ),
            y: fused(fused(p_imaginary, q_real, -p_real * q_imaginary), inverse, z.y),
        };
        (image, size * y)
    }

    /// Maps the points, unless one's error would exceed its height over `accuracy`. Says whether it did.
    #[inline(always)]
    pub fn try_apply<S: Simd>(&self, z: &mut Eight<S>, accuracy: f64) -> bool {
        let (early, late, least) = (self.image(z[0]), self.image(z[1]), self.norm * accuracy);
        let is_good = (early.1.simd_ge(least) & late.1.simd_ge(least)).all_true();
        if is_good {
            *z = [early.0, late.0];
        }
        is_good
    }
}

/// The monic orthogonal polynomial Q of these moments, by Chebyshev's algorithm, and ‖Q‖². That
/// would take one more moment, so it continues the ratio of the last two norms.
#[inline(always)]
fn orthogonal(moments: &[f64; MOMENTS]) -> ([f64; POLES], f64) {
    let zero = Polynomial { terms: [0.0; _], integrals: [0.0; _], inverse_norm: 0.0, mean: 0.0 };
    let mut one = Polynomial::new(0, zero.terms, *moments);
    one.terms[0] = 1.0;
    // Written out, so that every loop has a fixed length and all stays in registers.
    let first = one.next::<1>(&zero);
    let second = first.next::<2>(&one);
    let third = second.next::<3>(&first);
    let fourth = third.next::<4>(&second);
    let fifth = fourth.next::<5>(&third);
    let norm = fifth.integrals[5] * fifth.integrals[5] * fourth.inverse_norm;
    (fifth.next::<POLES>(&fourth).terms, norm.abs())
}

/// A monic orthogonal polynomial.
struct Polynomial {
    terms: [f64; POLES],
    /// Against each power, from its own degree up to the last that the moments give.
    integrals: [f64; MOMENTS],
    inverse_norm: f64,
    /// The integral against the next power, over that against its own.
    mean: f64,
}

impl Polynomial {
    #[inline(always)]
    fn new(degree: usize, terms: [f64; POLES], integrals: [f64; MOMENTS]) -> Self {
        let inverse_norm = 1.0 / integrals[degree];
        Self { terms, integrals, inverse_norm, mean: integrals[degree + 1] * inverse_norm }
    }

    /// (u − a)·self − b·before.
    #[inline(always)]
    fn next<const DEGREE: usize>(&self, before: &Self) -> Self {
        let (a, b) = (self.mean - before.mean, self.integrals[DEGREE - 1] * before.inverse_norm);
        let recur = |raised, own, earlier| (-a).mul_add(own, (-b).mul_add(earlier, raised));
        let (mut terms, mut integrals) = ([0.0; POLES], [0.0; MOMENTS]);
        for (power, term) in terms.iter_mut().enumerate().take(DEGREE + 1) {
            let raised = if power > 0 { self.terms[power - 1] } else { 0.0 };
            *term = recur(raised, self.terms[power], before.terms[power]);
        }
        for (power, integral) in integrals[..MOMENTS - DEGREE].iter_mut().enumerate().skip(DEGREE) {
            *integral =
                recur(self.integrals[power + 1], self.integrals[power], before.integrals[power]);
        }
        Self::new(DEGREE, terms, integrals)
    }
}
