//! How the curve winds about its own points.
//!
//! Seen from a typical point of an SLE, the angle of the curve's first exit from a circle gains a
//! variance of κ/4 for each factor of e in the radius. The angle is followed along both halves of
//! the curve, and the two are averaged. That needs no tangent, which a rough curve does not have.

use std::f64::consts::TAU;

use super::{Record, Windings};
use crate::Point;

/// The points of a curve that are looked at. They are evenly spaced along it.
const CENTRES: usize = 48;
/// The circles about each, from the largest disc down to a quarter of the smallest.
const CIRCLES: usize = Record::DISCS + 2;

/// Of a curve of this length.
pub fn sums(curve: &[Point], length: f64) -> [Windings; Record::DISCS] {
    let mut sums = [Windings::default(); Record::DISCS];
    let radii: [f64; CIRCLES] = std::array::from_fn(Record::disc);
    let mut centre = 0;
    let mut passed = 0.0;
    for along in (0..CENTRES).map(|k| (k as f64 + 0.5) / CENTRES as f64 * length) {
        while passed < along && centre + 1 < curve.len() {
            passed += (curve[centre + 1] - curve[centre]).norm();
            centre += 1;
        }
        // A disc must be well inside the half disc that holds the curve.
        let room = curve[centre].y.min(1.0 - curve[centre].norm());
        let largest = radii.partition_point(|&radius| 1.5 * radius > room);
        let ahead = exits(curve[centre..].iter(), &radii[largest..]);
        let behind = exits(curve[..=centre].iter().rev(), &radii[largest..]);
        let angles: Vec<_> = ahead.iter().zip(behind).map(|(a, b)| 0.5 * (a + b)).collect();
        for (sums, window) in sums.iter_mut().rev().zip(angles.windows(3)) {
            sums.count += 1.0;
            // The chord between the two exits is at right angles to the mean of their angles.
            let (sine, cosine) = libm::sincos(2.0 * window[0]);
            sums.grain = [sums.grain[0] - cosine, sums.grain[1] - sine];
            for (sum, inner) in sums.squares.iter_mut().zip(window[..2].iter().rev()) {
                *sum += (window[2] - inner) * (window[2] - inner);
            }
        }
    }
    sums
}

/// The continuous angle, about its first point, at which a path first leaves each circle. The radii
/// fall, and the angles are for the smallest first, as far as the path gets.
fn exits<'a>(mut path: impl Iterator<Item = &'a Point>, radii: &[f64]) -> Vec<f64> {
    let mut angles = Vec::with_capacity(CIRCLES);
    let mut radii = radii.iter().rev();
    let (Some(&centre), Some(mut radius)) = (path.next(), radii.next()) else { return angles };
    let mut from = Point::ORIGIN;
    let mut turns = 0.0;
    for &next in path {
        let to = next - centre;
        while to.norm_squared() >= radius * radius {
            let exit = from.exit(to, Point::ORIGIN, *radius);
            turns += turn(from, exit);
            angles.push(libm::atan2(exit.y + 0.0, exit.x) + TAU * turns);
            let Some(wider) = radii.next() else { return angles };
            (from, radius) = (exit, wider);
        }
        turns += turn(from, to);
        from = to;
    }
    angles
}

/// 1 if a step crosses the negative real axis anticlockwise, and −1 if clockwise.
#[inline]
pub fn turn(from: Point, to: Point) -> f64 {
    match (from.y < 0.0, to.y < 0.0) {
        (false, true) if from.x * to.y > from.y * to.x => 1.0,
        (true, false) if from.x * to.y < from.y * to.x => -1.0,
        _ => 0.0,
    }
}
