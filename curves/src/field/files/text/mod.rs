//! Fields as text: a matrix, frames of them, a table of pixels, or a grid under a header of sizes.

mod headed;
mod matrix;
mod rows;
mod top;

use std::io::Read;

use self::headed::Headed;
use self::rows::Rows;
use super::{Sink, table};
use crate::Result;
use crate::file::unfit;
use crate::read::text::lines;

/// The most bytes in a row.
const LONGEST_LINE: usize = 1 << 24;

/// Gives the name of the format.
pub fn read(source: &mut dyn Read, sink: &mut Sink<'_>) -> Result<&'static str> {
    let mut headed = None;
    let mut rows = Rows::new(sink.choice);
    let mut has_begun = false;
    lines::each(source, LONGEST_LINE, |line, text| {
        if !has_begun && !text.trim().is_empty() {
            has_begun = true;
            headed = Headed::of_first_line(text, sink.choice.decimal);
        }
        match &mut headed {
            Some(headed) => headed.take(line, text),
            None => rows.take(line, text),
        }
    })?;
    match headed {
        Some(_) if sink.choice.names_columns() => {
            Err(unfit("it is a grid, and no table: leave out --columns"))
        }
        Some(headed) => headed.finish(sink),
        None => {
            let mut written = rows.finish()?;
            if !table::try_to_read(&mut written.sheet, sink)? {
                matrix::read(written, sink)?;
            }
            Ok("text")
        }
    }
}
