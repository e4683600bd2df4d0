//! Curves that have been read, each moved so that it starts at the origin.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use slelab_models::{Point, Polyline};

use crate::tape::{Reader, Tape};
use crate::{Error, Result, Shape};

/// The points that a measurement is given at a time.
const PIECE: u64 = 1024;

/// Any number of polylines, of any length.
#[derive(Debug, Default)]
pub struct Curves {
    coordinates: Tape,
    /// The number of points in each curve.
    lengths: Tape,
    shape: Shape,
    open: Option<Open>,
    stop: Option<Arc<AtomicBool>>,
}

/// The curve that is being added to.
#[derive(Debug)]
struct Open {
    start: Point,
    last: Point,
    points: u64,
    reach_squared: f64,
}

impl Curves {
    /// None yet. They are kept in memory, and not in a temporary file.
    pub fn in_memory() -> Self {
        Self { coordinates: Tape::in_memory(), lengths: Tape::in_memory(), ..Self::default() }
    }

    /// Once this flag is set, whatever is working on them fails at its next curve.
    pub fn stop_on(&mut self, flag: Arc<AtomicBool>) {
        self.stop = Some(flag);
    }

    /// Adds a point to the last curve, or after [`end_curve`](Self::end_curve) begins another.
    /// Gives the length of the step to it.
    #[inline]
    pub fn push(&mut self, point: Point) -> Result<f64> {
        let first = Open { start: point, last: Point::ORIGIN, points: 0, reach_squared: 0.0 };
        let open = self.open.get_or_insert(first);
        let point = point - open.start;
        let step = (point - open.last).norm();
        open.last = point;
        open.points += 1;
        open.reach_squared = open.reach_squared.max(point.norm_squared());
        self.shape.steps += u64::from(step > 0.0);
        self.shape.total_length += step;
        self.coordinates.push(point.x)?;
        self.coordinates.push(point.y)?;
        Ok(step)
    }

    /// Ends the last curve, if it has begun. Only then is it measured.
    pub fn end_curve(&mut self) -> Result<()> {
        let Some(Open { points, reach_squared, .. }) = self.open.take() else { return Ok(()) };
        let shape = &mut self.shape;
        shape.fewest_points =
            if shape.curves == 0 { points } else { points.min(shape.fewest_points) };
        shape.most_points = shape.most_points.max(points);
        shape.curves += 1;
        shape.points += points;
        shape.total_reach += reach_squared.sqrt();
        shape.largest_reach = shape.largest_reach.max(reach_squared.sqrt());
        self.lengths.push(points as f64)
    }

    /// Adds copies of other curves after these.
    pub fn append(&mut self, others: &Self) -> Result<()> {
        others.each(|curve| {
            (0..curve.points()).try_for_each(|index| self.push(curve.point(index)?).map(drop))?;
            self.end_curve()
        })
    }

    /// The large ones alone, if most are small beside those that hold most of the points.
    #[doc(hidden)]
    pub fn large(&self) -> Result<Option<Self>> {
        if self.shape.most_points < 4 * self.shape.fewest_points {
            return Ok(None);
        }
        let least = self.extent(0.75)? / 4.0;
        let mut large = Self { stop: self.stop.clone(), ..Self::default() };
        self.each(|curve| {
            if curve.extent()? >= least {
                (0..curve.points())
                    .try_for_each(|index| large.push(curve.point(index)?).map(drop))?;
            }
            large.end_curve()
        })?;
        Ok((2 * large.shape.curves < self.shape.curves).then_some(large))
    }

    /// To about 2%, the diagonal of a curve's box that this share of all points is in curves below.
    pub(crate) fn extent(&self, share: f64) -> Result<f64> {
        let step = self.shape.step();
        let mut points = [0u64; 1024];
        self.each(|curve| {
            let place = 16.0 * libm::log2(curve.extent()? / step);
            points[(place as usize).min(points.len() - 1)] += curve.points();
            Ok(())
        })?;
        let mut passed = 0;
        let place = points.iter().position(|&count| {
            passed += count;
            passed as f64 >= share * self.shape.points as f64
        });
        Ok(step * libm::exp2((place.unwrap_or(0) as f64 + 0.5) / 16.0))
    }

    /// Their sizes.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// Visits each curve, in order.
    pub fn each(&self, visit: impl FnMut(&mut Curve<'_>) -> Result<()>) -> Result<()> {
        self.try_each(visit)
    }

    /// The same, with errors of the caller's own kind.
    pub fn try_each<E: From<Error>>(
        &self,
        mut visit: impl FnMut(&mut Curve<'_>) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let mut curve = self.curve(0..0);
        self.each_place(|place| {
            (curve.first, curve.points) = (place.start, place.end - place.start);
            visit(&mut curve)
        })
    }

    /// Visits the numbers of each curve's points, counted over all of them.
    pub(crate) fn each_place<E: From<Error>>(
        &self,
        mut visit: impl FnMut(Range<u64>) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let mut lengths = self.lengths.reader();
        let mut end = 0;
        (0..self.lengths.len()).try_for_each(|index| {
            if self.stop.as_ref().is_some_and(|stop| stop.load(Ordering::Relaxed)) {
                return Err(Error::Unfit("interrupted".to_owned()).into());
            }
            let start = end;
            end += lengths.get(index)? as u64;
            visit(start..end)
        })
    }

    pub(crate) fn curve(&self, Range { start, end }: Range<u64>) -> Curve<'_> {
        Curve { coordinates: self.coordinates.reader(), first: start, points: end - start }
    }
}

/// One polyline, whose point 0 is the origin.
#[derive(Debug)]
pub struct Curve<'a> {
    coordinates: Reader<'a>,
    first: u64,
    points: u64,
}

impl Curve<'_> {
    /// Its number of points, which is at least 1.
    pub fn points(&self) -> u64 {
        self.points
    }

    /// One of them.
    #[inline]
    pub fn point(&mut self, index: u64) -> Result<Point> {
        let at = 2 * (self.first + index);
        Ok(Point::new(self.coordinates.get(at)?, self.coordinates.get(at + 1)?))
    }

    /// All of them.
    pub fn to_vec(&mut self) -> Result<Vec<Point>> {
        (0..self.points).map(|index| self.point(index)).collect()
    }

    /// The diagonal of the box about it.
    fn extent(&mut self) -> Result<f64> {
        let (mut low, mut high) = (Point::ORIGIN, Point::ORIGIN);
        self.follow(self.points - 1, |_, Point { x, y }| {
            low = Point::new(low.x.min(x), low.y.min(y));
            high = Point::new(high.x.max(x), high.y.max(y));
        })?;
        Ok((high - low).norm())
    }

    /// Lets a measurement read it.
    pub fn as_polyline<T>(&mut self, measure: impl FnOnce(&mut dyn Polyline) -> T) -> Result<T> {
        let mut pieces = Pieces { curve: self, piece: Vec::new(), error: None };
        let measured = measure(&mut pieces);
        pieces.error.map_or(Ok(measured), Err)
    }

    /// Visits the two ends of each of its first `steps` steps.
    #[inline]
    pub fn follow(&mut self, steps: u64, mut visit: impl FnMut(Point, Point)) -> Result<()> {
        let mut from = Point::ORIGIN;
        for index in 1..=steps {
            let to = self.point(index)?;
            visit(from, to);
            from = to;
        }
        Ok(())
    }
}

/// After an error it gives the origin for every point, and what is measured is thrown away.
struct Pieces<'a, 'b> {
    curve: &'a mut Curve<'b>,
    piece: Vec<Point>,
    error: Option<Error>,
}

impl Polyline for Pieces<'_, '_> {
    fn points(&self) -> u64 {
        self.curve.points
    }

    fn piece(&mut self, first: u64) -> &[Point] {
        self.piece.clear();
        for index in first..self.curve.points.min(first + PIECE) {
            match self.curve.point(index) {
                Ok(point) => self.piece.push(point),
                Err(error) => {
                    self.error = Some(error);
                    self.piece.push(Point::ORIGIN);
                    break;
                }
            }
        }
        &self.piece
    }
}
