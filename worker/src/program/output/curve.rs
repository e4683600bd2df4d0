//! A curve, as lines of `x y`.

use slelab_models::{End, Geometry, Point, Program, Region};

use super::{Digest, excerpt};

/// The largest coordinate.
const LARGEST: f64 = 1e30;
/// A curve that ends at no circle may go this many of its units from its start. Beyond that, its
/// shortest chords would be lost in rounding.
const FURTHEST: f64 = 1e4;

#[derive(Default)]
pub struct CurveLines {
    /// Moved to start at the origin, as far as the curve is measured.
    pub points: Vec<Point>,
    start: Point,
    /// Of all points that were printed for it.
    count: u64,
    is_past_the_end: bool,
}

impl CurveLines {
    pub fn clear(&mut self) {
        self.points.clear();
        self.count = 0;
        self.is_past_the_end = false;
    }

    #[inline]
    pub fn take(
        &mut self,
        line: &[u8],
        geometry: &Geometry,
        digest: &mut Digest,
    ) -> Result<(), String> {
        let point = parse(line).ok_or_else(|| {
            format!("printed {}, where a line should have two numbers, x and y", excerpt(line))
        })?;
        if !(point.x.abs() <= LARGEST && point.y.abs() <= LARGEST) {
            return Err(format!("printed {}, which is not a finite point", excerpt(line)));
        }
        self.count += 1;
        if self.count > Program::MOST_POINTS {
            return Err(format!(
                "printed more than {} points without a blank line",
                Program::MOST_POINTS
            ));
        }
        digest.add(&[point.x, point.y]);
        if self.is_past_the_end { Ok(()) } else { self.keep(point, geometry) }
    }

    fn keep(&mut self, point: Point, geometry: &Geometry) -> Result<(), String> {
        if self.count == 1 {
            self.start = point;
        }
        let point = point - self.start;
        let unit = geometry.unit;
        self.points.push(point);
        match geometry.end {
            End::Circle => self.is_past_the_end = point.norm_squared() >= unit * unit,
            _ if geometry.region() == Region::Plane => {}
            _ if point.norm_squared() > (FURTHEST * unit).powi(2) => {
                let distance = point.norm();
                return Err(format!(
                    "went {distance:.1e} from its start, over {FURTHEST} times the size that `steps` or `height` gives"
                ));
            }
            End::Steps(steps) => self.is_past_the_end = self.count > steps,
            _ => {}
        }
        Ok(())
    }
}

/// Two numbers, with blanks or a comma between them.
#[inline]
fn parse(text: &[u8]) -> Option<Point> {
    let (x, length) = fast_float2::parse_partial(text).ok()?;
    let rest = text[length..].trim_ascii_start();
    let second = rest.strip_prefix(b",").unwrap_or(rest).trim_ascii_start();
    let is_set_off = second.len() < text.len() - length;
    Some(Point::new(x, fast_float2::parse(second).ok().filter(|_| is_set_off)?))
}
