//! The zipper with one map at a time: N² work, and nothing to trust but the formula. Tests hold
//! the fast one to it.

use super::Driving;
use crate::Point;

/// The driving function of a curve from the origin that stays in the half plane.
pub fn unzip(curve: &[Point]) -> Driving {
    let (mut rest, mut driving) = (curve.to_vec(), Driving::default());
    let (mut t, mut w) = (0.0, 0.0);
    for next in 0..rest.len() {
        let top = rest[next];
        (t, w) = (t + top.y * top.y / 4.0, w + top.x);
        driving.t.push(t);
        driving.w.push(w);
        rest[next + 1..].iter_mut().for_each(|z| *z = remove_slit(*z, top));
    }
    driving
}

/// √((z − x)² + y²), which takes away the vertical slit up to (x, y).
pub fn remove_slit(z: Point, top: Point) -> Point {
    let x = z.x - top.x;
    let (real, half_imaginary) = (x * x - z.y * z.y + top.y * top.y, (x * z.y).abs());
    let larger = ((libm::hypot(real, 2.0 * half_imaginary) + real.abs()) / 2.0).sqrt();
    let smaller = if larger > 0.0 { half_imaginary / larger } else { 0.0 };
    let (across, up) = if real >= 0.0 { (larger, smaller) } else { (smaller, larger) };
    Point::new(across.copysign(x), up)
}
