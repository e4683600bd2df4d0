//! The plan as format 2 wrote it. All other records of that format are those of the present one.

use serde::{Deserialize, Serialize};
use slelab_models::Parameters;

use super::{CampaignId, CampaignRecord, JobRecord, PairRecord, Precision};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    revision: u64,
    id: CampaignId,
    name: String,
    seed: u64,
    cancelled: bool,
    pairs: Vec<PairRecord>,
    jobs: Vec<Job>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Job {
    id: u64,
    name: String,
    parameters: Parameters,
    kernel_version: u32,
    columns: Vec<String>,
    samples: u64,
    precision: Option<Precision>,
    sweep: Option<(String, String, f64)>,
    failure: Option<String>,
}

impl From<Plan> for super::Plan {
    fn from(Plan { revision, id, name, seed, cancelled, pairs, jobs }: Plan) -> Self {
        let campaign = CampaignRecord { cancelled, ..CampaignRecord::new(id, name, seed) };
        Self { revision, campaign, pairs, jobs: jobs.into_iter().map(JobRecord::from).collect() }
    }
}

impl From<Job> for JobRecord {
    fn from(
        Job { id, name, parameters, kernel_version, columns, samples, precision, sweep, failure }: Job,
    ) -> Self {
        let notes = Parameters::new();
        Self {
            id,
            name,
            parameters,
            kernel_version,
            columns,
            samples,
            precision,
            sweep,
            failure,
            notes,
        }
    }
}
