//! The measure μ that a composition of maps leaves on the real line.
//!
//! The composition is z + shift − ∫ dμ(x)/(z − x), and μ is positive. So the moments of μ are the
//! coefficients of a Laurent series, and follow from the map's values on a circle around μ.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x4, f64x8};

use super::slit::Slit;
use super::vector::{Eight, LANES, fused};

/// How many moments are found.
pub const MOMENTS: usize = 12;
/// The circle's radius, in radii of the interval. On a smaller one the higher moments would mix
/// with the lower, and on a larger one they would be lost in rounding.
const CIRCLE: f64 = 3.0;

/// The upper half of the circle about the interval from −1 to 1, and the Fourier transform from
/// the values there to the moments.
pub struct Circle {
    x: [f64; LANES],
    y: [f64; LANES],
    from_x: [[f64; MOMENTS]; LANES],
    from_y: [[f64; MOMENTS]; LANES],
}

pub static UNIT_CIRCLE: LazyLock<Circle> = LazyLock::new(|| {
    let angle = |node: usize| PI * (node as f64 + 0.5) / LANES as f64;
    let power = |node: usize, k: usize| {
        let (sine, cosine) = libm::sincos(k as f64 * angle(node));
        [cosine, sine].map(|part| part * libm::pow(CIRCLE, k as f64))
    };
    Circle {
        x: from_fn(|node| power(node, 1)[0]),
        y: from_fn(|node| power(node, 1)[1]),
        from_x: from_fn(|node| from_fn(|k| -power(node, k + 1)[0] / LANES as f64)),
        from_y: from_fn(|node| from_fn(|k| power(node, k + 1)[1] / LANES as f64)),
    }
});

/// Where the driving function stood while some maps grew their slits, seen from where it ends.
#[derive(Clone, Copy)]
pub struct Span {
    four_time: f64,
    /// How far the driving function moved in all.
    pub shift: f64,
    left: f64,
    right: f64,
}

impl Span {
    #[inline(always)]
    pub fn of(Slit { shift, four_time }: Slit) -> Self {
        Self { four_time, shift, left: -shift, right: -shift }
    }

    /// These maps, followed in time by some others.
    #[inline(always)]
    pub fn then(self, later: Self) -> Self {
        let (left, right) = (self.left - later.shift, self.right - later.shift);
        Self {
            four_time: self.four_time + later.four_time,
            shift: self.shift + later.shift,
            left: if left < later.left { left } else { later.left },
            right: if right > later.right { right } else { later.right },
        }
    }

    /// By Loewner's equation, a real point gets at most 2√t beyond the driving function.
    #[inline(always)]
    pub fn interval(self) -> Interval {
        let radius = 0.5 * (self.right - self.left) + self.four_time.sqrt();
        Interval { span: self, centre: 0.5 * (self.left + self.right), radius }
    }
}

/// An interval that holds the μ of a span.
#[derive(Clone, Copy)]
pub struct Interval {
    pub span: Span,
    pub centre: f64,
    pub radius: f64,
}

impl Interval {
    /// The points whose images [`moments`](Self::moments) needs.
    #[inline(always)]
    pub fn nodes<S: Simd>(self, simd: S, circle: &Circle) -> Eight<S> {
        let x = fused(f64x8::from_slice(simd, &circle.x), self.radius, self.centre);
        Eight { x, y: f64x8::from_slice(simd, &circle.y) * self.radius }
    }

    /// The moments of μ/radius, in the variable (x − centre)/radius.
    #[inline(always)]
    pub fn moments<S: Simd>(self, simd: S, circle: &Circle, images: Eight<S>) -> [f64; MOMENTS] {
        let nodes = self.nodes(simd, circle);
        let (x, y) = (images.x - (nodes.x + self.span.shift), images.y - nodes.y);
        let mut moments = [0.0; MOMENTS];
        let (most, rest) = moments.split_at_mut(LANES);
        circle.transform::<S, f64x8<S>>(0, x, y).store_slice(most);
        circle.transform::<S, f64x4<S>>(LANES, x, y).store_slice(rest);
        moments
    }
}

impl Circle {
    /// As many moments as a vector holds, from number `first` on.
    #[inline(always)]
    fn transform<S: Simd, V: SimdFloat<S, Element = f64>>(
        &self,
        first: usize,
        x: f64x8<S>,
        y: f64x8<S>,
    ) -> V {
        let simd = x.simd;
        let (mut of_x, mut of_y) = (V::splat(simd, 0.0), V::splat(simd, 0.0));
        for node in 0..LANES {
            of_x = fused(V::from_slice(simd, &self.from_x[node][first..][..V::LEN]), x[node], of_x);
            of_y = fused(V::from_slice(simd, &self.from_y[node][first..][..V::LEN]), y[node], of_y);
        }
        of_x + of_y
    }
}
