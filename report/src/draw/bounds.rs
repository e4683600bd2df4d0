//! The box around a curve.

use slelab_models::Point;

/// The lower left and upper right corners of the box around some points.
pub(super) fn bounds(points: impl Iterator<Item = Point>) -> (Point, Point) {
    let join = |(low, high): (Point, Point), (point, _): (Point, Point)| {
        let low = Point::new(low.x.min(point.x), low.y.min(point.y));
        (low, Point::new(high.x.max(point.x), high.y.max(point.y)))
    };
    points.map(|point| (point, point)).reduce(join).unwrap_or_default()
}
