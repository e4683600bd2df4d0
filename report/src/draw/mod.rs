//! Pictures of curves.
//!
//! ```
//! use slelab_models::{Curve, Geometry, Point};
//! use slelab_report::draw::{self, Colour, Format};
//!
//! let curve = Curve { points: vec![Point::ORIGIN, Point::new(0.6, 0.8)], capacity: None };
//! let geometry = Geometry::of_data(1.25, 0.01).within(1.0);
//! let svg = draw::picture(&curve, &geometry, "a slit", Colour::Fvar, 4, Format::Svg)?;
//! assert!(svg.starts_with(b"<svg"));
//! # Ok::<(), slelab_report::Error>(())
//! ```

mod bounds;
mod field;
mod pieces;
mod portrait;
mod raster;
mod scene;
mod tiles;

use slelab_models::field::Field;
use slelab_models::{Curve, Geometry};

pub use self::field::FieldPicture;
pub use self::portrait::Portrait;
use self::scene::Scene;
use crate::Error;
#[allow(deprecated)]
pub use crate::released::curve;

/// The most pieces that a curve is cut into.
pub const MOST_PIECES: u32 = 500;

/// How a curve is coloured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    /// In one colour.
    Plain,
    /// In pieces of equal Loewner time. Only SLE curves know theirs.
    Capacity,
    /// In pieces of equal fractal variation.
    Fvar,
    /// Twice, side by side: by capacity and by fractal variation.
    Both,
}

/// The kind of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Lines, without detail below a pixel.
    Svg,
    /// Pixels, at twice the size of the SVG.
    Png,
}

/// A picture of a curve in its domain.
pub fn picture(
    curve: &Curve,
    geometry: &Geometry,
    title: &str,
    colour: Colour,
    pieces: u32,
    format: Format,
) -> Result<Vec<u8>, Error> {
    let points = &curve.points;
    if points.is_empty() || !points.iter().all(|point| point.norm_squared().is_finite()) {
        return Err(Error::Unfit("the curve has no points, or one that is not finite".into()));
    }
    if colour != Colour::Plain && !(1..=MOST_PIECES).contains(&pieces) {
        return Err(Error::Unfit(format!("the number of pieces must be from 1 to {MOST_PIECES}")));
    }
    let mut views = Vec::new();
    if matches!(colour, Colour::Capacity | Colour::Both) {
        views.push(("equal pieces by capacity", pieces::by_capacity(curve, pieces)?));
    }
    if matches!(colour, Colour::Fvar | Colour::Both) {
        views.push((
            "equal pieces by fractal variation",
            pieces::by_fvar(points, geometry.resolution(), pieces),
        ));
    }
    if colour == Colour::Plain {
        views.push(("", Vec::new()));
    }
    file(&Scene::new(points, geometry, title, &views), format)
}

/// A picture of a field's values.
#[doc(hidden)]
pub fn of_field(field: &Field, title: &str, format: Format) -> Result<Vec<u8>, Error> {
    file(&Scene::of_field(field, title), format)
}

fn file(scene: &Scene, format: Format) -> Result<Vec<u8>, Error> {
    match format {
        Format::Svg => scene.svg().map(String::into_bytes),
        Format::Png => raster::png(scene),
    }
}
