//! What a report is made from.

use slelab_models::Parameters;
use slelab_stats::{
    Cdf, Comparison, Coordinates, Distributions, Estimates, FvarSummary, Limit, MidpointSummary,
    Summary,
};

/// A campaign's results so far.
#[derive(Clone, Debug, Default)]
pub struct Campaign {
    /// Its name.
    pub name: String,
    /// Its seed.
    pub seed: u64,
    /// The version of slelab.
    pub version: String,
    /// Its jobs, in the order of its file.
    pub jobs: Vec<Job>,
    /// Its comparisons.
    pub rows: Vec<Row>,
    /// The limit as dx → 0 of each sweep that has one, by family.
    pub limits: Vec<(String, Limit)>,
}

/// A job's results so far.
#[derive(Clone, Debug)]
pub struct Job {
    /// Its name.
    pub name: String,
    /// Its parameters, with defaults filled in.
    pub parameters: Parameters,
    /// The version of the kernel that drew its samples.
    pub kernel_version: u32,
    /// The number of samples asked for.
    pub wanted: u64,
    /// Whether it has all the samples that it will get.
    pub finished: bool,
    /// The CPU time spent on it.
    pub cpu_seconds: f64,
    /// Its place in a sweep.
    pub sweep: Option<Sweep>,
    /// Its estimates.
    pub summary: Summary,
    /// Its CDFs.
    pub distributions: Distributions,
}

/// A job's place among jobs that differ in one key.
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    /// The name that they share: `sle6` for the job `sle6@dx=0.02`.
    pub family: String,
    /// The key that varies.
    pub key: String,
    /// Its value in this job.
    pub value: f64,
}

/// A row of the table of comparisons.
#[derive(Clone, Debug)]
pub struct Row {
    /// The name of a job.
    pub a: String,
    /// The name of another, or of a family if `extrapolated`.
    pub b: String,
    /// The gaps between them.
    pub comparison: Comparison,
    /// Whether b is a sweep's limit as dx → 0.
    pub extrapolated: bool,
}

impl Campaign {
    pub(crate) fn summaries(&self) -> Vec<(&str, &Summary)> {
        self.jobs.iter().map(|job| (job.name.as_str(), &job.summary)).collect()
    }

    pub(crate) fn job(&self, name: &str) -> Option<&Job> {
        self.jobs.iter().find(|job| job.name == name)
    }
}

impl Job {
    pub(crate) fn midpoint(&self) -> Option<(&MidpointSummary, &Coordinates<Cdf>)> {
        match (&self.summary.estimates, &self.distributions) {
            (Estimates::Midpoint(moments), Distributions::Midpoint(cdfs)) => Some((moments, cdfs)),
            _ => None,
        }
    }

    pub(crate) fn fvar(&self) -> Option<&FvarSummary> {
        match &self.summary.estimates {
            Estimates::Fvar(summary) => Some(summary),
            Estimates::Midpoint(_) => None,
        }
    }

    /// The curves that were long enough to measure.
    pub(crate) fn measured(&self) -> u64 {
        self.summary.samples.saturating_sub(self.summary.short_curves)
    }
}

impl Row {
    /// What b is called in tables and figures.
    pub(crate) fn b_label(&self) -> String {
        if self.extrapolated { format!("{}, dx → 0", self.b) } else { self.b.clone() }
    }
}
