//! The conformal map of one step, in each scheme.
//!
//! Every map is written in coordinates that have the driving function at 0, before the step and
//! after it. Steps of any size then keep their digits, however far the driving function has gone.

use super::Step;
use super::lanes::{LANES, Points, radicand_modulus, root, vectorised};
use crate::{Point, Simd};

/// A map of the half plane onto the half plane less a slit. With one for each step, the tip after
/// step n is f₁ ∘ … ∘ fₙ of a point that depends on that step alone.
pub trait Slit: Copy + Send + 'static {
    /// The map of a step that follows one of length `previous_dt`.
    fn new(previous_dt: f64, step: Step) -> Self;

    /// Maps the points by the composition of `maps`, the last of them first.
    fn compose(simd: Simd, maps: &[Self], z: &mut Points);

    /// The tip after each of these steps, had the curve begun with the first.
    fn tips(simd: Simd, maps: &[Self; LANES], steps: &[Step; LANES]) -> Points;

    /// How the driving function moves during the map.
    fn drive(&self) -> Drive;
}

/// The driving function of one map. It starts at 0 and ends at `shift`.
pub struct Drive {
    /// The Loewner time.
    pub time: f64,
    pub shift: f64,
    /// While time passes, the driving function is between 0 and this.
    pub lean: f64,
}

/// z ↦ √((z + shift)² − 4·time).
///
/// A step is half a vertical slit, the driving function's jump, and the other half. The second half
/// and the next step's first half stand on the same spot, so together they cost one root.
#[derive(Clone, Copy)]
pub struct Vertical {
    four_time: f64,
    shift: f64,
}

/// 1 where a lane's step is the row's or a later one, else 0.
static BEGUN: [[f64; LANES]; LANES] = {
    let mut table = [[0.0; LANES]; LANES];
    let mut cell = 0;
    while cell < LANES * LANES {
        table[cell / LANES][cell % LANES] = (cell % LANES >= cell / LANES) as u8 as f64;
        cell += 1;
    }
    table
};

impl Vertical {
    #[inline(always)]
    fn image(self, z: Point) -> Point {
        let moved = Point::new(z.x + self.shift, z.y);
        root(moved, self.four_time, radicand_modulus(moved, self.four_time))
    }
}

impl Slit for Vertical {
    #[inline(always)]
    fn new(previous_dt: f64, step: Step) -> Self {
        Self { four_time: 2.0 * (previous_dt + step.dt), shift: step.dw }
    }

    fn compose(simd: Simd, maps: &[Self], z: &mut Points) {
        vectorised!(simd, {
            let mut images = *z;
            for map in maps.iter().rev() {
                for lane in 0..LANES {
                    images.set(lane, map.image(images.get(lane)));
                }
            }
            *z = images;
        });
    }

    fn tips(simd: Simd, maps: &[Self; LANES], steps: &[Step; LANES]) -> Points {
        vectorised!(simd, {
            // Each tip starts at the top of its step's second half.
            let mut tips = Points::default();
            for (y, step) in tips.y.iter_mut().zip(steps) {
                *y = (2.0 * step.dt).sqrt();
            }
            // Lanes that have not begun go through a slit of no height, the identity. Hiding
            // the length keeps this a loop: unrolled, it is slower.
            for (map, begun) in std::hint::black_box(&maps[..]).iter().zip(&BEGUN).rev() {
                for (lane, &begun) in begun.iter().enumerate() {
                    let map = Self { four_time: map.four_time * begun, shift: map.shift * begun };
                    tips.set(lane, map.image(tips.get(lane)));
                }
            }
            tips
        })
    }

    #[inline(always)]
    fn drive(&self) -> Drive {
        Drive { time: 0.25 * self.four_time, shift: self.shift, lean: 0.0 }
    }
}

/// z ↦ (z + left)^(1−α) · (z − right)^α, a straight slit at the angle απ.
#[derive(Clone, Copy)]
pub struct Tilted {
    step: Step,
    alpha: f64,
    left: f64,
    right: f64,
}

impl Tilted {
    fn image(&self, Point { x, y }: Point) -> Point {
        // Mirrored into x ≥ 0, a point near the real line has small angles, which keep their digits.
        let (side, alpha, behind, ahead) = if x < 0.0 {
            (-1.0, 1.0 - self.alpha, self.right - x, -x - self.left)
        } else {
            (1.0, self.alpha, x + self.left, x - self.right)
        };
        let (far, near) = (behind * behind + y * y, ahead * ahead + y * y);
        let modulus = far.sqrt() * libm::exp(0.5 * alpha * libm::log(near / far));
        let angle = (1.0 - alpha) * libm::atan2(y, behind) + alpha * libm::atan2(y, ahead);
        let (sine, cosine) = libm::sincos(angle);
        Point::new(side * cosine, sine) * modulus
    }
}

impl Slit for Tilted {
    fn new(_: f64, step: Step) -> Self {
        let width = (16.0 * step.dt + step.dw * step.dw).sqrt();
        let alpha = 0.5 - 0.5 * step.dw / width;
        Self { step, alpha, left: (1.0 - alpha) * width, right: alpha * width }
    }

    fn compose(_: Simd, maps: &[Self], z: &mut Points) {
        for lane in 0..LANES {
            z.set(lane, maps.iter().rfold(z.get(lane), |z, map| map.image(z)));
        }
    }

    fn tips(_: Simd, maps: &[Self; LANES], _: &[Step; LANES]) -> Points {
        let mut tips = Points::default();
        for lane in 0..LANES {
            tips.set(lane, maps[..=lane].iter().rfold(Point::ORIGIN, |z, map| map.image(z)));
        }
        tips
    }

    #[inline(always)]
    fn drive(&self) -> Drive {
        Drive { time: self.step.dt, shift: self.step.dw, lean: self.step.dw }
    }
}
