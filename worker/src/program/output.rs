//! From a program's output to curves.

use slelab_models::{End, Geometry, Point, Program};

/// The most bytes in a line.
const LONGEST_LINE: usize = 1024;
/// The largest coordinate.
const LARGEST: f64 = 1e30;
/// A curve that ends at no circle may go this many of its units from its start. Beyond that, its
/// shortest chords would be lost in rounding.
const FURTHEST: f64 = 1e4;

/// Takes a program's output as it comes.
#[doc(hidden)]
pub struct Parser {
    geometry: Geometry,
    /// The start of a line whose end has not come.
    partial: Vec<u8>,
    /// The present curve, moved to start at the origin, as far as it is measured.
    points: Vec<Point>,
    start: Point,
    /// Of all points that were printed for it.
    count: u64,
    hash: u64,
    is_past_the_end: bool,
    is_finished: bool,
}

impl Parser {
    /// For curves of this geometry.
    pub fn new(geometry: Geometry) -> Self {
        let (partial, points, start) = Default::default();
        Self {
            geometry,
            partial,
            points,
            start,
            count: 0,
            hash: 0,
            is_past_the_end: false,
            is_finished: false,
        }
    }

    /// Takes bytes up to the end of a curve, and says whether there was one. An error is the rest
    /// of a sentence about the program.
    pub fn take(&mut self, bytes: &mut &[u8]) -> Result<bool, String> {
        if std::mem::take(&mut self.is_finished) {
            self.points.clear();
            (self.count, self.hash, self.is_past_the_end) = (0, 0, false);
        }
        while let Some(end) = memchr::memchr(b'\n', bytes) {
            let line = &bytes[..end];
            *bytes = &bytes[end + 1..];
            if self.partial.is_empty() {
                self.take_line(line)?;
            } else {
                let whole = [&std::mem::take(&mut self.partial)[..], line].concat();
                self.take_line(&whole)?;
            }
            if self.is_finished {
                return Ok(true);
            }
        }
        self.partial.extend_from_slice(std::mem::take(bytes));
        if self.partial.len() > LONGEST_LINE { Err(rubbish(&self.partial)) } else { Ok(false) }
    }

    /// The curve that has just ended.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// A hash of all of its points.
    pub fn hash(&self) -> u64 {
        self.hash
    }

    /// Whether part of a curve has come.
    pub fn is_within_a_curve(&self) -> bool {
        (self.count > 0 && !self.is_finished) || !self.partial.trim_ascii().is_empty()
    }

    #[inline]
    fn take_line(&mut self, line: &[u8]) -> Result<(), String> {
        let text = line.trim_ascii();
        if text.is_empty() && line.len() <= LONGEST_LINE {
            self.is_finished = self.count > 0;
            return Ok(());
        }
        let point =
            parse(text).filter(|_| line.len() <= LONGEST_LINE).ok_or_else(|| rubbish(line))?;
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
        for bits in [point.x.to_bits(), point.y.to_bits()] {
            self.hash = (self.hash ^ bits)
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .rotate_left(29)
                .wrapping_add(1);
        }
        if self.is_past_the_end { Ok(()) } else { self.keep(point) }
    }

    fn keep(&mut self, point: Point) -> Result<(), String> {
        if self.count == 1 {
            self.start = point;
        }
        let (point, unit) = (point - self.start, self.geometry.unit);
        self.points.push(point);
        match self.geometry.end {
            End::Circle => self.is_past_the_end = point.norm_squared() >= unit * unit,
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

fn rubbish(line: &[u8]) -> String {
    format!("printed {}, where a line should have two numbers, x and y", excerpt(line))
}

fn excerpt(line: &[u8]) -> String {
    let more = if line.len() > 60 { "…" } else { "" };
    format!("{:?}{more}", String::from_utf8_lossy(&line[..line.len().min(60)]))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// The curves in `text`, read in pieces of this size.
    fn curves(text: &[u8], size: usize) -> Result<Vec<Vec<Point>>, String> {
        let (mut parser, mut all) =
            (Parser::new(Geometry::of_data(1.5, 1.0).across(1e9)), Vec::new());
        for mut piece in text.chunks(size) {
            while parser.take(&mut piece)? {
                all.push(parser.points().to_vec());
            }
        }
        Ok(all)
    }

    #[test]
    fn a_line_is_two_numbers_and_no_more() {
        for good in ["1 2", " 1\t2 \r", "1,2", "+1.0e0 , 2."] {
            let read = curves(format!("0 0\n{good}\n\n").as_bytes(), 99);
            assert_eq!(read, Ok(vec![vec![Point::ORIGIN, Point::new(1.0, 2.0)]]));
        }
        for bad in ["1", "1 2 3", "1-2", "1,5 2,5", "1.2.3", "x y", "nan 1", "1 inf", "1e31 0"] {
            assert!(curves(format!("0 0\n{bad}\n\n").as_bytes(), 99).unwrap_err().contains(bad));
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 200, ..ProptestConfig::default() })]

        #[test]
        fn curves_come_back_however_the_output_is_cut(
            all in prop::collection::vec(prop::collection::vec((-1e6..1e6, -1e6..1e6), 0..9), 0..5),
            size in 1..80usize,
        ) {
            let from_origin = |curve: &Vec<_>| [(0.0, 0.0)].iter().chain(curve).map(|&(x, y)| Point::new(x, y)).collect();
            let all: Vec<Vec<_>> = all.iter().map(from_origin).collect();
            let lines = |curve: &Vec<Point>| curve.iter().map(|p| format!("{} {:e}\n", p.x, p.y)).collect::<String>() + "\n";
            prop_assert_eq!(curves(all.iter().map(lines).collect::<String>().as_bytes(), size), Ok(all));
        }
    }
}
