//! The interface: the path on the hexagonal dual with −1 on its left and +1 on its right.

use super::spins::Spins;
use crate::Point;

/// Replaces `points` by the origin, the centre of each triangle that the interface passes through,
/// and its end on the top row. Steps have length 1, but for half a step at either end.
///
/// It is followed in the unrolled strip, so it goes straight on at the seam. Around the cylinder
/// each fixed row changes sign once, so the only way out is at the top: at iL, unless the box is so
/// narrow that the interface winds around it.
pub fn trace(spins: &Spins, points: &mut Vec<Point>) {
    let top = spins.shape().rows as i32;
    points.clear();
    points.push(Point::ORIGIN);
    // The corners of the present triangle, as (row, column).
    let (mut left, mut right, mut ahead) = ((0, -1), (0, 0), (1, -1));
    while ahead.0 <= top {
        points.push(centre([left, right, ahead]));
        let side = if spins.unrolled(ahead.0 as usize, ahead.1) { &mut right } else { &mut left };
        let behind = std::mem::replace(side, ahead);
        ahead = (left.0 + right.0 - behind.0, left.1 + right.1 - behind.1);
    }
    points.push(centre([left, right]));
}

/// The mean of some sites. Mirror images come out exactly opposite.
fn centre<const N: usize>(sites: [(i32, i32); N]) -> Point {
    let across: i32 = sites.iter().map(|(row, column)| 2 * column + row + 1).sum();
    let up: i32 = sites.iter().map(|(row, _)| row).sum();
    Point::new(f64::from(across) * (3f64.sqrt() / (2 * N) as f64), f64::from(up) * (1.5 / N as f64))
}
