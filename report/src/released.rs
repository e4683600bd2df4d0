//! Reports, tables and pictures of midpoint and fvar jobs: a thin layer over those of any job.
#![deprecated(
    since = "0.1.2",
    note = "use `CampaignResults`, `files`, `tables::gaps` and `draw::picture`"
)]
#![allow(deprecated)]

use slelab_models::released::description_of;
use slelab_models::{Curve, Facts, Parameters, Study};
use slelab_stats::{Analysis, Comparison, Distributions, Limit, Summary};

use crate::{CampaignResults, Error, JobResults, PairResults, Sweep, draw, tables};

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

/// The same as [`files`](crate::files).
pub fn render(campaign: &Campaign) -> Result<Vec<(String, Vec<u8>)>, Error> {
    let Campaign { name, seed, version, jobs, rows, limits } = campaign.clone();
    let job = |job: Job| {
        let Job { name, parameters, kernel_version, wanted, finished, cpu_seconds, sweep, .. } =
            job;
        let mut analysis = Analysis::from(job.summary);
        let cdfs = job.distributions.into_cdfs();
        // A summary that is not a coordinator's lacks the warnings about its settings.
        let settings = Study::new(&parameters).map(|study| study.description.warnings);
        let mut settings = settings.unwrap_or_default();
        settings.retain(|warning| !analysis.warnings.contains(warning));
        analysis.warnings.splice(..0, settings);
        JobResults {
            name,
            analysis,
            cdfs,
            parameters,
            kernel_version,
            wanted,
            finished,
            cpu_seconds,
            sweep,
            description: None,
        }
    };
    let mut pairs = pairs(&rows);
    for pair in pairs.iter_mut().filter(|pair| pair.extrapolated) {
        pair.gaps.limit =
            limits.iter().find(|(family, _)| *family == pair.b).map(|(_, limit)| limit.clone());
    }
    let jobs = jobs.into_iter().map(job).collect();
    let portraits = Vec::new();
    crate::files(&CampaignResults {
        name,
        seed,
        version,
        jobs,
        pairs,
        limits,
        damage: None,
        fits: Vec::new(),
        portraits,
        description: None,
        file: None,
    })
}

/// The same as [`tables::gaps`].
pub fn comparisons(rows: &[Row], format: tables::Format) -> String {
    tables::gaps(&pairs(rows), format)
}

/// The same as [`tables::analyses`].
pub fn summaries(jobs: &[(&str, &Summary)], format: tables::Format) -> String {
    let all: Vec<Analysis> = jobs.iter().map(|&(_, summary)| summary.clone().into()).collect();
    tables::analyses(&jobs.iter().map(|&(name, _)| name).zip(&all).collect::<Vec<_>>(), format)
}

/// The same as [`draw::picture`].
pub fn curve(
    curve: &Curve,
    facts: &Facts,
    title: &str,
    colour: draw::Colour,
    pieces: u32,
    format: draw::Format,
) -> Result<Vec<u8>, Error> {
    draw::picture(curve, &description_of(facts).geometry, title, colour, pieces, format)
}

fn pairs(rows: &[Row]) -> Vec<PairResults> {
    let pair = |Row { a, b, comparison, extrapolated }| PairResults {
        a,
        b,
        gaps: comparison.into(),
        extrapolated,
    };
    rows.iter().cloned().map(pair).collect()
}
