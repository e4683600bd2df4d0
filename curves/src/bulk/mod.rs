//! The sums by which κ is found in the bulk: a row for each field or curve.

mod contrast;
mod curves;
mod field;
mod likeness;
mod terrain;

pub use self::curves::{Ruling, are_closed, closed, each_curve};
pub use self::field::of_field;
pub use self::likeness::Likeness;
pub(crate) use self::terrain::Terrain;

use slelab_models::Point;

/// The rows of a specimen's blocks. Its own row is their sum.
pub type Blocks = Vec<Vec<f64>>;

/// What is measured of one field or curve.
#[derive(Debug, Default)]
pub struct Measured {
    /// None if it is too small for any disc.
    pub blocks: Blocks,
    /// If they are wanted: the lines from which some arm was unzipped.
    pub lines: Vec<Vec<Point>>,
}
