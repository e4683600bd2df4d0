//! Which look-ups of a stride may cross a circle: a quick test in single precision.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use super::STRIDE;
use super::window::{Mark, REACH};
use crate::Point;

/// Covers the rounding of coordinates up to 10⁶.
const SLACK: f64 = 0.25;

/// A circle, less the most that one look-up can add to the distance from its centre.
#[derive(Clone, Copy)]
pub struct Circle {
    x: f32,
    y: f32,
    safe_squared: f32,
}

impl Circle {
    #[inline(always)]
    pub fn new(centre: Point, radius: f64) -> Self {
        let safe = (radius - REACH - SLACK).max(0.0) as f32;
        Self { x: centre.x as f32, y: centre.y as f32, safe_squared: safe * safe }
    }
}

/// Where each look-up of a stride starts.
#[derive(Clone, Copy)]
pub struct Starts<S: Simd> {
    x: f32x16<S>,
    y: f32x16<S>,
}

impl<S: Simd> Starts<S> {
    #[inline(always)]
    pub fn new(simd: S, marks: &[Mark; STRIDE + 1]) -> Self {
        let (mut x, mut y) = ([0; STRIDE], [0; STRIDE]);
        for (k, mark) in marks[..STRIDE].iter().enumerate() {
            (x[k], y[k]) = mark.coordinates();
        }
        let x: f32x16<S> = i32x16::simd_from(simd, x).to_float();
        let y: f32x16<S> = i32x16::simd_from(simd, y).to_float();
        Self { x: x * 0.75f32.sqrt(), y: y * 0.5 }
    }

    /// Bit k is set if look-up k may reach the circle.
    #[inline(always)]
    pub fn near(self, circle: &Circle) -> u32 {
        let (dx, dy) = (self.x - circle.x, self.y - circle.y);
        (dx * dx + dy * dy).simd_ge(circle.safe_squared).to_bitmask() as u32
    }
}
