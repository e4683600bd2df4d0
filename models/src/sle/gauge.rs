//! Lengths in the curve's domain, taken on points of the half plane.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::{Domain, Point};

/// Says which steps are too long, and where the curve ends.
#[derive(Clone, Copy)]
pub struct Gauge {
    domain: Domain,
    /// The inverse square of the longest step allowed.
    scale: f64,
    /// The square of the radius at which the curve ends.
    end: f64,
}

impl Gauge {
    /// In the strip, the images of a and b are (2/π)·|artanh q| apart, with q = (a − b)/(1 − ab).
    /// So |q| ≤ tanh(π·dx/2) keeps them within dx with no logarithm, and b = ∞ gives the end.
    pub fn new(domain: Domain, dx: f64) -> Self {
        let longest = match domain {
            Domain::HalfPlane => dx,
            Domain::Strip => libm::tanh(FRAC_PI_2 * dx),
        };
        let scale = 1.0 / (longest * longest);
        Self { domain, scale, end: if domain == Domain::Strip { scale } else { 1.0 } }
    }

    /// (distance / dx)².
    #[inline(always)]
    pub fn stretch(&self, a: Point, b: Point) -> f64 {
        let stretch = (a - b).norm_squared() * self.scale;
        match self.domain {
            Domain::HalfPlane => stretch,
            Domain::Strip => {
                let below = Point::new(a.x * b.x - a.y * b.y - 1.0, a.x * b.y + a.y * b.x);
                stretch / below.norm_squared()
            }
        }
    }

    /// Whether the curve stops at this tip.
    #[inline]
    pub fn ends_at(&self, tip: Point) -> bool {
        tip.norm_squared() >= self.end
    }
}

/// ln((1 + z)/(1 − z))/π, which maps the half plane to the strip 0 < y < 1, and ∞ to i.
pub fn to_strip(z: Point) -> Point {
    let one = Point::new(1.0, 0.0);
    let x = 0.5 * libm::log((one + z).norm_squared() / (one - z).norm_squared());
    Point::new(x / PI, libm::atan2(2.0 * z.y, 1.0 - z.norm_squared()) / PI)
}
