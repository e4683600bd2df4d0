//! Following a level line from cell to cell, with the higher values on its left.
//!
//! A cell whose high corners are opposite is a saddle. It is split as the bilinear surface through
//! its corners is. Where that ties, as it always does for spins, a coin that depends on the cell's
//! place alone picks the diagonal that is joined. So a field and its negative have the same lines.
//!
//! In a periodic field a line goes on beyond the sides, so that it has no jumps.

use super::Field;
use crate::Point;

/// A pixel's column and row, or the way from one to another.
pub type Pixel = (i32, i32);

/// A field's lines at one level.
pub struct Lines<'a> {
    field: &'a Field,
    level: f64,
    /// For each pixel: [`HIGH`], [`GAP`] and the [`crossed`](Edge::crossed) of its four edges.
    flags: Vec<u8>,
}

const HIGH: u8 = 1;
const GAP: u8 = 2;
/// From a pixel to its neighbours.
const WAYS: [Pixel; 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];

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

    /// The high pixel's flag for a line that has been given out, and runs here.
    #[inline]
    fn crossed(self) -> u8 {
        let is_upright = u8::from(self.low.0 == self.high.0);
        4 << (is_upright + 2 * u8::from(self.low < self.high))
    }
}

/// A fair coin for each number (the top bit of SplitMix64's output for it).
fn coin(number: u64) -> bool {
    let bits = number.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb) >> 63 == 1
}

impl<'a> Lines<'a> {
    pub(super) fn new(field: &'a Field, level: f64) -> Self {
        // A value that is at the level is high or low by the coin.
        let flag = |(&value, index): (&f64, u64)| {
            let is_high = if value == level { coin(!index) } else { value > level };
            u8::from(is_high) | if value.is_nan() { GAP } else { 0 }
        };
        Self { field, level, flags: field.values.iter().zip(0..).map(flag).collect() }
    }

    #[inline]
    fn index(&self, (x, y): Pixel) -> Option<usize> {
        let index = (y as usize).wrapping_mul(self.field.width).wrapping_add(x as usize);
        if (x as usize) < self.field.width && y >= 0 && index < self.flags.len() {
            return Some(index);
        }
        let (x, y) = self.field.is_periodic.then(|| self.wrapped((x, y)))?;
        Some(y as usize * self.field.width + x as usize)
    }

    /// The same pixel, within a periodic field.
    fn wrapped(&self, (x, y): Pixel) -> Pixel {
        (x.rem_euclid(self.field.width as i32), y.rem_euclid(self.field.height() as i32))
    }

    /// None outside the field, and in a gap.
    #[inline]
    pub fn is_high(&self, pixel: Pixel) -> Option<bool> {
        let flags = self.flags[self.index(pixel)?];
        (flags & GAP == 0).then_some(flags & HIGH != 0)
    }

    /// How far a pixel is from the level. Outside the field that is not known.
    #[inline]
    fn size(&self, pixel: Pixel) -> f64 {
        self.index(pixel).map_or(f64::NAN, |index| (self.field.values[index] - self.level).abs())
    }

    /// Where the line crosses an edge, but no nearer to a pixel than `margin`.
    #[inline]
    pub fn point(&self, Edge { high, low }: Edge, margin: f64) -> Point {
        // From the same end whichever way the line goes, so that the digits are the same.
        let (from, to) = (high.min(low), high.max(low));
        let share = self.size(from) / (self.size(from) + self.size(to));
        let share = if share.is_nan() { 0.5 } else { share.clamp(margin, 1.0 - margin) };
        let along = |from: i32, to: i32| f64::from(from) + share * f64::from(to - from);
        Point::new(along(from.0, to.0), along(from.1, to.1))
    }

    /// The edge by which the line leaves the cell ahead, given whether that cell's far corners are high.
    #[inline]
    pub fn next(&self, edge: Edge, is_high: (bool, bool)) -> Edge {
        let (left, right) = edge.ahead();
        let turns_right = match is_high {
            (true, false) => return Edge { high: left, low: right },
            (false, true) => self.joins_high_corners(edge),
            (is_high, _) => is_high,
        };
        if turns_right { Edge { high: right, ..edge } } else { Edge { low: left, ..edge } }
    }

    fn joins_high_corners(&self, edge: Edge) -> bool {
        let (left, right) = edge.ahead();
        let (high, low) =
            (self.size(edge.high) * self.size(right), self.size(edge.low) * self.size(left));
        if high != low && !(high + low).is_nan() {
            return high > low;
        }
        let first = edge.high.min(edge.low).min(left).min(right);
        let place = if self.field.is_periodic { self.wrapped(first) } else { first };
        coin((place.0 as u64) << 32 ^ place.1 as u64) == (first == edge.high || first == right)
    }

    /// Visits each line. Those that end on the field's border or at a gap come first, and the
    /// others are closed: their last point is their first. In a periodic field it may be an image
    /// of their first.
    pub fn each<E>(self, mut visit: impl FnMut(&[Point]) -> Result<(), E>) -> Result<(), E> {
        self.trace(0.0, |points, _| visit(points))
    }

    /// The same, no nearer to a pixel than `margin`. `visit` is told whether a line is closed.
    pub(crate) fn trace<E>(
        mut self,
        margin: f64,
        mut visit: impl FnMut(&[Point], bool) -> Result<(), E>,
    ) -> Result<(), E> {
        let (width, height) = (self.field.width as i32, self.field.height() as i32);
        let mut points = Vec::new();
        let mut give = |lines: &mut Self, first: Edge| {
            if !lines.is_new(first) {
                return Ok(());
            }
            let is_closed = lines.follow(first, margin, &mut points);
            if points.len() > 1 { visit(&points, is_closed) } else { Ok(()) }
        };
        let right = width - 1;
        let top = height - 1;
        if !self.field.is_periodic {
            let along = (0..right).flat_map(|x| [((x, 0), (x + 1, 0)), ((x + 1, top), (x, top))]);
            let up = (0..top).flat_map(|y| [((0, y + 1), (0, y)), ((right, y), (right, y + 1))]);
            along.chain(up).try_for_each(|(high, low)| give(&mut self, Edge { high, low }))?;
        }
        let edges = || {
            let pixels = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
            pixels.flat_map(|high| {
                WAYS.map(|way| Edge { high, low: (high.0 + way.0, high.1 + way.1) })
            })
        };
        if self.flags.iter().any(|flags| flags & GAP != 0) {
            for edge in edges() {
                if self.is_new(edge)
                    && self.ahead(Edge { high: edge.low, low: edge.high }).is_none()
                {
                    give(&mut self, edge)?;
                }
            }
        }
        // Every loop crosses some row this way, unless it goes round a periodic field.
        for y in 1..top {
            for x in 0..right {
                let edge = Edge { high: (x, y), low: (x + 1, y) };
                let index = y as usize * self.field.width + x as usize;
                if self.flags[index] & (HIGH | edge.crossed()) == HIGH
                    && self.flags[index + 1] & HIGH == 0
                {
                    give(&mut self, edge)?;
                }
            }
        }
        if self.field.is_periodic {
            edges().try_for_each(|edge| give(&mut self, edge))?;
        }
        Ok(())
    }

    /// Whether a line runs here that has not been given out.
    #[inline]
    fn is_new(&self, edge: Edge) -> bool {
        let flags = self.index(edge.high).map_or(0, |index| self.flags[index]);
        flags & (HIGH | edge.crossed()) == HIGH && self.is_high(edge.low) == Some(false)
    }

    /// Whether the far corners of the cell ahead are high, if it has both.
    #[inline]
    fn ahead(&self, edge: Edge) -> Option<(bool, bool)> {
        let (left, right) = edge.ahead();
        self.is_high(left).zip(self.is_high(right))
    }

    /// Says whether the line is closed.
    fn follow(&mut self, mut edge: Edge, margin: f64, points: &mut Vec<Point>) -> bool {
        points.clear();
        while let Some(index) = self.index(edge.high) {
            points.push(self.point(edge, margin));
            if self.flags[index] & edge.crossed() != 0 {
                return true;
            }
            self.flags[index] |= edge.crossed();
            let Some(ahead) = self.ahead(edge) else { break };
            edge = self.next(edge, ahead);
        }
        false
    }
}
