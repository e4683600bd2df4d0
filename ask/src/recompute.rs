//! From a stored job to what its samples can be drawn again from.

use anyhow::{Result, bail};
use slelab_models::{Program, Study};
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
    let recipe = recipe_of_curves(campaign, job, machine)?;
    check_program(&job.name, &recipe.study, machine)?;
    Ok(recipe)
}

/// The same for the curves behind them, which need no observer.
pub fn recipe_of_curves(
    campaign: &CampaignStatus,
    job: &JobStatus,
    machine: &Machine,
) -> Result<Recipe> {
    let study = study_to_run(job)?;
    let stored = job.kernel_version;
    let current = study.model.kernel_version;
    if stored != current {
        bail!(
            "job {:?} is of kernel version {stored}, and this release has version {current}",
            job.name
        );
    }
    check(&job.name, study.program(), machine)?;
    Ok(Recipe { study, key: job_key(campaign.seed, &job.name) })
}

/// An error unless the machine has the job's programs, if it has any.
pub fn check_program(job: &str, study: &Study, machine: &Machine) -> Result<()> {
    check(job, study.programs(), machine)
}

fn check<'a>(
    job: &str,
    programs: impl IntoIterator<Item = &'a Program>,
    machine: &Machine,
) -> Result<()> {
    let checked = programs.into_iter().try_for_each(|program| machine.programs.check(program));
    checked.map_err(|cause| wrong(format!("job {job:?}: {cause}")))
}

/// A job that has no sample yet is held to no version of its program.
fn study_to_run(job: &JobStatus) -> Result<Study> {
    let mut job = job.clone();
    if job.progress == 0.0 {
        job.parameters.retain(|key, _| !Program::HASH_KEYS.contains(&key.as_str()));
    }
    study(&job)
}
