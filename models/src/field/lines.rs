//! How a level line goes from cell to cell, with the higher values on its left.
//!
//! A cell whose high corners are opposite is a saddle. It is split as the bilinear surface through
//! its corners is. Where that ties, as it always does for spins, a coin that depends on the cell's
//! place alone picks the diagonal that is joined. So a field and its negative have the same lines.
//!
//! In a periodic field a line goes on beyond the sides, so that it has no jumps.

use super::Field;
use crate::Point;
use crate::normal::split_mix;

/// A pixel's column and row, or the way from one to another.
pub type Pixel = (i32, i32);

/// A field's lines at one level.
pub struct Lines<'a> {
    pub(super) surface: Surface<'a>,
    /// For each pixel: [`HIGH`] and [`GAP`]. The other bits are the tracer's.
    pub(super) flags: Vec<u8>,
}

/// A field as it lies above and below a level.
#[derive(Clone, Copy)]
pub struct Surface<'a> {
    pub(super) field: &'a Field,
    pub(super) level: f64,
}

pub(super) const HIGH: u8 = 1;
pub(super) const GAP: u8 = 2;

/// A line's place between a high pixel and a low one.
#[derive(Clone, Copy, PartialEq)]
pub struct Edge {
    pub high: Pixel,
    pub low: Pixel,
}

impl Edge {
    /// The two pixels that the line is heading for: before the high one, and before the low one.
    #[inline]
    pub fn ahead(self) -> (Pixel, Pixel) {
        let Self { high, low } = self;
        let (dx, dy) = (high.1 - low.1, low.0 - high.0);
        ((high.0 + dx, high.1 + dy), (low.0 + dx, low.1 + dy))
    }
}

/// A fair coin for each number.
fn coin(number: u64) -> bool {
    split_mix(0, number.wrapping_add(1)) >> 63 == 1
}

impl<'a> Lines<'a> {
    pub(super) fn new(field: &'a Field, level: f64) -> Self {
        // A value that is at the level is high or low by the coin.
        let flag = |(&value, index): (&f64, u64)| {
            let is_high = if value == level { coin(!index) } else { value > level };
            u8::from(is_high) | if value.is_nan() { GAP } else { 0 }
        };
        let flags = field.values.iter().zip(0..).map(flag).collect();
        Self { surface: Surface { field, level }, flags }
    }

    pub fn surface(&self) -> Surface<'a> {
        self.surface
    }

    /// None outside the field, and in a gap.
    #[inline]
    pub fn is_high(&self, pixel: Pixel) -> Option<bool> {
        let flags = self.flags[self.surface.index(pixel)?];
        (flags & GAP == 0).then_some(flags & HIGH != 0)
    }

    /// The edge by which the line leaves the cell ahead, given whether that cell's far corners are high.
    #[inline]
    pub fn next(&self, edge: Edge, is_high: (bool, bool)) -> Edge {
        let (left, right) = edge.ahead();
        let turns_right = match is_high {
            (true, false) => return Edge { high: left, low: right },
            (false, true) => {
                let first = edge.high.min(edge.low).min(left).min(right);
                self.surface.joins_rising_diagonal(first) == (first == edge.high || first == right)
            }
            (is_high, _) => is_high,
        };
        if turns_right { Edge { high: right, ..edge } } else { Edge { low: left, ..edge } }
    }
}

impl Surface<'_> {
    #[inline(always)]
    pub(super) fn index(self, (x, y): Pixel) -> Option<usize> {
        let index = (y as usize).wrapping_mul(self.field.width).wrapping_add(x as usize);
        if (x as usize) < self.field.width && y >= 0 && index < self.field.values.len() {
            return Some(index);
        }
        let (x, y) = self.field.is_periodic.then(|| self.wrapped((x, y)))?;
        Some(y as usize * self.field.width + x as usize)
    }

    /// The same pixel, within a periodic field.
    #[inline(never)]
    fn wrapped(self, (x, y): Pixel) -> Pixel {
        (x.rem_euclid(self.field.width as i32), y.rem_euclid(self.field.height() as i32))
    }

    /// How far a pixel is from the level. Outside the field that is not known.
    #[inline(always)]
    fn size(self, pixel: Pixel) -> f64 {
        self.index(pixel).map_or(f64::NAN, |index| (self.field.values[index] - self.level).abs())
    }

    /// Where the line crosses an edge, but no nearer to a pixel than `margin`.
    #[inline(always)]
    pub fn point(self, Edge { high, low }: Edge, margin: f64) -> Point {
        // From the same end whichever way the line goes, so that the digits are the same.
        let from = (high.0.min(low.0), high.1.min(low.1));
        let to = (high.0.max(low.0), high.1.max(low.1));
        let size = self.size(from);
        let share = size / (size + self.size(to));
        let share = if share.is_nan() { 0.5 } else { share.clamp(margin, 1.0 - margin) };
        let along = |from: i32, to: i32| f64::from(from) + share * f64::from(to - from);
        Point::new(along(from.0, to.0), along(from.1, to.1))
    }

    /// Of the saddle that has (x, y) as its first corner: whether that is joined to (x + 1, y + 1).
    pub(super) fn joins_rising_diagonal(self, (x, y): Pixel) -> bool {
        let rising = self.size((x, y)) * self.size((x + 1, y + 1));
        let falling = self.size((x + 1, y)) * self.size((x, y + 1));
        if rising != falling && !(rising + falling).is_nan() {
            return rising > falling;
        }
        let place = if self.field.is_periodic { self.wrapped((x, y)) } else { (x, y) };
        coin((place.0 as u64) << 32 ^ place.1 as u64)
    }
}
