//! What serves the workers and clients of earlier releases, and programs that were written against the
//! first, which knows midpoints and fvar alone.
#![allow(deprecated)]

use std::path::Path;

use slelab_models::features::{ANY_MODEL, Features, of_key, of_measure};
use slelab_models::released::{facts_of, sample_of};
use slelab_models::{Description, Measure, Observation, Rows, Sample};
use slelab_shared::unit::UnitResult;
use slelab_shared::wire::values::send_sample;
use slelab_shared::wire::{Bulk, Malformed};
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

/// The keys and words of each model that release 0.1.0 has, and those that 0.1.1 added.
const FIRST: [(&str, &str); 6] = [
    ("percolation", "radius steps rho"),
    ("lerw", "radius steps rho"),
    ("saw", "steps rho chains burn_in every pivots pivots=uniform pivots=start"),
    ("ising", "rows columns rho chains burn_in every update update=swendsen-wang update=wolff"),
    (
        "sle",
        "kappa dx domain domain=half-plane domain=strip scheme scheme=vertical scheme=tilted refine refine=ends refine=pockets",
    ),
    (ANY_MODEL, "clock dt"),
];
const SECOND: [(&str, &str); 3] = [
    ("sle", "scheme=rational"),
    ("program", "program arguments dimension radius steps rho height"),
    (ANY_MODEL, "epsilon end end=fixed end=free"),
];

/// What a worker of an earlier release has, which names only its kernels and, from 0.1.1 on, its measurements.
pub fn features(mut kernels: Features, measurements: Option<&[String]>) -> Features {
    let first = ["midpoint", "fvar"].map(String::from);
    kernels.extend(measurements.unwrap_or(&first).iter().map(|name| (of_measure(name), 1)));
    for (model, keys) in FIRST.iter().chain(SECOND.iter().filter(|_| measurements.is_some())) {
        kernels.extend(keys.split(' ').map(|key| (of_key(model, key), 1)));
    }
    kernels
}

/// The samples in one message.
pub const CHUNK_SAMPLES: usize = slelab_shared::wire::CHUNK_SAMPLES;

/// Those that a worker of release 0.1.0 must have.
pub fn kernel_versions() -> Features {
    slelab_shared::wire::kernel_versions()
}

/// What hands the ledger a result that came as samples.
pub fn result(
    bulk: &mut Bulk,
    message: slelab_proto::Finish,
    worker: WorkerId,
) -> Result<impl FnOnce(&mut Ledger) + use<>, Malformed> {
    bulk.result(message).map(|result| move |ledger: &mut Ledger| finish(ledger, worker, result))
}

fn finish(ledger: &mut Ledger, worker: WorkerId, result: UnitResult) {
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
#[deprecated(since = "0.1.2", note = "use `room_needed`")]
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
