//! Curves in one array, or in several that are the columns of a table.

use crate::Result;
use crate::file::npy::Array;
use crate::file::{shape_in_words, unfit};
use crate::read::names::may_be_needed;
use crate::read::numeric::{self, BATCH, MOST_COLUMNS, Values};
use crate::read::{Choice, Column, Reading, listed};

/// Where a column's numbers are.
enum Lane<'a> {
    /// A part of the elements from the first of these on, the second apart.
    Part(&'a Array, usize, (u64, u64)),
    /// The first index of a stack of this shape, in C's order or in Fortran's.
    Curve { curves: u64, points: u64, is_fortran: bool },
}

/// A table of this many rows.
pub struct Table<'a> {
    rows: u64,
    columns: Vec<(String, Lane<'a>)>,
}

pub fn read(array: &Array, options: &Choice) -> Result<Reading> {
    if let Some(name) = array.passed_over.iter().find(|name| may_be_needed(name, &options.columns))
    {
        return Err(unfit(format!(
            "its field {name:?} is text, or of a type that cannot be read: save that as numbers or, if it is \
             not needed, name the others with --columns"
        )));
    }
    let shape: Vec<_> =
        array.shape.iter().copied().filter(|&side| side > 1 || array.len() == 2).collect();
    let is_plain = array.parts.len() == 1;
    // The columns along the last axis, or along the first.
    let along = |width: u64, is_slowest: bool, name: &dyn Fn(u64) -> String| {
        let place = |k: u64| if is_slowest { (k * array.len() / width, 1) } else { (k, width) };
        let columns = (0..width).map(|k| (name(k), Lane::Part(array, 0, place(k)))).collect();
        Table { rows: array.len() / width, columns }
    };
    let unnamed = |_| String::new();
    let axis = |k: u64| ["x", "y", "z"][k as usize].to_owned();
    let table = match (&shape[..], is_plain) {
        (&[rows, width], true) if rows <= 4 && width > 4 => {
            along(rows, !array.is_fortran, &unnamed)
        }
        (&[_, width], true) if width <= MOST_COLUMNS as u64 => {
            along(width, array.is_fortran, &unnamed)
        }
        (&[curves, points, width @ 2..=3], true) => {
            along(width, array.is_fortran, &axis).stacked(array, curves, points)
        }
        (&[_], false) => Table::of_parts([("", array)]),
        (&[curves, points], false) => Table::of_parts([("", array)]).stacked(array, curves, points),
        _ => {
            return Err(unfit(format!(
                "an array of shape {} holds no curves: give (points, 2), (curves, points, 2) or complex \
                 numbers. For a field, use `slelab contours`",
                shape_in_words(&array.shape)
            )));
        }
    };
    let mut reading = table.read(options)?;
    if !array.passed_over.is_empty() {
        let names = listed(array.passed_over.iter().map(|name| format!("{name:?}")));
        reading
            .warnings
            .push(format!("fields of a type that cannot be read are left out: {names}"));
    }
    Ok(reading)
}

impl<'a> Table<'a> {
    /// A column for each part of each array. There must be one, and all must be equally long.
    pub fn of_parts(arrays: impl IntoIterator<Item = (&'a str, &'a Array)>) -> Self {
        let mut table = Self { rows: 0, columns: Vec::new() };
        for (name, array) in arrays {
            table.rows = array.len();
            for (index, part) in array.parts.iter().enumerate() {
                let name = format!("{name} {}", part.name).trim().to_owned();
                table.columns.push((name, Lane::Part(array, index, (0, 1))));
            }
        }
        table
    }

    pub fn stacked(mut self, array: &Array, curves: u64, points: u64) -> Self {
        self.columns.push((
            "curve".to_owned(),
            Lane::Curve { curves, points, is_fortran: array.is_fortran },
        ));
        self
    }

    pub fn read(self, options: &Choice) -> Result<Reading> {
        let names: Vec<_> = self.columns.iter().map(|(name, _)| name.clone()).collect();
        let mut asked = options.columns.clone();
        // A stack's curves are its own, whichever columns are chosen.
        if let (Some((_, Lane::Curve { .. })), 2) = (self.columns.last(), asked.len()) {
            asked.push(Column::Number(names.len()));
        }
        let mut done = vec![0; names.len()];
        numeric::read(&names, &asked, |column| {
            let rows = done[column]..self.rows.min(done[column] + BATCH);
            done[column] = rows.end;
            let curve = |curve: &dyn Fn(u64) -> u64| {
                Values::Numbers(rows.clone().map(|row| curve(row) as f64).collect())
            };
            Ok(match self.columns[column].1 {
                Lane::Part(array, part, (first, stride)) => {
                    let place = (first + rows.start * stride, stride);
                    let count = rows.end - rows.start;
                    match array.wholes(part, place, count)? {
                        Some(wholes) => Values::of_wholes(wholes),
                        None => Values::Numbers(array.lane(part, place, count)?),
                    }
                }
                Lane::Curve { curves, is_fortran: true, .. } => curve(&|row| row % curves),
                Lane::Curve { points, .. } => curve(&|row| row / points),
            })
        })
    }
}
