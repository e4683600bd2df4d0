//! The way to a store: through its coordinator or, when none runs, by opening it.

use std::time::{Duration, Instant};

use anyhow::Result;
use serde::de::DeserializeOwned;
use slelab_coordinator::{self as coordinator, Local};
use slelab_models::Sample;
use slelab_proto::campaigns_client::CampaignsClient;
use slelab_proto::{
    CampaignStatus, Document, JobStatus, SamplesRequest, StatusReply, StatusRequest, SubmitReply,
    SubmitRequest,
};
use slelab_shared::access::{Access, Authorised, Token};
use slelab_shared::suggest::hint;
use slelab_shared::wire::values::receive_sample;
use tonic::{Response, Status, Streaming};

use crate::args::Place;
use crate::campaign_file::CampaignFile;
use crate::failure::{Unavailable, of_call, wrong};
use crate::output::note;

/// How long to wait for a store that is in use, by a command or by a coordinator that is starting.
const PATIENCE: Duration = Duration::from_secs(60);
/// The status of many large campaigns is one message.
const LONGEST_REPLY: usize = 256 << 20;

#[derive(Clone)]
pub struct Client {
    rpc: CampaignsClient<Authorised>,
    /// Whether this process has the store open, so that no coordinator runs.
    pub is_local: bool,
}

/// Runs `task` with a client, and closes the store afterwards if it was opened for this.
pub async fn with_client<T>(
    place: &Place,
    task: impl AsyncFnOnce(&Client) -> Result<T>,
) -> Result<T> {
    with_store(place, false, task).await
}

/// Likewise; if `create`, the store need not exist yet.
pub async fn with_store<T>(
    place: &Place,
    create: bool,
    task: impl AsyncFnOnce(&Client) -> Result<T>,
) -> Result<T> {
    let (started, mut told) = (Instant::now(), false);
    let local = loop {
        let no_coordinator = match Client::remote(place).await {
            Ok(client) => return task(&client).await,
            Err(error) if place.access.is_some() => return Err(error),
            Err(error) => error,
        };
        match Local::open(&place.store, create).await {
            Err(busy @ coordinator::Error::Busy { .. }) if started.elapsed() > PATIENCE => {
                return Err(Unavailable(format!("{busy}, and {no_coordinator}")).into());
            }
            Err(busy @ coordinator::Error::Busy { .. }) => {
                if started.elapsed() > Duration::from_secs(3) && !std::mem::replace(&mut told, true)
                {
                    note(format!("waiting: {busy}"));
                }
                tokio::time::sleep(Duration::from_millis(50)).await;
            }
            opened => break opened?,
        }
    };
    let rpc = CampaignsClient::new(Token(String::new()).authorise(local.channel()));
    let outcome = task(&Client { rpc, is_local: true }).await;
    local.close().await;
    outcome
}

impl Client {
    /// Connects to a running coordinator.
    pub async fn remote(place: &Place) -> Result<Self> {
        let access = Access::read(&place.access_file())?;
        // With a worker's file, the coordinator says what that token may not do.
        let token = access.client_token.as_ref().unwrap_or(&access.worker_token);
        Ok(Self {
            rpc: CampaignsClient::new(token.authorise(access.connect().await?)),
            is_local: false,
        })
    }

    pub fn rpc(&self) -> CampaignsClient<Authorised> {
        self.rpc.clone().max_decoding_message_size(LONGEST_REPLY)
    }

    pub async fn submit(&self, file: &CampaignFile) -> Result<SubmitReply> {
        reply(self.rpc().submit(SubmitRequest { toml: file.text.clone() }).await)
    }

    pub async fn status(&self, campaign: Option<&str>) -> Result<StatusReply> {
        reply(self.rpc().status(StatusRequest { campaign: campaign.map(str::to_owned) }).await)
    }

    pub async fn campaign(&self, name: &str) -> Result<CampaignStatus> {
        self.status(Some(name))
            .await?
            .campaigns
            .pop()
            .ok_or_else(|| wrong(format!("there is no campaign {name:?}")))
    }

    /// Visits a job's samples `start..end`, a batch at a time, with the number of its first.
    pub async fn samples(
        &self,
        request: SamplesRequest,
        mut visit: impl FnMut(u64, Vec<Sample>) -> Result<()>,
    ) -> Result<()> {
        each(self.rpc().samples(request).await, |batch| {
            visit(
                batch.first,
                batch.samples.into_iter().map(receive_sample).collect::<Result<_, _>>()?,
            )
        })
        .await
    }
}

/// A campaign's job, by name.
pub fn job_of<'a>(campaign: &'a CampaignStatus, name: &str) -> Result<&'a JobStatus> {
    campaign.jobs.iter().find(|job| job.name == name).ok_or_else(|| {
        let hint = hint(name, campaign.jobs.iter().map(|job| job.name.as_str()));
        wrong(format!("campaign {:?} has no job {name:?}: {hint}", campaign.name))
    })
}

pub fn reply<T>(response: Result<Response<T>, Status>) -> Result<T> {
    response.map(Response::into_inner).map_err(of_call)
}

pub fn document<T: DeserializeOwned>(response: Result<Response<Document>, Status>) -> Result<T> {
    Ok(serde_json::from_str(&reply(response)?.json)?)
}

/// Visits each message of a streamed reply.
pub async fn each<T>(
    response: Result<Response<Streaming<T>>, Status>,
    mut visit: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let mut stream = reply(response)?;
    while let Some(message) = stream.message().await.map_err(of_call)? {
        visit(message)?;
    }
    Ok(())
}
