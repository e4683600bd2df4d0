//! The `Campaigns` service: what users ask.

use std::io::{BufWriter, Write};

use slelab_proto::campaigns_server::Campaigns;
use slelab_proto::*;
use slelab_shared::wire::CHUNK_BYTES;
use tonic::{Request, Response, Status};

use super::auth::may_change;
use super::queries::{Queries, Reply, document, sources};
use super::streaming::{Replies, blocking, stream};
use crate::ledger::Mending;
use crate::record::Selection;
use crate::released::{self, CHUNK_SAMPLES};

#[tonic::async_trait]
impl Campaigns for Queries {
    async fn submit(&self, request: Request<SubmitRequest>) -> Reply<SubmitReply> {
        may_change(&request)?;
        self.take_file(request.into_inner().toml, Mending::default()).await
    }

    async fn status(&self, request: Request<StatusRequest>) -> Reply<StatusReply> {
        let name = request.into_inner().campaign;
        self.ask(move |ledger| ledger.status(name.as_deref())).await.map(Response::new)
    }

    async fn cancel(&self, request: Request<CampaignName>) -> Reply<Done> {
        may_change(&request)?;
        let name = request.into_inner().campaign;
        self.ask(move |ledger| ledger.cancel(&name)).await.map(|()| Response::new(Done {}))
    }

    async fn delete(&self, request: Request<CampaignName>) -> Reply<Done> {
        may_change(&request)?;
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
        document(self.analysis(request).await?.document())
    }

    async fn compare(&self, request: Request<CompareRequest>) -> Reply<Document> {
        document(self.comparison(request.into_inner(), Vec::new()).await?.document(true))
    }

    async fn distributions(&self, request: Request<JobName>) -> Reply<Document> {
        let job = self.named(request).await?;
        let refusal = released::not_released(&job.view.description);
        document(self.work_out(move || released::distributions(&job)).await?.ok_or(refusal)?)
    }

    async fn extrapolate(&self, request: Request<JobName>) -> Reply<Document> {
        let JobName { campaign, job, .. } = request.into_inner();
        let sweep = self.sweep(campaign, job.clone()).await?;
        if sweep.is_empty() {
            return Err(Status::not_found(format!(
                "the campaign has no sweep over dx called {job:?}"
            )));
        }
        document(self.work_out(move || slelab_stats::limit(&sources(&sweep))).await?)
    }

    type HistogramStream = Replies<Bins>;

    async fn histogram(&self, request: Request<JobName>) -> Reply<Self::HistogramStream> {
        let job = self.named(request).await?;
        let bins = self.work_out(move || slelab_stats::chord_counts(&job)).await?;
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
        let measure = released::measure(&job.view.description)?;
        Ok(stream(move |feed| {
            for batch in job.batches(start) {
                let (start, rows) = batch?;
                let samples = released::samples(&measure, &rows);
                for (chunk, first) in
                    samples.chunks(CHUNK_SAMPLES).zip((start..).step_by(CHUNK_SAMPLES))
                {
                    feed.send(SampleBatch { first, samples: chunk.to_vec() })?;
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
        Ok(self.send_backup(None))
    }
}

impl Queries {
    pub(super) fn send_backup(&self, part: Option<Selection>) -> Response<Replies<Chunk>> {
        let store = self.engine.store.clone();
        stream(move |feed| {
            let mut out = BufWriter::with_capacity(CHUNK_BYTES, feed);
            store.back_up_part(&mut out, part.as_ref())?;
            Ok(out.flush()?)
        })
    }
}
