//! How far campaigns are.

use bytesize::ByteSize;
use slelab_proto::{CampaignDetails, CampaignStatus, JobDetails, JobStatus, State, StatusReply};

use super::{duration, percent, table};

/// The characters of a description that a table has room for.
const SHORT: usize = 50;

/// A line for each campaign.
pub fn campaigns(all: &[(&CampaignStatus, Option<&CampaignDetails>)]) -> String {
    if all.is_empty() {
        return "The store has no campaigns.\n".to_owned();
    }
    let line = |&(campaign, details): &(&CampaignStatus, Option<&CampaignDetails>)| {
        let day =
            |date: Option<&String>| date.and_then(|date| date.get(..10)).unwrap_or("-").to_owned();
        vec![
            campaign.name.clone(),
            campaign.state.clone(),
            campaign.jobs.len().to_string(),
            percent(campaign.progress),
            duration(3600.0 * core_hours(campaign)),
            campaign.seconds_left.map_or("-".to_owned(), duration),
            format!("{:.2}", core_hours(campaign)),
            details.map_or("-".to_owned(), |details| ByteSize(details.bytes).to_string()),
            day(details.and_then(|details| details.started.as_ref())),
            day(details.and_then(|details| details.finished.as_ref())),
            details.map_or(String::new(), |details| {
                remarks(details.priority, details.description(), None)
            }),
        ]
    };
    let headings = [
        "campaign",
        "state",
        ">jobs",
        ">done",
        ">CPU time",
        ">time left",
        ">core-hours",
        ">room",
        "started",
        "finished",
        "",
    ];
    let notes =
        all.iter().flat_map(|(c, _)| troubles(c).map(|note| format!("{}: {note}\n", c.name)));
    table(&headings, all.iter().map(line)) + &notes.collect::<String>()
}

/// A line for each job.
pub fn campaign(campaign: &CampaignStatus, details: Option<&CampaignDetails>) -> String {
    let line = |job: &JobStatus| {
        let own = details.and_then(|details| details.jobs.iter().find(|own| own.name == job.name));
        let remarks = |own: &JobDetails| {
            remarks(own.priority, own.description(), (!own.in_file).then_some("not in the file"))
        };
        vec![
            job.name.clone(),
            job.state.clone(),
            samples(job),
            job.burn_in.map_or("-".to_owned(), percent),
            percent(job.progress),
            job.leases.to_string(),
            duration(job.cpu_seconds),
            own.map_or(String::new(), remarks),
        ]
    };
    let headings = ["job", "state", ">samples", ">burn-in", ">done", ">units out", ">CPU time", ""];
    let jobs = table(&headings, campaign.jobs.iter().map(line));
    around(campaign, &(details.map_or(String::new(), history) + &jobs))
}

fn remarks(priority: i32, description: &str, other: Option<&str>) -> String {
    let mut short: String = description.chars().take(SHORT).collect();
    short.extend((short != description).then_some('…'));
    let priority = (priority != 0).then(|| format!("priority {priority}"));
    let all = [other.map(str::to_owned), priority, Some(short).filter(|text| !text.is_empty())];
    Vec::from_iter(all.into_iter().flatten()).join("; ")
}

/// Its description, and a line with its room and its dates.
fn history(details: &CampaignDetails) -> String {
    let changed = details.changed.as_ref().filter(|&date| Some(date) != details.started.as_ref());
    let dates = [
        ("started", details.started.as_ref()),
        ("changed", changed),
        ("finished", details.finished.as_ref()),
    ];
    let mut parts = vec![format!("It takes {}", ByteSize(details.bytes))];
    parts.extend((details.priority != 0).then(|| format!("priority {}", details.priority)));
    for (what, date) in dates {
        parts.extend(
            date.and_then(|date| Some(format!("{what} {} UTC", date.get(..16)?.replace('T', " ")))),
        );
    }
    let description =
        details.description.as_ref().map_or(String::new(), |text| format!("{text}\n"));
    format!("{description}{}\n", parts.join("; "))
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
