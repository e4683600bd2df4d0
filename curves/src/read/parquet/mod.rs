//! A Parquet file's flat columns.

mod values;

use std::fs::File;

use parquet::column::reader::ColumnReader;
use parquet::errors::Result as Decoded;
use parquet::file::reader::{FileReader, SerializedFileReader};

use super::names::may_be_needed;
use super::numeric::{self, MOST_COLUMNS, Values};
use super::{Choice, Column, Reading};
use crate::Result;
use crate::file::{Bytes, MOST_BYTES, unfit, unreadable};

/// The most rows, and the most bytes of one column of one row group.
const MOST_ROWS: i64 = 1 << 30;
const MOST_CHUNK_BYTES: i64 = 1 << 30;

pub fn read(file: &Bytes, choice: &Choice) -> Result<Reading> {
    let mut flat = Flat::open(file, &choice.columns)?;
    let mut reading =
        numeric::read(&flat.names.clone(), &choice.columns, |index| flat.next(index))?;
    reading.warnings.extend(flat.warning());
    Ok(reading)
}

/// The columns that have one value in a row.
pub struct Flat {
    file: SerializedFileReader<File>,
    pub names: Vec<String>,
    columns: Vec<Progress>,
    /// The names of the others.
    nested: Vec<String>,
}

/// How far a column has been read.
struct Progress {
    /// Its place among all columns.
    place: usize,
    next_group: usize,
    /// That of the group before.
    reader: Option<ColumnReader>,
    rows_left: i64,
}

impl Flat {
    /// It fails if a column that is `asked` for, or would be looked for, is not flat.
    pub fn open(file: &Bytes, asked: &[Column]) -> Result<Self> {
        let file = SerializedFileReader::new(file.to_file()?).map_err(unreadable)?;
        let groups = file.metadata().row_groups();
        let chunks = || {
            groups.iter().flat_map(|group| group.columns()).map(|chunk| chunk.uncompressed_size())
        };
        let rows = groups.iter().map(|group| group.num_rows()).fold(0, i64::saturating_add);
        let schema = file.metadata().file_metadata().schema_descr();
        if rows > MOST_ROWS
            || schema.num_columns() > MOST_COLUMNS
            || chunks().any(|bytes| bytes > MOST_CHUNK_BYTES)
            || chunks().fold(0, i64::saturating_add) > MOST_BYTES as i64
        {
            return Err(unfit(format!(
                "it is beyond the limits of {MOST_ROWS} rows, {MOST_COLUMNS} columns, {} GiB, and 1 GiB for \
                 a column of a row group",
                MOST_BYTES >> 30
            )));
        }
        let (flat, nested): (Vec<_>, Vec<_>) = (0..schema.num_columns())
            .partition(|&column| schema.column(column).max_rep_level() == 0);
        let [names, nested] = [&flat, &nested].map(|columns| -> Vec<_> {
            columns.iter().map(|&column| schema.column(column).path().string()).collect()
        });
        if let Some(name) = nested.iter().find(|name| may_be_needed(name, asked)) {
            return Err(unfit(format!(
                "its column {name:?} is of a type that cannot be read: save that as plain numbers or text or, \
                 if it is not needed, name the others with --columns"
            )));
        }
        if names.iter().any(|name| name == "geometry") && names.len() < 3 {
            return Err(unfit(
                "it is GeoParquet: convert it with `ogr2ogr -f GeoJSON lines.geojson FILE`",
            ));
        }
        if names.len() < 2 {
            return Err(unfit("it has no two columns of plain numbers: give each point a row"));
        }
        let columns = flat.into_iter().map(|place| Progress {
            place,
            next_group: 0,
            reader: None,
            rows_left: rows,
        });
        Ok(Self { columns: columns.collect(), file, names, nested })
    }

    /// The next rows of a column, as many for each, and at last none.
    pub fn next(&mut self, index: usize) -> Result<Values> {
        let column = &mut self.columns[index];
        let values = column.next(&self.file).map_err(unreadable)?;
        column.rows_left -= values.len() as i64;
        if column.rows_left < 0 {
            return Err(unreadable("a column has more rows than the file"));
        }
        Ok(values)
    }

    pub fn warning(&self) -> Option<String> {
        let count = self.nested.len();
        let first = self.nested.first()?;
        Some(format!(
            "columns of a type that cannot be read are left out: {count} of them, such as {first:?}"
        ))
    }
}

impl Progress {
    fn next(&mut self, file: &SerializedFileReader<File>) -> Decoded<Values> {
        let column = file.metadata().file_metadata().schema_descr().column(self.place);
        loop {
            match self.reader.as_mut().map(|reader| values::batch(reader, &column)).transpose()? {
                Some(values) if values.len() > 0 => return Ok(values),
                _ if self.next_group == file.num_row_groups() => {
                    return Ok(Values::Numbers(Vec::new()));
                }
                _ => {
                    self.reader =
                        Some(file.get_row_group(self.next_group)?.get_column_reader(self.place)?)
                }
            }
            self.next_group += 1;
        }
    }
}
