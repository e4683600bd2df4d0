//! Curves in NumPy's arrays.

use super::names::{X, Y, coordinate};
use super::numeric::{self, BATCH, MOST_COLUMNS, Values};
use super::{Column, Options, Reading};
use crate::Result;
use crate::file::npy::Array;
use crate::file::{Npz, unfit};

/// Where a column's numbers are.
enum Lane<'a> {
    /// A part of the elements from the first of these on, the second apart.
    Part(&'a Array, usize, (u64, u64)),
    /// The first index of a stack of this shape, in C's order or in Fortran's.
    Curve { curves: u64, points: u64, is_fortran: bool },
}

/// A table of this many rows.
struct Table<'a> {
    rows: u64,
    columns: Vec<(String, Lane<'a>)>,
}

pub fn read(array: &Array, options: &Options) -> Result<Reading> {
    let shape: Vec<_> =
        array.shape.iter().copied().filter(|&side| side > 1 || array.len() == 2).collect();
    let is_plain = array.parts.len() == 1;
    // The columns along the last axis, or along the first.
    let along = |width: u64, is_slowest: bool, name: &dyn Fn(u64) -> String| {
        let place = |k: u64| if is_slowest { (k * array.len() / width, 1) } else { (k, width) };
        let columns = (0..width).map(|k| (name(k), Lane::Part(array, 0, place(k)))).collect();
        Table { rows: array.len() / width, columns }
    };
    let (unnamed, axis) = (|_| String::new(), |k: u64| ["x", "y", "z"][k as usize].to_owned());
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
                array.shape_in_words()
            )));
        }
    };
    table.read(options)
}

/// The arrays are the columns of one table if two are called x and y, and else each holds curves.
pub fn read_all(mut archive: Npz, options: &Options) -> Result<Reading> {
    let names = archive.names.clone();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let mut array = |index| archive.array(index).map_err(|error| archive.blame(index, error));
    let asked = match options.columns.first() {
        Some(Column::Name(x)) => names.iter().position(|name| name.to_lowercase() == *x),
        _ => None,
    };
    let named =
        || coordinate(&names, &X).first().copied().filter(|_| !coordinate(&names, &Y).is_empty());
    if let Some(x) = asked.or_else(named).filter(|_| names.len() <= 64) {
        let x = array(x)?;
        let all: Vec<_> =
            (0..names.len()).filter_map(|index| Some((names[index], array(index).ok()?))).collect();
        let alike = all.iter().filter(|(_, other)| {
            other.shape == x.shape && (other.is_fortran == x.is_fortran || x.shape.len() == 1)
        });
        let table = Table::of_parts(alike.map(|(name, array)| (*name, array)));
        return match x.shape[..] {
            [curves, points] => table.stacked(&x, curves, points),
            _ => table,
        }
        .read(options);
    }
    let mut all: Option<Reading> = None;
    for index in 0..names.len() {
        let found = archive.array(index).and_then(|array| read(&array, options));
        let found = found.map_err(|error| archive.blame(index, error))?;
        match &mut all {
            Some(all) => all.append(found)?,
            None => all = Some(found),
        }
    }
    all.ok_or_else(|| unfit("it has no arrays"))
}

impl<'a> Table<'a> {
    /// A column for each part of each array. There must be one, and all must be equally long.
    fn of_parts(arrays: impl IntoIterator<Item = (&'a str, &'a Array)>) -> Self {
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

    fn stacked(mut self, array: &Array, curves: u64, points: u64) -> Self {
        self.columns.push((
            "curve".to_owned(),
            Lane::Curve { curves, points, is_fortran: array.is_fortran },
        ));
        self
    }

    fn read(self, options: &Options) -> Result<Reading> {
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
            Ok(Values::Numbers(match self.columns[column].1 {
                Lane::Part(array, part, (first, stride)) => array.lane(
                    part,
                    (first + rows.start * stride, stride),
                    rows.end - rows.start,
                )?,
                Lane::Curve { curves, is_fortran: true, .. } => {
                    rows.map(|row| (row % curves) as f64).collect()
                }
                Lane::Curve { points, .. } => rows.map(|row| (row / points) as f64).collect(),
            }))
        })
    }
}
