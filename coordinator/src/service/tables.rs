//! The `Tables` service: the rows and statistics of a job, whatever it measures.

use slelab_proto::tables_server::Tables;
use slelab_proto::{Document, GapsRequest, JobName, RowBatch, SamplesRequest};
use slelab_shared::wire::values::send_rows;
use tonic::Request;

use super::queries::{Queries, Reply, document};
use super::streaming::{Replies, stream};
use crate::record::column_names;

#[tonic::async_trait]
impl Tables for Queries {
    type RowsStream = Replies<RowBatch>;

    async fn rows(&self, request: Request<SamplesRequest>) -> Reply<Self::RowsStream> {
        let SamplesRequest { campaign, job, start, end } = request.into_inner();
        let job = self.job(campaign, job, end).await?;
        let columns = column_names(&job.view.description);
        Ok(stream(move |feed| {
            for batch in job.batches(start) {
                let (mut first, rows) = batch?;
                for block in send_rows(&rows) {
                    let count = (block.values.len() / rows.width()) as u64;
                    feed.send(RowBatch { first, columns: columns.clone(), rows: Some(block) })?;
                    first += count;
                }
            }
            Ok(())
        }))
    }

    async fn analyse(&self, request: Request<JobName>) -> Reply<Document> {
        document(self.analysis(request).await?)
    }

    async fn cdfs(&self, request: Request<JobName>) -> Reply<Document> {
        let job = self.named(request).await?;
        document(self.work_out(move || slelab_stats::cdfs(&job)).await?)
    }

    async fn gaps(&self, request: Request<GapsRequest>) -> Reply<Document> {
        let GapsRequest { jobs, observables } = request.into_inner();
        document(self.comparison(jobs.unwrap_or_default(), observables).await?)
    }
}
