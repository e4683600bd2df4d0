//! Points of the plane.

use std::ops::{Add, Mul, Sub};

use serde::{Deserialize, Serialize};

/// A point of the plane, or the vector to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Point {
    /// Along the boundary.
    pub x: f64,
    /// Into the domain.
    pub y: f64,
}

impl Point {
    /// Where every model's curve starts.
    pub const ORIGIN: Self = Self::new(0.0, 0.0);

    /// The point (x, y).
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// The scalar product.
    #[inline]
    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    /// The squared distance from the origin.
    #[inline]
    pub fn norm_squared(self) -> f64 {
        self.dot(self)
    }

    /// The distance from the origin.
    #[inline]
    pub fn norm(self) -> f64 {
        self.norm_squared().sqrt()
    }

    /// The angle from the positive x axis, in radians.
    pub fn theta(self) -> f64 {
        libm::atan2(self.y, self.x)
    }

    /// With its y multiplied by a factor.
    #[inline]
    #[doc(hidden)]
    pub fn stretched(self, factor: f64) -> Self {
        Self::new(self.x, self.y * factor)
    }

    /// The product, as complex numbers.
    #[inline]
    pub(crate) fn times(self, other: Self) -> Self {
        Self::new(self.x * other.x - self.y * other.y, self.x * other.y + self.y * other.x)
    }

    /// The quotient, as complex numbers.
    #[inline]
    pub(crate) fn over(self, other: Self) -> Self {
        self.times(Self::new(other.x, -other.y)) * (1.0 / other.norm_squared())
    }

    /// The point that lies `share` of the way from here to `end`.
    #[inline]
    pub fn towards(self, end: Self, share: f64) -> Self {
        self + (end - self) * share
    }

    /// Where the segment from here, inside a circle, to `end` leaves that circle: `end` itself
    /// if the segment falls short of it.
    #[inline]
    pub fn exit(self, end: Self, centre: Self, radius: f64) -> Self {
        let offset = self - centre;
        let along = end - self;
        let (a, b) = (along.norm_squared(), offset.dot(along));
        let slack = (radius * radius - offset.norm_squared()).max(0.0);
        let root = (b * b + a * slack).sqrt();
        // The positive root of a s² + 2 b s = slack, in whichever form does not cancel.
        let share = if b > 0.0 { slack / (root + b) } else { (root - b) / a };
        if share < 1.0 { self.towards(end, share) } else { end }
    }
}

impl Add for Point {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}
