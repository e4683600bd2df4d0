//! What the services for users share: finding jobs, and working out their statistics.

use std::sync::Arc;

use serde::Serialize;
use slelab_proto::{CompareRequest, Document, JobName};
use slelab_stats::{Analysis, Gaps, RowSource};
use tokio::sync::Semaphore;
use tonic::{Request, Response, Status};

use super::streaming::blocking;
use crate::engine::Handle;
use crate::ledger::{Ledger, Refusal};
use crate::source::Stored;

/// Statistics that are worked out at once. More wait, which bounds the memory that they take.
const ANALYSES: usize = 2;

const TWINS: &str = "these have the same seed and name, and so the same random numbers. They are not \
                     independent, so the noise and the verdict do not hold: give one another seed";

pub type Reply<T> = Result<Response<T>, Status>;

#[derive(Clone)]
pub struct Queries {
    pub(super) engine: Handle,
    analyses: Arc<Semaphore>,
}

impl Queries {
    pub fn new(engine: Handle) -> Self {
        Self { engine, analyses: Arc::new(Semaphore::new(ANALYSES)) }
    }

    pub(super) async fn ask<T: Send + 'static>(
        &self,
        event: impl FnOnce(&mut Ledger) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Status> {
        Ok(self.engine.ask(event).await??)
    }

    pub(super) async fn job(
        &self,
        campaign: String,
        job: String,
        most: Option<u64>,
    ) -> Result<Stored, Status> {
        let mut view = self.ask(move |ledger| ledger.view(&campaign, &job)).await?;
        view.samples = view.samples.min(most.unwrap_or(u64::MAX));
        Ok(Stored { store: self.engine.store.clone(), view })
    }

    pub(super) async fn named(&self, request: Request<JobName>) -> Result<Stored, Status> {
        let JobName { campaign, job, samples } = request.into_inner();
        self.job(campaign, job, samples).await
    }

    pub(super) async fn sweep(
        &self,
        campaign: String,
        family: String,
    ) -> Result<Vec<(f64, Stored)>, Status> {
        let views = self.ask(move |ledger| ledger.sweep_over_dx(&campaign, &family)).await?;
        Ok(views
            .into_iter()
            .map(|(dx, view)| (dx, Stored { store: self.engine.store.clone(), view }))
            .collect())
    }

    /// A job's results, with the warnings about its settings.
    pub(super) async fn analysis(&self, request: Request<JobName>) -> Result<Analysis, Status> {
        let job = self.named(request).await?;
        self.work_out(move || slelab_stats::analyse_with_warnings(&job)).await
    }

    pub(super) async fn comparison(
        &self,
        jobs: CompareRequest,
        names: Vec<String>,
    ) -> Result<Gaps, Status> {
        let CompareRequest { campaign, a, b } = jobs;
        let [a, b] = [a, b].map(|job| JobName { campaign: campaign.clone(), job, samples: None });
        self.comparison_across(a, b, names).await
    }

    /// `b` may be a sweep over dx.
    pub(super) async fn comparison_across(
        &self,
        a: JobName,
        b: JobName,
        names: Vec<String>,
    ) -> Result<Gaps, Status> {
        let a = self.named(Request::new(a)).await?;
        let key = a.view.key;
        let sweep = self.sweep(b.campaign.clone(), b.job.clone()).await?;
        let mut are_twins = sweep.iter().any(|(_, job)| job.view.key == key);
        let mut gaps = if sweep.is_empty() {
            let b = self.named(Request::new(b)).await?;
            are_twins = b.view.key == key;
            self.work_out(move || slelab_stats::gaps(&a, &b, &names)).await?
        } else if names.is_empty() {
            self.work_out(move || slelab_stats::gaps_to_limit(&a, &sources(&sweep))).await?
        } else {
            return Err(Status::invalid_argument(
                "the limit of a sweep is compared in all four coordinates",
            ));
        };
        gaps.notes.extend(are_twins.then(|| TWINS.to_owned()));
        Ok(gaps)
    }

    pub(super) async fn work_out<T: Send + 'static>(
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

pub fn document(value: impl Serialize) -> Reply<Document> {
    let json =
        serde_json::to_string(&value).map_err(|error| Status::internal(error.to_string()))?;
    Ok(Response::new(Document { json }))
}

pub fn sources(sweep: &[(f64, Stored)]) -> Vec<(f64, &dyn RowSource)> {
    sweep.iter().map(|(dx, job)| (*dx, job as &dyn RowSource)).collect()
}
