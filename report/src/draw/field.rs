//! A picture of a field, with some of its lines.

use slelab_models::Point;
use tiny_skia::{ColorU8, LineJoin, Paint, PathBuilder, Pixmap, Stroke, Transform};

use crate::Error;
use crate::svg::PALETTE;

/// The picture's longer side, in pixels.
const SIDE: f64 = 1400.0;
const GAP: [u8; 3] = [250, 215, 225];

/// Row 0 is at the top. Values above the level are light, those below it are dark, and gaps are pink.
pub struct FieldPicture {
    pixmap: Pixmap,
    scale: f32,
    lines: usize,
    /// The field's sides, if it is periodic.
    period: Option<Point>,
}

impl FieldPicture {
    /// Of these values, row after row.
    pub fn new(values: &[f64], width: usize, level: f64) -> Result<Self, Error> {
        Self::of(values, width, level, false)
    }

    /// The same. In a periodic field, a line that leaves by one side comes back by the other.
    #[doc(hidden)]
    pub fn of(values: &[f64], width: usize, level: f64, is_periodic: bool) -> Result<Self, Error> {
        let height = values.len().checked_div(width).unwrap_or(0);
        let scale = SIDE / width.max(height) as f64;
        let size = |side: usize| (side as f64 * scale).ceil() as u32;
        let mut pixmap = Pixmap::new(size(width), size(height))
            .ok_or_else(|| Error::Unfit("the field is empty".to_owned()))?;
        let known = || values.iter().filter(|value| !value.is_nan());
        let spread =
            known().map(|value| (value - level).abs()).sum::<f64>() / known().count() as f64;
        let (across, source) = (size(width) as usize, |at: usize, side: usize| {
            (((at as f64 + 0.5) / scale) as usize).min(side - 1)
        });
        for (at, pixel) in pixmap.pixels_mut().iter_mut().enumerate() {
            let value =
                values[source(at / across, height) * width + source(at % across, width)] - level;
            let grey = (205.0
                + if value > 0.0 { 15.0 } else { -15.0 }
                + 30.0 * (value / spread.max(f64::MIN_POSITIVE) / 2.0).tanh())
                as u8;
            let [red, green, blue] = if value.is_nan() { GAP } else { [grey; 3] };
            *pixel = ColorU8::from_rgba(red, green, blue, 255).premultiply();
        }
        let period = is_periodic.then_some(Point::new(width as f64, height as f64));
        Ok(Self { pixmap, scale: scale as f32, lines: 0, period })
    }

    /// Draws a line, in the next colour. The centre of the first pixel is the origin.
    pub fn add(&mut self, line: &[Point]) {
        let mut path = PathBuilder::new();
        let mut last = None;
        for &point in line {
            let shift = self.period.map_or(Point::ORIGIN, |period| {
                let rounds = |place: f64, side: f64| side * ((place + 0.5) / side).floor();
                Point::new(rounds(point.x, period.x), rounds(point.y, period.y))
            });
            let point = point - shift;
            let (x, y) = ((point.x as f32 + 0.5) * self.scale, (point.y as f32 + 0.5) * self.scale);
            if last.replace(shift) != Some(shift) { path.move_to(x, y) } else { path.line_to(x, y) }
        }
        let mut paint = Paint::default();
        let colour = PALETTE[self.lines % PALETTE.len()];
        paint.set_color_rgba8(colour.0, colour.1, colour.2, 255);
        // A field's many closed lines would hide it if they were as bold as a few long ones.
        let width = if line.first() == line.last() { 1.2 } else { 2.4 };
        let stroke = Stroke { width, line_join: LineJoin::Bevel, ..Stroke::default() };
        if let Some(path) = path.finish() {
            self.pixmap.stroke_path(&path, &paint, &stroke, Transform::identity(), None);
        }
        self.lines += 1;
    }

    /// The file.
    pub fn png(&self) -> Result<Vec<u8>, Error> {
        self.pixmap.encode_png().map_err(|error| Error::Drawing(error.to_string()))
    }
}
