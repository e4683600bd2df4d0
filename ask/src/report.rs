//! Fetching what a campaign's report shows, and writing it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::Result;
use slelab_proto::{CampaignStatus, JobName, State};
use slelab_report::{CampaignResults, JobResults, Sweep};
use slelab_shared::campaign::FEWEST_TO_EXTRAPOLATE;
use slelab_shared::wire::values::receive_parameters;
use slelab_stats::{Analysis, Limit};
use slelab_worker::Machine;

use crate::Place;
use crate::analysis::Results;
use crate::client::{Client, document};
use crate::digest::digest;
use crate::{analysis, folder, portraits};

/// A directory of its own for every name, and always directly under `reports`.
pub fn default_directory(store: &Place, campaign: &str) -> PathBuf {
    let plain = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    let mut name: String = campaign.chars().map(|c| if plain(c) { c } else { '_' }).collect();
    if name != campaign {
        name += &format!("-{:08x}", digest(campaign));
    }
    store.directory.join("reports").join(name)
}

/// The numbers that a report is made from.
pub async fn gather(
    client: &Client,
    status: &CampaignStatus,
    Results { analyses, pairs, fits }: &Results,
) -> Result<CampaignResults> {
    let mut campaign = CampaignResults::default();
    campaign.name.clone_from(&status.name);
    campaign.seed = status.seed;
    campaign.version = slelab_shared::RELEASE.to_owned();
    campaign.pairs.clone_from(pairs);
    campaign.fits.clone_from(fits);
    for (job, analysis) in status.jobs.iter().zip(analyses) {
        let cdfs = document(client.tables().cdfs(analysis::name_of(status, job)).await)?;
        let mut results = JobResults::new(job.name.clone(), analysis.clone(), cdfs);
        results.parameters = receive_parameters(job.parameters.clone())?;
        results.kernel_version = job.kernel_version;
        results.cpu_seconds = job.cpu_seconds;
        results.wanted = job.wanted;
        results.finished = job.state == State::Finished.name();
        results.sweep = job.sweep.clone().map(|slelab_proto::Sweep { family, key, value }| Sweep {
            family,
            key,
            value,
        });
        campaign.jobs.push(results);
    }
    campaign.damage = client.damage(false).await?;
    campaign.limits = limits(client, status, analyses).await?;
    Ok(campaign)
}

/// Writes the report, and gives the path of its page.
pub async fn write(
    client: &Client,
    status: &CampaignStatus,
    results: &Results,
    machine: &Machine,
    out: &Path,
) -> Result<PathBuf> {
    let mut results = gather(client, status, results).await?;
    if let Some(details) = client.details(Some(&status.name)).await?.pop() {
        for job in &mut results.jobs {
            let own = details.jobs.iter().find(|own| own.name == job.name);
            job.description = own.and_then(|own| own.description.clone());
        }
        results.description = details.description;
        results.file = analysis::if_possible(client.file_of(&status.name).await, "campaign file")?;
    }
    results.portraits = portraits::of(status, machine);
    folder::save(&slelab_report::files(&results)?, out)
}

/// The same, for a campaign of which nothing has been fetched yet.
pub async fn make(client: &Client, name: &str, machine: &Machine, out: &Path) -> Result<PathBuf> {
    let status = client.campaign(name).await?;
    write(client, &status, &Results::fetch(client, &status).await?, machine, out).await
}

/// The limit dx → 0 of each sweep of midpoint jobs that is long enough.
async fn limits(
    client: &Client,
    campaign: &CampaignStatus,
    analyses: &[Analysis],
) -> Result<Vec<(String, Limit)>> {
    let midpoints = campaign.jobs.iter().zip(analyses).filter(|(_, of)| of.abilities().is_place);
    let members: Vec<_> = midpoints.filter_map(|(job, _)| analysis::dx_family(job)).collect();
    let mut limits = Vec::new();
    for &family in members.iter().collect::<BTreeSet<_>>() {
        if members.iter().filter(|&&member| member == family).count() >= FEWEST_TO_EXTRAPOLATE {
            let name =
                JobName { campaign: campaign.name.clone(), job: family.to_owned(), samples: None };
            let limit = analysis::if_possible(
                document(client.rpc().extrapolate(name).await),
                &format!("limit of {family:?}"),
            )?;
            limits.extend(limit.map(|limit| (family.to_owned(), limit)));
        }
    }
    Ok(limits)
}
