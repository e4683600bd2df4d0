//! The line that parts the sites of a square lattice into left and right.

use crate::Point;

/// Replaces `points` by the middle of each edge that the line crosses, from the origin to i·`top`.
///
/// Site (x, y) stands at (x + ½, y). In rows 0 and `top` those with x < 0 must be left and the others
/// right, and each side of the box must be of its own kind. Where four sites alternate, the two with
/// an even x + y are joined. That favours neither kind, and the line never touches itself.
#[inline(always)]
pub fn trace(top: i32, is_left: impl Fn(i32, i32) -> bool, points: &mut Vec<Point>) {
    points.clear();
    points.push(Point::ORIGIN);
    let (mut left, mut right) = ((-1, 0), (0, 0));
    while left.1 < top || right.1 < top {
        let heading = (left.1 - right.1, right.0 - left.0);
        let ahead = [left, right].map(|(x, y)| (x + heading.0, y + heading.1));
        (left, right) = match ahead.map(|(x, y)| is_left(x, y)) {
            [true, false] => (ahead[0], ahead[1]),
            [true, true] => (ahead[1], right),
            [false, true] if (left.0 + left.1) & 1 == 0 => (ahead[1], right),
            [false, _] => (left, ahead[0]),
        };
        points.push(Point::new((left.0 + right.0 + 1).into(), (left.1 + right.1).into()) * 0.5);
    }
}
