//! Midpoints or counts of chords as samples: a thin layer over a [`Table`].
#![deprecated(since = "0.1.2", note = "use `Table`")]
#![allow(deprecated)]

use slelab_models::released::{description_of, facts_of, row_of, sample_of};
use slelab_models::{Facts, Observation, Sample};
use slelab_stats::{RowSource, Source};

use crate::{Error, Result, Table};

/// Any number of samples of one kind.
#[derive(Debug)]
pub struct Samples {
    facts: Facts,
    table: Table,
}

impl Samples {
    /// None yet, of a job with these facts.
    pub fn new(facts: Facts) -> Self {
        Self { table: Table::new(description_of(&facts)), facts }
    }

    pub(crate) fn of(table: Table) -> Result<Self> {
        Ok(Self { facts: facts_of(table.description()).ok_or_else(another_kind)?, table })
    }

    /// Adds the job's next sample, which must be of its kind.
    pub fn push(&mut self, observation: &Observation) -> Result<()> {
        self.table.push(
            &row_of(&self.facts.measure, &observation.clone().into()).ok_or_else(another_kind)?,
        )
    }

    /// The samples, in order.
    pub fn iter(&self) -> impl Iterator<Item = Result<Sample>> {
        self.table.rows().map(|row| Ok(sample_of(&self.facts.measure, &row?)))
    }
}

impl Source for Samples {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn scan(
        &self,
        visit: &mut dyn FnMut(u32, &Sample),
    ) -> std::result::Result<(), slelab_stats::Error> {
        self.table.scan_rows(&mut |chain, row| visit(chain, &sample_of(&self.facts.measure, row)))
    }
}

fn another_kind() -> Error {
    Error::Unfit("a sample is not of the kind that is measured".to_owned())
}
