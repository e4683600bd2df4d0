//! Tables as text.
//!
//! Bytes become [`lines`]. The first thousand rows are the [`head`], which shows the [`notation`],
//! the delimiter and the header. From then on [`rows`] holds every line to that form.

pub(crate) mod fields;
pub(crate) mod head;
pub(crate) mod lines;
pub(crate) mod marks;
mod notation;
pub(crate) mod number;
mod rows;
pub(crate) mod timer;
mod titles;

use std::io::Read;

use self::head::Head;
pub use self::number::Decimal;
use self::rows::Rows;
use super::{Choice, Reading};
use crate::Result;

pub(super) fn read(source: &mut dyn Read, options: &Choice) -> Result<Reading> {
    let mut head = Head::default();
    let mut rows = None::<Rows>;
    lines::each(source, 1 << 16, |line, text| {
        if let Some(rows) = &mut rows {
            rows.take(line, text)?;
        } else if head.push(line, text) {
            rows = Some(Rows::start(std::mem::take(&mut head), options)?);
        }
        Ok(())
    })?;
    rows.map_or_else(|| Rows::start(head, options), Ok)?.finish()
}
