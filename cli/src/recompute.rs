//! Running a stored job's units again, in this process.

use std::ops::{ControlFlow, Range};

use anyhow::{Result, bail};
use slelab_models::{Key, Prepared, Sample};
use slelab_proto::{CampaignStatus, JobStatus};
use slelab_shared::job_key;
use slelab_shared::unit::{Layout, Lease, MOST_SAMPLES, Span};
use slelab_shared::wire::values::receive_parameters;
use slelab_worker::Executor;

/// All that a job's samples depend on.
#[derive(Clone)]
pub struct Recipe {
    pub prepared: Prepared,
    pub key: Key,
}

/// The stored job's experiment, whatever its kernel version.
pub fn prepare(job: &JobStatus) -> Result<Prepared> {
    Ok(slelab_models::prepare(&receive_parameters(job.parameters.clone())?)?)
}

impl Recipe {
    /// An error if this release would not draw the same samples.
    pub fn of(campaign: &CampaignStatus, job: &JobStatus) -> Result<Self> {
        let prepared = prepare(job)?;
        let (stored, current) = (job.kernel_version, prepared.model.kernel_version);
        if stored != current {
            bail!(
                "job {:?} is of kernel version {stored}, and this release has version {current}",
                job.name
            );
        }
        Ok(Self { prepared, key: job_key(campaign.seed, &job.name) })
    }

    pub fn layout(&self) -> Layout {
        Layout::of(&self.prepared.facts)
    }

    /// Runs any stretch of a lane. A chain that does not start at tick 0 needs its `checkpoint`.
    pub fn run(
        &self,
        executor: &mut Executor,
        (lane, ticks): (u32, Range<u64>),
        mut checkpoint: Vec<u8>,
        mut visit: impl FnMut(&Sample),
    ) -> Result<()> {
        let longest = self.layout().every().saturating_mul(MOST_SAMPLES);
        let mut start = ticks.start;
        while start < ticks.end {
            let lease = Lease {
                id: 0,
                span: Span {
                    job: 0,
                    lane,
                    ticks: start..ticks.end.min(start.saturating_add(longest)),
                },
                key: self.key,
                parameters: self.prepared.parameters.clone(),
                checkpoint,
                limit_seconds: f64::INFINITY,
                expected_seconds: 0.0,
            };
            let result = executor.run(&lease, &mut |_, _, _| ControlFlow::Continue(()))?;
            result.samples.iter().for_each(&mut visit);
            (start, checkpoint) = (result.span.ticks.end, result.checkpoint);
        }
        Ok(())
    }
}
