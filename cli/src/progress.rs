//! Progress on standard error: a bar on a terminal, and a line now and then anywhere else.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;
use slelab_ask::note::note;
use slelab_ask::show::{percent, status};
use slelab_proto::{CampaignStatus, JobStatus, State};

const BAR_STEPS: u64 = 1000;
/// The running jobs that are listed under the bar.
const LISTED: usize = 12;
/// Lines in a log come ever less often, from the first of these to the second.
const LINE_GAPS: (Duration, Duration) = (Duration::from_secs(2), Duration::from_secs(600));
/// A trouble is mentioned once it has lasted this long, which a worker's start does not.
const TROUBLE_AFTER: Duration = Duration::from_secs(3);

pub struct Progress {
    bar: ProgressBar,
    /// Whether each look is a line of JSON, as `SLELAB_PROGRESS=json` asks.
    is_for_a_program: bool,
    started: Instant,
    last_line: Instant,
    /// The present troubles, since when, and whether they were mentioned.
    troubles: (Vec<String>, Instant, bool),
}

impl Progress {
    pub fn new(campaign: &str) -> Self {
        let style = ProgressStyle::with_template("{prefix} [{bar:30}] {msg}")
            .map(|style| style.progress_chars("=> "));
        let bar = ProgressBar::new(BAR_STEPS)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let now = Instant::now();
        Self {
            bar: bar.with_prefix(campaign.to_owned()),
            is_for_a_program: std::env::var_os("SLELAB_PROGRESS")
                .is_some_and(|form| form == "json"),
            started: now,
            last_line: now,
            troubles: (Vec::new(), now, false),
        }
    }

    pub fn show(&mut self, campaign: &CampaignStatus, paused: Option<String>) {
        self.mention(
            paused.map_or_else(|| status::troubles(campaign).collect(), |reason| vec![reason]),
        );
        let running: Vec<_> =
            campaign.jobs.iter().filter(|job| job.state == State::Running.name()).collect();
        let outlook = status::outlook(campaign);
        if self.is_for_a_program {
            note(
                json!({ "progress": campaign.progress, "text": format!("{}: {outlook}", campaign.name) }),
            );
        } else if !self.bar.is_hidden() {
            let width =
                running.iter().take(LISTED).map(|job| job.name.chars().count()).max().unwrap_or(0);
            let line = |job: &&JobStatus| format!("\n  {:width$}  {}", job.name, stage(job));
            self.bar.set_position((campaign.progress * BAR_STEPS as f64) as u64);
            self.bar
                .set_message(outlook + &running.iter().take(LISTED).map(line).collect::<String>());
        } else if self.last_line.elapsed()
            >= (self.started.elapsed() / 4).clamp(LINE_GAPS.0, LINE_GAPS.1)
        {
            self.last_line = Instant::now();
            let burning = running.iter().filter(|job| burn_in(job).is_some()).take(LISTED);
            let burning: String =
                burning.map(|job| format!("; {}: {}", job.name, stage(job))).collect();
            note(format!("{}: {outlook}{burning}", campaign.name));
        }
    }

    pub fn waiting(&mut self, reason: &str) {
        self.mention(vec![format!("waiting: {reason}")]);
    }

    fn mention(&mut self, troubles: Vec<String>) {
        let (present, since, mentioned) = &mut self.troubles;
        if troubles != *present {
            self.troubles = (troubles, Instant::now(), false);
        } else if since.elapsed() >= TROUBLE_AFTER && !std::mem::replace(mentioned, true) {
            self.bar.suspend(|| troubles.iter().for_each(note));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

fn burn_in(job: &JobStatus) -> Option<f64> {
    job.burn_in.filter(|&share| share < 1.0)
}

fn stage(job: &JobStatus) -> String {
    burn_in(job).map_or_else(|| status::samples(job), |share| format!("burn-in {}", percent(share)))
}
