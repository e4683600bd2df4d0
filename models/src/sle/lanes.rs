//! A fixed number of points that are worked on together.
//!
//! The number is part of the method and the same on every CPU. Kernels are plain loops over the
//! lanes, which the compiler vectorises. They use only operations that IEEE 754 rounds exactly, so
//! every vector width gives the same bits.

use crate::Point;

/// How many points go through the maps together.
pub const LANES: usize = 8;

/// Compiles a block once for each instruction set, and runs the one chosen. What it calls must be
/// `#[inline(always)]` to share in that.
macro_rules! vectorised {
    ($simd:expr, $body:block) => {
        fearless_simd::dispatch!($simd.level(), _ => $body)
    };
}
pub(crate) use vectorised;

/// [`LANES`] points of the closed upper half plane.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Points {
    pub x: [f64; LANES],
    pub y: [f64; LANES],
}

impl Points {
    #[inline(always)]
    pub fn get(&self, lane: usize) -> Point {
        Point::new(self.x[lane], self.y[lane])
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, point: Point) {
        (self.x[lane], self.y[lane]) = (point.x, point.y);
    }
}

/// |z² − c|.
#[inline(always)]
pub fn radicand_modulus(Point { x, y }: Point, c: f64) -> f64 {
    let (real, imaginary) = (x * x - (y * y + c), (x + x) * y);
    (real * real + imaginary * imaginary).sqrt()
}

/// √(z² − c) in the quadrant of z, given the [modulus](radicand_modulus). The smaller part comes
/// from a quotient, so that points very near the real line keep every digit of their height.
#[inline(always)]
pub fn root(Point { x, y }: Point, c: f64, modulus: f64) -> Point {
    let real = x * x - (y * y + c);
    // The tiny term only keeps the root of zero from being 0/0.
    let larger = (0.5 * (modulus + (real.abs() + 1e-300))).sqrt();
    let smaller = (x * y).abs() / larger;
    let (across, up) = if real >= 0.0 { (larger, smaller) } else { (smaller, larger) };
    Point::new(across.copysign(x), up)
}
