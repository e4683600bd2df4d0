//! Rows of text as a matrix, or as frames of them.

use std::ops::Range;

use super::rows::{SizeLine, Written};
use crate::field::check_size;
use crate::field::files::Sink;
use crate::field::files::ruler::{self, Ruler, is_monotone};
use crate::field::files::table::Sheet;
use crate::read::text::number;
use crate::{Error, Result};

/// The fewest places of an axis that is alone, and of each of two.
const FEWEST_ALONE: usize = 8;
const FEWEST_PAIRED: usize = 4;
/// An axis is this many times as far from the field's first row as that is from the next.
const APART: f64 = 4.0;

pub fn read(written: Written, sink: &mut Sink<'_>) -> Result<()> {
    let Written { mut sheet, is_labelled, breaks, size_line } = written;
    let first_column = usize::from(is_labelled);
    let faults = sheet.faults.drain(first_column..).flatten();
    let line_of = |fault: &Error| if let Error::Line(line, _) = fault { *line } else { 0 };
    faults.min_by_key(line_of).map_or(Ok(()), Err)?;
    let columns = first_column..sheet.width();
    let height = match size_line {
        Some(size_line) => stated_height(size_line, &breaks, &sheet, sink)?,
        None => height_between(&breaks, sheet.rows(), sink)?,
    };
    check_size(columns.len() as u64, height)?;
    let [top, left] = match is_labelled {
        true => by_labels(&sheet, height, sink).map(|()| [0, 0])?,
        false if sink.choice.columns.is_empty() => axes(&sheet, height, sink)?,
        false => [0, 0],
    };
    let columns = columns.start + left..columns.end;
    let mut cells = sheet.cells();
    for first in (0..sheet.rows()).step_by(height as usize) {
        let mut values = Vec::with_capacity(height as usize * columns.len());
        for row in first + top as u64..first + height {
            columns
                .clone()
                .try_for_each(|column| cells.get(row, column).map(|value| values.push(value)))?;
        }
        sink.field(columns.len(), values)?;
    }
    Ok(())
}

/// The rows of a frame, if the sizes fit the rows in some order.
fn stated_height(
    size_line: SizeLine,
    breaks: &[(u64, u64)],
    sheet: &Sheet,
    sink: &mut Sink<'_>,
) -> Result<u64> {
    let mut sizes = size_line.sizes;
    let Some(place) = sizes.iter().rposition(|&size| size == sheet.width() as u64) else {
        return Err(size_line.fault);
    };
    sizes.remove(place);
    let height = match sizes[..] {
        [height] if height > 1 && sheet.rows().is_multiple_of(height) => height,
        // The number of frames stands first or last.
        [a, b] if a.checked_mul(b) == Some(sheet.rows()) => match place {
            0 => a,
            1 => either_height([a, b], sheet.width() as u64, breaks, sink),
            _ => b,
        },
        _ => return Err(size_line.fault),
    };
    sink.say("its first line gives its size");
    Ok(height)
}

/// With the width between them, either of two sizes may be the number of frames.
fn either_height(sizes: [u64; 2], width: u64, breaks: &[(u64, u64)], sink: &mut Sink<'_>) -> u64 {
    let [least, most] = [sizes[0].min(sizes[1]), sizes[0].max(sizes[1])];
    match breaks.first() {
        Some(&(height, _)) if sizes.contains(&height) => height,
        _ if least == most || least == 1 => most,
        _ if sizes[0] == width => width,
        _ => {
            // The one that makes a field more nearly square.
            let [height, count] =
                if least * most < width * width { [most, least] } else { [least, most] };
            sink.warn(format!(
                "its first line is taken for {count} fields of {height} rows: if it means {height} of {count}, put a blank line between the fields"
            ));
            height
        }
    }
}

/// The rows of a frame. Blocks of rows are frames if they are equally long.
fn height_between(breaks: &[(u64, u64)], rows: u64, sink: &mut Sink<'_>) -> Result<u64> {
    let Some(&(height, first_line)) = breaks.first() else { return Ok(rows) };
    let ends = breaks[1..].iter().map(|next| next.0).chain([rows]);
    let blocks: Vec<_> =
        breaks.iter().zip(ends).map(|(&(start, line), end)| (end - start, line)).collect();
    let odd: Vec<_> = blocks.iter().filter(|block| block.0 != height).collect();
    match odd[..] {
        [] if height == 1 => Ok(rows),
        [] => {
            sink.say("blank lines, comments or titles stand between its fields");
            Ok(height)
        }
        [&(length, line), ..] if height > 1 && 2 * odd.len() <= blocks.len() => Err(Error::Line(
            line,
            format!(
                "the field that starts here has {length} rows, and the first has {height}: mend it, or take it out"
            ),
        )),
        _ => {
            sink.warn(format!(
                "its rows are parted above line {first_line}, but not into equal blocks, so all are taken for one field"
            ));
            Ok(rows)
        }
    }
}

fn line(sheet: &Sheet, rows: Range<u64>, columns: Range<usize>) -> Result<Vec<f64>> {
    let mut cells = sheet.cells();
    let places = rows.flat_map(|row| columns.clone().map(move |column| (row, column)));
    places.map(|(row, column)| cells.get(row, column)).collect()
}

/// The names of rows and columns may be their places.
fn by_labels(sheet: &Sheet, height: u64, sink: &mut Sink<'_>) -> Result<()> {
    sink.say("its first row and column name the others");
    let across: Option<Vec<_>> = sheet.names[1..].iter().map(|name| number::parse(name)).collect();
    let down = line(sheet, 0..height, 0..1)?;
    let are_places =
        |places: &[f64]| is_monotone(places) && places.windows(2).any(|two| two[1] - two[0] != 1.0);
    if let Some(across) = across.filter(|across| are_places(across) && are_places(&down)) {
        ruler::set_aspect(&Ruler::unnamed(across), &Ruler::unnamed(down), sink);
    }
    Ok(())
}

/// For the first row and for the first column, 1 if it is an axis and else 0.
fn axes(sheet: &Sheet, height: u64, sink: &mut Sink<'_>) -> Result<[usize; 2]> {
    let width = sheet.width();
    if width <= FEWEST_PAIRED || height <= FEWEST_PAIRED as u64 {
        return Ok([0, 0]);
    }
    let rows = (0..3).map(|row| line(sheet, row..row + 1, 1..width)).collect::<Result<Vec<_>>>()?;
    let columns = (0..3)
        .map(|column| line(sheet, 1..height, column..column + 1))
        .collect::<Result<Vec<_>>>()?;
    // gnuplot writes the number of columns in the corner.
    let corner = sheet.cells().get(0, 0)?;
    let is_marked = corner.is_nan() || corner == (width - 1) as f64;
    let are_both = is_monotone(&rows[0])
        && is_monotone(&columns[0])
        && (is_marked || stands_apart(&rows) || stands_apart(&columns));
    let is_alone = |lines: &[Vec<f64>]| {
        lines[0].len() >= FEWEST_ALONE
            && is_monotone(&[&[corner], &lines[0][..]].concat())
            && stands_apart(lines)
    };
    let (found, which) = match () {
        _ if are_both => {
            ([1, 1], "row and its first column are taken for axes, as they rise or fall")
        }
        _ if is_alone(&rows) => ([1, 0], "row is taken for an axis, as it rises or falls"),
        _ if is_alone(&columns) => ([0, 1], "column is taken for an axis, as it rises or falls"),
        _ => return Ok([0, 0]),
    };
    sink.warn(format!("its first {which} all the way: if that is wrong, give --columns none"));
    if are_both {
        ruler::set_aspect(
            &Ruler::unnamed(rows[0].clone()),
            &Ruler::unnamed(columns[0].clone()),
            sink,
        );
    }
    Ok(found)
}

/// Whether the first of three lines is unlike the others: far from them, or steady where they are rough.
fn stands_apart(lines: &[Vec<f64>]) -> bool {
    let distance = |a: &[f64], b: &[f64]| -> f64 {
        a.iter().zip(b).map(|(a, b)| (a - b).abs()).filter(|step| !step.is_nan()).sum()
    };
    let turns = lines[1].windows(3).filter(|three| !is_monotone(three)).count();
    distance(&lines[0], &lines[1]) > APART * distance(&lines[1], &lines[2])
        || 3 * turns > lines[1].len()
}
