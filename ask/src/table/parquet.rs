//! Parquet, a row group at a time.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use parquet::basic::{Repetition, Type as Physical};
use parquet::data_type::{DoubleType, Int64Type};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;

use super::{Column, Writer};
use crate::output::Sink;

const GROUP_CELLS: usize = 1 << 21;

pub struct Parquet {
    sink: Sink,
    /// Writes to memory, which is emptied into the sink after each group.
    file: SerializedFileWriter<Vec<u8>>,
    columns: Vec<Column>,
    cells: Vec<Vec<Option<f64>>>,
}

impl Parquet {
    pub fn start(sink: Sink, columns: Vec<Column>) -> Result<Self> {
        let field = |column: &Column| {
            let kind = if column.is_whole { Physical::INT64 } else { Physical::DOUBLE };
            let field = Type::primitive_type_builder(&column.name, kind);
            field.with_repetition(Repetition::OPTIONAL).build().map(Arc::new)
        };
        let fields = columns.iter().map(field).collect::<Result<_, _>>()?;
        let schema = Type::group_type_builder("slelab").with_fields(fields).build()?;
        let properties = WriterProperties::builder()
            .set_dictionary_enabled(false)
            .set_created_by("slelab".to_owned());
        let file =
            SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties.build()))?;
        Ok(Self { sink, file, cells: vec![Vec::new(); columns.len()], columns })
    }

    fn write_group(&mut self) -> Result<()> {
        let mut group = self.file.next_row_group()?;
        for (cells, Column { is_whole, .. }) in self.cells.iter_mut().zip(&self.columns) {
            let mut column = group.next_column()?.context("the schema lacks a column")?;
            let present: Vec<_> = cells.iter().map(|cell| i16::from(cell.is_some())).collect();
            let values = cells.drain(..).flatten();
            if *is_whole {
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
        if self.cells[0].len() == GROUP_CELLS / self.cells.len().max(8) {
            self.write_group()
        } else {
            Ok(())
        }
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        if !self.cells[0].is_empty() {
            self.write_group()?;
        }
        let mut end = self.file.into_inner()?;
        use_type_orders(&mut end, self.columns.len())?;
        self.sink.put(&end)?;
        self.sink.finish()
    }
}

/// The crate marks floats with IEEE 754's total order, and has no option for that. Some readers refuse
/// a mark that they do not know, so each is changed to the order of its type. The two differ only for
/// NaN, which is never written, and for the sign of zero, which readers of the older one ignore.
///
/// The marks are the footer's last field: in Thrift's compact form, three bytes for each column. After
/// them come the footer's end, its length and the magic number.
fn use_type_orders(file: &mut [u8], columns: usize) -> Result<()> {
    const OF_TYPE: [u8; 3] = [0x1c, 0, 0];
    const TOTAL: [u8; 3] = [0x2c, 0, 0];
    let start = file.len().saturating_sub(3 * columns + 9);
    for mark in file[start..].as_chunks_mut().0.iter_mut().take(columns) {
        ensure!([OF_TYPE, TOTAL].contains(mark), "the Parquet footer is not laid out as expected");
        *mark = OF_TYPE;
    }
    Ok(())
}
