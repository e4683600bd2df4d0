//! A line that can be followed both ways from any of its points.

use std::f64::consts::TAU;

use crate::Point;
use crate::loewner::Contacts;
use crate::measure::kappa::turn;

/// The circles about a centre: the disc's edge, and its halves down to a sixteenth.
pub const CIRCLES: usize = 5;

/// A polyline of two points or more, none of which repeats the one before.
#[derive(Clone, Debug)]
pub struct Line {
    points: Vec<Point>,
    /// The length up to each point.
    along: Vec<f64>,
    is_closed: bool,
    longest_step: f64,
    /// The sides of the box about it.
    size: Point,
}

/// Where an arm first leaves each circle, from the smallest on.
#[derive(Clone, Copy, Default)]
pub(super) struct Exits {
    /// The continuous angle about the centre.
    pub angles: [f64; CIRCLES],
    /// The arm's length.
    pub lengths: [f64; CIRCLES],
    /// Its steps up to the last circle.
    pub steps: isize,
}

impl Line {
    /// A closed line ends at its first point or, in a periodic field, at an image of it. None if it
    /// has no length.
    pub fn new(mut points: Vec<Point>, is_closed: bool) -> Option<Self> {
        points.dedup();
        let mut along = Vec::with_capacity(points.len());
        along.push(0.0);
        let mut longest_step = 0f64;
        for step in points.windows(2).map(|step| (step[1] - step[0]).norm()) {
            along.push(along[along.len() - 1] + step);
            longest_step = longest_step.max(step);
        }
        let size = Self::size_of(&points);
        (longest_step > 0.0).then_some(Self { points, along, is_closed, longest_step, size })
    }

    /// The same, without the points at which a user's curve touches itself. Also how often it
    /// crosses itself.
    pub(crate) fn sifted(mut points: Vec<Point>, is_closed: bool) -> Option<(Self, usize)> {
        let contacts = Contacts::of(&points[..points.len().saturating_sub(is_closed.into())]);
        let mut numbers = 0..;
        points.retain(|_| numbers.next().is_some_and(|number| !contacts.touches(number)));
        Some((Self::new(points, is_closed)?, contacts.crossings))
    }

    /// The sides of the box about some points.
    pub fn size_of(points: &[Point]) -> Point {
        let (low, high) = Self::corners_of(points);
        high - low
    }

    /// That box's least and greatest corner.
    pub(crate) fn corners_of(points: &[Point]) -> (Point, Point) {
        let first = points.first().copied().unwrap_or_default();
        points.iter().fold((first, first), |(low, high), z| {
            (
                Point::new(low.x.min(z.x), low.y.min(z.y)),
                Point::new(high.x.max(z.x), high.y.max(z.y)),
            )
        })
    }

    /// Its points.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// Its length.
    pub fn length(&self) -> f64 {
        self.along[self.steps()]
    }

    /// The diagonal of the box about it.
    pub fn extent(&self) -> f64 {
        self.size.norm()
    }

    /// Whether it has no ends.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub(super) fn steps(&self) -> usize {
        self.points.len() - 1
    }

    pub(super) fn step_lengths(&self) -> impl Iterator<Item = f64> {
        self.along.windows(2).map(|pair| pair[1] - pair[0])
    }

    /// The number of the point that is nearest to a length along it.
    pub(super) fn nearest(&self, length: f64) -> isize {
        let after = self.along.partition_point(|&along| along <= length).clamp(1, self.steps());
        let is_before = length - self.along[after - 1] < self.along[after] - length;
        after as isize - isize::from(is_before)
    }

    /// A point, and the length up to it. A closed line goes round and round, and an open one stops.
    #[inline]
    pub(super) fn at(&self, number: isize) -> (Point, f64) {
        let steps = self.steps() as isize;
        if (0..=steps).contains(&number) || !self.is_closed {
            let number = number.clamp(0, steps) as usize;
            return (self.points[number], self.along[number]);
        }
        let rounds = number.div_euclid(steps) as f64;
        let number = number.rem_euclid(steps) as usize;
        (self.points[number] + self.shift() * rounds, self.along[number] + rounds * self.length())
    }

    fn shift(&self) -> Point {
        self.points[self.steps()] - self.points[0]
    }

    /// How many chords of this length it holds, with the unfinished one as a half.
    pub(super) fn chords(&self, length: f64) -> f64 {
        let mut centre = self.points[0];
        let mut number = 0;
        let mut count = 0.5;
        while let Some(&point) = self.points.get(number) {
            let distance = (point - centre).norm();
            if distance >= length {
                centre = point;
                count += 1.0;
            }
            number += self.stride(length - distance) as usize;
        }
        count
    }

    /// The most steps that surely stay within this distance, or else one.
    #[inline]
    fn stride(&self, distance: f64) -> isize {
        ((distance / self.longest_step) as isize).clamp(1, self.steps() as isize)
    }

    /// Of the arm from a centre that goes `way`, which is 1 or −1. None if it stays in the disc.
    pub(super) fn exits(&self, centre: isize, way: isize, disc: f64) -> Option<Exits> {
        let most = match (self.is_closed, way) {
            (true, _) => self.steps() as isize,
            (false, 1) => self.steps() as isize - centre,
            (false, _) => centre,
        };
        let (origin, start) = self.at(centre);
        let mut exits = Exits::default();
        let mut from = Point::ORIGIN;
        let mut turns = 0.0;
        for circle in 0..CIRCLES {
            let radius = disc / f64::from(1 << (CIRCLES - 1 - circle));
            loop {
                let (point, along) = self.at(centre + way * exits.steps);
                let to = point - origin;
                let distance = (point - origin).norm();
                if distance >= radius {
                    let exit = from.exit(to, Point::ORIGIN, radius);
                    turns += turn(from, exit);
                    exits.angles[circle] = libm::atan2(exit.y + 0.0, exit.x) + TAU * turns;
                    exits.lengths[circle] = (along - start).abs() - (to - exit).norm();
                    from = exit;
                    break;
                }
                if exits.steps >= most {
                    return None;
                }
                turns += turn(from, to);
                from = to;
                // So near to this point, the line can neither leave the circle nor pass the centre.
                exits.steps += self.stride(0.99 * distance.min(radius - distance));
            }
        }
        Some(exits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Key;

    #[test]
    fn strides_find_the_exits_that_single_steps_do() {
        let mut stream = Key::from_seed(1).stream(0);
        let mut points = vec![Point::ORIGIN];
        for step in 0..20_000 {
            points.push(points[step] + Point::new(stream.uniform() - 0.5, stream.uniform() - 0.5));
        }
        let mut count = 0;
        for is_closed in [false, true] {
            let line = Line::new(points.clone(), is_closed).unwrap();
            let plain = Line { longest_step: f64::INFINITY, ..line.clone() };
            for (centre, way) in (0..=20).flat_map(|k| [(1000 * k, 1), (1000 * k, -1)]) {
                let [fast, slow] = [&line, &plain].map(|line| line.exits(centre, way, 24.0));
                assert_eq!(fast.map(|exits| exits.steps), slow.map(|exits| exits.steps));
                let Some((fast, slow)) = fast.zip(slow) else { continue };
                let pairs = fast
                    .angles
                    .iter()
                    .zip(slow.angles)
                    .chain(fast.lengths.iter().zip(slow.lengths));
                pairs.for_each(|(a, b)| assert!((a - b).abs() < 1e-9, "{centre} {way}"));
                count += 1;
            }
        }
        assert!((50..84).contains(&count), "{count}");
    }
}
