//! Which jobs and workers are a keeper's own.

use std::fs::{File, TryLockError};

use anyhow::Result;
use slelab_ask::digest::digest;
use slelab_ask::failure::wrong;
use slelab_proto::WorkerStatus;

use crate::launch::Launcher;
use crate::launch::scheduler::TaskId;

/// The job script names a worker `JOB_INDEX@HOST`.
pub fn task_of(worker: &WorkerStatus) -> Option<TaskId> {
    let (job, index) = worker.name.split_once('@')?.0.split_once('_')?;
    Some((job.parse().ok()?, index.parse().ok()?))
}

/// With one more letter it has 15, which is all that an old PBS allows.
pub fn name(Launcher { request, store, .. }: &Launcher) -> Result<String> {
    let place = store.access.as_ref().unwrap_or(&store.directory).canonicalize()?;
    let [campaign, partition] =
        [&request.campaign, &request.partition].map(|name| name.as_deref().unwrap_or_default());
    let hash = digest(&format!("{}\0{campaign}\0{partition}", place.display()));
    Ok(format!("slelab-{:07x}", hash >> 4))
}

/// Two on one host would both replace each worker. A host without locks goes unguarded.
pub fn lock(name: &str) -> Result<Option<File>> {
    let path =
        std::env::temp_dir().join(format!("{name}-{}.lock", rustix::process::getuid().as_raw()));
    let Ok(file) = File::create_new(&path).or_else(|_| File::open(&path)) else { return Ok(None) };
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => {
            Err(wrong("these workers are being kept already, by another slelab on this host"))
        }
        _ => Ok(Some(file)),
    }
}
