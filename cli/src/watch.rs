//! The running jobs with their rates, and the workers.

use std::collections::{HashMap, VecDeque};
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use slelab_ask::overview::Overview;
use slelab_ask::show::{duration, percent, status, table};
use slelab_proto::{CampaignStatus, JobStatus, State, WorkerStatus};
use slelab_report::two_figures;

/// Rates are over about this long, which is many units.
const WINDOW: Duration = Duration::from_secs(60);
const MOST_WORKERS: usize = 20;

/// When a job was looked at, and its samples and its share done.
type Look = (Instant, u64, f64);

/// The recent looks at each job, by its campaign and its name.
#[derive(Default)]
pub struct Rates(HashMap<(String, String), VecDeque<Look>>);

impl Rates {
    pub fn frame(&mut self, overview: &Overview, now: Instant) -> String {
        let running = overview
            .status
            .campaigns
            .iter()
            .filter(|campaign| campaign.state == State::Running.name());
        let mut parts: Vec<_> = running.map(|campaign| self.campaign(campaign, now)).collect();
        parts.push(format!("{}\n{}", overview.workforce(), workers(&overview.status.workers)));
        parts.join("\n")
    }

    fn campaign(&mut self, campaign: &CampaignStatus, now: Instant) -> String {
        let line = |job: &JobStatus| {
            let (rate, left) = self.look(&campaign.name, job, now);
            vec![
                job.name.clone(),
                status::samples(job),
                percent(job.progress),
                rate.map_or("-".to_owned(), |rate| {
                    if rate < 10.0 { two_figures(rate) } else { format!("{rate:.0}") }
                }),
                left.map_or("-".to_owned(), duration),
                job.leases.to_string(),
            ]
        };
        let running = campaign.jobs.iter().filter(|job| job.state == State::Running.name());
        let headings = ["job", ">samples", ">done", ">samples/s", ">time left", ">units out"];
        status::around(campaign, &table(&headings, running.map(line).collect::<Vec<_>>()))
    }

    /// A job's samples a second, and the seconds that it has left at its present pace.
    fn look(
        &mut self,
        campaign: &str,
        job: &JobStatus,
        now: Instant,
    ) -> (Option<f64>, Option<f64>) {
        let looks = self.0.entry((campaign.to_owned(), job.name.clone())).or_default();
        // A job that was extended has a smaller share done.
        looks.retain(|&(_, _, progress)| progress <= job.progress);
        while looks.get(1).is_some_and(|&(time, ..)| now - time >= WINDOW) {
            looks.pop_front();
        }
        let first = looks.front().copied();
        looks.push_back((now, job.samples, job.progress));
        let Some((time, samples, progress)) = first else { return (None, None) };
        let seconds = (now - time).as_secs_f64();
        let gain = job.progress - progress;
        let rate = job.samples.saturating_sub(samples) as f64 / seconds;
        (Some(rate), (gain > 0.0).then(|| seconds * (1.0 - job.progress) / gain))
    }
}

fn workers(all: &[WorkerStatus]) -> String {
    if all.is_empty() {
        return String::new();
    }
    let mut all: Vec<_> = all.iter().collect();
    all.sort_by_key(|worker| &worker.name);
    let line = |worker: &&WorkerStatus| {
        let memory = if worker.memory == u64::MAX {
            "-".to_owned()
        } else {
            ByteSize(worker.memory).to_string()
        };
        vec![worker.name.clone(), worker.threads.to_string(), memory, worker.leases.to_string()]
    };
    let more = all.len().checked_sub(MOST_WORKERS).filter(|&more| more > 0);
    table(&["worker", ">threads", ">memory", ">units out"], all.iter().take(MOST_WORKERS).map(line))
        + &more.map_or(String::new(), |more| format!("and {more} more\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rate_is_that_of_the_last_minute() {
        let mut rates = Rates::default();
        let start = Instant::now();
        let mut found = Vec::new();
        for (seconds, samples) in [(0, 0), (30, 900), (60, 1200), (90, 1500)] {
            let job =
                JobStatus { samples, progress: samples as f64 / 3000.0, ..JobStatus::default() };
            let (rate, left) = rates.look("c", &job, start + Duration::from_secs(seconds));
            found.push(rate.zip(left.map(f64::round)));
        }
        assert_eq!(found, [None, Some((30.0, 70.0)), Some((20.0, 90.0)), Some((10.0, 150.0))]);
    }
}
