//! Taking campaigns out of a store, and into another.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result};
use slelab_coordinator::Local;
use slelab_proto::{BackupRequest, Chunk, ExtractRequest, ImportPart};
use slelab_shared::wire::CHUNK_BYTES;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Code, Response, Status, Streaming};

use crate::Place;
use crate::client::{Client, Purpose, each, reply, with_client, with_store};
use crate::failure::of_call;
use crate::output::Sink;

/// Which campaigns to import, and under what name.
#[derive(Default)]
pub struct Choice {
    /// Empty for all.
    pub campaigns: Vec<String>,
    pub name: Option<String>,
}

/// Writes a backup of these campaigns or, without any, of all. Gives its size.
pub async fn back_up(store: &Place, campaigns: Vec<String>, file: &Path) -> Result<u64> {
    let mut sink = Sink::open(Some(file))?;
    let mut size = 0;
    let write = |chunk: Chunk| {
        size += chunk.bytes.len() as u64;
        sink.put(&chunk.bytes)
    };
    let request = ExtractRequest { campaigns, jobs: Vec::new() };
    with_client(store, async |client| each(extract(client, request).await, write).await).await?;
    sink.finish()?;
    Ok(size)
}

async fn extract(
    client: &Client,
    request: ExtractRequest,
) -> Result<Response<Streaming<Chunk>>, Status> {
    match request.campaigns.is_empty() {
        true => client.rpc().backup(BackupRequest {}).await,
        false => client.records().extract(request).await,
    }
}

/// Imports from a backup, or from the directory of a store. Gives the campaigns' names.
pub async fn import(source: &Path, store: &Place, choice: Choice) -> Result<Vec<String>> {
    let name = source.display().to_string();
    if source.is_dir() {
        let source = Place { directory: source.to_owned(), access: None };
        return with_client(&source, async |from| {
            let request = ExtractRequest { campaigns: choice.campaigns.clone(), jobs: Vec::new() };
            let chunks = chunks_of(from, request).await?;
            with_store(store, Purpose::Create, async |to| relay(chunks, to, name, choice).await)
                .await
        })
        .await;
    }
    Local::check_backup(source)?;
    let cannot_read = || format!("cannot read {}", source.display());
    let mut file = File::open(source).with_context(cannot_read)?;
    let next = async || {
        let mut bytes = Vec::new();
        file.by_ref().take(CHUNK_BYTES as u64).read_to_end(&mut bytes).with_context(cannot_read)?;
        Ok(Some(bytes).filter(|bytes| !bytes.is_empty()))
    };
    with_store(store, Purpose::Create, async |to| send(next, to, name, choice).await).await
}

/// Copies a campaign, with the samples of one job or sweep, under a new name.
pub(crate) async fn copy_job(
    from: &Client,
    [campaign, job]: [&str; 2],
    to: &Client,
    name: &str,
) -> Result<()> {
    let campaigns = vec![campaign.to_owned()];
    let request = ExtractRequest { campaigns: campaigns.clone(), jobs: vec![job.to_owned()] };
    let choice = Choice { campaigns, name: Some(name.to_owned()) };
    relay(chunks_of(from, request).await?, to, campaign.to_owned(), choice).await.map(drop)
}

/// The coordinator of an earlier release gives all that it has, and the import chooses.
async fn chunks_of(client: &Client, request: ExtractRequest) -> Result<Streaming<Chunk>> {
    match extract(client, request).await {
        Err(status) if status.code() == Code::Unimplemented => {
            reply(extract(client, ExtractRequest::default()).await)
        }
        answer => reply(answer),
    }
}

async fn relay(
    mut chunks: Streaming<Chunk>,
    to: &Client,
    source: String,
    choice: Choice,
) -> Result<Vec<String>> {
    let next = async || Ok(chunks.message().await.map_err(of_call)?.map(|chunk| chunk.bytes));
    send(next, to, source, choice).await
}

/// If `next` fails, the store is sent a backup that is cut short, and takes nothing of it.
async fn send(
    mut next: impl AsyncFnMut() -> Result<Option<Vec<u8>>>,
    to: &Client,
    source: String,
    Choice { campaigns, name }: Choice,
) -> Result<Vec<String>> {
    let (sender, parts) = mpsc::channel(4);
    let feeding = async move {
        let mut part = Some(ImportPart { source, campaigns, name, bytes: Vec::new() });
        while let Some(own) = part
            && sender.send(own).await.is_ok()
        {
            part = next().await?.map(|bytes| ImportPart { bytes, ..ImportPart::default() });
        }
        anyhow::Ok(())
    };
    let mut changes = to.changes();
    let mut answer = std::pin::pin!(changes.import(ReceiverStream::new(parts)));
    tokio::select! {
        early = &mut answer => Ok(reply(early)?.campaigns),
        fed = feeding => {
            let answer = reply(answer.await);
            fed.and(answer).map(|answer| answer.campaigns)
        }
    }
}
