//! Two-dimensional fields, and their level lines.
//!
//! A field's value in row y and column x stands at the point (x, y). NaN is a gap. An error is a
//! clause about the field.

mod census;
mod likeness;
mod lines;
mod remark;
mod repeats;
mod terrain;
mod tracing;
mod treatment;

pub use self::census::{Filler, Plateau};
pub use self::likeness::{Likeness, Sides};
pub use self::lines::{Edge, Lines, Pixel, Surface};
pub use self::remark::{Remark, in_keys};
pub use self::terrain::Terrain;
pub use self::treatment::{Treatment, is_written};

type Result<T> = std::result::Result<T, String>;

/// The most values in a field.
pub const MOST_PIXELS: u64 = 1 << 26;

/// A line that is to be unzipped keeps this far from a pixel, so that it never touches itself.
pub const MARGIN: f64 = 0.05;

/// A matrix of finite numbers and gaps, at least 2 by 2.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    width: usize,
    values: Vec<f64>,
    /// A pixel's height over its width.
    aspect: f64,
    /// Whether each side joins the opposite one.
    is_periodic: bool,
}

/// Refuses a size before any room is taken for it.
pub fn check_size(width: u64, height: u64) -> Result<()> {
    if width < 2 || height < 2 {
        return Err(format!(
            "a field needs 2 rows and 2 columns, and this has {height} and {width}"
        ));
    }
    if width.saturating_mul(height) > MOST_PIXELS {
        return Err(format!(
            "it has {height} rows of {width} pixels, more than the limit of {MOST_PIXELS} in all"
        ));
    }
    Ok(())
}

impl Field {
    /// From its values, row after row. The largest finite number, of either sign, marks a gap.
    pub fn new(width: usize, mut values: Vec<f64>) -> Result<Self> {
        check_size(width as u64, (values.len() / width.max(1)) as u64)?;
        if !values.len().is_multiple_of(width) {
            return Err("its rows are not equally long".to_owned());
        }
        for (at, value) in values.iter_mut().enumerate().filter(|(_, value)| value.abs() > 1e100) {
            // That mark is often printed with few digits.
            if !(1.79e308..=f64::MAX).contains(&value.abs()) {
                let (row, column) = (at / width, at % width);
                return Err(format!(
                    "row {row}, column {column} (from 0) is {value:e}: a value must be finite and at most 1e100 in size, or NaN for a gap"
                ));
            }
            *value = f64::NAN;
        }
        Ok(Self { width, values, aspect: 1.0, is_periodic: false })
    }

    /// From the finite values of a model whose sides are known to join.
    pub(crate) fn on_torus(width: usize, values: Vec<f64>) -> Self {
        Self { width, values, aspect: 1.0, is_periodic: true }
    }

    /// Its number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Its number of rows.
    pub fn height(&self) -> usize {
        self.values.len() / self.width
    }

    /// Row after row.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// How many of its pixels are gaps.
    pub fn gaps(&self) -> usize {
        self.values.iter().filter(|value| value.is_nan()).count()
    }

    /// A pixel's height over its width.
    pub fn aspect(&self) -> f64 {
        self.aspect
    }

    /// Whether each side joins the opposite one.
    pub fn is_periodic(&self) -> bool {
        self.is_periodic
    }

    /// The same, with pixels that are so many times as high as they are wide.
    pub fn with_aspect(self, aspect: f64) -> Self {
        Self { aspect, ..self }
    }

    /// The same, with sides that do not join.
    pub fn bounded(&self) -> Self {
        Self { is_periodic: false, ..self.clone() }
    }

    /// The level that splits the values most evenly. It lies halfway between two of them, so that
    /// spins and the grey levels of an image have one too. It is 0 if there are only gaps.
    pub fn median(&self) -> f64 {
        let mut copy = self.values.clone();
        copy.retain(|value| !value.is_nan());
        if copy.is_empty() {
            return 0.0;
        }
        let half = copy.len() / 2;
        let middle = *copy.select_nth_unstable_by(half, f64::total_cmp).1;
        let mut lower = (0, f64::NEG_INFINITY);
        let mut higher = (0, f64::INFINITY);
        copy[..half]
            .iter()
            .filter(|&&value| value < middle)
            .for_each(|&value| lower = (lower.0 + 1, lower.1.max(value)));
        copy[half..]
            .iter()
            .filter(|&&value| value > middle)
            .for_each(|&value| higher = (higher.0 + 1, higher.1.min(value)));
        match (lower.0, higher.0) {
            (0, 0) => middle,
            (below, above) => middle.midpoint(if below >= above { lower.1 } else { higher.1 }),
        }
    }

    /// Its lines at a level. None enters a cell with a gap. A plateau at the level is outlined.
    pub fn lines(&self, level: f64) -> Lines<'_> {
        Lines::new(self, self.plateau(level).map_or(level, |plateau| plateau.outline))
    }

    /// The field cut into `count` by `count` equal pieces. What is left over at the edges is dropped.
    pub fn tiles(&self, count: usize) -> impl Iterator<Item = Result<Self>> {
        let (width, height) = (self.width / count, self.height() / count);
        (0..count * count).map(move |tile| {
            let rows = self.values.chunks(self.width).skip(tile / count * height).take(height);
            let values = rows.flat_map(|row| &row[tile % count * width..][..width]);
            let is_periodic = self.is_periodic && count == 1;
            Ok(Self {
                aspect: self.aspect,
                is_periodic,
                ..Self::new(width, values.copied().collect())?
            })
        })
    }
}
