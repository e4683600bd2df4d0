//! Saying how far the campaigns are, how long they will take, and what holds them up.

use bytesize::ByteSize;
use slelab_proto::{CampaignStatus, JobStatus, Pair, State, StatusReply, Sweep, WorkerStatus};
use slelab_shared::suggest::set_apart;
use slelab_shared::wire::values::send_parameters;

use super::job::Job;
use super::workers::Worker;
use super::{Campaign, Ledger, Refusal};
use crate::record::{PairRecord, Plan};

impl Ledger {
    /// The status of one campaign, or of all.
    pub fn status(&self, name: Option<&str>) -> Result<StatusReply, Refusal> {
        let campaigns = self.one_or_all(name)?;
        let worker = |worker: &Worker| WorkerStatus {
            name: worker.profile.name.clone(),
            threads: worker.profile.threads,
            memory: worker.profile.memory,
            leases: worker.held.len() as u32,
        };
        Ok(StatusReply {
            campaigns: campaigns
                .into_iter()
                .map(|campaign| self.campaign_status(campaign))
                .collect(),
            workers: self.workers.values().map(worker).collect(),
            paused: self.paused.clone(),
            units: self.units,
        })
    }

    pub fn plan_and_status(&self, name: &str) -> Result<(Plan, CampaignStatus), Refusal> {
        let campaign = self.campaign(name)?;
        Ok((self.plan(campaign), self.campaign_status(campaign)))
    }

    fn campaign_status(&self, campaign: &Campaign) -> CampaignStatus {
        let jobs: Vec<_> = self.jobs_of(campaign).collect();
        let states: Vec<_> = jobs.iter().map(|job| state(job, campaign)).collect();
        let counted: Vec<_> = jobs.iter().filter(|job| !job.record.is_given_up()).collect();
        let overall = [State::Running, State::Cancelled, State::Failed]
            .into_iter()
            .find(|&wanted| counted.iter().any(|job| state(job, campaign) == wanted));
        let running: Vec<_> = self.running_jobs(campaign).collect();
        let workers: Vec<_> =
            self.workers.values().filter(|w| w.works_for(&campaign.record.name)).collect();
        let threads = workers.iter().map(|worker| u64::from(worker.profile.threads)).sum();

        // Until every speed is known, the jobs count alike.
        let costs: Option<Vec<_>> =
            counted.iter().map(|job| job.effort.seconds_for(total_ticks(job))).collect();
        let costs = costs.unwrap_or_else(|| vec![1.0; counted.len()]);
        let done: f64 = counted.iter().zip(&costs).map(|(job, cost)| progress(job) * cost).sum();
        let pair = |pair: &PairRecord| Pair {
            a: pair.a.clone(),
            b: pair.b.clone(),
            extrapolated: pair.extrapolated,
        };
        let status = |(job, state): (&&Job, State)| {
            let mut status = job_status(job, state);
            status.sweep.take_if(|_| job.record.is_superseded());
            status
        };
        let apart = campaign.apart.iter().map(|(record, reason)| set_apart(&record.name, reason));
        CampaignStatus {
            name: campaign.record.name.clone(),
            seed: campaign.record.seed,
            state: overall.unwrap_or(State::Finished).name().to_owned(),
            jobs: jobs.iter().zip(states).map(status).collect(),
            compare: campaign.pairs.iter().map(pair).collect(),
            progress: if counted.is_empty() { 1.0 } else { done / costs.iter().sum::<f64>() },
            seconds_left: self.seconds_left(&running, threads),
            notes: apart
                .chain(notes(&running, &workers, threads))
                .chain(stale(&jobs, &workers))
                .collect(),
        }
    }

    fn running_jobs<'a>(&'a self, campaign: &'a Campaign) -> impl Iterator<Item = &'a Job> {
        self.jobs_of(campaign).filter(|job| job.is_running() && !campaign.record.cancelled)
    }

    /// The longer of the work over the campaign's share of the threads, and its longest chain. What has
    /// a higher priority than its last job comes before that.
    fn seconds_left(&self, running: &[&Job], threads: u64) -> Option<f64> {
        if running.is_empty() || threads == 0 {
            return None;
        }
        let served = |campaign: &&Campaign| {
            self.workers.values().any(|w| w.works_for(&campaign.record.name))
        };
        let lowest = running.iter().map(|job| job.priority).min()?;
        let mut rivals = 1;
        let mut ahead = 0.0;
        for other in self.campaigns.values().filter(served) {
            let jobs =
                || self.running_jobs(other).filter(|job| job.campaign != running[0].campaign);
            rivals += usize::from(jobs().any(|job| job.priority == lowest));
            ahead += jobs()
                .filter(|job| job.priority > lowest)
                .map(seconds_to_go)
                .sum::<Option<f64>>()?;
        }
        let mut work = 0.0;
        let mut longest_chain = 0.0f64;
        for job in running {
            work += seconds_to_go(job)?;
            let rests = job
                .lanes
                .chains(job.expected_samples())
                .map(|rest| rest.end.saturating_sub(rest.start));
            longest_chain = longest_chain.max(job.effort.seconds_for(rests.max().unwrap_or(0))?);
        }
        Some(longest_chain.max((ahead + work * rivals as f64) / threads as f64))
    }
}

fn state(job: &Job, campaign: &Campaign) -> State {
    if job.is_finished() {
        State::Finished
    } else if job.record.is_cancelled() {
        State::Cancelled
    } else if !job.is_running() {
        State::Failed
    } else if campaign.record.cancelled {
        State::Cancelled
    } else {
        State::Running
    }
}

fn seconds_to_go(job: &Job) -> Option<f64> {
    job.effort.seconds_for(
        total_ticks(job).saturating_sub(job.lanes.done_ticks_for(job.expected_samples())),
    )
}

fn total_ticks(job: &Job) -> u64 {
    job.lanes.ticks_for(job.expected_samples())
}

fn progress(job: &Job) -> f64 {
    (job.lanes.done_ticks_for(job.expected_samples()) as f64 / total_ticks(job) as f64).min(1.0)
}

fn job_status(job: &Job, state: State) -> JobStatus {
    let record = &job.record;
    let burn_in = job.layout().burn_in();
    let mut burnt = 0;
    let mut to_burn = 0;
    for rest in job.lanes.chains(record.samples) {
        burnt += rest.start.min(burn_in);
        to_burn += burn_in;
    }
    JobStatus {
        name: record.name.clone(),
        state: state.name().to_owned(),
        parameters: send_parameters(&record.parameters),
        kernel_version: record.kernel_version,
        samples: job.samples(),
        wanted: record.samples,
        precision: record.precision.map(|precision| precision.target),
        progress: progress(job),
        burn_in: (to_burn > 0).then(|| burnt as f64 / to_burn as f64),
        cpu_seconds: job.effort.cpu_seconds,
        leases: job.leases,
        failure: job.failure(),
        sweep: record.sweep.clone().map(|(family, key, value)| Sweep { family, key, value }),
        warnings: job.description.warnings.clone(),
    }
}

/// A note for each finished job whose program has changed, as far as the workers show.
fn stale(jobs: &[&Job], workers: &[&Worker]) -> Vec<String> {
    let note = |job: &&Job| {
        let change = job.changed_program(&workers.last()?.profile.programs)?;
        Some(format!("job {:?} is finished, but {change}", job.record.name))
    };
    jobs.iter()
        .filter(|job| job.is_finished() && !job.record.is_left_out())
        .filter_map(note)
        .collect()
}

fn notes(running: &[&Job], workers: &[&Worker], threads: u64) -> Vec<String> {
    let profiles = workers.iter().map(|worker| &worker.profile);
    let mut notes: Vec<_> =
        running.iter().filter_map(|job| job.waits_for(profiles.clone())).collect();
    let Some(memory) = profiles.map(|profile| profile.memory).max() else {
        notes.splice(..0, running.first().map(|_| "no worker is connected".to_owned()));
        return notes;
    };
    let too_large = |job: &&Job| {
        let name = &job.record.name;
        let need = ByteSize(job.description.memory);
        let most = ByteSize(memory);
        (need > most).then(|| {
            format!("job {name:?} needs {need} of memory, and no worker has more than {most}")
        })
    };
    notes.extend(running.iter().filter_map(too_large));
    let chains = |job: &&Job| job.lanes.chains(job.record.samples).count() as u64;
    let chains: u64 = running.iter().map(chains).sum();
    if chains > 0 && chains < threads {
        let when = if running.iter().all(|job| job.layout().is_chained()) {
            ""
        } else {
            " once the other jobs are done"
        };
        notes.push(format!(
            "too few chains to keep the workers busy{when}: {chains} for {threads} threads. \
             A chain runs on one thread at a time: give new jobs more `chains`"
        ));
    }
    notes
}
