//! Fields among the arrays of a file.

mod choice;
mod coordinates;

use super::table::{self, Sheet};
use super::{Sink, axes};
use crate::Result;
use crate::archive::Archive;
use crate::field::check_size;
use crate::file::unfit;
use crate::read::listed;

/// Gives the name of the format.
pub fn read(mut archive: Archive, sink: &mut Sink<'_>) -> Result<&'static str> {
    std::mem::take(&mut archive.warnings).into_iter().for_each(|warning| sink.warn(warning));
    if let Some(columns) = choice::columns(&archive, sink.choice) {
        let sheet = sheet(&mut archive, &columns, sink)?;
        choice::tell(&archive, &columns, sink);
        table::read(sheet, sink)?;
        return Ok(archive.format.name());
    }
    let chosen = choice::fields(&mut archive, sink)?;
    choice::tell(&archive, &chosen.fields, sink);
    for index in chosen.fields {
        let outcome = stack(&mut archive, index, &chosen.coordinates, sink);
        outcome.map_err(|error| archive.blame(index, error))?;
    }
    Ok(archive.format.name())
}

fn stack(
    archive: &mut Archive,
    index: usize,
    coordinates: &coordinates::Coordinates,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let (volume, conventions) = archive.open(index)?;
    let mut cut = axes::cut(&archive.entries[index], archive.format, sink)?;
    let is_alone = cut.stack.is_none() && sink.choice.band.is_none();
    // A table may be stored as its columns, one under another.
    let is_wide = is_alone
        && table::may_be_one(cut.width(), cut.height(), sink.choice)
        && cut.width() > cut.height();
    if is_wide || (is_alone && table::may_be_one(cut.height(), cut.width(), sink.choice)) {
        if is_wide {
            std::mem::swap(&mut cut.rows, &mut cut.columns);
        }
        let mut sheet = Sheet::new(vec![String::new(); cut.width() as usize]);
        let mut part = cut.clone();
        while part.corner[cut.rows] < cut.height() {
            part.shape[cut.rows] = table::BATCH.min(cut.height() - part.corner[cut.rows]);
            part.each(&*volume, &mut |mut values| {
                sink.convert(&conventions, &mut values);
                values.into_iter().try_for_each(|value| sheet.push(value))
            })?;
            part.corner[cut.rows] += table::BATCH;
        }
        if table::try_to_read(&mut sheet, sink)? {
            return Ok(());
        }
        if is_wide {
            std::mem::swap(&mut cut.rows, &mut cut.columns);
        }
    } else if sink.choice.names_columns() {
        return Err(unfit("it is no table with a row for each pixel: leave out --columns"));
    }
    check_size(cut.width(), cut.height())?;
    coordinates::set_aspect(archive, index, &cut, coordinates, sink)?;
    cut.each(&*volume, &mut |mut values| {
        sink.convert(&conventions, &mut values);
        sink.field(cut.width() as usize, values)
    })
}

/// A table of these arrays, which are equally long.
fn sheet(archive: &mut Archive, columns: &[usize], sink: &mut Sink<'_>) -> Result<Sheet> {
    let mut names = Vec::new();
    let mut volumes = Vec::new();
    for &index in columns {
        names.push(archive.entries[index].last_name().to_owned());
        volumes.push(archive.open(index).map_err(|error| archive.blame(index, error))?);
    }
    if names.len() < 3 {
        let names = listed(columns.iter().map(|&index| choice::label(&archive.entries[index])));
        return Err(unfit(format!(
            "it has no field, and no table of x, y and a value: only {names}"
        )));
    }
    let length: u64 = archive.entries[columns[0]].shape.iter().product();
    let mut sheet = Sheet::new(names);
    for first in (0..length).step_by(table::BATCH as usize) {
        let mut batch = Vec::new();
        for (&index, (volume, conventions)) in columns.iter().zip(&volumes) {
            let along = |inside: u64, else_where: u64| -> Vec<_> {
                archive.entries[index]
                    .shape
                    .iter()
                    .map(|&side| if side > 1 { inside } else { else_where })
                    .collect()
            };
            let mut values =
                volume.read(&along(first, 0), &along(table::BATCH.min(length - first), 1))?;
            sink.convert(conventions, &mut values);
            batch.push(values);
        }
        sheet.push_columns(&batch)?;
    }
    Ok(sheet)
}
