//! Parquet, a row group at a time.

use std::sync::Arc;

use anyhow::{Context, Result};
use parquet::data_type::{DoubleType, Int64Type};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use super::{Column, Writer};
use crate::output::Sink;

const GROUP_ROWS: usize = 1 << 18;

pub struct Parquet {
    sink: Sink,
    /// Writes to memory, which is emptied into the sink after each group.
    file: SerializedFileWriter<Vec<u8>>,
    columns: &'static [Column],
    cells: Vec<Vec<Option<f64>>>,
}

impl Parquet {
    pub fn start(sink: Sink, columns: &'static [Column]) -> Result<Self> {
        let field = |(name, whole): &Column| {
            format!("optional {} {name};", if *whole { "int64" } else { "double" })
        };
        let schema = parse_message_type(&format!(
            "message slelab {{ {} }}",
            columns.iter().map(field).collect::<String>()
        ))?;
        let properties = WriterProperties::builder()
            .set_dictionary_enabled(false)
            .set_created_by("slelab".to_owned());
        let file =
            SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties.build()))?;
        Ok(Self { sink, file, columns, cells: vec![Vec::new(); columns.len()] })
    }

    fn write_group(&mut self) -> Result<()> {
        let mut group = self.file.next_row_group()?;
        for (cells, (_, whole)) in self.cells.iter_mut().zip(self.columns) {
            let mut column = group.next_column()?.context("the schema lacks a column")?;
            let present: Vec<_> = cells.iter().map(|cell| i16::from(cell.is_some())).collect();
            let values = cells.drain(..).flatten();
            if *whole {
                let values: Vec<_> = values.map(|value| value as i64).collect();
                column.typed::<Int64Type>().write_batch(&values, Some(&present), None)?;
            } else {
                column.typed::<DoubleType>().write_batch(
                    &values.collect::<Vec<_>>(),
                    Some(&present),
                    None,
                )?;
            }
            column.close()?;
        }
        group.close()?;
        self.sink.put(&std::mem::take(self.file.inner_mut()))
    }
}

impl Writer for Parquet {
    fn row(&mut self, cells: &[Option<f64>]) -> Result<()> {
        self.cells.iter_mut().zip(cells).for_each(|(column, cell)| column.push(*cell));
        if self.cells[0].len() == GROUP_ROWS { self.write_group() } else { Ok(()) }
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        if !self.cells[0].is_empty() {
            self.write_group()?;
        }
        self.sink.put(&self.file.into_inner()?)?;
        self.sink.finish()
    }
}
