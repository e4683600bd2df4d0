//! One rational function for the composition of many consecutive maps.
//!
//! Gauss quadrature with [`POLES`] nodes turns the [integral over μ](super::span) into P/Q, where Q
//! is the orthogonal polynomial of μ. The error is about ‖Q‖²/|Q(z)|², so each use comes with its
//! own check. Unlike a Laurent series, this converges right up to the interval that holds μ.

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x8};

use super::quadrature::{POLES, Quotients};
use super::span::{Interval, Span};
use super::vector::{Eight, fused};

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
    /// The block of one lane.
    #[inline(always)]
    pub fn new<S: Simd>(interval: Interval, quotients: &Quotients<S>, lane: usize) -> Self {
        let inverse_radius = 1.0 / interval.radius;
        Self {
            span: interval.span,
            centre: interval.centre,
            inverse_radius,
            numerator: from_fn(|power| quotients.numerator[power][lane]),
            denominator: from_fn(|power| quotients.denominator[power][lane]),
            norm: quotients.norm[lane] * inverse_radius,
        }
    }

    /// The images of the points, and whether each one's error is within its height over `accuracy`.
    #[inline(always)]
    pub fn image<S: Simd>(&self, z: Eight<S>, accuracy: f64) -> (Eight<S>, bool) {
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
        let inverse = f64x8::splat(x.simd, -1.0) / size;
        let image = Eight {
            x: fused(
                fused(p_real, q_real, p_imaginary * q_imaginary),
                inverse,
                z.x + self.span.shift,
            ),
            y: fused(fused(p_imaginary, q_real, -p_real * q_imaginary), inverse, z.y),
        };
        (image, (size * y).simd_ge(self.norm * accuracy).all_true())
    }
}
