//! Watching a campaign until it ends.

use std::time::Duration;

use anyhow::{Result, bail};
use slelab_ask::Place;
use slelab_ask::client::{Client, with_client};
use slelab_ask::failure::Unavailable;
use slelab_proto::{CampaignStatus, State, StatusReply};
use slelab_shared::access;

use crate::progress::Progress;

const FIRST_POLL: Duration = Duration::from_millis(20);
const POLL: Duration = Duration::from_millis(250);
/// Without a coordinator, the store itself is looked at once in so many polls. That catches a
/// coordinator that has come, finished and gone in between.
const POLLS_PER_OPENING: u32 = 20;

/// Shows progress until the campaign no longer runs. It outlasts restarts of the coordinator.
pub async fn follow(store: &Place, name: &str) -> Result<CampaignStatus> {
    let mut watch = Watch { store, name, remote: None, misses: 0, has_answered: false };
    let mut progress = Progress::new(name);
    let mut pause = FIRST_POLL;
    loop {
        match watch.look().await? {
            Ok(mut status) => match status.campaigns.pop() {
                Some(campaign) if campaign.state != State::Running.name() => return Ok(campaign),
                Some(_) if watch.remote.is_none() => progress.waiting("no coordinator is running"),
                Some(campaign) => progress.show(&campaign, status.paused),
                None => bail!("the coordinator says nothing of the campaign"),
            },
            Err(reason) => progress.waiting(&reason),
        }
        tokio::time::sleep(pause).await;
        pause = POLL.min(2 * pause);
    }
}

/// An error unless the campaign has all of its samples.
pub fn check_finished(campaign: &CampaignStatus) -> Result<()> {
    if campaign.state == State::Finished.name() {
        return Ok(());
    }
    let failure = |job: &slelab_proto::JobStatus| {
        Some(format!("\n  job {:?}: {}", job.name, job.failure.as_ref()?))
    };
    let failures: String = campaign.jobs.iter().filter_map(failure).collect();
    let state = if campaign.state == State::Failed.name() { "has failed" } else { "was cancelled" };
    bail!(
        "campaign {:?} {state}. Its samples are kept, and submitting it again resumes it{failures}",
        campaign.name
    )
}

struct Watch<'a> {
    store: &'a Place,
    name: &'a str,
    remote: Option<Client>,
    misses: u32,
    has_answered: bool,
}

impl Watch<'_> {
    /// The status, or why there is none for now.
    async fn look(&mut self) -> Result<Result<StatusReply, String>> {
        let error = match self.ask().await {
            Ok(status) => {
                self.has_answered = true;
                return Ok(Ok(status));
            }
            Err(error) => error,
        };
        self.remote = None;
        let passing = match error.downcast_ref::<access::Error>() {
            // A file that was never there is more likely a slip than a coordinator to come.
            Some(access::Error::Unreadable { .. }) if !self.has_answered => false,
            Some(error) => error.is_passing(),
            None => error.is::<Unavailable>(),
        };
        if passing { Ok(Err(error.to_string())) } else { Err(error) }
    }

    async fn ask(&mut self) -> Result<StatusReply> {
        let client = match self.remote.clone() {
            Some(client) => Ok(client),
            None => Client::remote(self.store).await,
        };
        match client {
            Ok(client) => {
                self.misses = 0;
                self.remote.insert(client).status(Some(self.name)).await
            }
            Err(error) if self.store.access.is_some() => Err(error),
            Err(_) => {
                self.misses += 1;
                if self.misses % POLLS_PER_OPENING != 1 {
                    return Err(access::Error::Stopped.into());
                }
                with_client(self.store, async |client| client.status(Some(self.name)).await).await
            }
        }
    }
}
