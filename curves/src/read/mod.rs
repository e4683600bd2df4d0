//! Reading curves from text. What is ambiguous is refused, with its cause.
//!
//! Bytes become [`lines`]. The first thousand rows are the [`head`], which shows the delimiter, the
//! header and the [`columns`]. From then on [`rows`] holds every line to that form.

mod columns;
mod fields;
mod head;
mod ids;
mod lines;
mod names;
mod number;
mod rows;

use std::io::Read;

use self::fields::excerpt;
use self::head::Head;
pub use self::names::Column;
pub use self::number::Decimal;
use self::rows::Rows;
use crate::{Curves, Result};

/// What the user says of a file, where it cannot speak for itself.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Those of x, y and perhaps the curve's id. If empty, they are found from the file.
    pub columns: Vec<Column>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
}

/// What a file holds.
#[derive(Debug)]
pub struct Reading {
    /// Its curves, of which at least one has a step.
    pub curves: Curves,
    /// Which columns were read, in words.
    pub columns: String,
    /// Signs that it was meant otherwise, a sentence for each.
    pub warnings: Vec<String>,
}

/// Reads a point from each row. Curves are told apart by a column of ids or, without one, by blank
/// lines.
pub fn read(source: &mut dyn Read, options: &Options) -> Result<Reading> {
    let (mut head, mut rows) = (Head::default(), None::<Rows>);
    lines::each(source, |line, text| {
        if let Some(rows) = &mut rows {
            rows.take(line, text)?;
        } else if head.push(line, text) {
            rows = Some(Rows::start(&std::mem::take(&mut head), options)?);
        }
        Ok(())
    })?;
    rows.map_or_else(|| Rows::start(&head, options), Ok)?.finish()
}
