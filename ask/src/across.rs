//! Comparing a job with one of another campaign, which may be in another store.

use std::path::Path;

use anyhow::{Context, Result};
use slelab_proto::{AcrossRequest, CampaignStatus, JobName};
use slelab_report::PairResults;
use slelab_shared::files;

use crate::analysis::{dx_family, note_if_unfinished, pair_of};
use crate::client::{Client, Purpose, document, job_of, with_client, with_store};
use crate::{Place, transfer};

/// Where the second job of a comparison is.
pub struct Other {
    campaign: String,
    store: Option<Place>,
}

/// A job or a sweep over dx.
struct Side {
    name: JobName,
    label: String,
    is_sweep: bool,
}

impl Other {
    /// None if neither is given. A store is a directory or an access file. In it, the campaign has by
    /// default the same name as the `own` one.
    pub fn new(own: &str, campaign: Option<String>, store: Option<&Path>) -> Option<Self> {
        let place = |path: &Path| Place {
            directory: path.to_owned(),
            access: path.is_file().then(|| path.to_owned()),
        };
        let store = store.map(place);
        (campaign.is_some() || store.is_some())
            .then(|| Self { campaign: campaign.unwrap_or_else(|| own.to_owned()), store })
    }

    /// Compares `a` of this campaign with `b` of the other.
    pub async fn compare(
        &self,
        client: &Client,
        campaign: &CampaignStatus,
        [a, b]: &[String; 2],
        observables: &[String],
    ) -> Result<PairResults> {
        let own = Side::of(campaign, a, a.clone())?;
        let label = format!("{b} of {}", self.campaign);
        let Some(store) = &self.store else {
            let other = Side::of(&client.campaign(&self.campaign).await?, b, label)?;
            return compare(client, [own, other], observables).await;
        };
        // Both go into a store of their own, so that neither has to fit in memory.
        let in_temporary = || format!("cannot {}", files::temporary_use());
        let scratch =
            tempfile::tempdir().map_err(files::without_path).with_context(in_temporary)?;
        let scratch = Place { directory: scratch.path().to_owned(), access: None };
        with_client(store, async |theirs| {
            let label = format!("{label} in {}", store.directory.display());
            let mut sides = [own, Side::of(&theirs.campaign(&self.campaign).await?, b, label)?];
            with_store(&scratch, Purpose::Create, async |both| {
                for (side, (from, name)) in
                    sides.iter_mut().zip([(client, "first"), (theirs, "second")])
                {
                    let campaign = std::mem::replace(&mut side.name.campaign, name.to_owned());
                    transfer::copy_job(from, [&campaign, &side.name.job], both, name).await?;
                }
                compare(both, sides, observables).await
            })
            .await
        })
        .await
    }
}

impl Side {
    fn of(campaign: &CampaignStatus, name: &str, label: String) -> Result<Self> {
        let is_sweep = campaign.jobs.iter().any(|job| dx_family(job) == Some(name));
        let job = (!is_sweep).then(|| job_of(campaign, name)).transpose()?;
        job.inspect(|job| note_if_unfinished(job));
        let samples = job.map(|job| job.samples);
        let name = JobName { campaign: campaign.name.clone(), job: name.to_owned(), samples };
        Ok(Self { name, label, is_sweep })
    }
}

async fn compare(
    client: &Client,
    mut sides: [Side; 2],
    observables: &[String],
) -> Result<PairResults> {
    if sides[0].is_sweep {
        sides.reverse();
    }
    let [a, b] = sides;
    let request =
        AcrossRequest { a: Some(a.name), b: Some(b.name), observables: observables.to_vec() };
    Ok(pair_of([a.label, b.label], document(client.records().gaps_across(request).await)?))
}
