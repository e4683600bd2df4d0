//! How far campaigns are.

use slelab_proto::{CampaignStatus, JobStatus, State, StatusReply};

use super::{duration, percent, table};

/// A line for each campaign.
pub fn campaigns(status: &StatusReply) -> String {
    if status.campaigns.is_empty() {
        return "The store has no campaigns.\n".to_owned();
    }
    let line = |campaign: &CampaignStatus| {
        let cpu = duration(3600.0 * core_hours(campaign));
        let left = campaign.seconds_left.map_or("-".to_owned(), duration);
        let jobs = campaign.jobs.len().to_string();
        vec![
            campaign.name.clone(),
            campaign.state.clone(),
            jobs,
            percent(campaign.progress),
            cpu,
            left,
            format!("{:.2}", core_hours(campaign)),
        ]
    };
    let table = table(
        &["campaign", "state", ">jobs", ">done", ">CPU time", ">time left", ">core-hours"],
        status.campaigns.iter().map(line),
    );
    let notes = status
        .campaigns
        .iter()
        .flat_map(|c| troubles(c).map(|note| format!("{}: {note}\n", c.name)));
    table + &notes.collect::<String>()
}

/// A line for each job.
pub fn campaign(campaign: &CampaignStatus) -> String {
    let line = |job: &JobStatus| {
        let burn_in = job.burn_in.map_or("-".to_owned(), percent);
        let name = job.name.clone();
        let state = job.state.clone();
        let cpu = duration(job.cpu_seconds);
        vec![name, state, samples(job), burn_in, percent(job.progress), job.leases.to_string(), cpu]
    };
    let headings = ["job", "state", ">samples", ">burn-in", ">done", ">units out", ">CPU time"];
    around(campaign, &table(&headings, campaign.jobs.iter().map(line)))
}

/// A table of its jobs, with the campaign's heading above and its troubles below.
pub fn around(campaign: &CampaignStatus, jobs: &str) -> String {
    let notes: String = troubles(campaign).map(|note| note + "\n").collect();
    format!("{}\n{jobs}{notes}", heading(campaign))
}

fn heading(campaign @ CampaignStatus { name, seed, state, .. }: &CampaignStatus) -> String {
    format!(
        "{name} (seed {seed}): {state}, {}; {:.2} core-hours used",
        outlook(campaign),
        core_hours(campaign)
    )
}

/// Who is working.
pub fn workforce(status: &StatusReply) -> String {
    let threads: u64 = status.workers.iter().map(|worker| u64::from(worker.threads)).sum();
    let paused = status.paused.as_ref().map_or(String::new(), |reason| format!("\n{reason}"));
    format!(
        "The coordinator is running. Workers: {}; threads: {threads}.{paused}",
        status.workers.len()
    )
}

/// The share done, and the time left.
pub fn outlook(campaign: &CampaignStatus) -> String {
    let left =
        campaign.seconds_left.map(|seconds| format!(", about {} left", duration(seconds.max(1.0))));
    format!("{} done{}", percent(campaign.progress), left.unwrap_or_default())
}

pub fn samples(job: &JobStatus) -> String {
    match job.precision {
        Some(_) if job.state == State::Finished.name() && job.samples == job.wanted => {
            format!("{} (the cap)", job.samples)
        }
        Some(_) if job.state == State::Finished.name() => {
            format!("{} (precise enough)", job.samples)
        }
        Some(_) => format!("{} of at most {}", job.samples, job.wanted),
        None => format!("{} of {}", job.samples, job.wanted),
    }
}

/// Failures, and whatever holds the campaign up.
pub fn troubles(campaign: &CampaignStatus) -> impl Iterator<Item = String> {
    let failure =
        |job: &JobStatus| Some(format!("job {:?} has failed: {}", job.name, job.failure.as_ref()?));
    campaign.jobs.iter().filter_map(failure).chain(campaign.notes.iter().cloned())
}

/// The CPU time of all the units that were stored.
pub fn core_hours(campaign: &CampaignStatus) -> f64 {
    campaign.jobs.iter().map(|job| job.cpu_seconds).sum::<f64>() / 3600.0
}
