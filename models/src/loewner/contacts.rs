//! Where a polyline touches or crosses itself, found by a tree of boxes about runs of its steps.

use crate::Point;

/// The steps in a box of level 0.
const LEAF: usize = 2;
/// A point this near to a step, relative to the step's length, is on it.
const ON: f64 = 1e-9;
/// The search gives up after looking at this many pairs of boxes for each point. A curve that
/// needs more lies on top of itself many times over, and counts as crossing itself.
const PATIENCE: usize = 400;

/// Its default is that of a simple curve.
#[derive(Default)]
pub struct Contacts {
    /// Whether each point lies on an earlier step.
    touching: Vec<bool>,
    /// The first point by which the curve has crossed itself.
    pub crossing: Option<usize>,
    /// How often it does.
    pub crossings: usize,
}

#[derive(Clone, Copy)]
struct Bounds {
    low: Point,
    high: Point,
}

struct Search<'a> {
    /// No point repeats the one before.
    curve: &'a [Point],
    /// The number of each in the user's curve.
    numbers: &'a [usize],
    levels: &'a [Vec<Bounds>],
    budget: usize,
    found: Contacts,
}

impl Contacts {
    pub fn of(whole: &[Point]) -> Self {
        let numbers: Vec<_> =
            (0..whole.len()).filter(|&k| k == 0 || whole[k] != whole[k - 1]).collect();
        let curve: Vec<_> = numbers.iter().map(|&k| whole[k]).collect();
        let leaf = |first: usize| Bounds::about(&curve[first..curve.len().min(first + LEAF + 1)]);
        let mut levels =
            vec![Vec::from_iter((0..curve.len().saturating_sub(1)).step_by(LEAF).map(leaf))];
        while let Some(level) = levels.last().filter(|level| level.len() > 1) {
            levels.push(level.chunks(2).map(|pair| pair[0].with(pair[pair.len() - 1])).collect());
        }
        let found = Self { touching: vec![false; whole.len()], ..Self::default() };
        let budget = PATIENCE * curve.len();
        let mut search =
            Search { curve: &curve, numbers: &numbers, levels: &levels, budget, found };
        if curve.len() > 1 {
            search.boxes(levels.len() - 1, 0, 0);
        }
        search.found
    }

    pub fn touches(&self, point: usize) -> bool {
        self.touching.get(point) == Some(&true)
    }
}

impl Search<'_> {
    /// Looks at two boxes of a level that meet, of which the second is not the earlier.
    fn boxes(&mut self, level: usize, early: usize, late: usize) {
        if self.budget == 0 {
            self.found.crossings = self.curve.len();
            return self.cross((late << level) * LEAF + 1);
        }
        self.budget -= 1;
        let Some(below) = level.checked_sub(1).map(|level| &self.levels[level]) else {
            for step in late * LEAF..((late + 1) * LEAF).min(self.curve.len() - 1) {
                (early * LEAF..((early + 1) * LEAF).min(step))
                    .for_each(|old| self.steps(old, step));
            }
            return;
        };
        for b in 2 * late..below.len().min(2 * late + 2) {
            for a in 2 * early..(2 * early + 2).min(b + 1) {
                if below[a].meets(below[b]) {
                    self.boxes(level - 1, a, b);
                }
            }
        }
    }

    /// Looks at the steps that start at these two points.
    #[inline]
    fn steps(&mut self, old: usize, new: usize) {
        let curve = self.curve;
        let a = curve[old];
        let b = curve[old + 1];
        let from = curve[new];
        let to = curve[new + 1];
        let side_of_end = side(a, b, to);
        if side_of_end != 0 {
            if side_of_end == -side(a, b, from) && side(from, to, a) * side(from, to, b) < 0 {
                self.cross(new + 1);
            }
            return;
        }
        let along = (to - a).dot(b - a) / (b - a).norm_squared();
        if !(-ON..=1.0 + ON).contains(&along) {
            return;
        }
        self.found.touching[self.numbers[new + 1]] = true;
        // The curve crosses here if it leaves on the other side of the old one. A point at the
        // start of the old step is looked at as the end of the step before.
        let onward = if along < 1.0 - ON { b } else { curve[old + 2] };
        if let Some(&next) = curve.get(new + 2).filter(|_| along > ON)
            && side_of_corner([a, to, onward], from) * side_of_corner([a, to, onward], next) < 0
        {
            self.cross(new + 2);
        }
    }

    fn cross(&mut self, point: usize) {
        let point = self.numbers[point];
        self.found.crossings += 1;
        self.found.crossing = Some(self.found.crossing.map_or(point, |first| first.min(point)));
    }
}

/// 1 if the point is left of the line from a to b, −1 if it is right of it, and 0 if it is on it.
#[inline]
fn side(a: Point, b: Point, point: Point) -> i8 {
    let step = b - a;
    let offset = point - a;
    let area = step.x * offset.y - step.y * offset.x;
    let least = ON * step.norm_squared();
    i8::from(area > least) - i8::from(area < -least)
}

/// The same for a path of two steps, and a point that is seen from their corner.
fn side_of_corner([a, corner, b]: [Point; 3], point: Point) -> i8 {
    let first = side(a, corner, point);
    let second = side(corner, b, point);
    match side(a, corner, b) {
        1 => first.min(second),
        -1 => first.max(second),
        // A path that turns straight back has no sides.
        _ => first * i8::from(first == second),
    }
}

impl Bounds {
    fn about(points: &[Point]) -> Self {
        let only = |&point: &Point| Self { low: point, high: point };
        points.iter().map(only).fold(only(&points[0]), Self::with)
    }

    fn with(self, other: Self) -> Self {
        Self {
            low: Point::new(self.low.x.min(other.low.x), self.low.y.min(other.low.y)),
            high: Point::new(self.high.x.max(other.high.x), self.high.y.max(other.high.y)),
        }
    }

    #[inline]
    fn meets(self, other: Self) -> bool {
        (self.low.x <= other.high.x)
            & (other.low.x <= self.high.x)
            & (self.low.y <= other.high.y)
            & (other.low.y <= self.high.y)
    }
}
