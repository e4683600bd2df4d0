//! A job's samples as a table: their numbers, their chains, and every observable.

use anyhow::Result;
use slelab_models::Description;

use super::{Column, Writer};

pub struct Samples<'a> {
    description: &'a Description,
    writer: Box<dyn Writer>,
    cells: Vec<Option<f64>>,
    written: u64,
}

impl<'a> Samples<'a> {
    /// `open` starts a table with the columns that it is given.
    pub fn start(
        description: &'a Description,
        open: impl FnOnce(Vec<Column>) -> Result<Box<dyn Writer>>,
    ) -> Result<Self> {
        let observables = description.observables.iter().map(|each| Column::real(&each.name));
        let columns = ["sample", "chain"].map(Column::whole).into_iter().chain(observables);
        Ok(Self { description, writer: open(columns.collect())?, cells: Vec::new(), written: 0 })
    }

    /// Writes the next sample. A curve that was too short keeps its row, with nothing measured in it.
    pub fn push(&mut self, row: &[f64]) -> Result<()> {
        let chain =
            self.description.schedule.map(|schedule| self.written % u64::from(schedule.chains));
        self.cells.clear();
        self.cells.extend([Some(self.written as f64), chain.map(|chain| chain as f64)]);
        self.cells.extend(self.description.observables.iter().map(|each| each.value(row)));
        self.written += 1;
        self.writer.row(&self.cells)
    }

    pub fn finish(self) -> Result<()> {
        self.writer.finish()
    }
}
