//! Chordal curves from a field, for κ.
//!
//! To take the level lines that happen to get far would favour some shapes. Instead a line is forced:
//! a row is added outside the field, high on one side of a point and low on the other. The line from
//! that point cannot end, and is followed to a semicircle. Each point gives two lines, one for each
//! way round. The points lie along both long sides, so that a grain of the field does not cancel.

use slelab_models::field::{Edge, Lines, MARGIN, Pixel, Terrain};
use slelab_models::{Meter, Point};

use super::Field;
use crate::file::unfit;
use crate::{Pool, Result, Table};

/// The least radius, in pixels.
const SMALLEST: f64 = 4.0;
/// The most points on a side.
const MOST_STARTS: usize = 64;

/// A line from a field's side to a semicircle.
#[derive(Clone, Debug)]
pub struct Chord {
    /// In the field's coordinates.
    pub points: Vec<Point>,
    /// The unit vector that points from that side into the field.
    inward: Point,
    /// The height of a pixel over its width.
    aspect: f64,
}

impl Field {
    /// Half of the short side, or a third of the long one if that is less.
    pub fn chord_radius(&self) -> f64 {
        let (width, height) = (self.width(), (self.height() as f64 * self.aspect()) as usize);
        (width.min(height) / 2).min(width.max(height) / 3) as f64
    }

    /// The forced lines at a level, up to this radius. They start half of it apart, and none
    /// starts where it could meet a gap.
    pub fn chords(&self, level: f64, radius: f64) -> Result<Vec<Chord>> {
        let (width, height) = (self.width() as i32, self.height() as i32);
        let is_wide = f64::from(width) >= f64::from(height) * self.aspect();
        let (short, long) = if is_wide { (height, width) } else { (width, height) };
        // The radius in pixels, along the long side and away from it.
        let (reach, depth) = if is_wide {
            (radius, radius / self.aspect())
        } else {
            (radius / self.aspect(), radius)
        };
        let room = f64::from(long) - 2.0 * reach.ceil() - 4.0;
        if radius < SMALLEST && self.chord_radius() >= SMALLEST {
            return Err(unfit(format!("the radius must be at least {SMALLEST} pixels")));
        }
        if radius < SMALLEST || room < 0.0 || depth + 2.0 > f64::from(short) {
            return Err(unfit(format!(
                "a field of {height} by {width} pixels has no room for curves of radius {}",
                radius.max(SMALLEST)
            )));
        }
        let count = ((2.0 * room / reach).round() as usize + 1).min(MOST_STARTS);
        let offset =
            |k: usize| if count > 1 { room * (k as f64 / (count - 1) as f64 - 0.5) } else { 0.0 };
        let bounded = self.is_periodic().then(|| self.bounded());
        let field = bounded.as_ref().unwrap_or(self);
        let lines = field.lines(level);
        let terrain = Terrain::new(field);
        let mut chords = Vec::new();
        let is_clear = |(x, y): Pixel| {
            let start = Point::new(x.into(), f64::from(y) * self.aspect());
            let size = terrain.size();
            let corner = |sign: f64| {
                let Point { x, y } =
                    start + Point::new(radius + 2.0, radius + 2.0 * self.aspect()) * sign;
                Point::new(x.clamp(0.0, size.x), y.clamp(0.0, size.y))
            };
            terrain.holds(corner(-1.0), corner(1.0))
        };
        for along in (0..count).map(|k| (f64::from(long - 2) / 2.0 + offset(k)) as i32) {
            // The pixel outside that is just left of the start, and the way in.
            let sides = if is_wide {
                [((along, -1), (0, 1)), ((along + 1, height), (0, -1))]
            } else {
                [((-1, along + 1), (1, 0)), ((width, along), (-1, 0))]
            };
            for (start, inward) in sides.into_iter().filter(|side| is_clear(side.0)) {
                chords.extend([true, false].map(|is_high_left| {
                    force(&lines, (start, inward), is_high_left, radius, self.aspect())
                }));
            }
        }
        Ok(chords)
    }
}

fn force(
    lines: &Lines<'_>,
    (left, inward): (Pixel, Pixel),
    is_high_left: bool,
    radius: f64,
    aspect: f64,
) -> Chord {
    let right = (inward.1, -inward.0);
    // With the low values on the left, the line is that of the negative field, which is the same.
    let is_left = |pixel: Pixel| match lines.is_high(pixel) {
        Some(is_high) => is_high == is_high_left,
        None => (pixel.0 - left.0) * right.0 + (pixel.1 - left.1) * right.1 <= 0,
    };
    let mut edge = Edge { high: left, low: (left.0 + right.0, left.1 + right.1) };
    let mut points = vec![lines.surface().point(edge, MARGIN)];
    while (points[points.len() - 1] - points[0]).stretched(aspect).norm_squared() < radius * radius
    {
        let ahead = edge.ahead();
        edge = lines.next(edge, (is_left(ahead.0), is_left(ahead.1)));
        points.push(lines.surface().point(edge, MARGIN));
    }
    Chord { points, inward: Point::new(inward.0.into(), inward.1.into()), aspect }
}

/// The rows of `measure = "kappa"` for the chords of many fields, with errors that go by field.
#[derive(Debug)]
pub struct Sample {
    meter: Meter,
    /// The radius of every chord.
    pub radius: f64,
    /// The rows so far.
    pub table: Table,
}

impl Sample {
    /// None yet.
    pub fn new(radius: f64) -> Self {
        let meter = Meter::kappa(radius, 0.5, None);
        Self { table: Table::new(meter.description()), meter, radius }
    }

    /// Adds the chords of one field.
    pub fn add(&mut self, chords: &[Chord], threads: usize) -> Result<()> {
        self.table.begin_cluster();
        let work = |chord: &Chord| {
            let mut setting = slelab_models::loewner::Setting::default();
            setting.inward = chord.inward;
            let points: Vec<_> =
                chord.points.iter().map(|point| point.stretched(chord.aspect)).collect();
            self.meter
                .row(&mut &setting.upright(&points)[..])
                .map_err(|failure| unfit(failure.message))
        };
        let mut keep = |row: Result<Vec<f64>>| self.table.push(&row?);
        let mut pool = Pool::new(threads, &work, &mut keep);
        chords.iter().try_for_each(|chord| pool.push(chord, 0))?;
        pool.finish()
    }
}
