//! Lengths in the curve's domain, taken on points of the half plane.

use std::f64::consts::{FRAC_PI_2, PI};

use super::Sle;
use super::lanes::{LANES, Points};
use crate::geometry::Variant;
use crate::{Domain, Point};

/// A radial curve has surely come to its end so long after its conformal radius says that it must.
const LATE: f64 = 4.0;
/// A dipolar one has by this time, unless it is too far along the strip for 64 bits.
const LATEST: f64 = 150.0;

/// Says which steps are too long, and where the curve ends.
#[derive(Clone, Copy)]
pub struct Yardstick {
    lengths: Lengths,
    /// The inverse square of the longest step allowed.
    scale: f64,
    goal: Goal,
}

#[derive(Clone, Copy)]
enum Lengths {
    HalfPlane,
    Strip,
    Disc,
}

#[derive(Clone, Copy)]
enum Goal {
    /// The square of a radius.
    Circle(f64),
    /// The square of a distance from the disc's centre, and the time by which that is reached.
    Centre(f64, f64),
    /// tan(π·distance), for a distance from the strip's top.
    Top(f64),
}

impl Yardstick {
    /// In the strip, the images of a and b are (2/π)·|artanh q| apart, with q = (a − b)/(1 − ab).
    /// So |q| ≤ tanh(π·dx/2) keeps them within dx with no logarithm, and b = ∞ gives the end.
    pub fn new(&Sle { kappa, dx, domain, .. }: &Sle, variant: Variant) -> Self {
        let (lengths, longest) = match (variant, domain) {
            (Variant::Radial, _) => (Lengths::Disc, 0.5 * dx),
            (_, Domain::HalfPlane) => (Lengths::HalfPlane, dx),
            (_, Domain::Strip) => (Lengths::Strip, libm::tanh(FRAC_PI_2 * dx)),
        };
        let scale = 1.0 / (longest * longest);
        // From a distance ε of the centre, a curve gets far away again with the chance ε^(4/κ).
        let near = libm::pow(dx, kappa / 4.0).clamp(dx / 16.0, dx);
        let goal = match (variant, domain) {
            (Variant::Radial, _) => Goal::Centre(near * near, LATE - libm::log(near)),
            (Variant::Dipolar, _) => Goal::Top(libm::tan(PI * near)),
            (_, Domain::HalfPlane) => Goal::Circle(1.0),
            (_, Domain::Strip) => Goal::Circle(scale),
        };
        Self { lengths, scale, goal }
    }

    /// (distance / dx)².
    #[inline(always)]
    pub fn stretch(&self, a: Point, b: Point) -> f64 {
        let stretch = (a - b).norm_squared() * self.scale;
        match self.lengths {
            Lengths::HalfPlane => stretch,
            Lengths::Strip => {
                let below = a.times(b) - Point::new(1.0, 0.0);
                stretch / below.norm_squared()
            }
            Lengths::Disc => stretch / ((a + I).norm_squared() * (b + I).norm_squared()),
        }
    }

    /// The same for several steps.
    #[inline(always)]
    pub fn stretches(&self, from: &Points, to: &Points) -> [f64; LANES] {
        // With the kind of length a constant, each loop becomes vector code.
        match self.lengths {
            Lengths::HalfPlane => Self { lengths: Lengths::HalfPlane, ..*self }.each(from, to),
            Lengths::Strip => Self { lengths: Lengths::Strip, ..*self }.each(from, to),
            Lengths::Disc => Self { lengths: Lengths::Disc, ..*self }.each(from, to),
        }
    }

    #[inline(always)]
    fn each(&self, from: &Points, to: &Points) -> [f64; LANES] {
        let mut stretches = [0.0; LANES];
        for (lane, stretch) in stretches.iter_mut().enumerate() {
            *stretch = self.stretch(from.get(lane), to.get(lane));
        }
        stretches
    }

    /// A bit for each tip at which the curve would stop.
    #[inline(always)]
    pub fn ends(&self, tips: &Points, times: &[f64]) -> u32 {
        let mut bits = 0;
        for (lane, &time) in times[..LANES].iter().enumerate() {
            bits |= u32::from(self.ends_at(tips.get(lane), time)) << lane;
        }
        bits
    }

    /// Whether the curve stops at this tip, which it reaches at about this time.
    #[inline(always)]
    pub fn ends_at(&self, tip: Point, time: f64) -> bool {
        match self.goal {
            Goal::Circle(squared) => tip.norm_squared() >= squared,
            Goal::Centre(squared, latest) => {
                (tip - I).norm_squared() <= squared * (tip + I).norm_squared() || time > latest
            }
            Goal::Top(slope) => 2.0 * tip.y < slope * (tip.norm_squared() - 1.0) || time > LATEST,
        }
    }
}

const I: Point = Point::new(0.0, 1.0);

/// ln((1 + z)/(1 − z))/π, which maps the half plane to the strip 0 < y < 1, and ∞ to i.
pub fn to_strip(z: Point) -> Point {
    let one = Point::new(1.0, 0.0);
    let x = 0.5 * libm::log((one + z).norm_squared() / (one - z).norm_squared());
    Point::new(x / PI, libm::atan2(2.0 * z.y, 1.0 - z.norm_squared()) / PI)
}

/// (i − z)/(i + z), which maps the half plane to the unit disc, 0 to 1, and i to 0.
pub fn to_disc(z: Point) -> Point {
    (I - z).over(I + z)
}
