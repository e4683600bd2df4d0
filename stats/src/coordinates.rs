//! The four observables of a midpoint.

use serde::{Deserialize, Serialize};

/// Something for each coordinate of a midpoint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Coordinates<T> {
    /// Along the boundary.
    pub x: T,
    /// Into the domain.
    pub y: T,
    /// The distance from the origin.
    pub r: T,
    /// The angle from the positive x axis, in radians.
    pub theta: T,
}

pub(crate) const NAMES: [&str; 4] = ["x", "y", "r", "theta"];

impl<T> Coordinates<T> {
    /// Makes each from its place in the order x, y, r, theta.
    pub fn from_fn(make: impl FnMut(usize) -> T) -> Self {
        let [x, y, r, theta] = std::array::from_fn(make);
        Self { x, y, r, theta }
    }

    /// x, y, r and theta.
    pub fn each(&self) -> [&T; 4] {
        [&self.x, &self.y, &self.r, &self.theta]
    }

    /// Each with its name.
    pub fn named(&self) -> impl Iterator<Item = (&'static str, &T)> {
        NAMES.into_iter().zip(self.each())
    }
}
