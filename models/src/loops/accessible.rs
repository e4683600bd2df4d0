//! The perimeter that can be reached from outside, once narrow necks are closed.
//!
//! The loop marks the cells of a square grid that it passes through. The outline of those cells
//! leaves out every fjord whose neck is narrower than about a cell. That is the external perimeter
//! of Grossman and Aharony, whose dimension does not depend on the cell.

use std::collections::HashSet;
use std::hash::{BuildHasherDefault, Hasher};

use crate::Point;

type Cell = (i32, i32);

/// Cells come from the loop's own coordinates, so one multiplication mixes them enough.
#[derive(Default)]
struct Mixer(u64);

impl Hasher for Mixer {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_i32(byte.into()));
    }

    fn write_i32(&mut self, part: i32) {
        self.0 =
            (self.0.rotate_left(32) ^ u64::from(part as u32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }

    fn finish(&self) -> u64 {
        self.0.rotate_left(26)
    }
}

/// Of a closed polyline, with cells of this side.
pub fn perimeter(points: &[Point], side: f64) -> f64 {
    // The grid is set off from the first point, so that a lattice's sites are not on its lines.
    let cell = |point: Point| {
        let place = (point - points[0]) * (1.0 / side) + Point::new(0.382, 0.618);
        (place.x.floor() as i32, place.y.floor() as i32)
    };
    let mut cells = HashSet::<Cell, BuildHasherDefault<Mixer>>::default();
    let (mut last, mut first) = (None, cell(points[0]));
    for step in points.windows(2) {
        let along = step[1] - step[0];
        let parts = (along.x.abs().max(along.y.abs()) / side) as u32 + 1;
        for part in 0..parts {
            let next = cell(step[0].towards(step[1], f64::from(part) / f64::from(parts)));
            if last.replace(next) != Some(next) {
                cells.insert(next);
                first = first.min(next);
            }
        }
    }
    // Round the cells' corners, with the marked cells on the left, down the side of the first.
    let start = ((first.0, first.1 + 1), (0, -1));
    let ((mut x, mut y), (mut dx, mut dy)): (Cell, Cell) = start;
    let mut sides = 0.0;
    loop {
        x += dx;
        y += dy;
        sides += 1.0;
        if cells.contains(&(x + ((dx + dy - 1) >> 1), y + ((dy - dx - 1) >> 1))) {
            (dx, dy) = (dy, -dx);
        } else if !cells.contains(&(x + ((dx - dy - 1) >> 1), y + ((dy + dx - 1) >> 1))) {
            (dx, dy) = (-dy, dx);
        }
        if ((x, y), (dx, dy)) == start {
            // One cell has four sides, and stands for a loop of no size.
            return f64::max(sides - 4.0, 1.0) * side;
        }
    }
}
