//! The way to a store: through its coordinator or, when none runs, by opening it.

use std::ops::Range;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;
use serde::de::DeserializeOwned;
use slelab_coordinator::{self as coordinator, Local};
use slelab_models::Rows;
use slelab_proto::campaigns_client::CampaignsClient;
use slelab_proto::changes_client::ChangesClient;
use slelab_proto::checks_client::ChecksClient;
use slelab_proto::laws_client::LawsClient;
use slelab_proto::records_client::RecordsClient;
use slelab_proto::stores_client::StoresClient;
use slelab_proto::tables_client::TablesClient;
use slelab_proto::{
    BackupRequest, CampaignDetails, CampaignName, CampaignStatus, CheckRequest, Document,
    IdentifyRequest, JobStatus, ReviseRequest, SamplesRequest, StatusReply, StatusRequest,
    SubmitReply, SubmitRequest,
};
use slelab_shared::access::{self, Access, Authorised, Token};
use slelab_shared::suggest::{is_about_a_job_set_apart, no_such_job};
use slelab_shared::wire::values::receive_rows;
use tonic::{Code, Response, Status, Streaming};

use crate::Place;
use crate::failure::{Unavailable, of_call, wrong};
use crate::note::{note, warn};

/// How long to wait for a store that is in use, by a command or by a coordinator that is starting.
const PATIENCE: Duration = Duration::from_secs(60);
/// The status of many large campaigns is one message.
const LONGEST_REPLY: usize = 256 << 20;

#[derive(Clone)]
pub struct Client {
    channel: Authorised,
    /// Whether this process has opened the store itself.
    pub is_local: bool,
}

/// What a command wants of the store.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Read,
    Change,
    /// To change it, and to make it if it does not exist.
    Create,
}

/// Runs a query with a client, and closes the store afterwards if it was opened for this.
pub async fn with_client<T>(
    store: &Place,
    task: impl AsyncFnOnce(&Client) -> Result<T>,
) -> Result<T> {
    with_store(store, Purpose::Read, task).await
}

/// Likewise for any purpose.
pub async fn with_store<T>(
    store: &Place,
    purpose: Purpose,
    task: impl AsyncFnOnce(&Client) -> Result<T>,
) -> Result<T> {
    let started = Instant::now();
    let mut told = false;
    let local = loop {
        let no_coordinator = match Client::remote(store).await {
            Ok(client) => return task(&client).await,
            Err(error) if store.access.is_some() => return Err(error),
            Err(error) => error,
        };
        let opened = match purpose {
            Purpose::Read => Local::read(&store.directory).await,
            _ => Local::open(&store.directory, purpose == Purpose::Create).await,
        };
        match opened {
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
    local.damage().filter(|_| purpose == Purpose::Read).inspect(|damage| warn(damage));
    let channel = Token(String::new()).authorise(local.channel());
    let outcome = task(&Client { channel, is_local: true }).await;
    local.close().await;
    outcome
}

impl Client {
    /// Connects to a running coordinator: that of the access file, or else that of this very store.
    pub async fn remote(store: &Place) -> Result<Self> {
        let access = Access::read(&store.access_file())?;
        // With a worker's file, the coordinator says what that token may not do.
        let token = access.client_token.as_ref().unwrap_or(&access.worker_token);
        let client = Self { channel: token.authorise(access.connect().await?), is_local: false };
        if store.access.is_none() && !client.keeps(&store.directory).await? {
            let other = "the coordinator in its access file keeps another copy of it";
            return Err(Unavailable(other.to_owned()).into());
        }
        Ok(client)
    }

    /// Whether the coordinator's store is this directory, and not one that it was copied from or to.
    async fn keeps(&self, store: &Path) -> Result<bool> {
        match self.stores().identify(IdentifyRequest {}).await {
            // The first release cannot say, but it holds the lock of the original alone.
            Err(status) if status.code() == Code::Unimplemented => {
                Ok(Local::coordinator_of(store).is_some())
            }
            answer => Ok(reply(answer)?.store == access::store_identity(store)?),
        }
    }

    pub fn rpc(&self) -> CampaignsClient<Authorised> {
        CampaignsClient::new(self.channel.clone()).max_decoding_message_size(LONGEST_REPLY)
    }

    pub fn tables(&self) -> TablesClient<Authorised> {
        TablesClient::new(self.channel.clone()).max_decoding_message_size(LONGEST_REPLY)
    }

    pub fn laws(&self) -> LawsClient<Authorised> {
        LawsClient::new(self.channel.clone()).max_decoding_message_size(LONGEST_REPLY)
    }

    pub fn changes(&self) -> ChangesClient<Authorised> {
        ChangesClient::new(self.channel.clone())
    }

    pub fn records(&self) -> RecordsClient<Authorised> {
        RecordsClient::new(self.channel.clone()).max_decoding_message_size(LONGEST_REPLY)
    }

    pub fn stores(&self) -> StoresClient<Authorised> {
        StoresClient::new(self.channel.clone())
    }

    /// What is wrong with the store, as far as is known. A `thorough` check reads all of it.
    pub async fn damage(&self, thorough: bool) -> Result<Option<String>> {
        match ChecksClient::new(self.channel.clone()).check(CheckRequest { thorough }).await {
            // An earlier release reads its records only to back them up.
            Err(status) if status.code() == Code::Unimplemented && thorough => {
                each(self.rpc().backup(BackupRequest {}).await, |_| Ok(())).await.map(|()| None)
            }
            Err(status) if status.code() == Code::Unimplemented => Ok(None),
            answer => Ok(reply(answer)?.damage),
        }
    }

    pub async fn submit(&self, request: ReviseRequest) -> Result<SubmitReply> {
        let is_plain = request.replace.is_empty() && !request.prune;
        match self.changes().revise(request.clone()).await {
            // The coordinator of an earlier release can drop nothing.
            Err(status) if status.code() == Code::Unimplemented && is_plain => {
                reply(self.rpc().submit(SubmitRequest { toml: request.toml }).await)
            }
            answer => reply(answer),
        }
    }

    /// Of one campaign or of all. The coordinator of an earlier release has none.
    pub async fn details(&self, campaign: Option<&str>) -> Result<Vec<CampaignDetails>> {
        match self.records().details(StatusRequest { campaign: campaign.map(str::to_owned) }).await
        {
            Err(status) if status.code() == Code::Unimplemented => Ok(Vec::new()),
            answer => Ok(reply(answer)?.campaigns),
        }
    }

    /// A campaign file that gives the same numbers.
    pub async fn file_of(&self, campaign: &str) -> Result<String> {
        Ok(reply(self.records().show(CampaignName { campaign: campaign.to_owned() }).await)?.toml)
    }

    pub async fn status(&self, campaign: Option<&str>) -> Result<StatusReply> {
        reply(self.rpc().status(StatusRequest { campaign: campaign.map(str::to_owned) }).await)
    }

    pub async fn campaign(&self, name: &str) -> Result<CampaignStatus> {
        let mut status = self.status(Some(name)).await?;
        // A store that cannot be mended yet may show fewer samples than it had.
        status.paused.iter().for_each(warn);
        let campaign = status
            .campaigns
            .pop()
            .ok_or_else(|| wrong(format!("there is no campaign {name:?}")))?;
        campaign.notes.iter().filter(|note| is_about_a_job_set_apart(note)).for_each(warn);
        Ok(campaign)
    }

    /// Visits these samples of a job, a batch at a time, with the number of its first.
    pub async fn rows(
        &self,
        (campaign, job): (&str, &str),
        Range { start, end }: Range<u64>,
        mut visit: impl FnMut(u64, Rows) -> Result<()>,
    ) -> Result<()> {
        let request = SamplesRequest {
            campaign: campaign.to_owned(),
            job: job.to_owned(),
            start,
            end: Some(end),
        };
        let batches = self.tables().rows(request).await;
        each(batches, |batch| visit(batch.first, receive_rows(batch.rows.unwrap_or_default())?))
            .await
    }
}

/// A campaign's job, by name.
pub fn job_of<'a>(campaign: &'a CampaignStatus, name: &str) -> Result<&'a JobStatus> {
    campaign.jobs.iter().find(|job| job.name == name).ok_or_else(|| {
        let jobs = campaign
            .jobs
            .iter()
            .map(|job| (&*job.name, job.sweep.as_ref().map(|sweep| &*sweep.family)));
        wrong(no_such_job(&campaign.name, name, jobs))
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
