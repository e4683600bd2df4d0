//! Two-dimensional fields, and their level lines.
//!
//! A field's value in row y and column x stands at the point (x, y). NaN is a gap.
//!
//! ```
//! use slelab_curves::field::Field;
//!
//! let field = Field::new(2, vec![0.0, 4.0, 0.0, 4.0])?;
//! let mut lines = Vec::new();
//! field.lines(1.0).each(|line| Ok::<_, ()>(lines.push(line.to_vec()))).unwrap();
//! assert!(lines.len() == 1 && lines[0].iter().all(|point| point.x == 0.25));
//! # Ok::<(), slelab_curves::Error>(())
//! ```

mod chords;
mod files;

use std::ops::Deref;

use slelab_models::Point;
use slelab_models::field as plain;
pub use slelab_models::field::Treatment;

pub use self::chords::{Chord, Sample};
pub use self::files::read;
#[doc(hidden)]
pub use self::files::{Layout, Notes, read_as};
use crate::Result;
use crate::file::unfit;

/// The most values in a field.
pub const MOST_PIXELS: u64 = plain::MOST_PIXELS;

/// A matrix of finite numbers and gaps, at least 2 by 2.
#[derive(Clone, Debug, PartialEq)]
pub struct Field(plain::Field);

/// A field's lines at one level.
pub struct Lines<'a>(plain::Lines<'a>);

/// Refuses a size before any room is taken for it.
pub fn check_size(width: u64, height: u64) -> Result<()> {
    plain::check_size(width, height).map_err(unfit)
}

impl Field {
    /// From its values, row after row.
    pub fn new(width: usize, values: Vec<f64>) -> Result<Self> {
        plain::Field::new(width, values).map(Self).map_err(unfit)
    }

    /// The field as the user means it. It fails if the field belies that.
    pub fn treated(self, treatment: &Treatment) -> Result<Self> {
        self.0.treated(treatment).map(Self).map_err(unfit)
    }

    /// Its number of columns.
    pub fn width(&self) -> usize {
        self.0.width()
    }

    /// Its number of rows.
    pub fn height(&self) -> usize {
        self.0.height()
    }

    /// Row after row.
    pub fn values(&self) -> &[f64] {
        self.0.values()
    }

    /// The level that splits the values most evenly, halfway between two of them.
    pub fn median(&self) -> f64 {
        self.0.median()
    }

    /// Its lines at a level. None enters a cell with a gap. A plateau at the level is outlined.
    pub fn lines(&self, level: f64) -> Lines<'_> {
        Lines(self.0.lines(level))
    }

    /// The field cut into `count` by `count` equal pieces. What is left over at the edges is dropped.
    pub fn tiles(&self, count: usize) -> impl Iterator<Item = Result<Self>> {
        self.0.tiles(count).map(|tile| tile.map(Self).map_err(unfit))
    }
}

#[doc(hidden)]
impl Deref for Field {
    type Target = plain::Field;

    fn deref(&self) -> &plain::Field {
        &self.0
    }
}

impl Lines<'_> {
    /// Visits each line. Those that end on the field's border or at a gap come first, and the
    /// others are closed: their last point is their first. In a periodic field it may be an image
    /// of their first.
    pub fn each<E>(
        self,
        visit: impl FnMut(&[Point]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        self.0.each(visit)
    }
}
