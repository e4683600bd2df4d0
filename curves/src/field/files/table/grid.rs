//! The grid that two columns of a table span, and the frames that its rows fill.

use super::Sheet;
use super::axis::Axis;
use super::sheet::Cells;
use crate::Result;
use crate::field::{MOST_PIXELS, check_size};
use crate::file::unfit;
use crate::read::Sorter;

/// A frame has a row for at least one pixel in this many.
const SPARSEST: u64 = 10;

pub struct Grid {
    pub x: Axis,
    pub y: Axis,
}

/// How rows belong to frames.
#[derive(Clone, Copy)]
pub enum Frames {
    /// So many rows make each, one after another.
    InTurn(u64),
    /// A column tells them apart.
    By(usize),
}

impl Grid {
    /// None if the points are scattered.
    pub fn of(sheet: &Sheet, [x, y]: [usize; 2]) -> Result<Option<Self>> {
        let Some(x) = Axis::of(sheet, x)? else { return Ok(None) };
        let grid = Axis::of(sheet, y)?.map(|y| Self { x, y });
        let grid = grid.filter(|grid| grid.is_filled_by(sheet.rows()));
        if let Some(grid) = grid.as_ref().filter(|grid| grid.pixels() > MOST_PIXELS) {
            check_size(grid.x.len() as u64, grid.y.len() as u64)?;
        }
        Ok(grid)
    }

    pub fn pixels(&self) -> u64 {
        self.x.len() as u64 * self.y.len() as u64
    }

    fn is_filled_by(&self, rows: u64) -> bool {
        SPARSEST * rows >= self.pixels() && rows >= 2 * self.x.len().max(self.y.len()) as u64
    }

    #[inline]
    fn pixel(&self, cells: &mut Cells<'_>, row: u64) -> Result<usize> {
        let x = self.x.index(cells.get(row, self.x.column)?);
        Ok(self.y.index(cells.get(row, self.y.column)?) * self.x.len() + x)
    }

    /// The first row whose pixel an earlier one has, if there is one.
    pub fn first_repeat(&self, sheet: &Sheet) -> Result<Option<u64>> {
        let mut cells = sheet.cells();
        let mut seen = vec![false; self.pixels() as usize];
        for row in 0..sheet.rows() {
            if std::mem::replace(&mut seen[self.pixel(&mut cells, row)?], true) {
                return Ok(Some(row));
            }
        }
        Ok(None)
    }

    /// The rows of a frame, if whole frames follow each other.
    pub fn in_turn(&self, sheet: &Sheet) -> Result<Option<u64>> {
        let Some(length) = self.first_repeat(sheet)? else { return Ok(Some(sheet.rows())) };
        if !sheet.rows().is_multiple_of(length) || !self.is_filled_by(length) {
            return Ok(None);
        }
        let mut cells = sheet.cells();
        let mut last_frame = vec![u32::MAX; self.pixels() as usize];
        for row in length..sheet.rows() {
            let frame = (row / length) as u32;
            if std::mem::replace(&mut last_frame[self.pixel(&mut cells, row)?], frame) == frame {
                return Ok(None);
            }
        }
        Ok(Some(length))
    }

    /// Visits each frame's values, and the number of its pixels that have no row.
    pub fn each(
        &self,
        sheet: &Sheet,
        frames: Frames,
        value: impl Fn(&mut Cells<'_>, u64) -> Result<f64>,
        mut visit: impl FnMut(Vec<f64>, u64) -> Result<()>,
    ) -> Result<()> {
        let empty = || vec![f64::NAN; self.pixels() as usize];
        let mut cells = sheet.cells();
        let column = match frames {
            Frames::By(column) => column,
            Frames::InTurn(length) => {
                return (0..sheet.rows()).step_by(length as usize).try_for_each(|first| {
                    let mut frame = empty();
                    for row in first..first + length {
                        frame[self.pixel(&mut cells, row)?] = value(&mut cells, row)?;
                    }
                    visit(frame, self.pixels() - length)
                });
            }
        };
        let mut sorter = Sorter::default();
        for row in 0..sheet.rows() {
            // As whole numbers, these bits rise with the time.
            let time = (cells.get(row, column)? + 0.0).to_bits();
            let time = if time >> 63 == 0 { time | 1 << 63 } else { !time };
            let pixel = self.pixel(&mut cells, row)? as u64;
            sorter.push([time, pixel, row, value(&mut cells, row)?.to_bits(), 0, 0])?;
        }
        let mut frame = empty();
        let mut absent = self.pixels();
        let mut last = None;
        sorter.finish(|[time, pixel, row, value, ..]| {
            match last.replace((time, pixel)) {
                Some(before) if before == (time, pixel) => return Err(self.repeated(sheet, row)),
                Some((before, _)) if before != time => {
                    visit(
                        std::mem::replace(&mut frame, empty()),
                        std::mem::replace(&mut absent, self.pixels()),
                    )?;
                }
                _ => {}
            }
            frame[pixel as usize] = f64::from_bits(value);
            absent -= 1;
            Ok(())
        })?;
        visit(frame, absent)
    }

    /// The refusal of a row whose pixel an earlier one has.
    pub fn repeated(&self, sheet: &Sheet, row: u64) -> crate::Error {
        let [x, y] =
            [&self.x, &self.y].map(|axis| sheet.cells().get(row, axis.column).unwrap_or(f64::NAN));
        unfit(format!(
            "the pixel at ({x}, {y}) comes again in row {} of the table, and no column tells frames apart: \
             give each pixel one row in each frame",
            row + 1
        ))
    }
}
