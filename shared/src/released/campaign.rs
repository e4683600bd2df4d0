//! A campaign of built-in models that measure midpoints or fractal variation.

use slelab_models::{Invalid, Prepared, Study, prepare};

use crate::campaign::{CampaignSpec, JobSpec, Mistake, Pair, Sweep};

/// A [`CampaignSpec`] whose jobs all have a [`Prepared`] experiment.
#[derive(Clone, Debug)]
pub struct Campaign {
    /// Its name in the store.
    pub name: String,
    /// When absent, one is drawn at the first submission and recorded.
    pub seed: Option<u64>,
    /// Its jobs, with sweeps expanded. Their names differ.
    pub jobs: Vec<Job>,
    /// The rows of its summary table.
    pub pairs: Vec<Pair>,
}

/// One experiment and its budget.
#[derive(Clone, Debug)]
pub struct Job {
    /// With the campaign's seed, it decides the random numbers.
    pub name: String,
    /// The model and its parameters.
    pub prepared: Prepared,
    /// How many samples to draw; with `precision`, at most.
    pub samples: u64,
    /// The standard error of the means at which to stop.
    pub precision: Option<f64>,
    /// The sweep that it comes from.
    pub sweep: Option<Sweep>,
}

impl Campaign {
    /// Reads the text of a campaign file.
    pub fn parse(text: &str) -> Result<Self, Mistake> {
        let admits = |study: &Study| prepare(&study.parameters).map(drop);
        let CampaignSpec { name, seed, jobs, pairs, .. } = CampaignSpec::parse_with(text, &admits)?;
        let job = |JobSpec { name, study, samples, precision, sweep, .. }| {
            Ok(Job { name, prepared: prepare(&study.parameters)?, samples, precision, sweep })
        };
        let jobs = jobs.into_iter().map(job).collect::<Result<_, Invalid>>();
        let jobs = jobs.map_err(|error| Mistake { line: 1, message: error.to_string() })?;
        Ok(Self { name, seed, jobs, pairs })
    }
}
