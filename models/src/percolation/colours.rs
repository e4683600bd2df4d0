//! The hexagons' colours, as a function of the stream and of position alone.
//!
//! Hexagon (a, b) has its centre at √3·(a + b/2 − ½, b·√3/2). Row b = 0 is the boundary. Colours
//! come in tiles, each from its own stretch of the stream, so the order in which a kernel asks for
//! them makes no difference.

use crate::Stream;

/// A tile's width in hexagons.
pub const COLUMNS: usize = 64;
/// Its height. A tile is then the 2048 bits that ChaCha makes at a time.
pub const ROWS: usize = 32;
/// Its width in strips of eight columns.
pub const STRIPS: usize = COLUMNS / 8;

/// Bit k of `[s][r]` is set if the hexagon in column 8s + k and row r of the tile is white.
pub type Tile = [[u8; ROWS]; STRIPS];

/// The tile whose first hexagon is (i·[`COLUMNS`], j·[`ROWS`]), for j ≥ 0.
#[inline]
pub fn tile(stream: &mut Stream, i: i32, j: i32) -> Tile {
    let number = u128::from(j as u32) << 32 | u128::from(i as u32);
    stream.seek(number * (COLUMNS * ROWS / 32) as u128);
    let mut tile = [[0; ROWS]; STRIPS];
    stream.fill(tile.as_flattened_mut());
    if j == 0 {
        // The boundary is white for a ≤ 0 and black for a > 0.
        for strip in &mut tile {
            strip[0] = if i < 0 { u8::MAX } else { 0 };
        }
        tile[0][0] |= u8::from(i == 0);
    }
    tile
}
