//! One curve on its way, measured a stride at a time.
//!
//! Most look-ups are too far from every circle of interest to cross it. Only the others are gone
//! through step by step.

use fearless_simd::Simd;

use super::circles::{Circle, Starts};
use super::grid::Grid;
use super::window::{self, Mark, REACH, TABLE};
use super::{LIMITS, STRIDE};
use crate::fvar::{self, Chords};
use crate::lattice::Reach;
use crate::measure::midpoint_numbers;
use crate::source::Task;
use crate::{Point, Settings, Stream};

/// The trail has a vertex whenever the curve has grown by one part in this many.
const TRAIL_DENSITY: u64 = 64;

/// The marks before and after each of [`STRIDE`] look-ups. They count steps from the first.
pub type Stride = [Mark; STRIDE + 1];

pub struct Walker {
    pub grid: Grid,
    task: Task,
    /// It may be infinite.
    radius: f64,
    /// A stride cannot reach it from where 3x² + y², which is four times the squared distance, is less.
    safe: i64,
    /// The most that it may take.
    steps: u64,
    /// The steps before the present stride.
    taken: u64,
    /// Some vertices, each after the number of steps to it, if the curve is halved by steps.
    trail: Vec<(u64, Mark)>,
    chords: Vec<Chords>,
    /// The circle on which each one's present chord will end.
    circles: Vec<Circle>,
    /// The origin and each chord's end, if the curve is halved by fractal variation.
    ends: Vec<Point>,
}

/// A curve's last step.
#[derive(Clone, Copy)]
struct LastStep {
    /// Counted from the start of its stride.
    steps: u64,
    /// Where that step crosses the semicircle, if it does.
    exit: Option<Point>,
}

impl Walker {
    pub fn new(reach: &Reach, task: &Task) -> Self {
        let safe = (reach.radius() - REACH * STRIDE as f64 - 1.0).max(0.0);
        Self {
            grid: Grid::new(),
            task: task.clone(),
            radius: reach.radius(),
            safe: (4.0 * safe * safe) as i64,
            steps: reach.steps().unwrap_or(u64::MAX),
            taken: 0,
            trail: Vec::new(),
            chords: Vec::new(),
            circles: Vec::new(),
            ends: Vec::new(),
        }
    }

    /// Takes the first step of a new curve, to [`Mark::FIRST`].
    pub fn start(&mut self, stream: Stream) {
        self.grid.restart(stream);
        self.grid.prepare(Mark::FIRST);
        self.taken = 1;
        self.trail = vec![(1, Mark::FIRST)];
        self.ends = vec![Point::ORIGIN];
        let lengths = match self.task {
            Task::MidpointBySteps => &[][..],
            Task::MidpointByChords(chord) => &[chord],
            Task::CountChords(ref chords) => chords,
        };
        self.chords = lengths.iter().map(|&length| Chords::new(Point::ORIGIN, length)).collect();
        self.circles = lengths.iter().map(|&length| Circle::new(Point::ORIGIN, length)).collect();
        for which in 0..self.chords.len() {
            self.follow(which, Point::ORIGIN, Mark::FIRST.point());
        }
    }

    /// Measures the next stride, and colours the way for the one after, unless the curve has ended.
    #[inline(always)]
    pub fn advance(&mut self, simd: impl Simd, stride: &Stride) -> Option<Vec<f64>> {
        let end = self.end(simd, stride);
        if !self.chords.is_empty() {
            self.lay_chords(simd, stride, end);
        } else if self.taken - self.trail[self.trail.len() - 1].0 > self.taken / TRAIL_DENSITY {
            self.trail.push((self.taken, stride[0]));
        }
        if let Some(end) = end {
            return Some(self.finish(end));
        }
        self.taken += stride[STRIDE].steps();
        self.grid.prepare(stride[STRIDE]);
        None
    }

    #[inline(always)]
    fn end(&self, simd: impl Simd, stride: &Stride) -> Option<LastStep> {
        let left = self.steps - self.taken;
        let (x, y) = stride[0].coordinates();
        if 3 * i64::from(x).pow(2) + i64::from(y).pow(2) >= self.safe {
            let near = Starts::new(simd, stride).near(&Circle::new(Point::ORIGIN, self.radius));
            if let Some(end) = self.exit(stride, near).filter(|end| end.steps <= left) {
                return Some(end);
            }
        }
        (stride[STRIDE].steps() >= left).then_some(LastStep { steps: left, exit: None })
    }

    /// The first step to cross the semicircle, in the look-ups whose bits are set in `near`.
    fn exit(&self, stride: &Stride, near: u32) -> Option<LastStep> {
        for start in set_bits(near.into()).map(|look_up| stride[look_up]) {
            let mut from = start.point();
            for mark in window::steps(self.grid.window(start), start) {
                let to = mark.point();
                if to.norm_squared() >= self.radius * self.radius {
                    let exit = Some(from.exit(to, Point::ORIGIN, self.radius));
                    return Some(LastStep { steps: mark.steps(), exit });
                }
                from = to;
            }
        }
        None
    }

    #[inline(always)]
    fn lay_chords(&mut self, simd: impl Simd, stride: &Stride, end: Option<LastStep>) {
        let starts = Starts::new(simd, stride);
        let end = end.unwrap_or(LastStep { steps: u64::MAX, exit: None });
        // One branch for all the circles is easier to predict than one for each.
        let mut close = 0u64;
        for circle in self.circles.iter().rev() {
            close = close << 1 | u64::from(starts.near(circle) != 0);
        }
        for which in set_bits(close) {
            let mut left = starts.near(&self.circles[which]);
            while left != 0 {
                let look_up = left.trailing_zeros();
                if self.follow_look_up(which, stride[look_up as usize], end) {
                    left = starts.near(&self.circles[which]);
                }
                left &= !1 << look_up;
            }
        }
    }

    /// Follows the look-up from `start`, and says whether later ones face a new circle.
    #[inline(always)]
    fn follow_look_up(&mut self, which: usize, start: Mark, end: LastStep) -> bool {
        let (mut from, mut ended) = (start, false);
        for mark in window::steps(self.grid.window(start), start) {
            if mark.steps() >= end.steps {
                if mark.steps() == end.steps {
                    self.follow(which, from.point(), end.exit.unwrap_or(mark.point()));
                }
                break;
            }
            if self.chords[which].reaches(mark.point()) {
                self.follow(which, from.point(), mark.point());
                ended = true;
            }
            from = mark;
        }
        ended
    }

    fn follow(&mut self, which: usize, from: Point, to: Point) {
        let chords = &mut self.chords[which];
        match self.task {
            Task::CountChords(_) => chords.follow(from, to, |_| ()),
            _ => chords.follow(from, to, |end| self.ends.push(end)),
        }
        self.circles[which] = Circle::new(chords.centre(), chords.length());
    }

    /// The curve's numbers, which are empty if it is short.
    fn finish(&mut self, end: LastStep) -> Vec<f64> {
        let steps = self.taken + end.steps;
        let middle = match (&self.task, end.exit) {
            (Task::CountChords(_), _) => {
                return fvar::counts(&self.chords).into_iter().map(f64::from).collect();
            }
            (_, None) => return Vec::new(),
            (Task::MidpointBySteps, _) => {
                self.vertex(steps / 2).towards(self.vertex(steps.div_ceil(2)), 0.5)
            }
            (Task::MidpointByChords(_), Some(exit)) => {
                let ends = std::mem::take(&mut self.ends);
                fvar::Clock::from_ends(ends, &self.chords[0], exit, LIMITS.dimension).midpoint()
            }
        };
        midpoint_numbers(middle, end.exit, steps as f64, self.radius)
    }

    /// The vertex after `steps` ≥ 1 steps, found by walking again from the trail, which it joins.
    fn vertex(&mut self, steps: u64) -> Point {
        let before = self.trail.partition_point(|&(taken, _)| taken <= steps);
        let (mut taken, mut mark) = self.trail[before - 1];
        while taken < steps {
            self.grid.prepare(mark);
            let (window, left) = (self.grid.window(mark), steps - taken);
            let next = match TABLE.cross(window, mark) {
                next if next.steps() <= left => next,
                _ => window::steps(window, mark).take(left as usize).last().unwrap_or(mark),
            };
            (taken, mark) = (taken + next.steps(), next.reset());
        }
        self.trail.insert(before, (taken, mark));
        mark.point()
    }
}

const _: () = assert!(Settings::LONGEST_LIST <= 64, "a bit for each dt");

/// The places of the bits that are set, lowest first.
#[inline(always)]
fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}
