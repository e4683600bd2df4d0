//! The driving function of an arm: a curve from a point of the plane, with no boundary.
//!
//! **Method.** With z₀ and z₁ the arm's first points, i·√((z − z₁)/(z − z₀)) opens the plane into
//! the half plane, and takes infinity to i. The zipper carries that point along as p, which the tip
//! sees at the angle θ. The arm's capacity is c = |z₁ − z₀|·|g′(i)|/(4 Im p).
//!
//! **Law.** From a typical point of an SLE(κ), each arm is a whole-plane SLE(κ; 2). With s = ¼ ln c,
//! dθ = 4 cot θ ds + √κ dB. So M = θ − ∫4 cot θ ds is a Brownian motion with the variance κs.
//!
//! While a slit grows, Loewner's equation gives dθ = −4 cot θ ds. So the integral is known exactly
//! from the angles before and after, even where cot θ is large.

use super::zipper::Zipper;
use crate::sle::lanes::{LANES, radicand_modulus, root};
use crate::{Point, Simd};

/// An arm, up to one of its points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tip {
    /// c, which is a quarter of the length of a straight arm.
    pub capacity: f64,
    /// θ, from 0 to π. It falls when the arm turns left.
    pub angle: f64,
    /// M.
    pub martingale: f64,
}

/// The tip at each point after the first, until the capacity has reached `last`. The second point
/// must differ from the first.
pub fn unzip(arm: &[Point], last: f64, simd: Simd) -> Vec<Tip> {
    let [first, second, ref rest @ ..] = *arm else { return Vec::new() };
    let angle = std::f64::consts::FRAC_PI_2;
    let mut tip = Tip { capacity: 0.25 * (second - first).norm(), angle, martingale: 0.0 };
    let mut tips = vec![tip];
    let mut infinity = Point::new(0.0, 1.0);
    let mut zipper = Zipper::new(simd, rest.len());
    for window in rest.chunks(LANES) {
        for step in zipper.extend(window, |point| opened(point - first, point - second)) {
            let before = infinity - Point::new(step.dw, 0.0);
            let modulus = radicand_modulus(before, -4.0 * step.dt);
            infinity = root(before, -4.0 * step.dt, modulus);
            // The derivative of the slit map is `before` over its image.
            let gain = before.y / infinity.y * (before.norm_squared() / modulus).sqrt();
            let jumped = before.theta();
            let angle = infinity.theta();
            let martingale = tip.martingale + (jumped - tip.angle) + 2.0 * (angle - jumped);
            tip = Tip { capacity: tip.capacity * gain.max(1.0), angle, martingale };
            if !(tip.capacity + martingale).is_finite() {
                return tips;
            }
            tips.push(tip);
            if tip.capacity >= last {
                return tips;
            }
        }
    }
    tips
}

/// i·√(b/a). It is 0 where a is.
#[inline]
fn opened(a: Point, b: Point) -> Point {
    let scale = 1.0 / a.norm_squared().max(1e-300);
    let real = b.dot(a) * scale;
    let imaginary = (b.y * a.x - b.x * a.y) * scale;
    let modulus = (real * real + imaginary * imaginary).sqrt();
    let larger = (0.5 * (modulus + real.abs() + 1e-300)).sqrt();
    let smaller = 0.5 * imaginary.abs() / larger;
    let (up, across) = if real >= 0.0 { (larger, smaller) } else { (smaller, larger) };
    Point::new(-across.copysign(imaginary), up)
}
