//! Curves as measurements read them, and the one rule for where they stop.

use crate::{Domain, End, Geometry, Point, Region};

/// A curve that was cut at the circle, and then rounded for a file, may end this much inside it.
const ROUNDING: f64 = 1e-6;

/// A list of points that is read a piece at a time, so that it need not fit in memory.
pub trait Polyline {
    /// Its number of points.
    fn points(&self) -> u64;

    /// Its points from number `first` on: at least that one, and as many more as are at hand.
    fn piece(&mut self, first: u64) -> &[Point];
}

impl Polyline for &[Point] {
    fn points(&self) -> u64 {
        self.len() as u64
    }

    fn piece(&mut self, first: u64) -> &[Point] {
        &self[first as usize..]
    }
}

/// A polyline from the origin, or in a disc from 1, in the units of its measurement.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curve {
    /// Its vertices.
    pub points: Vec<Point>,
    /// The Loewner time at each vertex, where the sampler knows it.
    pub capacity: Option<Vec<f64>>,
}

/// The part of a curve that is measured.
pub(crate) struct Stopped<'a> {
    curve: &'a mut dyn Polyline,
    steps: u64,
    exit: Option<Point>,
}

impl<'a> Stopped<'a> {
    /// None if the curve is short.
    pub fn new(curve: &'a mut dyn Polyline, geometry: &Geometry) -> Option<Self> {
        let all = curve.points().checked_sub(1)?;
        let steps = match geometry.end {
            End::Last => all,
            End::Steps(steps) => (steps <= all).then_some(steps)?,
            End::Circle => first_outside(curve, geometry)?,
        };
        let mut stopped = Self { curve, steps, exit: None };
        if geometry.end == End::Circle {
            let inside = stopped.site(steps - 1);
            let outside = stopped.site(steps);
            stopped.exit = Some(inside.exit(outside, Point::ORIGIN, geometry.unit));
        }
        Some(stopped)
    }

    /// Its number of steps. One that crosses the circle counts as whole.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Where it crosses the circle, if it ends there.
    pub fn exit(&self) -> Option<Point> {
        self.exit
    }

    /// The point after so many whole steps.
    pub fn site(&mut self, steps: u64) -> Point {
        self.curve.piece(steps)[0]
    }

    /// Its last point.
    pub fn end(&mut self) -> Point {
        self.exit.unwrap_or_else(|| self.site(self.steps))
    }

    /// Visits the two ends of each step. The last is cut at the circle.
    #[inline]
    pub fn follow(&mut self, mut visit: impl FnMut(Point, Point)) {
        let whole = self.steps - u64::from(self.exit.is_some());
        let mut from = self.site(0);
        let mut passed = 0;
        while passed < whole {
            let piece = self.curve.piece(passed + 1);
            let piece = &piece[..piece.len().min((whole - passed) as usize)];
            for &to in piece {
                visit(from, to);
                from = to;
            }
            passed += piece.len() as u64;
        }
        if let Some(exit) = self.exit {
            visit(from, exit);
        }
    }

    /// All of its points.
    pub fn points(&mut self) -> Vec<Point> {
        let mut points = Vec::with_capacity(self.steps as usize + 1);
        points.push(self.site(0));
        self.follow(|_, to| points.push(to));
        points
    }
}

/// The number of the first point, after the start, that is on or beyond the circle.
fn first_outside(curve: &mut dyn Polyline, geometry: &Geometry) -> Option<u64> {
    let is_beyond = |point: &Point, radius: f64| point.norm_squared() >= radius * radius;
    let points = curve.points();
    let mut next = 1;
    while next < points {
        let piece = curve.piece(next);
        if let Some(found) = piece.iter().position(|point| is_beyond(point, geometry.unit)) {
            return Some(next + found as u64);
        }
        next += piece.len() as u64;
    }
    let nearly = geometry.unit * (1.0 - ROUNDING);
    (points > 1 && geometry.is_foreign() && is_beyond(&curve.piece(points - 1)[0], nearly))
        .then_some(points - 1)
}

impl Curve {
    /// The measured part of these points, in the units of results. None if they are short.
    pub(crate) fn measured(mut points: &[Point], geometry: &Geometry) -> Option<Self> {
        let whole = points;
        Stopped::new(&mut points, geometry).map(|_| Self::scaled(whole, &[], geometry))
    }

    /// The measured part of these points, or all of them if they are short, in the units of results.
    pub(crate) fn scaled(mut points: &[Point], times: &[f64], geometry: &Geometry) -> Self {
        let whole = points;
        let mut points = Stopped::new(&mut points, geometry)
            .map_or_else(|| whole.to_vec(), |mut stopped| stopped.points());
        let is_moved = geometry.region() != Region::Disc;
        let start = points.first().copied().filter(|_| is_moved).unwrap_or_default();
        let unit = geometry.unit;
        for point in &mut points {
            let Point { x, y } = *point - start;
            // Only a quotient puts the end of a strip at exactly 1.
            *point = match geometry.domain {
                Domain::Strip => Point::new(x / unit, y / unit),
                Domain::HalfPlane => Point::new(x, y) * (1.0 / unit),
            };
        }
        if let (End::Circle, [inner @ .., _]) = (geometry.end, &mut points[..]) {
            // Rounding must not move a site from just inside the circle onto it.
            for point in inner {
                while point.norm_squared() >= 1.0 {
                    *point = *point * (1.0 - f64::EPSILON);
                }
            }
        }
        let capacity = times.get(..points.len()).map(<[f64]>::to_vec);
        Self { points, capacity }
    }
}
