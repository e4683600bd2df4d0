//! Rows of numbers, in a temporary file, before it is known what they mean.

use crate::file::{MOST_BYTES, too_large, unfit};
use crate::read::excerpt;
use crate::tape::{Reader, Tape};
use crate::{Error, Result};

pub struct Sheet {
    /// One for each column, and empty if it has none.
    pub names: Vec<String>,
    /// For each column, its first cell that is no number. That is an error only if the column is used.
    pub faults: Vec<Option<Error>>,
    /// The numbers that each row takes, which may be more than it has columns.
    stride: u64,
    tape: Tape,
}

impl Sheet {
    pub fn new(names: Vec<String>) -> Self {
        let faults = names.iter().map(|_| None).collect();
        Self { stride: names.len() as u64, names, faults, tape: Tape::default() }
    }

    pub fn width(&self) -> usize {
        self.names.len()
    }

    pub fn rows(&self) -> u64 {
        self.tape.len() / self.stride
    }

    #[inline]
    pub fn push(&mut self, value: f64) -> Result<()> {
        if self.tape.len() > MOST_BYTES / 8 {
            return Err(unfit(too_large()));
        }
        self.tape.push(value)
    }

    /// Adds some rows, given as a piece of each column.
    pub fn push_columns(&mut self, columns: &[Vec<f64>]) -> Result<()> {
        if columns.iter().any(|column| column.len() != columns[0].len()) {
            return Err(unfit("its columns are not equally long"));
        }
        (0..columns[0].len())
            .try_for_each(|row| columns.iter().try_for_each(|column| self.push(column[row])))
    }

    pub fn cells(&self) -> Cells<'_> {
        Cells { reader: self.tape.reader(), stride: self.stride }
    }

    pub fn label(&self, column: usize) -> String {
        match self.names[column].as_str() {
            "" => format!("column {}", column + 1),
            name => excerpt(name),
        }
    }

    /// Refuses a column of coordinates that lacks one.
    pub fn check_finite(&self, column: usize) -> Result<()> {
        let mut cells = self.cells();
        for row in 0..self.rows() {
            if !cells.get(row, column)?.is_finite() {
                return Err(unfit(format!(
                    "row {} of the table has no finite number for {}",
                    row + 1,
                    self.label(column)
                )));
            }
        }
        Ok(())
    }

    /// Refuses a column that is to be used, if it has text.
    pub fn check(&mut self, column: usize) -> Result<()> {
        self.faults[column].take().map_or(Ok(()), Err)
    }
}

/// Reads a sheet, and fastest from the top down.
pub struct Cells<'a> {
    reader: Reader<'a>,
    stride: u64,
}

impl Cells<'_> {
    #[inline]
    pub fn get(&mut self, row: u64, column: usize) -> Result<f64> {
        self.reader.get(row * self.stride + column as u64)
    }
}
