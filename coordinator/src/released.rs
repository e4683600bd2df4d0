//! What serves the first release's workers and clients, which know midpoints and fvar alone, and
//! programs that were written against it.

use std::path::Path;

use slelab_models::released::{facts_of, sample_of};
use slelab_models::{Description, Measure, Observation, Parameters, Rows, Sample, Value, prepare};
use slelab_shared::unit::UnitResult;
use slelab_shared::wire::values::send_sample;
use slelab_stats::Distributions;
use tonic::Status;

use crate::Error;
use crate::ledger::{Ledger, WorkerId};
use crate::source::Stored;
use crate::store::format1::judge_sled;
use crate::store::pack::room_needed;

impl From<sled::Error> for Error {
    fn from(error: sled::Error) -> Self {
        judge_sled(Path::new("the store"), &error)
    }
}

/// The keys whose values are words, with those that release 0.1.0 knows.
const WORDS: [(&str, &[&str]); 8] = [
    ("model", &["percolation", "lerw", "saw", "ising", "sle"]),
    ("measure", &["midpoint", "fvar"]),
    ("clock", &["steps", "fvar"]),
    ("domain", &["half-plane", "strip"]),
    ("scheme", &["vertical", "tilted"]),
    ("refine", &["ends", "pockets"]),
    ("update", &["swendsen-wang", "wolff"]),
    ("pivots", &["uniform", "start"]),
];

/// Whether a worker of release 0.1.0 can run a job.
pub fn can_run(parameters: &Parameters) -> bool {
    let is_known = |(key, value): (&String, &Value)| match value {
        Value::Text(word) => {
            WORDS.iter().any(|(known, words)| known == key && words.contains(&&**word))
        }
        _ => true,
    };
    let has_keys = |keys: &[&str]| {
        parameters.keys().all(|key| keys.contains(&&**key) || key == "model" || key == "measure")
    };
    parameters.iter().all(is_known) && prepare(parameters).is_ok_and(|job| has_keys(job.model.keys))
}

/// Hands the ledger a result that came as samples.
pub fn finish(ledger: &mut Ledger, worker: WorkerId, result: UnitResult) {
    let facts = ledger.description(result.span.job).and_then(facts_of);
    let lease = result.lease;
    match facts.map(|facts| result.into_rows(&facts.measure)) {
        Some(Ok(result)) => ledger.finish(worker, &result),
        Some(Err(reason)) => ledger.refuse(worker, lease, reason),
        None => ledger.pass_over(worker, lease),
    }
}

/// What a job measures. An error unless that is midpoints or fvar.
pub fn measure(description: &Description) -> Result<Measure, Status> {
    facts_of(description).map(|facts| facts.measure).ok_or_else(|| not_released(description))
}

pub fn samples(measure: &Measure, rows: &Rows) -> Vec<slelab_proto::Sample> {
    rows.iter().map(|row| send_sample(&sample_of(measure, row))).collect()
}

pub fn distributions(job: &Stored) -> Result<Option<Distributions>, slelab_stats::Error> {
    Ok(Distributions::of(&slelab_stats::analyse(job)?, slelab_stats::cdfs(job)?))
}

pub fn not_released(description: &Description) -> Status {
    let measure = description.measure;
    Status::invalid_argument(format!("the job measures {measure}: ask the service `Tables` for it"))
}

/// About the bytes that a store, its automatic backup included, takes for `count` samples like
/// `typical` and for these checkpoints.
pub fn disk_needed(typical: &[Sample], count: u64, checkpoint_bytes: u64) -> u64 {
    let measure = |sample: &Sample| match &sample.observation {
        Observation::Chords(counts) => Some(Measure::Fvar(vec![1.0; counts.len()])),
        Observation::Midpoint(_) => Some(Measure::Midpoint),
        Observation::Short => None,
    };
    let measure = typical.iter().find_map(measure).unwrap_or(Measure::Fvar(Vec::new()));
    let rows = slelab_models::released::rows_of(&measure, typical);
    room_needed(&rows.unwrap_or_else(|_| Rows::new(1)), count, checkpoint_bytes)
}
