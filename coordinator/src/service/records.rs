//! The `Records` service: what a campaign is, and what of it goes elsewhere.

use slelab_proto::records_server::Records;
use slelab_proto::{
    AcrossRequest, CampaignDetails, CampaignName, Chunk, DetailsReply, Document, ExtractRequest,
    StatusRequest, SubmitRequest,
};
use tonic::{Request, Response, Status};

use super::queries::{Queries, Reply, document};
use super::streaming::{Replies, blocking};
use crate::show;

#[tonic::async_trait]
impl Records for Queries {
    async fn details(&self, request: Request<StatusRequest>) -> Reply<DetailsReply> {
        let name = request.into_inner().campaign;
        let all = self.ask(move |ledger| ledger.details(name.as_deref())).await?;
        let store = self.engine.store.clone();
        let with_room =
            move |(id, details)| CampaignDetails { bytes: store.room_of(id), ..details };
        let campaigns = blocking(move || Ok(all.into_iter().map(with_room).collect())).await?;
        Ok(Response::new(DetailsReply { campaigns }))
    }

    async fn show(&self, request: Request<CampaignName>) -> Reply<SubmitRequest> {
        let name = request.into_inner().campaign;
        let (plan, status) = self.ask(move |ledger| ledger.plan_and_status(&name)).await?;
        let write = move || show::file(&plan, &status).map_err(Status::invalid_argument);
        Ok(Response::new(SubmitRequest { toml: blocking(write).await? }))
    }

    type ExtractStream = Replies<Chunk>;

    async fn extract(&self, request: Request<ExtractRequest>) -> Reply<Self::ExtractStream> {
        let ExtractRequest { campaigns, jobs } = request.into_inner();
        let selection = self.ask(move |ledger| ledger.select(&campaigns, &jobs)).await?;
        Ok(self.send_backup(Some(selection)))
    }

    async fn gaps_across(&self, request: Request<AcrossRequest>) -> Reply<Document> {
        let AcrossRequest { a, b, observables } = request.into_inner();
        document(
            self.comparison_across(a.unwrap_or_default(), b.unwrap_or_default(), observables)
                .await?,
        )
    }
}
