//! Curves in files of arrays.

mod pairs;
mod table;

use self::pairs::Set;
use self::table::Table;
use super::names::{X, Y, called, coordinate, may_be_needed};
use super::{Choice, Column, Reading, listed};
use crate::archive::{self, Archive, Entry};
use crate::file::npy::Array;
use crate::file::{Arrays, Bytes, Kind, about_array, bytes_of, unfit};
use crate::{Error, Result};

/// The numbers that are copied at a time.
const BATCH: u64 = 1 << 18;
const MOST_EXACT: f64 = (1u64 << 53) as f64;

/// Arrays by name, which are opened one at a time.
struct Shelf<'a> {
    names: Vec<String>,
    /// The place in its file of each.
    places: Vec<usize>,
    open: &'a mut dyn FnMut(usize) -> Result<Array>,
}

pub fn of_numpy(mut arrays: Arrays, choice: &Choice) -> Result<Reading> {
    let names = arrays.names.clone();
    let warning = arrays.warning.take();
    let places = chosen(&names, choice)?.unwrap_or_else(|| (0..names.len()).collect());
    let mut reading = read(&names, places, &mut |place| arrays.array(place), choice)?;
    reading.warnings.extend(warning);
    Ok(reading)
}

pub fn of_archive(mut archive: Archive, choice: &Choice) -> Result<Reading> {
    let names: Vec<_> = archive.entries.iter().map(|entry| entry.name.clone()).collect();
    let places = chosen(&names, choice)?.unwrap_or_else(|| {
        let is_list = |&place: &usize| !archive.entries[place].long_axes().is_empty();
        let is_needed = |&place: &usize| {
            archive.entries[place].fault.is_none() || may_be_needed(&names[place], &choice.columns)
        };
        archive::in_order((0..names.len()).filter(is_list).filter(is_needed).collect(), |place| {
            &names[place]
        })
    });
    let are_chosen = !choice.arrays.is_empty();
    let own: Vec<_> = places.iter().map(|&place| names[place].as_str()).collect();
    let has_pairs = x_among(&own, choice).is_some() || !pairs::sets(&own).is_empty();
    if !are_chosen && !has_pairs && !archive::differ_in_digits(&own) {
        return Err(undecided(&own));
    }
    let mut rounded = None;
    let mut reading =
        read(&names, places, &mut |place| copy(&mut archive, place, &mut rounded), choice)?;
    reading.warnings.extend(rounded.map(|place| {
        format!(
            "array {:?} has whole numbers above 2⁵³, which are rounded: as ids they may merge curves",
            names[place]
        )
    }));
    Ok(reading)
}

fn undecided(names: &[&str]) -> Error {
    let all = listed(names.iter().map(|name| format!("{name:?}")));
    unfit(format!(
        "each of {all} may hold the curves: choose with --array NAME, in which * stands for anything"
    ))
}

fn chosen(names: &[String], choice: &Choice) -> Result<Option<Vec<usize>>> {
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    (!choice.arrays.is_empty()).then(|| archive::chosen(&names, &choice.arrays)).transpose()
}

/// An array's values in a temporary file, without its axes of length 1. `rounded` is set to its
/// place if that loses digits.
fn copy(archive: &mut Archive, place: usize, rounded: &mut Option<usize>) -> Result<Array> {
    let (volume, conventions) = archive.open(place)?;
    let entry @ Entry { shape, .. } = &archive.entries[place];
    bytes_of(shape, size_of::<f64>() as u64)?;
    let grain = volume.grain();
    // Whole lines along the later axes are read, and pieces along this one.
    let inner = |axis: usize| shape[axis + 1..].iter().product::<u64>();
    let axis = (0..shape.len())
        .find(|&axis| inner(axis) <= BATCH)
        .ok_or_else(|| unfit("it is one number"))?;
    let step =
        (BATCH / inner(axis) / grain[axis] * grain[axis]).max(BATCH / inner(axis) / 2).max(1);
    let mut done = 0;
    let file = Bytes::of_pieces(|| {
        if done == shape[0] * inner(0) {
            return Ok(Vec::new());
        }
        let corner: Vec<_> =
            (0..shape.len()).map(|each| done / inner(each) % shape[each]).collect();
        let mut sides = shape.clone();
        sides[..axis].fill(1);
        sides[axis] = step.min(shape[axis] - corner[axis]);
        let mut values = volume.read(&corner, &sides)?;
        conventions.apply(&mut values);
        if volume.scalar().kind != Kind::Float
            && values.iter().any(|value| value.abs() > MOST_EXACT)
        {
            *rounded = Some(place);
        }
        done += values.len() as u64;
        Ok(values.into_iter().flat_map(f64::to_le_bytes).collect())
    })?;
    let sides = entry.long_axes().into_iter().map(|axis| shape[axis]);
    Ok(Array::of_doubles(file, sides.collect(), entry.is_reversed))
}

/// The array of x, if the arrays are the columns of one table.
fn x_among(names: &[&str], choice: &Choice) -> Option<usize> {
    let asked = match choice.columns.first() {
        Some(Column::Name(x)) => names.iter().position(|name| name.to_lowercase() == *x),
        _ => None,
    };
    let named =
        || coordinate(names, &X).first().copied().filter(|_| !coordinate(names, &Y).is_empty());
    asked.or_else(named).filter(|_| (2..=64).contains(&names.len()))
}

/// Arrays that go with an x and a y are the columns of a table, and else each holds curves.
fn read(
    all: &[String],
    places: Vec<usize>,
    open: &mut dyn FnMut(usize) -> Result<Array>,
    choice: &Choice,
) -> Result<Reading> {
    let mut is_taken = vec![false; all.len()];
    places.iter().for_each(|&place| is_taken[place] = true);
    let mut shelf =
        Shelf { names: places.iter().map(|&place| all[place].clone()).collect(), places, open };
    let names: Vec<_> = shelf.names.iter().map(String::as_str).collect();
    let sets = pairs::sets(&names);
    let is_named =
        |column: &Column| matches!(column, Column::Name(name) if !called(&names, name).is_empty());
    let mut reading = match x_among(&names, choice) {
        _ if !sets.is_empty() && !choice.columns.first().is_some_and(is_named) => {
            is_taken.fill(false);
            let members = sets.iter().flat_map(|set| &set.members);
            members.for_each(|member| is_taken[shelf.places[member.0]] = true);
            shelf.read_sets(&sets, choice)?
        }
        Some(x) => shelf.read_columns(x, choice)?,
        None => shelf.read_each(choice)?,
    };
    if is_taken.contains(&false) {
        let others = all.iter().zip(is_taken).filter(|(_, is_taken)| !is_taken);
        reading.columns +=
            &format!("; not taken: {}", listed(others.map(|(name, _)| format!("{name:?}"))));
    }
    Ok(reading)
}

impl Shelf<'_> {
    fn array(&mut self, index: usize) -> Result<Array> {
        (self.open)(self.places[index])
    }

    fn read_each(&mut self, choice: &Choice) -> Result<Reading> {
        let mut all = None;
        for index in 0..self.names.len() {
            let found = self.array(index).and_then(|array| table::read(&array, choice));
            found.map_err(|error| about_array(&self.names[index], error))?.add_to(&mut all)?;
        }
        all.ok_or_else(|| unfit("it has no arrays of points"))
    }

    fn read_sets(&mut self, sets: &[Set], choice: &Choice) -> Result<Reading> {
        if choice.arrays.is_empty() && !pairs::are_alike(sets) {
            return Err(undecided(&sets.iter().map(|set| &*set.title).collect::<Vec<_>>()));
        }
        let mut all = None;
        for Set { title, members } in sets {
            let (places, names): (_, Vec<_>) =
                members.iter().map(|(index, name)| (self.places[*index], name.clone())).unzip();
            let x = x_among(&names.iter().map(String::as_str).collect::<Vec<_>>(), choice);
            let x = x.ok_or_else(|| unfit("it has too many arrays beside it"));
            let found =
                x.and_then(|x| Shelf { names, places, open: self.open }.read_columns(x, choice));
            found.map_err(|error| about_array(title, error))?.add_to(&mut all)?;
        }
        all.ok_or_else(|| unfit("it has no arrays of points"))
    }

    /// The table of the arrays that have the shape of array number `x`.
    fn read_columns(&mut self, x: usize, choice: &Choice) -> Result<Reading> {
        let first = self.array(x).map_err(|error| about_array(&self.names[x], error))?;
        let mut others = Vec::new();
        let mut unlike = Vec::new();
        let mut warnings = Vec::new();
        for index in (0..self.names.len()).filter(|&index| index != x) {
            let name = self.names[index].clone();
            let cause = match self.array(index) {
                Ok(array) if choice.columns.is_empty() && is_field_over(&array, &first)? => {
                    return Err(unfit(format!(
                        "{name:?} is a field, and x and y are its axes: take its level lines with `slelab contours`, or give --field"
                    )));
                }
                Ok(array) if array.shape != first.shape => {
                    unlike.push(format!("{name:?}"));
                    continue;
                }
                Ok(array) if array.is_fortran == first.is_fortran || first.shape.len() == 1 => {
                    others.push((index, name, array));
                    continue;
                }
                Ok(_) => unfit("only one of it and x is in Fortran's order"),
                Err(error @ Error::Temporary(_)) => return Err(error),
                Err(error) => error,
            };
            // Settings are often saved beside the points, as text or as objects.
            let cause = about_array(&name, cause);
            if may_be_needed(&name, &choice.columns) {
                return Err(unfit(format!(
                    "{cause}. If it is not needed, name the others with --columns"
                )));
            }
            warnings.push(format!("{cause}. It is left out"));
        }
        let mut columns: Vec<_> =
            others.iter().map(|(_, name, array)| (name.as_str(), array)).collect();
        columns.insert(others.partition_point(|other| other.0 < x), (&self.names[x], &first));
        let table = Table::of_parts(columns);
        let table = match first.shape[..] {
            [curves, points] => table.stacked(&first, curves, points),
            _ => table,
        };
        let mut reading = table.read(choice)?;
        reading.warnings.extend(warnings);
        if !unlike.is_empty() {
            reading.columns += &format!("; not read, for their shapes: {}", unlike.join(", "));
        }
        Ok(reading)
    }
}

/// Whether x rises or falls all the way along one of the long axes of this array.
fn is_field_over(array: &Array, x: &Array) -> Result<bool> {
    let sides = || array.shape.iter().filter(|&&side| side > 4);
    if x.shape.len() > 1 || sides().count() < 2 || !sides().any(|&side| side == x.len()) {
        return Ok(false);
    }
    let places = x.lane(0, (0, 1), x.len().min(BATCH))?;
    Ok(places.is_sorted_by(|a, b| a < b) || places.is_sorted_by(|a, b| a > b))
}
