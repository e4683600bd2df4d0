//! Writing the lines that were used.

use std::path::Path;

use anyhow::Result;
use slelab_models::Point;

use crate::failure::wrong;
use crate::table::{self, Column, Format, Writer};

/// A table with the columns curve, x and y, and for fields also field and level.
pub struct SavedLines {
    writer: Box<dyn Writer>,
    count: f64,
}

impl SavedLines {
    pub fn open(path: Option<&Path>, are_of_fields: bool) -> Result<Option<Self>> {
        let Some(path) = path else { return Ok(None) };
        if path == Path::new("-") {
            return Err(wrong("--save-lines takes a file, as the results go to standard output"));
        }
        let mut columns = vec![Column::whole("curve"), Column::real("x"), Column::real("y")];
        if are_of_fields {
            columns.extend([Column::whole("field"), Column::real("level")]);
        }
        let writer = table::open(Some(path), Format::of_path(Some(path))?, columns)?;
        Ok(Some(Self { writer, count: 0.0 }))
    }

    /// The next line of a field, which has this number and this level.
    pub fn add(&mut self, line: &[Point], field: usize, level: f64) -> Result<()> {
        let number = self.count;
        self.count += 1.0;
        line.iter().try_for_each(|point| {
            self.writer.row(&[number, point.x, point.y, field as f64, level].map(Some))
        })
    }

    /// The user's next curve, which keeps its number. It is not written if it has no points.
    pub fn add_curve(&mut self, curve: &[Point]) -> Result<()> {
        let number = self.count;
        self.count += 1.0;
        curve.iter().try_for_each(|point| self.writer.row(&[number, point.x, point.y].map(Some)))
    }

    pub fn finish(lines: Option<Self>) -> Result<()> {
        lines.map_or(Ok(()), |lines| lines.writer.finish())
    }
}
