//! The `Laws` service: a campaign's fits, a job against a known CDF, and its batches.

use slelab_proto::laws_server::Laws;
use slelab_proto::{CampaignName, Document, Fit, FitList, JobName, KnownRequest};
use slelab_stats::{Jackknife, KnownLaw};
use tonic::{Request, Response};

use super::queries::{Queries, Reply, document};
use crate::record::FitRecord;

#[tonic::async_trait]
impl Laws for Queries {
    async fn fits(&self, request: Request<CampaignName>) -> Reply<FitList> {
        let name = request.into_inner().campaign;
        let fit = |FitRecord { sweep, observable, corrections, towards_zero }| Fit {
            sweep,
            observable,
            corrections,
            towards_zero,
        };
        let fits = self.ask(move |ledger| ledger.fits(&name)).await?;
        Ok(Response::new(FitList { fits: fits.into_iter().map(fit).collect() }))
    }

    async fn known(&self, request: Request<KnownRequest>) -> Reply<Document> {
        let KnownRequest { job, observable, at, share } = request.into_inner();
        let job = self.named(Request::new(job.unwrap_or_default())).await?;
        document(self.work_out(move || KnownLaw::new(at, share)?.gaps(&job, &observable)).await?)
    }

    async fn batches(&self, request: Request<JobName>) -> Reply<Document> {
        let job = self.named(request).await?;
        document(self.work_out(move || Jackknife::of(&job)).await?)
    }
}
