//! The colours near a curve's tip, laid out so that any window is one load.
//!
//! The plane is wrapped onto a small torus. A tile takes the place of any other that falls on it,
//! and is made again from the stream if the curve comes back, so memory does not grow with the curve.

use super::STRIDE;
use super::colours::{self, COLUMNS, ROWS, STRIPS};
use super::window::{CELLS, Mark, Window};
use crate::{Key, Stream};

/// The torus's side, in hexagons.
const SIDE: usize = 512;
/// A strip goes on past the torus's last row with a copy of its first rows.
const STRIP: usize = SIDE + ROWS;
/// The side of the squares of cells whose surroundings are coloured at one time.
const SQUARE: usize = 32;
/// The windows of a stride lie within this many hexagons of its first cell.
const MARGIN: usize = CELLS * STRIDE;

/// Which part of the plane has a place on the torus.
type Tag = (u32, u32);
const EMPTY: Tag = (u32::MAX, u32::MAX);

pub struct Grid {
    /// Strip after strip, each from the bottom up. A row of strip s holds columns 8s to 8s + 15.
    strips: [[u8; 2]; SIDE / 8 * STRIP],
    tiles: [[Tag; SIDE / ROWS]; SIDE / COLUMNS],
    /// The squares that have every tile within [`MARGIN`] in place.
    ready: [[Tag; SIDE / SQUARE]; SIDE / SQUARE],
    stream: Stream,
}

impl Grid {
    pub fn new() -> Self {
        Self {
            strips: [[0; 2]; _],
            tiles: [[EMPTY; _]; _],
            ready: [[EMPTY; _]; _],
            stream: Key([0; 32]).stream(0),
        }
    }

    /// Forgets the colours, and takes them from this stream from now on.
    pub fn restart(&mut self, stream: Stream) {
        self.tiles.as_flattened_mut().fill(EMPTY);
        self.ready.as_flattened_mut().fill(EMPTY);
        self.stream = stream;
    }

    #[inline(always)]
    pub fn window(&self, mark: Mark) -> Window {
        let first = mark.column() % SIDE / 8 * STRIP + mark.row() % SIDE;
        let rows = self.strips[first..first + 4].as_flattened().try_into().expect("eight bytes");
        let nibbles = u64::from_le_bytes(rows) >> (mark.column() % 8) & 0x000f_000f_000f_000f;
        // The product has the four rows side by side in its top 16 bits.
        (nibbles.wrapping_mul(0x0001_0010_0100_1000) >> 48) as Window
    }

    /// Colours all that a stride from `mark` can see.
    #[inline(always)]
    pub fn prepare(&mut self, mark: Mark) {
        let (i, j) = ((mark.column() + 1) / SQUARE, (mark.row() + 1) / SQUARE);
        if *self.square(i, j) != (i as u32, j as u32) {
            self.colour_about(i * SQUARE, j * SQUARE);
            *self.square(i, j) = (i as u32, j as u32);
        }
    }

    #[inline(always)]
    fn square(&mut self, i: usize, j: usize) -> &mut Tag {
        &mut self.ready[i % (SIDE / SQUARE)][j % (SIDE / SQUARE)]
    }

    #[inline(never)]
    fn colour_about(&mut self, column: usize, row: usize) {
        let lowest = row.saturating_sub(MARGIN).max(Mark::BOUNDARY);
        for i in
            column.saturating_sub(MARGIN) / COLUMNS..(column + SQUARE + MARGIN).div_ceil(COLUMNS)
        {
            for j in lowest / ROWS..(row + SQUARE + MARGIN).div_ceil(ROWS) {
                let tag = &mut self.tiles[i % (SIDE / COLUMNS)][j % (SIDE / ROWS)];
                match std::mem::replace(tag, (i as u32, j as u32)) {
                    old if old == *tag => continue,
                    EMPTY => {}
                    _ => self.unready_about(i * COLUMNS + SIDE, j * ROWS + SIDE),
                }
                self.colour(i, j);
            }
        }
    }

    /// Forgets the squares that relied on the tile whose place this one takes.
    fn unready_about(&mut self, column: usize, row: usize) {
        for i in (column - MARGIN) / SQUARE..(column + COLUMNS + MARGIN).div_ceil(SQUARE) {
            for j in (row - MARGIN) / SQUARE..(row + ROWS + MARGIN).div_ceil(SQUARE) {
                *self.square(i, j) = EMPTY;
            }
        }
    }

    fn colour(&mut self, i: usize, j: usize) {
        let (across, up) = (i as i32 - (Mark::MIDDLE / COLUMNS) as i32, j - Mark::BOUNDARY / ROWS);
        let tile = colours::tile(&mut self.stream, across, up as i32);
        for row in (j * ROWS % SIDE..STRIP).step_by(SIDE) {
            let first = |s: usize| (i * STRIPS + SIDE / 8 - 1 + s) % (SIDE / 8) * STRIP + row;
            // The tile shares its first and last strips with its neighbours.
            let mut halves = [[0; ROWS]; STRIPS + 2];
            halves[0] = self.rows(first(0)).map(|row| row[0]);
            halves[1..=STRIPS].copy_from_slice(&tile);
            halves[STRIPS + 1] = self.rows(first(STRIPS)).map(|row| row[1]);
            for (s, pair) in halves.windows(2).enumerate() {
                for (r, row) in self.rows(first(s)).iter_mut().enumerate() {
                    *row = [pair[0][r], pair[1][r]];
                }
            }
        }
    }

    fn rows(&mut self, first: usize) -> &mut [[u8; 2]; ROWS] {
        self.strips[first..].first_chunk_mut().expect("a strip holds whole tiles")
    }
}
