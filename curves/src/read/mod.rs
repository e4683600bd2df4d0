//! Reading curves from files. What is ambiguous is refused with its cause, and what is decided is said.
//!
//! A file of any kind is a table. Its first rows show the [`columns`] of x and y, and those that may
//! be ids or give the order. All rows go to a [`spool`]. Only then is it decided how they [`join`]
//! into curves, as that depends on how the columns behave throughout.

mod arrays;
mod columns;
mod join;
pub(crate) mod names;
mod numeric;
pub(crate) mod parquet;
mod shapes;
mod spool;
pub(crate) mod text;

use std::io::Read;

pub(crate) use self::join::Sorter;
pub use self::names::Column;
pub use self::text::Decimal;
use crate::file::{self, Input, Opened, unfit};
use crate::{Curves, Result};

/// What the user says of a file, where it cannot speak for itself.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Those of x and y, and perhaps of the curve's id and of the points' order. If empty, they are found from the file.
    pub columns: Vec<Column>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
}

/// All that the user can say of a file of curves or of fields.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Choice {
    /// As in [`Options`]. For fields: those of x, y and the value, or `none` for a plain matrix.
    pub columns: Vec<Column>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// The names of the arrays to read, in which `*` stands for anything.
    pub arrays: Vec<String>,
    /// Of a field, from 1.
    pub band: Option<usize>,
    /// The axis along which fields lie, from 0, or from −1 backwards.
    pub stack_axis: Option<i64>,
}

impl Choice {
    /// Whether it says which columns a table of pixels has.
    pub(crate) fn names_columns(&self) -> bool {
        !self.columns.is_empty() && self.columns != [Column::Name("none".to_owned())]
    }
}

/// What a file holds.
#[derive(Debug)]
pub struct Reading {
    /// Its curves, of which at least one has a step.
    pub curves: Curves,
    /// What was read, ignored and reordered, in words.
    pub columns: String,
    /// Signs that it was meant otherwise, a sentence for each.
    pub warnings: Vec<String>,
}

impl Reading {
    /// Adds these curves to `all`, after those of any earlier files.
    pub fn add_to(self, all: &mut Option<Self>) -> Result<()> {
        match all {
            Some(all) => all.append(self)?,
            None => *all = Some(self),
        }
        Ok(())
    }

    fn append(&mut self, other: Self) -> Result<()> {
        self.curves.append(&other.curves)?;
        if !self.columns.contains(&other.columns) && self.columns.len() < 1000 {
            self.columns += &format!(". Elsewhere {}", other.columns);
        }
        let new: Vec<_> =
            other.warnings.into_iter().filter(|new| !self.warnings.contains(new)).collect();
        self.warnings
            .extend(new.into_iter().take(MOST_WARNINGS.saturating_sub(self.warnings.len())));
        Ok(())
    }
}

/// Of several files together.
const MOST_WARNINGS: usize = 20;

/// Reads a table as text or Parquet, arrays of NumPy, HDF5, NetCDF or MATLAB, GeoJSON, well-known
/// text, or the outlines of ImageJ or Cellpose. Any may be packed by gzip.
pub fn read(source: &mut dyn Read, options: &Options) -> Result<Reading> {
    let Options { columns, decimal } = options.clone();
    read_as(Input::Stream(source), &Choice { columns, decimal, ..Choice::default() })
}

/// The same with all that the user can choose.
#[doc(hidden)]
pub fn read_as(input: Input<'_>, choice: &Choice) -> Result<Reading> {
    match file::open(input)? {
        Opened::Numpy(arrays) => arrays::of_numpy(arrays, choice),
        Opened::Archive(archive) => arrays::of_archive(archive, choice),
        Opened::Png(_) | Opened::Tiff(_) | Opened::Jpeg(_) | Opened::Surfer(_) => Err(unfit(
            "it is an image, which is a field: take its level lines with `slelab contours`",
        )),
        _ if !choice.arrays.is_empty() => Err(unfit("it has no named arrays: leave out --array")),
        Opened::Text(start, mut source) => match shapes::reader_of(&start, choice)? {
            Some(read) => read(&mut source),
            None => text::read(&mut source, choice),
        },
        Opened::Parquet(file) => file::guarded(|| parquet::read(&file, choice)),
        Opened::Outlines(outlines) => shapes::imagej::read(outlines),
    }
}

/// The first few of some names, for a message.
pub(crate) fn listed(names: impl IntoIterator<Item = String>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<_> = names.by_ref().take(12).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// A field or a line, cut to a length that suits a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
