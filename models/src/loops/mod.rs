//! The geometry of closed loops: perimeter, area and winding, against size.
//!
//! A [`Record`] holds sums in bins of size, so that any number of small loops leaves the large ones
//! their say.

mod accessible;
mod record;
mod sums;

use std::f64::consts::{PI, TAU};

pub use self::accessible::perimeter as accessible_perimeter;
pub use self::record::{Bin, Record};
pub use self::sums::{of_curve, of_field};
use crate::Point;

/// The sizes of a loop, as of a thin wire.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sizes {
    /// Its length.
    pub perimeter: f64,
    /// Its radius of gyration.
    pub radius: f64,
    /// The area within it.
    pub area: f64,
    /// Its centre of mass.
    pub centre: Point,
}

impl Sizes {
    /// Of a polyline that ends at its first point.
    pub fn of(points: &[Point]) -> Self {
        let mut perimeter = 0.0;
        let mut area = 0.0;
        let mut squares = 0.0;
        let mut sum = Point::ORIGIN;
        for step in points.windows(2) {
            let (from, to) = (step[0] - points[0], step[1] - points[0]);
            let length = (to - from).norm();
            perimeter += length;
            area += 0.5 * (from.x * to.y - from.y * to.x);
            sum = sum + (from + to) * (0.5 * length);
            squares += length * (from.norm_squared() + from.dot(to) + to.norm_squared()) / 3.0;
        }
        let mean = sum * (1.0 / perimeter);
        let radius = (squares / perimeter - mean.norm_squared()).max(0.0).sqrt();
        Self { perimeter, radius, area: f64::abs(area), centre: points[0] + mean }
    }
}

impl Record {
    /// Adds a loop to those of the first `bins` bins that it belongs in. `weight` is asked what it
    /// counts for, if there is any.
    pub fn add(
        &mut self,
        points: &[Point],
        sizes: Sizes,
        bins: usize,
        weight: impl FnOnce() -> f64,
    ) {
        self.loops += 1.0;
        let bin = |size: f64, least: fn(usize) -> f64| {
            let passed = (0..=Self::BINS).take_while(|&bin| least(bin) <= size).count();
            passed.checked_sub(1).filter(|&bin| bin < bins.min(Self::BINS))
        };
        let by_area = bin(sizes.area, Self::area);
        let by_radius = bin(sizes.radius, Self::radius);
        let weight = if by_area.or(by_radius).is_some() { weight() } else { 0.0 };
        if let Some(bin) = by_area {
            self.bin(bin).enclosing += weight;
        }
        let Some(bin) = by_radius.filter(|_| weight > 0.0) else { return };
        self.length += sizes.perimeter;
        self.squares +=
            points.windows(2).map(|step| (step[1] - step[0]).norm_squared()).sum::<f64>();
        let sums = self.bin(bin);
        sums.loops += weight;
        sums.log_radius += weight * libm::log(sizes.radius);
        sums.log_perimeter += weight * libm::log(sizes.perimeter);
        for (level, sum) in sums.accessible.iter_mut().enumerate().take(bin + 1) {
            *sum += weight * libm::log(accessible_perimeter(points, Self::cell(level)));
        }
        let Some(deviations) = deviations(points, sizes.perimeter) else { return };
        sums.simple += weight;
        for (angle, share) in deviations {
            sums.winding += weight * share * angle * angle;
            let bin = (angle.abs() / Self::ANGLE) as usize;
            sums.angles[bin.min(sums.angles.len() - 1)] += weight * share;
        }
    }
}

/// For each step: how far its direction is from a steady turning, and its share of the length. None
/// unless the loop turns once round.
fn deviations(points: &[Point], perimeter: f64) -> Option<Vec<(f64, f64)>> {
    let steps: Vec<_> = points
        .windows(2)
        .map(|step| step[1] - step[0])
        .filter(|step| *step != Point::ORIGIN)
        .collect();
    let mut angles = Vec::with_capacity(steps.len());
    let mut angle = 0.0;
    for (step, next) in steps.iter().zip(steps.iter().cycle().skip(1)) {
        angles.push((angle, step.norm() / perimeter));
        let turn = libm::atan2(step.x * next.y - step.y * next.x, step.dot(*next));
        // A step straight back may have turned either way.
        if turn.abs() > PI - 1e-9 {
            return None;
        }
        angle += turn;
    }
    if (f64::abs(angle) - TAU).abs() > 1.0 {
        return None;
    }
    let mut passed = 0.0;
    let mut mean = 0.0;
    for (own, share) in &mut angles {
        *own -= angle * (passed + 0.5 * *share);
        passed += *share;
        mean += *own * *share;
    }
    angles.iter_mut().for_each(|(own, _)| *own -= mean);
    Some(angles)
}
