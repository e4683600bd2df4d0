//! The `Campaigns` service: what users ask.

use std::io::{BufWriter, Write};
use std::sync::Arc;

use serde::Serialize;
use slelab_proto::campaigns_server::Campaigns;
use slelab_proto::*;
use slelab_shared::campaign::Campaign;
use slelab_shared::wire::values::send_sample;
use slelab_shared::wire::{CHUNK_BYTES, CHUNK_SAMPLES};
use slelab_stats::Source;
use tokio::sync::Semaphore;
use tonic::{Request, Response, Status};
use tracing::info;

use super::streaming::{Replies, blocking, stream};
use crate::engine::Handle;
use crate::ledger::{Ledger, Refusal};
use crate::source::Stored;

/// Statistics that are worked out at once. More wait, which bounds the memory that they take.
const ANALYSES: usize = 2;
/// Samples that are read at once, from however many chains.
const READ_SAMPLES: u64 = 1 << 16;
/// A drawn seed has no more bits than a JSON reader or a spreadsheet keeps.
const SEED_BITS: u32 = 48;

type Reply<T> = Result<Response<T>, Status>;

pub struct CampaignsService {
    engine: Handle,
    analyses: Arc<Semaphore>,
}

impl CampaignsService {
    pub fn new(engine: Handle) -> Self {
        Self { engine, analyses: Arc::new(Semaphore::new(ANALYSES)) }
    }

    async fn ask<T: Send + 'static>(
        &self,
        event: impl FnOnce(&mut Ledger) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Status> {
        Ok(self.engine.ask(event).await??)
    }

    async fn job(
        &self,
        campaign: String,
        job: String,
        most: Option<u64>,
    ) -> Result<Stored, Status> {
        let mut view = self.ask(move |ledger| ledger.view(&campaign, &job)).await?;
        view.samples = view.samples.min(most.unwrap_or(u64::MAX));
        Ok(Stored { store: self.engine.store.clone(), view })
    }

    async fn named(&self, request: Request<JobName>) -> Result<Stored, Status> {
        let JobName { campaign, job, samples } = request.into_inner();
        self.job(campaign, job, samples).await
    }

    async fn sweep(&self, campaign: String, family: String) -> Result<Vec<(f64, Stored)>, Status> {
        let views = self.ask(move |ledger| ledger.sweep_over_dx(&campaign, &family)).await?;
        Ok(views
            .into_iter()
            .map(|(dx, view)| (dx, Stored { store: self.engine.store.clone(), view }))
            .collect())
    }

    async fn analyse<T: Send + 'static>(
        &self,
        analysis: impl FnOnce() -> Result<T, slelab_stats::Error> + Send + 'static,
    ) -> Result<T, Status> {
        let turn = self.analyses.clone().acquire_owned().await;
        blocking(move || {
            let _turn = turn;
            analysis().map_err(|error| match error {
                slelab_stats::Error::Source(message) => Status::data_loss(message),
                slelab_stats::Error::Unfit(message) => Status::invalid_argument(message),
            })
        })
        .await
    }
}

fn document(value: impl Serialize) -> Reply<Document> {
    let json =
        serde_json::to_string(&value).map_err(|error| Status::internal(error.to_string()))?;
    Ok(Response::new(Document { json }))
}

fn sources(sweep: &[(f64, Stored)]) -> Vec<(f64, &dyn Source)> {
    sweep.iter().map(|(dx, job)| (*dx, job as &dyn Source)).collect()
}

#[tonic::async_trait]
impl Campaigns for CampaignsService {
    async fn submit(&self, request: Request<SubmitRequest>) -> Reply<SubmitReply> {
        let text = request.into_inner().toml;
        let parse = move || {
            Campaign::parse(&text).map_err(|mistake| Status::invalid_argument(mistake.to_string()))
        };
        let file = blocking(parse).await?;
        let (campaign, spare_seed) = (file.name.clone(), crate::random()? >> (64 - SEED_BITS));
        let changes = self.ask(move |ledger| ledger.submit(&file, spare_seed)).await?;
        changes.iter().for_each(|change| info!("campaign {campaign:?}: {change}"));
        Ok(Response::new(SubmitReply { campaign, changes }))
    }

    async fn status(&self, request: Request<StatusRequest>) -> Reply<StatusReply> {
        let name = request.into_inner().campaign;
        self.ask(move |ledger| ledger.status(name.as_deref())).await.map(Response::new)
    }

    async fn cancel(&self, request: Request<CampaignName>) -> Reply<Done> {
        let name = request.into_inner().campaign;
        self.ask(move |ledger| ledger.cancel(&name)).await.map(|()| Response::new(Done {}))
    }

    async fn delete(&self, request: Request<CampaignName>) -> Reply<Done> {
        let name = request.into_inner().campaign;
        let automatic =
            self.engine.automatic.clone().map(|automatic| (automatic.size(), automatic));
        self.ask(move |ledger| ledger.delete(&name)).await?;
        // The backup went with the campaign. The next must not take up the room that was wanted.
        if let Some((_, automatic)) = automatic.filter(|(before, new)| new.next_size() <= *before) {
            let _ = blocking(move || Ok(automatic.renew()?)).await;
        }
        Ok(Response::new(Done {}))
    }

    async fn results(&self, request: Request<JobName>) -> Reply<Document> {
        let job = self.named(request).await?;
        let of_settings = job.facts().warnings.clone();
        let mut summary = self.analyse(move || slelab_stats::summarise(&job)).await?;
        summary.warnings.splice(..0, of_settings);
        document(summary)
    }

    async fn compare(&self, request: Request<CompareRequest>) -> Reply<Document> {
        let CompareRequest { campaign, a, b } = request.into_inner();
        let a = self.job(campaign.clone(), a, None).await?;
        let sweep = self.sweep(campaign.clone(), b.clone()).await?;
        if sweep.is_empty() {
            let b = self.job(campaign, b, None).await?;
            return document(self.analyse(move || slelab_stats::compare(&a, &b)).await?);
        }
        document(
            self.analyse(move || slelab_stats::compare_extrapolated(&a, &sources(&sweep))).await?,
        )
    }

    async fn distributions(&self, request: Request<JobName>) -> Reply<Document> {
        let job = self.named(request).await?;
        document(self.analyse(move || slelab_stats::distributions(&job)).await?)
    }

    async fn extrapolate(&self, request: Request<JobName>) -> Reply<Document> {
        let JobName { campaign, job, .. } = request.into_inner();
        let sweep = self.sweep(campaign, job.clone()).await?;
        if sweep.is_empty() {
            return Err(Status::not_found(format!(
                "the campaign has no sweep over dx called {job:?}"
            )));
        }
        document(self.analyse(move || slelab_stats::extrapolate(&sources(&sweep))).await?)
    }

    type HistogramStream = Replies<Bins>;

    async fn histogram(&self, request: Request<JobName>) -> Reply<Self::HistogramStream> {
        let job = self.named(request).await?;
        let bins = self.analyse(move || slelab_stats::histogram(&job)).await?;
        let send = |bin: &slelab_stats::Bin| Bin {
            dt: bin.dt,
            n: bin.n.into(),
            fvar: bin.fvar,
            count: bin.count,
        };
        Ok(stream(move |feed| {
            bins.chunks(CHUNK_SAMPLES)
                .try_for_each(|chunk| feed.send(Bins { bins: chunk.iter().map(send).collect() }))
        }))
    }

    type SamplesStream = Replies<SampleBatch>;

    async fn samples(&self, request: Request<SamplesRequest>) -> Reply<Self::SamplesStream> {
        let SamplesRequest { campaign, job, start, end } = request.into_inner();
        let job = self.job(campaign, job, end).await?;
        Ok(stream(move |feed| {
            for start in (start..job.view.samples).step_by(READ_SAMPLES as usize) {
                let samples = job.read(start..job.view.samples.min(start + READ_SAMPLES))?;
                for (chunk, first) in
                    samples.chunks(CHUNK_SAMPLES).zip((start..).step_by(CHUNK_SAMPLES))
                {
                    feed.send(SampleBatch {
                        first,
                        samples: chunk.iter().map(send_sample).collect(),
                    })?;
                }
            }
            Ok(())
        }))
    }

    type CheckpointStream = Replies<Chunk>;

    async fn checkpoint(
        &self,
        request: Request<CheckpointRequest>,
    ) -> Reply<Self::CheckpointStream> {
        let CheckpointRequest { campaign, job, chain } = request.into_inner();
        let job = self.job(campaign, job, None).await?;
        Ok(stream(move |mut feed| {
            let state = job.store.cursor().checkpoint(job.view.job, chain)?;
            Ok(feed.write_all(&state.map(|state| state.checkpoint).unwrap_or_default())?)
        }))
    }

    type BackupStream = Replies<Chunk>;

    async fn backup(&self, _: Request<BackupRequest>) -> Reply<Self::BackupStream> {
        self.engine.ask(|_| ()).await?;
        let store = self.engine.store.clone();
        Ok(stream(move |feed| {
            let mut out = BufWriter::with_capacity(CHUNK_BYTES, feed);
            store.back_up(&mut out)?;
            Ok(out.flush()?)
        }))
    }
}
