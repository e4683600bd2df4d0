//! Every vertex of a curve, for the measurements that need them all.

use std::ops::Range;

use super::grid::Grid;
use super::window::{self, Mark};
use crate::lattice::Reach;
use crate::{CurveSink, Failure, Independent, Key, Point, Stream};

pub struct Sites {
    grid: Grid,
    radius: f64,
    steps: u64,
    points: Vec<Point>,
}

impl Sites {
    pub fn new(reach: &Reach) -> Self {
        let steps = reach.steps().unwrap_or(u64::MAX);
        Self { grid: Grid::new(), radius: reach.radius(), steps, points: Vec::new() }
    }

    /// The same vertices as [`explore`](super::plain::explore).
    fn explore(&mut self, stream: Stream) -> &[Point] {
        self.grid.restart(stream);
        let mut mark = Mark::FIRST;
        self.points.clear();
        self.points.extend([Point::ORIGIN, mark.point()]);
        loop {
            self.grid.prepare(mark);
            for next in window::steps(self.grid.window(mark), mark) {
                let is_outside = mark.point().norm_squared() >= self.radius * self.radius;
                if is_outside || self.points.len() as u64 > self.steps {
                    return &self.points;
                }
                self.points.push(next.point());
                mark = next;
            }
            mark = mark.reset();
        }
    }
}

impl Independent for Sites {
    fn draw(
        &mut self,
        key: &Key,
        mut indices: Range<u64>,
        sink: &mut CurveSink<'_>,
    ) -> Result<(), Failure> {
        let _ = indices.try_for_each(|index| sink(Some(self.explore(key.stream(index)).into())));
        Ok(())
    }
}
