//! Several steps of the exploration in one look-up.
//!
//! The curve's vertices are the triangles of hexagons' centres. Cell (a, b) holds a lower triangle,
//! with corners (a, b), (a + 1, b), (a, b + 1), and an upper one. A triangle of two colours has one
//! way out with white on the left, so the colours of the 4 × 4 hexagons about a cell, its *window*,
//! settle every step until the curve leaves them. The window's two sharp corners are left out: they
//! would add few steps, and make the table four times as large.

use std::sync::LazyLock;

use super::position;
use crate::Point;

/// No vertex that one look-up passes is further than this from its first.
pub const REACH: f64 = 4.0;
/// Nor is its cell further than this, along either axis.
pub const CELLS: usize = 2;

/// A vertex and a count of steps, packed so that a move is one addition.
///
/// From the lowest bit: its window's first column and first row, 24 bits each, 15 bits of steps,
/// and whether it is the upper triangle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mark(u64);

impl Mark {
    /// The column of the hexagons with a = 0.
    pub const MIDDLE: usize = 1 << 23;
    /// The row of those with b = 0. The row below it is in some windows, but decides no step.
    pub const BOUNDARY: usize = 64;
    /// Where the first step leads: the lower triangle of cell (0, 0).
    pub const FIRST: Self = Self::new(Self::MIDDLE as i64 - 1, Self::BOUNDARY as i64 - 1, 0, false);

    /// A mark, or with negative parts the move between two.
    const fn new(column: i64, row: i64, steps: i64, upper: bool) -> Self {
        Self((column + (row << 24) + (steps << 48)) as u64 ^ (upper as u64) << 63)
    }

    #[inline(always)]
    pub fn column(self) -> usize {
        self.0 as usize & 0xff_ffff
    }

    #[inline(always)]
    pub fn row(self) -> usize {
        (self.0 >> 24) as usize & 0xff_ffff
    }

    #[inline(always)]
    pub fn steps(self) -> u64 {
        self.0 >> 48 & 0x7fff
    }

    /// The same vertex, with its count of steps at zero.
    #[inline(always)]
    pub fn reset(self) -> Self {
        Self(self.0 & !(0x7fff << 48))
    }

    /// The vertex in the units of [`position`].
    #[inline(always)]
    pub fn coordinates(self) -> (i32, i32) {
        let a = self.column() as i32 + 1 - Self::MIDDLE as i32;
        let b = self.row() as i32 + 1 - Self::BOUNDARY as i32;
        let upper = self.upper() as i32;
        (2 * a + b + upper, 3 * b + 1 + upper)
    }

    #[inline(always)]
    pub fn point(self) -> Point {
        let (x, y) = self.coordinates();
        position(x, y)
    }

    #[inline(always)]
    pub fn upper(self) -> usize {
        (self.0 >> 63) as usize
    }

    #[inline(always)]
    fn moved(self, by: Self) -> Self {
        Self(self.0.wrapping_add(by.0))
    }
}

/// Bit 4r + c is set if the hexagon in row r and column c of the window is white.
pub type Window = u16;

/// A step, and where in the window the next cell's first hexagon is, relative to this cell's.
#[derive(Clone, Copy)]
struct Step(Mark, i8);

/// The step out of a triangle, by its cell's colours (bits 0, 1, 4, 5) and whether it is the upper
/// one (bit 2). A triangle of one colour, which the curve never enters, has none.
const STEPS: [Step; 64] = {
    // Each triangle's corners anticlockwise, with the cell across the side that starts there.
    let sides: [[(usize, i64, i64); 3]; 2] =
        [[(0, 0, -1), (1, 0, 0), (4, -1, 0)], [(1, 1, 0), (5, 0, 1), (4, 0, 0)]];
    let mut steps = [Step(Mark(0), 0); 64];
    let mut case = 0;
    while case < 3 * 64 {
        let (index, side) = (case / 3, case % 3);
        let corners = sides[index >> 2 & 1];
        let ((right, a, b), (left, ..)) = (corners[side], corners[(side + 1) % 3]);
        if index >> right & 1 == 0 && index >> left & 1 == 1 {
            steps[index] = Step(Mark::new(a, b, 1, true), (a + 4 * b) as i8);
        }
        case += 1;
    }
    steps
};

/// The vertices after `mark`, up to the first with a corner outside its window.
#[inline(always)]
pub fn steps(window: Window, mut mark: Mark) -> impl Iterator<Item = Mark> {
    const CENTRE: i8 = 5;
    // Bit k, or 16 + k, is set if the window holds the lower, or upper, triangle of the cell whose
    // first hexagon is bit k. The cells below the window wrap round to the top bits.
    const INSIDE: u32 = 0x0377_0776;
    let mut cell = CENTRE;
    std::iter::from_fn(move || {
        if INSIDE.wrapping_shr((cell + 16 * mark.upper() as i8) as u32) & 1 == 0 {
            return None;
        }
        let Step(by, shift) = STEPS[usize::from(window >> cell & 0x33) | mark.upper() << 2];
        (mark, cell) = (mark.moved(by), cell + shift);
        Some(mark)
    })
}

/// Where [`steps`] ends, for every window.
pub struct Table {
    /// Places in `moves`, by window without its corners, and by triangle in the lowest bit.
    numbers: [u8; 1 << 15],
    moves: [Mark; 256],
}

pub static TABLE: LazyLock<Table> = LazyLock::new(Table::new);

impl Table {
    /// A curve that stays in a window for longer than it has triangles goes round a closed loop.
    const TRIANGLES: usize = 16;

    fn new() -> Self {
        let mut moves = vec![Mark(0)];
        let mut number = |window: Window, upper: bool| {
            let start = Mark::new(0, 0, 0, upper);
            let end = steps(window, start).take(Self::TRIANGLES).last().unwrap_or(start);
            let by = Mark(end.0.wrapping_sub(start.0));
            let number = moves.iter().position(|&known| known == by).unwrap_or(moves.len());
            if number == moves.len() {
                moves.push(by);
            }
            u8::try_from(number).expect("10 ways out, in at most 16 steps")
        };
        Self {
            numbers: std::array::from_fn(|i| number(i as Window, i % 2 == 1)),
            moves: std::array::from_fn(|i| moves.get(i).copied().unwrap_or_default()),
        }
    }

    /// The last of [`steps`].
    #[inline(always)]
    pub fn cross(&self, window: Window, mark: Mark) -> Mark {
        let number = self.numbers[usize::from(window & 0x7ffe) | mark.upper()];
        mark.moved(self.moves[usize::from(number)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_look_up_goes_beyond_its_stated_reach() {
        let mut furthest = 0.0f64;
        for (window, upper) in (0..=Window::MAX).flat_map(|w| [(w, false), (w, true)]) {
            let start = Mark::new(100, 100, 0, upper);
            for mark in steps(window, start).take(Table::TRIANGLES) {
                assert!(mark.column().abs_diff(100).max(mark.row().abs_diff(100)) <= CELLS);
                furthest = furthest.max((mark.point() - start.point()).norm());
            }
        }
        assert!((furthest - REACH).abs() < 1e-6, "{furthest}");
    }
}
