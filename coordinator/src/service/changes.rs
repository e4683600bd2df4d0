//! The `Changes` service: mending jobs, and importing campaigns.

use std::io::Write;

use slelab_proto::changes_server::Changes;
use slelab_proto::{ImportPart, ImportReply, JobList, JobName, ReviseRequest, SubmitReply};
use slelab_shared::campaign::{self, CampaignSpec};
use tonic::{Request, Response, Status, Streaming};
use tracing::info;

use super::queries::{Queries, Reply};
use super::streaming::blocking;
use crate::Error;
use crate::ledger::Mending;
use crate::store::import::{Arrival, Wish};

/// A drawn seed has no more bits than a JSON reader or a spreadsheet keeps.
const SEED_BITS: u32 = 48;

impl Queries {
    pub(super) async fn take_file(&self, text: String, mending: Mending) -> Reply<SubmitReply> {
        let parse = move || {
            CampaignSpec::parse(&text)
                .map_err(|mistake| Status::invalid_argument(mistake.to_string()))
        };
        let file = blocking(parse).await?;
        let campaign = file.name.clone();
        let spare_seed = crate::random()? >> (64 - SEED_BITS);
        let may_drop = mending.prune || !mending.replace.is_empty();
        let changes = self.ask(move |ledger| ledger.submit(&file, &mending, spare_seed)).await?;
        changes.iter().for_each(|change| info!("campaign {campaign:?}: {change}"));
        if may_drop {
            self.shrink_backup().await;
        }
        Ok(Response::new(SubmitReply { campaign, changes }))
    }

    /// Renews the automatic backup if that gives room back.
    async fn shrink_backup(&self) {
        if let Some(automatic) =
            self.engine.automatic.clone().filter(|own| own.next_size() < own.size())
        {
            let _ = blocking(move || Ok(automatic.renew()?)).await;
        }
    }
}

#[tonic::async_trait]
impl Changes for Queries {
    async fn revise(&self, request: Request<ReviseRequest>) -> Reply<SubmitReply> {
        let ReviseRequest { toml, replace, prune, programs } = request.into_inner();
        self.take_file(toml, Mending { replace, prune, programs }).await
    }

    async fn cancel_jobs(&self, request: Request<JobName>) -> Reply<JobList> {
        let JobName { campaign, job, .. } = request.into_inner();
        let jobs = self.ask(move |ledger| ledger.cancel_jobs(&campaign, &job)).await?;
        Ok(Response::new(JobList { jobs }))
    }

    async fn delete_jobs(&self, request: Request<JobName>) -> Reply<JobList> {
        let JobName { campaign, job, .. } = request.into_inner();
        let jobs = self.ask(move |ledger| ledger.delete_jobs(&campaign, &job)).await?;
        self.shrink_backup().await;
        Ok(Response::new(JobList { jobs }))
    }

    async fn import(&self, request: Request<Streaming<ImportPart>>) -> Reply<ImportReply> {
        let read_only = || Status::failed_precondition("the store is open for reading alone");
        let directory = self.engine.directory.clone().ok_or_else(read_only)?;
        let mut parts = request.into_inner();
        let ImportPart { source, campaigns, name, bytes } =
            parts.message().await?.unwrap_or_default();
        let name = name.map(|name| campaign::name(&name)).transpose();
        let name =
            name.map_err(|problem| Status::invalid_argument(format!("the new name {problem}")))?;
        let taken = self.ask(|ledger| Ok(ledger.names())).await?;
        let wish = Wish { campaigns, name, taken };

        let runtime = tokio::runtime::Handle::current();
        let arrival = blocking(move || {
            let mut draft = directory.draft(0o600)?;
            let mut next = Some(bytes);
            while let Some(bytes) = next {
                draft.write_all(&bytes).map_err(directory.cannot_write())?;
                next = runtime.block_on(parts.message())?.map(|part| part.bytes);
            }
            match Arrival::stage(&directory, directory.finish(draft)?.path(), &wish) {
                Err(Error::BadBackup { problem, .. }) => {
                    Err(wrong(Error::BadBackup { path: source.into(), problem }))
                }
                Err(Error::Newer { found, .. }) => {
                    Err(wrong(Error::Newer { path: source.into(), found }))
                }
                outcome => Ok(outcome??),
            }
        });
        let arrival = arrival.await?;
        let campaigns = arrival.names();
        self.engine.receive(arrival).await?;
        campaigns.iter().for_each(|name| info!("campaign {name:?}: imported"));
        Ok(Response::new(ImportReply { campaigns }))
    }
}

fn wrong(error: Error) -> Status {
    Status::invalid_argument(error.to_string())
}
