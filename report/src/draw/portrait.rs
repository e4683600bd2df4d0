//! The small picture of a model with which a report opens.

use slelab_models::{Curve, Geometry, Maker, SOURCES};

use super::{Colour, Format, picture};
use crate::Error;

/// One curve of a model, with its name in words.
#[derive(Clone, Debug)]
pub struct Portrait {
    pub(crate) caption: String,
    pub(crate) svg: String,
}

impl Portrait {
    /// `model` is the value of that key, or the name of a user's program.
    pub fn new(model: &str, curve: &Curve, geometry: &Geometry) -> Result<Self, Error> {
        let own =
            SOURCES.iter().find(|kind| kind.name == model && geometry.maker != Maker::Program);
        let caption = own.map_or_else(|| model.to_owned(), |kind| (kind.title)(geometry));
        let svg = picture(curve, geometry, "", Colour::Plain, 1, Format::Svg)?;
        Ok(Self { caption, svg: String::from_utf8_lossy(&svg).into_owned() })
    }
}
