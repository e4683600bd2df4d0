//! A unit's result, as samples.

use slelab_models::released::{description_of, rows_of, sample_of};
use slelab_models::{Facts, Key, Measure, Sample};

use crate::unit::result::impossible;
use crate::unit::{Layout, LeaseId, Span, UnitRows};

impl Layout {
    /// The layout of an experiment.
    pub fn of(facts: &Facts) -> Self {
        Self::new(facts.schedule)
    }
}

/// [`UnitRows`], for a midpoint or fvar job.
#[derive(Clone, Debug, PartialEq)]
pub struct UnitResult {
    /// The lease that it answers.
    pub lease: LeaseId,
    /// What was run: the lease's ticks, or a first part of them.
    pub span: Span,
    /// The samples that fall in those ticks.
    pub samples: Vec<Sample>,
    /// The sealed checkpoint at the end. Empty for independent samples.
    pub checkpoint: Vec<u8>,
    /// How long it took.
    pub wall_seconds: f64,
    /// The CPU time that it took.
    pub cpu_seconds: f64,
    /// The part of its time that a longer unit would not add to.
    pub setup_seconds: f64,
}

impl UnitResult {
    /// Says why this cannot be a result of a job with these facts, key and number of samples.
    pub fn check(&self, facts: &Facts, key: &Key, samples: u64) -> Result<(), String> {
        self.clone().into_rows(&facts.measure)?.check(&description_of(facts), key, samples)
    }

    /// The same with rows. An error if a sample is of another kind.
    pub fn into_rows(self, measure: &Measure) -> Result<UnitRows, String> {
        let Self { lease, span, samples, checkpoint, wall_seconds, cpu_seconds, setup_seconds } =
            self;
        let rows = rows_of(measure, &samples).map_err(impossible)?;
        Ok(UnitRows { lease, span, rows, checkpoint, wall_seconds, cpu_seconds, setup_seconds })
    }

    /// The same as `result`, with samples.
    pub fn from_rows(result: UnitRows, measure: &Measure) -> Self {
        let UnitRows { lease, span, rows, checkpoint, wall_seconds, cpu_seconds, setup_seconds } =
            result;
        let samples = rows.iter().map(|row| sample_of(measure, row)).collect();
        Self { lease, span, samples, checkpoint, wall_seconds, cpu_seconds, setup_seconds }
    }
}
