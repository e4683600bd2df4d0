//! Radial and dipolar SLE as chordal curves (Schramm and Wilson, 2005).
//!
//! Two marked points are followed in the half plane: the image of the disc's centre and its mirror
//! image, or those of the strip's two infinities. The Möbius map m(z) = b·z/(1 − a·z) keeps the tip
//! and takes them to ±i, or to ±1. The domain's own coordinate is then 2·arctan m, or 2·artanh m.
//!
//! So a jump ξ of its driving function is one of m = tan(ξ/2) or tanh(ξ/2), and its time is
//! (2m′)² times the chordal one. A vertical slit heads for ∞ and not for the marked points, which
//! it shows as a drift of −3a/b. The jump makes up for that.
//!
//! Where the tip stands out, a step's own time is as large as `dx` over its distance from the goal.
//! So both are matched to the second order in that time, for half a slit, a jump and the other half.

use crate::Point;
use crate::sle::Step;
use crate::sle::lanes::{radicand_modulus, root};

/// The most that 2·dt + dw² may be, in the domain's own units, for that to be a small step.
pub const LARGEST: f64 = 1.0 / 8.0;
/// No step of that size has a larger m. Others are only tried, and must stay finite.
const FURTHEST: f64 = 0.4;
/// Once |a/b| is above this, the tip is within 67° of ∞ as the centre sees them.
const ASKEW: f64 = 1.5;

/// The image of the disc's centre, seen from the driving function.
#[derive(Clone, Copy)]
pub struct Centre(pub Point);

impl Centre {
    pub const START: Self = Self(Point::new(0.0, 1.0));

    /// The chordal step that makes a radial one.
    #[inline(always)]
    pub fn follow(&mut self, own: Step) -> Step {
        let Point { x, y } = self.0;
        let step = chordal(own, x / y, y / self.0.norm_squared(), 1.0);
        let slit = |z| root(z, -2.0 * step.dt, radicand_modulus(z, -2.0 * step.dt));
        self.0 = slit(slit(self.0) - Point::new(step.dw, 0.0));
        step
    }

    /// Whether the curve may soon part the centre from ∞, which no chordal curve outlives.
    #[inline(always)]
    pub fn is_askew(self) -> bool {
        self.0.x.abs() > ASKEW * self.0.y
    }

    /// The turn that takes it to i, and so puts ∞ opposite the tip.
    pub fn turn(self) -> Turn {
        let Point { x: a, y: b } = self.0 * (1.0 / self.0.norm_squared());
        Turn { a, b }
    }
}

/// The map m.
#[derive(Clone, Copy, Default)]
pub struct Turn {
    a: f64,
    b: f64,
}

impl Turn {
    /// m(z). A height keeps its digits, however small it is.
    #[inline(always)]
    pub fn apply(self, z: Point) -> Point {
        let below = Point::new(1.0 - self.a * z.x, self.a * z.y);
        Point::new(z.x * below.x - z.y * below.y, z.y) * (self.b / below.norm_squared().max(1e-60))
    }

    /// Its inverse.
    pub fn undone(self) -> Self {
        Self { a: -self.a / self.b, b: 1.0 / self.b }
    }
}

/// How far the images of the strip's infinities are from the driving function.
#[derive(Clone, Copy)]
pub struct Ends {
    left: f64,
    right: f64,
}

impl Ends {
    pub const START: Self = Self { left: 1.0, right: 1.0 };

    /// The chordal step that makes a dipolar one, in a strip of height π.
    #[inline(always)]
    pub fn follow(&mut self, own: Step) -> Step {
        let Self { left, right } = *self;
        let step = chordal(own, (left - right) / (left + right), self.b(), -1.0);
        let slit = |gap: f64| (gap * gap + 2.0 * step.dt).sqrt();
        *self = Self { left: slit(slit(left) + step.dw), right: slit(slit(right) - step.dw) };
        step
    }

    /// The dipolar time that passes in a short chordal one.
    #[inline(always)]
    pub fn own_time(self, chordal: f64) -> f64 {
        4.0 * self.b() * self.b() * chordal
    }

    #[inline(always)]
    fn b(self) -> f64 {
        0.5 * (self.left + self.right) / (self.left * self.right)
    }
}

/// `skew` is a/b. `sign` is 1 for the tangent, and −1 for the hyperbolic one.
#[inline(always)]
fn chordal(own: Step, skew: f64, b: f64, sign: f64) -> Step {
    let (dt, dw) = (own.dt.min(LARGEST), own.dw.clamp(-2.0 * FURTHEST, 2.0 * FURTHEST));
    let (skew2, dw2) = (skew * skew, dw * dw);
    let drift = 1.5 + 0.75 * (skew2 - sign) * dt - (0.5 * skew2 + 0.25 * sign) * dw2;
    let half = (0.5 * dw * (1.0 - sign * dt) + skew * dt * drift).clamp(-FURTHEST, FURTHEST);
    let dt = dt * (1.0 + (1.5 * skew2 - 0.5 * sign) * dt - (0.5 * skew2 - 0.25 * sign) * dw2);
    let m = half + sign / 3.0 * half * half * half;
    // Halfway through the jump, this is 1/m′.
    let scale = 1.0 / (b + b * skew * m);
    Step { dt: 0.25 * dt * scale * scale, dw: m * scale }
}
