//! Tables with a row for each pixel, in any order of rows.

mod axis;
mod grid;
mod roles;
mod sheet;

use self::axis::Axis;
use self::grid::{Frames, Grid};
pub use self::roles::named_pair;
use self::roles::{HOW, word_and_unit};
pub use self::sheet::Sheet;
use super::Sink;
use super::ruler::{self, Ruler};
use crate::Result;
use crate::file::{Bytes, guarded, unfit};
use crate::read::Choice;
use crate::read::parquet::Flat;

/// The rows that are copied at a time.
pub const BATCH: u64 = 1 << 14;
/// The most columns of a table that has no names, and of one whose columns the user chooses.
const WIDEST: u64 = 32;
const WIDEST_CHOSEN: u64 = 1024;
/// Fewer rows than this may lie on a grid by chance, unless they fill it.
const FEWEST_SPARSE: u64 = 64;
/// A matrix that is this many times as long as wide is hardly a field.
const LANKY: u64 = 16;

/// Whether a matrix of this size is worth trying as a table.
pub fn may_be_one(rows: u64, columns: u64, choice: &Choice) -> bool {
    match choice.names_columns() {
        true => columns <= WIDEST_CHOSEN && rows >= columns,
        false => choice.columns.is_empty() && columns <= WIDEST && rows >= 2 * columns,
    }
}

pub fn of_parquet(file: &Bytes, sink: &mut Sink<'_>) -> Result<()> {
    let (sheet, warning) = guarded(|| {
        let mut flat = Flat::open(file, &sink.choice.columns)?;
        let mut sheet = Sheet::new(flat.names.clone());
        let mut timers = vec![Default::default(); sheet.width()];
        loop {
            let mut batch = Vec::new();
            for (column, timer) in timers.iter_mut().enumerate() {
                let (numbers, text) = flat.next(column)?.into_numbers(timer);
                if let (Some(text), None) = (text, &sheet.faults[column]) {
                    sheet.faults[column] = Some(unfit(format!(
                        "{} has {text}, which is no number",
                        sheet.label(column)
                    )));
                }
                batch.push(numbers);
            }
            sheet.push_columns(&batch)?;
            if batch[0].is_empty() {
                return Ok((sheet, flat.warning()));
            }
        }
    })?;
    warning.into_iter().for_each(|warning| sink.warn(warning));
    read(sheet, sink)
}

/// Of what can be nothing but a table.
pub fn read(mut sheet: Sheet, sink: &mut Sink<'_>) -> Result<()> {
    if try_to_read(&mut sheet, sink)? {
        return Ok(());
    }
    let all = sheet.list(0..sheet.width());
    Err(unfit(format!(
        "no two of {all} are plainly the x and y of a grid: say which are with {HOW}"
    )))
}

/// Says whether it is a table. If not, it may be a matrix.
pub fn try_to_read(sheet: &mut Sheet, sink: &mut Sink<'_>) -> Result<bool> {
    let asked = sheet.asked(sink.choice)?;
    let is_free = sink.choice.columns.is_empty();
    let pair = asked.map(|[x, y, _]| [x, y]).or(named_pair(&sheet.strs()).filter(|_| is_free));
    let value = asked.map(|[.., value]| value);
    let found = match pair {
        Some(pair) => Some(named_grid(sheet, pair, value)?),
        None if may_be_one(sheet.rows(), sheet.width() as u64, sink.choice) => {
            likely_grid(sheet, sink)?
        }
        None => None,
    };
    let Some((mut grid, frames)) = found else { return Ok(false) };
    grid.x.follow(sheet)?;
    grid.y.follow(sheet)?;
    fill(sheet, &grid, frames, value, sink).map(|()| true)
}

fn named_grid(sheet: &mut Sheet, pair: [usize; 2], value: Option<usize>) -> Result<(Grid, Frames)> {
    if sheet.width() < 3 {
        return Err(unfit(
            "it has x and y, and no value: if it holds curves, they need no `contours` or --field",
        ));
    }
    pair.into_iter().try_for_each(|column| sheet.check(column))?;
    let Some(grid) = Grid::of(sheet, pair)? else {
        pair.into_iter().try_for_each(|column| sheet.check_finite(column))?;
        return Err(unfit(format!(
            "it is a table whose points do not fill a grid in {}: interpolate them to one. If they are \
             curves, they need no `contours` or --field",
            sheet.list(pair).replace(", ", " and ")
        )));
    };
    if let Some(rows) = grid.in_turn(sheet)? {
        return Ok((grid, Frames::InTurn(rows)));
    }
    let mut others: Vec<_> =
        (0..sheet.width()).filter(|at| !pair.contains(at) && Some(*at) != value).collect();
    others.sort_by_key(|&column| !sheet.is_time(column));
    for &column in others.iter().filter(|_| value.is_some() || others.len() > 1) {
        if counts_frames(sheet, &grid, column)?
            .is_some_and(|is_full| is_full || sheet.is_time(column))
        {
            return Ok((grid, Frames::By(column)));
        }
    }
    Err(grid.repeated(sheet, grid.first_repeat(sheet)?.unwrap_or(0)))
}

/// None if the column cannot tell frames apart, and else whether those would all be whole.
fn counts_frames(sheet: &Sheet, grid: &Grid, column: usize) -> Result<Option<bool>> {
    let room = Axis::of(sheet, column)?.map(|axis| axis.count() * grid.pixels());
    Ok(room.filter(|&room| room >= sheet.rows()).map(|room| room == sheet.rows()))
}

/// Without names, x and y are the first two columns, or follow a number or a time.
fn likely_grid(sheet: &Sheet, sink: &mut Sink<'_>) -> Result<Option<(Grid, Frames)>> {
    let mut has_three_axes = false;
    for pair in [[0, 1], [1, 2]].into_iter().filter(|_| sheet.width() > 2) {
        let Some(grid) = Grid::of(sheet, pair)?.filter(|grid| grid.pixels() > 4) else { continue };
        let widest = grid.x.len().max(grid.y.len()) as u64;
        match grid.in_turn(sheet)? {
            Some(rows) if rows == grid.pixels() || rows >= FEWEST_SPARSE.max(4 * widest) => {
                return Ok(Some((grid, Frames::InTurn(rows))));
            }
            _ if pair[0] == 0 && sheet.width() > 3 => {
                has_three_axes = counts_frames(sheet, &grid, 2)? == Some(true)
            }
            _ => {}
        }
    }
    let rows = sheet.rows();
    let width = sheet.width() as u64;
    let size = format!("it has {rows} rows of only {width} numbers");
    if has_three_axes {
        return Err(unfit(format!(
            "{size}, of which three may be coordinates: say which are x and y with {HOW}"
        )));
    }
    if rows >= LANKY * width && width == 3 {
        return Err(unfit(format!(
            "{size}, like a table of x, y and a value, but its points do not fill a grid once: interpolate \
             them to one. If it is a field as it stands, give --columns none"
        )));
    }
    if rows >= LANKY * width {
        sink.warn(format!(
            "{size}, and is taken for a field as it stands: if it is a table of pixels, give {HOW}"
        ));
    }
    Ok(None)
}

fn fill(
    sheet: &mut Sheet,
    grid: &Grid,
    frames: Frames,
    value: Option<usize>,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let pair = [grid.x.column, grid.y.column];
    let (time, rows) = match frames {
        Frames::By(column) => (Some(column), sheet.rows()),
        Frames::InTurn(rows) => (None, rows),
    };
    let mut others: Vec<_> =
        (0..sheet.width()).filter(|at| !pair.contains(at) && Some(*at) != time).collect();
    let value = value.map_or_else(|| sheet.value_among(others.clone(), pair, rows), Ok)?;
    pair.into_iter().chain([value]).try_for_each(|column| sheet.check(column))?;
    others.retain(|&column| column != value);
    let flag = others.iter().find_map(|&column| Some((column, sheet.validity(column)?)));
    others.retain(|&column| flag.is_none_or(|flag| flag.0 != column));

    let [x, y, name] = [pair[0], pair[1], value].map(|column| sheet.label(column));
    sink.say(format!("a row for each pixel: x is {x}, y is {y}, the value is {name}"));
    time.into_iter().for_each(|column| sink.say(format!("the frame is {}", sheet.label(column))));
    flag.into_iter().for_each(|flag| sink.say(format!("{} marks gaps", sheet.label(flag.0))));
    if !others.is_empty() {
        sink.say(format!("not read: {}", sheet.list(others.iter().copied())));
    }
    let changes = |&&column: &&usize| {
        sheet.is_time(column) && [0.0, 1.0].iter().all(|&step| !sheet.steps_by(column, step, rows))
    };
    if let Some(&column) = others.iter().filter(|_| time.is_none()).find(changes) {
        sink.warn(format!(
            "rows that differ in {} are taken for one field, as they hold different pixels: if they are different frames, give a file for each",
            sheet.label(column)
        ));
    }
    if let Some(&mask) =
        others.iter().find(|&&column| sheet.names[column].to_lowercase().contains("mask"))
    {
        sink.warn(format!(
            "{} is not applied, as nothing says which of its values mark gaps: leave those rows out",
            sheet.label(mask)
        ));
    }
    let [columns, rows] = [&grid.x, &grid.y].map(|axis| {
        let (name, unit) = word_and_unit(&sheet.names[axis.column]);
        Ruler { name, unit, places: axis.places.clone() }
    });
    ruler::set_aspect(&columns, &rows, sink);
    grid.each(
        sheet,
        frames,
        |cells, row| match flag {
            Some((column, is_good)) if !is_good(cells.get(row, column)?) => Ok(f64::NAN),
            _ => cells.get(row, value),
        },
        |values, absent| {
            if absent > 0 {
                sink.say("pixels that have no row are gaps");
            }
            sink.field(grid.x.len(), values)
        },
    )
}
