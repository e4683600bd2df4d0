//! How many workers the work can use.

use slelab_ask::recompute;
use slelab_proto::{CampaignStatus, JobStatus, State, StatusReply, WorkerStatus};
use slelab_worker::Machine;

use crate::launch::Request;

/// A thread is not worth asking for unless there are so many seconds of work for it.
const WORTH_A_THREAD: f64 = 30.0;

#[derive(Debug, Default, PartialEq)]
pub struct Demand {
    /// Whether any job is running that these workers could work for.
    pub has_work: bool,
    pub workers: u32,
    /// Why each of the other running jobs is none for them.
    pub unfit: Vec<String>,
}

/// `is_ours` tells these workers from those that others have started.
pub fn of(
    status: &StatusReply,
    request: &Request,
    machine: &Machine,
    is_ours: impl Fn(&WorkerStatus) -> bool,
) -> Demand {
    let mut demand = Demand::default();
    let mut threads = 0u64;
    let mut units_out = 0;
    let at_work = status.workers.iter().map(|worker| f64::from(worker.threads)).sum();
    let jobs = status.campaigns.iter().flat_map(|of| of.jobs.iter().map(move |job| (of, job)));
    for (campaign, job) in jobs.filter(|(_, job)| job.state == State::Running.name()) {
        match threads_for(campaign, job, request, machine, at_work) {
            Ok(more) => {
                (demand.has_work, threads) = (true, threads.saturating_add(more));
                units_out += u64::from(job.leases);
            }
            Err(why) => demand.unfit.push(why),
        }
    }
    // The others' threads count, as far as they can be at this very work.
    let others = status.workers.iter().filter(|worker| !is_ours(worker));
    let taken: u64 = others.map(|worker| u64::from(worker.leases.min(worker.threads))).sum();
    let workers = threads.saturating_sub(taken.min(units_out)).div_ceil(request.cpus.into());
    Demand { workers: workers.min(request.count.into()) as u32, ..demand }
}

fn threads_for(
    campaign: &CampaignStatus,
    job: &JobStatus,
    request: &Request,
    machine: &Machine,
    at_work: f64,
) -> Result<u64, String> {
    let study = recompute::recipe(campaign, job, machine).map_err(|why| why.to_string())?.study;
    // A worker keeps a tenth of its memory for itself.
    if request.memory.is_some_and(|memory| memory.0 / 10 * 9 < study.description.memory) {
        return Err(format!("job {:?} needs more --memory", job.name));
    }
    let lanes = study.description.schedule.map_or(u64::MAX, |schedule| schedule.chains.into());
    // Until some of it is done, nothing is known of its speed.
    let seconds =
        (job.progress > 0.0).then(|| job.cpu_seconds * (1.0 - job.progress) / job.progress);
    // A program may wait for something else, such as a GPU, which only the campaign's pace shows.
    let waits = study.programs().next().is_some();
    let by_pace = campaign.seconds_left.map(|left| left * at_work);
    let seconds = if waits { seconds.zip(by_pace).map(|(a, b)| a.max(b)) } else { seconds };
    let worth = seconds.map_or(u64::MAX, |seconds| (seconds / WORTH_A_THREAD).ceil() as u64);
    Ok(lanes.min(job.wanted.saturating_sub(job.samples)).min(worth).max(1))
}
