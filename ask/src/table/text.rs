//! CSV and JSON. A float is written with the fewest digits that read back as itself.

use std::io::Write;

use anyhow::Result;

use super::{Batch, Column, Writer};
use crate::output::Sink;

pub struct Csv {
    sink: Sink,
    line: Vec<u8>,
}

impl Csv {
    pub fn start(mut sink: Sink, columns: &[Column]) -> Result<Self> {
        let names: Vec<_> = columns.iter().map(|column| column.name.as_str()).collect();
        sink.put(format!("{}\n", names.join(",")).as_bytes())?;
        Ok(Self { sink, line: Vec::new() })
    }
}

impl Writer for Csv {
    fn row(&mut self, cells: &[Option<f64>]) -> Result<()> {
        self.line.clear();
        write_line(&mut self.line, cells.iter().copied())?;
        self.sink.put(&self.line)
    }

    fn batch(&mut self, batch: &Batch) -> Result<()> {
        self.sink.put(&batch.bytes)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.sink.finish()
    }
}

/// An array of objects, one to a line.
pub struct Json {
    sink: Sink,
    columns: Vec<Column>,
    line: Vec<u8>,
}

impl Json {
    pub fn start(mut sink: Sink, columns: Vec<Column>) -> Result<Self> {
        sink.put(b"[")?;
        Ok(Self { sink, columns, line: Vec::new() })
    }
}

impl Writer for Json {
    fn row(&mut self, cells: &[Option<f64>]) -> Result<()> {
        let mut separator = if self.line.is_empty() { "\n{" } else { ",\n{" };
        self.line.clear();
        for (cell, Column { name, .. }) in cells.iter().zip(&self.columns) {
            write!(self.line, "{separator}\"{name}\":")?;
            match cell {
                Some(number) => write_number(&mut self.line, *number)?,
                None => self.line.extend(b"null"),
            }
            separator = ",";
        }
        self.line.push(b'}');
        self.sink.put(&self.line)
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.sink.put(b"\n]\n")?;
        self.sink.finish()
    }
}

/// Appends a line of CSV, which has a cell at least.
pub fn write_line(
    text: &mut Vec<u8>,
    cells: impl Iterator<Item = Option<f64>>,
) -> serde_json::Result<()> {
    for cell in cells {
        cell.map(|number| write_number(text, number)).transpose()?;
        text.push(b',');
    }
    text.pop();
    text.push(b'\n');
    Ok(())
}

fn write_number(line: &mut Vec<u8>, number: f64) -> serde_json::Result<()> {
    if ((number as i64) as f64).to_bits() == number.to_bits() {
        serde_json::to_writer(line, &(number as i64))
    } else {
        serde_json::to_writer(line, &number)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 4000, ..ProptestConfig::default() })]

        #[test]
        fn every_finite_number_reads_back_bit_for_bit(number in any::<f64>().prop_filter("finite", |x| x.is_finite())) {
            let mut line = Vec::new();
            super::write_number(&mut line, number).unwrap();
            prop_assert_eq!(String::from_utf8(line).unwrap().parse::<f64>().unwrap().to_bits(), number.to_bits());
        }
    }
}
