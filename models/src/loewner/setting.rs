//! The domain that a curve lives in, and the way from there to the half plane.

use std::f64::consts::PI;

use super::radial;
use crate::Point;
use crate::sle::Step;
use crate::sle::rational::aim::Centre;

/// Turning a curve may move a point by this share of a disc's radius.
const ROUNDING: f64 = 1e-12;

/// Where a curve's boundary is. By default it is the horizontal line through its first point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Setting {
    /// The unit vector that points from the boundary into the domain.
    pub inward: Point,
    /// The second boundary, if there is one.
    pub strip: Option<Strip>,
    /// Whether it runs from the edge of a disc to the centre, which is its last point. The other
    /// fields then say nothing. Loewner's equation is the radial one: the conformal radius falls as
    /// e^(−t), and W is the angle from the start, anticlockwise.
    pub is_disc: bool,
}

/// The domain of one [upright](Setting::upright) curve.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    HalfPlane,
    /// With the curve's last point.
    Strip(Strip, Point),
    /// Of this radius.
    Disc(f64),
}

/// A strip of some height, which a curve crosses.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Strip {
    /// The curve was made to end where it does. That point is mapped to infinity.
    FixedEnd(f64),
    /// It may end anywhere on the far side. Loewner's equation is then the dipolar one,
    /// ∂g/∂t = (π/H)·coth(π(g − W)/2H).
    FreeEnd(f64),
}

impl Default for Setting {
    fn default() -> Self {
        Self { inward: Point::new(0.0, 1.0), strip: None, is_disc: false }
    }
}

impl Setting {
    /// The curve, moved to start at the origin and turned so that the boundary is at the bottom.
    pub fn upright(&self, curve: &[Point]) -> Vec<Point> {
        let start = curve.first().copied().unwrap_or_default();
        let up = match curve.last().map(|&last| last - start) {
            Some(radius) if self.is_disc && radius.norm() > 0.0 => radius * (1.0 / radius.norm()),
            _ => self.inward,
        };
        let right = Point::new(up.y, -up.x);
        curve.iter().map(|&z| Point::new((z - start).dot(right), (z - start).dot(up))).collect()
    }

    pub(crate) fn shape(&self, upright: &[Point]) -> Shape {
        let last = upright.last().copied().unwrap_or_default();
        match self.strip {
            _ if self.is_disc => Shape::Disc(last.y),
            Some(strip) => Shape::Strip(strip, last),
            None => Shape::HalfPlane,
        }
    }
}

impl Shape {
    /// Whether a point lies in it, or on the boundary that the curve starts from.
    pub fn holds(self, point: Point) -> bool {
        match self {
            Self::HalfPlane => point.y >= 0.0,
            Self::Strip(strip, _) => (0.0..strip.height()).contains(&point.y),
            Self::Disc(radius) => {
                point.norm_squared() <= 2.0 * radius * point.y * (1.0 + ROUNDING)
                    && (point - Point::new(0.0, radius)).norm() > ROUNDING * radius
            }
        }
    }

    /// Where such a point lies in the half plane. The map is close to the identity near the origin.
    pub fn open(self, point: Point) -> Point {
        match self {
            Self::HalfPlane => point,
            Self::Strip(strip, last) => strip.open(point, last),
            // z/(1 + iz/2R), which takes the centre to 2iR.
            Self::Disc(radius) => {
                let below = Point::new(2.0 * radius - point.y, point.x).norm_squared();
                let height = (2.0 * radius * point.y - point.norm_squared()).max(0.0);
                let scale = 2.0 * radius / below.max(ROUNDING * ROUNDING * radius * radius);
                Point::new(2.0 * radius * point.x, height) * scale
            }
        }
    }

    /// The steps of its own driving function, in the same units, from those of an
    /// [opened](Self::open) curve that keeps away from a disc's centre.
    pub fn own_steps(self, steps: Vec<Step>) -> Vec<Step> {
        match self {
            Self::HalfPlane => steps,
            Self::Strip(strip, _) => strip.own_steps(steps),
            Self::Disc(radius) => {
                let mut centre = Centre(Point::new(0.0, 2.0 * radius));
                let own = steps.into_iter().map_while(|step| radial::own_step(&mut centre, step));
                own.map(|Step { dt, dw }| Step { dt: dt * radius * radius, dw: dw * radius })
                    .collect()
            }
        }
    }
}

impl Strip {
    /// The distance between its sides.
    pub fn height(self) -> f64 {
        let (Self::FixedEnd(height) | Self::FreeEnd(height)) = self;
        height
    }

    /// Where a point of a curve that ends at `last` lies in the half plane. The map is close to the
    /// identity near the origin, and sends a point of the far side to infinity.
    fn open(self, point: Point, last: Point) -> Point {
        let scale = PI / self.height();
        // Further along the strip than this, every point has the same image.
        let along = |x: f64| (scale * x).clamp(-80.0, 80.0);
        let end = if matches!(self, Self::FixedEnd(_)) { libm::exp(along(last.x)) } else { 1.0 };
        let ((sine, cosine), size) = (libm::sincos(scale * point.y), libm::exp(along(point.x)));
        // (e − 1)/(e + end), for e = exp(πz/H).
        let (x, y) = (size * cosine, size * sine);
        let quotient = Point::new((x - 1.0) * (x + end) + y * y, y * (1.0 + end));
        quotient * ((1.0 + end) / scale / Point::new(x + end, y).norm_squared())
    }

    /// The steps of the strip's own driving function, from those of the [opened](Self::open) curve.
    /// With a free end they stop if a slit reaches the far side.
    fn own_steps(self, steps: Vec<Step>) -> Vec<Step> {
        let Self::FreeEnd(height) = self else { return steps };
        let unit = height / PI;
        // The distances from the driving function to the images of the strip's two infinities.
        let (mut left, mut right) = (2.0 * unit, 2.0 * unit);
        let own = |Step { dt, dw }| {
            let (a, b) = (left + dw, right - dw);
            (a > 0.0 && b > 0.0).then(|| {
                let jump = libm::log1p(dw / left) - libm::log1p(-dw / right);
                (left, right) = ((a * a + 4.0 * dt).sqrt(), (b * b + 4.0 * dt).sqrt());
                let widening =
                    libm::log1p(4.0 * dt * (1.0 / (left + a) + 1.0 / (right + b)) / (a + b));
                let [of_left, of_right] =
                    [a, b].map(|gap| libm::log1p(4.0 * dt / (gap * gap)) / 4.0);
                // The map is normalised to move both infinities alike, each by t.
                let (dt, dw) = (widening + of_left + of_right, jump + 3.0 * (of_left - of_right));
                Step { dt: unit * unit * dt, dw: unit * dw }
            })
        };
        steps.into_iter().map_while(own).collect()
    }
}
