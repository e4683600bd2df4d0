//! The tips of given steps by composing their maps one at a time: N² work, and nothing to trust
//! but the formulas. Tests hold the fast kernel to it.

use super::{Scheme, Step};
use crate::Point;

/// The origin, then the tip in the half plane after each step.
pub fn tips(scheme: Scheme, steps: &[Step]) -> Vec<Point> {
    let map = match scheme {
        Scheme::Vertical => split_vertical,
        Scheme::Tilted => tilted,
    };
    (0..=steps.len()).map(|n| steps[..n].iter().rfold(Point::ORIGIN, map)).collect()
}

/// Half a vertical slit, the jump, and the other half.
fn split_vertical(z: Point, step: &Step) -> Point {
    let height = (2.0 * step.dt).sqrt();
    let slit = |z| mean(z, height, height, 0.5);
    slit(slit(z) + Point::new(step.dw, 0.0))
}

fn tilted(z: Point, &Step { dt, dw }: &Step) -> Point {
    let alpha = 0.5 - dw / (2.0 * (16.0 * dt + dw * dw).sqrt());
    let left = 2.0 * (dt * (1.0 - alpha) / alpha).sqrt();
    let right = 2.0 * (dt * alpha / (1.0 - alpha)).sqrt();
    mean(z, left, right, alpha)
}

/// (z + left)^(1−α) · (z − right)^α.
fn mean(z: Point, left: f64, right: f64, alpha: f64) -> Point {
    let (a, b) = (Point::new(z.x + left, z.y), Point::new(z.x - right, z.y));
    let modulus = libm::pow(a.norm(), 1.0 - alpha) * libm::pow(b.norm(), alpha);
    let (sine, cosine) = libm::sincos((1.0 - alpha) * a.theta() + alpha * b.theta());
    Point::new(cosine, sine.abs()) * modulus
}
