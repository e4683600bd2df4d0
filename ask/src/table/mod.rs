//! Writing a table of numbers as it is made, in any of the formats.

mod npy;
mod parquet;
mod samples;
mod text;

use std::io::IsTerminal;
use std::path::Path;

use anyhow::Result;

pub use self::samples::Samples;
use crate::failure::wrong;
use crate::output::{Sink, has_extension};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Csv,
    Json,
    Parquet,
    Npy,
}

pub struct Column {
    /// It needs no quoting, in CSV or in JSON.
    pub name: String,
    pub is_whole: bool,
}

/// Takes rows of numbers, any of which may be absent. Every count is below 2⁵³, and so exact.
pub trait Writer: Send {
    fn row(&mut self, cells: &[Option<f64>]) -> Result<()>;
    fn finish(self: Box<Self>) -> Result<()>;

    /// The batch must be of its own format.
    fn batch(&mut self, batch: &Batch) -> Result<()> {
        let mut row = Vec::new();
        batch.cells.chunks(batch.width).try_for_each(|cells| {
            row.clear();
            row.extend(cells.iter().copied().map(Some));
            self.row(&row)
        })
    }
}

/// Rows with no number absent. Any thread may get them ready to be written.
pub struct Batch {
    format: Format,
    width: usize,
    rows: u64,
    /// In CSV and .npy, what is to be written.
    bytes: Vec<u8>,
    /// In the other formats.
    cells: Vec<f64>,
}

impl Batch {
    /// With room for about so many rows.
    pub fn new(format: Format, width: usize, rows: usize) -> Self {
        let cell_bytes = if format == Format::Csv { 16 } else { 8 };
        Self {
            format,
            width,
            rows: 0,
            bytes: Vec::with_capacity(cell_bytes * width * rows),
            cells: Vec::new(),
        }
    }

    #[inline]
    pub fn push(&mut self, cells: &[f64]) -> Result<()> {
        self.rows += 1;
        match self.format {
            Format::Csv => text::write_line(&mut self.bytes, cells.iter().copied().map(Some))?,
            Format::Npy => cells.iter().for_each(|cell| self.bytes.extend(cell.to_le_bytes())),
            Format::Json | Format::Parquet => self.cells.extend(cells),
        }
        Ok(())
    }
}

impl Format {
    /// That of a file's extension, or else CSV.
    pub fn or_csv(path: Option<&Path>) -> Self {
        let named = [("json", Self::Json), ("parquet", Self::Parquet), ("npy", Self::Npy)];
        named
            .into_iter()
            .find(|(name, _)| has_extension(path, name))
            .map_or(Self::Csv, |(_, format)| format)
    }

    /// The same, but an extension that promises another format is refused.
    pub fn of_path(path: Option<&Path>) -> Result<Self> {
        if ["gz", "npz", "h5", "hdf5", "xlsx", "mat", "zip", "svg", "png"]
            .iter()
            .any(|name| has_extension(path, name))
        {
            return Err(wrong("the file to write must end in .csv, .npy or .parquet"));
        }
        Ok(Self::or_csv(path))
    }
}

impl Column {
    pub fn real(name: &str) -> Self {
        Self { name: name.to_owned(), is_whole: false }
    }

    pub fn whole(name: &str) -> Self {
        Self { name: name.to_owned(), is_whole: true }
    }
}

/// Starts a table in a file, or on standard output.
pub fn open(path: Option<&Path>, format: Format, columns: Vec<Column>) -> Result<Box<dyn Writer>> {
    if format == Format::Parquet && path.is_none() && std::io::stdout().is_terminal() {
        return Err(wrong("Parquet is not for a terminal: give --out FILE"));
    }
    start(Sink::open(path)?, format, columns)
}

pub fn start(sink: Sink, format: Format, columns: Vec<Column>) -> Result<Box<dyn Writer>> {
    Ok(match format {
        Format::Csv => Box::new(text::Csv::start(sink, &columns)?),
        Format::Json => Box::new(text::Json::start(sink, columns)?),
        Format::Parquet => Box::new(parquet::Parquet::start(sink, columns)?),
        Format::Npy => Box::new(npy::Npy::start(sink, columns.len())?),
    })
}
