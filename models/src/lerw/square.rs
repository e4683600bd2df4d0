//! Sites and steps of the square lattice.

use std::ops::Add;

use crate::Point;

/// A word of the stream holds this many steps, two bits each, lowest first.
pub const WORD_STEPS: usize = 32;

/// Each step by its two bits: the low one is set if x + y rises, the high one if y − x does.
pub const STEPS: [Site; 4] = [Site::new(0, -1), Site::new(1, 0), Site::new(-1, 0), Site::new(0, 1)];
pub const DOWN: u64 = 0;
pub const UP: u64 = 3;

/// A site, or the vector to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    pub x: i32,
    pub y: i32,
}

impl Site {
    pub const ORIGIN: Self = Self::new(0, 0);
    /// Where the first step leads.
    pub const FIRST: Self = Self::new(0, 1);

    pub const fn new(x: i32, y: i32) -> Self {
        Self { x, y }
    }

    #[inline]
    pub fn point(self) -> Point {
        Point::new(f64::from(self.x), f64::from(self.y))
    }
}

impl Add for Site {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}
