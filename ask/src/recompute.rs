//! From a stored job to what its samples can be drawn again from.

use anyhow::{Result, bail};
use slelab_models::Study;
use slelab_proto::{CampaignStatus, JobStatus};
use slelab_shared::job_key;
use slelab_shared::wire::values::receive_parameters;
use slelab_worker::{Machine, Recipe};

use crate::failure::wrong;

/// The stored job's study, whatever its kernel version.
pub fn study(job: &JobStatus) -> Result<Study> {
    Ok(Study::new(&receive_parameters(job.parameters.clone())?)?)
}

/// An error if this machine would not draw the same samples.
pub fn recipe(campaign: &CampaignStatus, job: &JobStatus, machine: &Machine) -> Result<Recipe> {
    let study = study_to_run(job)?;
    let (stored, current) = (job.kernel_version, study.model.kernel_version);
    if stored != current {
        bail!(
            "job {:?} is of kernel version {stored}, and this release has version {current}",
            job.name
        );
    }
    check_program(&job.name, &study, machine)?;
    Ok(Recipe { study, key: job_key(campaign.seed, &job.name) })
}

/// An error unless the machine has the job's program, if it has one.
pub fn check_program(job: &str, study: &Study, machine: &Machine) -> Result<()> {
    let checked = study.program().map_or(Ok(()), |program| machine.programs.check(program));
    checked.map_err(|cause| wrong(format!("job {job:?}: {cause}")))
}

/// A job that has no sample yet is held to no version of its program.
fn study_to_run(job: &JobStatus) -> Result<Study> {
    let mut job = job.clone();
    if job.progress == 0.0 {
        job.parameters.remove(slelab_models::Program::HASH_KEY);
    }
    study(&job)
}
