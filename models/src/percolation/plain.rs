//! The exploration one step at a time: the twin that the fast kernel is tested against.

use std::collections::HashMap;

use super::colours::{self, COLUMNS, ROWS};
use super::position;
use crate::{Point, Stream};

/// The interface's vertices, up to the first at `radius` or beyond, and for at most `steps` steps.
pub fn explore(mut stream: Stream, radius: f64, steps: u64) -> Vec<Point> {
    let mut tiles = HashMap::new();
    let mut is_white = |(a, b): (i32, i32)| {
        let (i, column) = (a.div_euclid(COLUMNS as i32), a.rem_euclid(COLUMNS as i32) as usize);
        let (j, row) = (b / ROWS as i32, b as usize % ROWS);
        let tile = tiles.entry((i, j)).or_insert_with(|| colours::tile(&mut stream, i, j));
        tile[column / 8][row] >> (column % 8) & 1 == 1
    };
    let (mut white, mut black) = ((0, 0), (1, 0));
    let mut sites = vec![Point::ORIGIN];
    while sites.len() as u64 <= steps && sites[sites.len() - 1].norm_squared() < radius * radius {
        // A sixth of a turn to the left takes (a, b) to (−b, a + b).
        let across = (black.0 - white.0, black.1 - white.1);
        let ahead = (white.0 - across.1, white.1 + across.0 + across.1);
        let (a, b) = (white.0 + black.0 + ahead.0, white.1 + black.1 + ahead.1);
        sites.push(position((2 * a + b) / 3 - 1, b));
        *(if is_white(ahead) { &mut white } else { &mut black }) = ahead;
    }
    sites
}
