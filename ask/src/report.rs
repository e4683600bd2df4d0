//! Fetching what a campaign's report shows, and writing it.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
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
use crate::{analysis, output, portraits};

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
pub fn write(
    status: &CampaignStatus,
    mut results: CampaignResults,
    machine: &Machine,
    out: &Path,
) -> Result<PathBuf> {
    results.portraits = portraits::of(status, machine);
    save(&slelab_report::files(&results)?, out)
}

/// The same, for a campaign of which nothing has been fetched yet.
pub async fn make(client: &Client, name: &str, machine: &Machine, out: &Path) -> Result<PathBuf> {
    let status = client.campaign(name).await?;
    let results = Results::fetch(client, &status).await?;
    write(&status, gather(client, &status, &results).await?, machine, out)
}

/// Writes a report's files, and gives the path of its page.
pub fn save(files: &[(String, Vec<u8>)], out: &Path) -> Result<PathBuf> {
    fs::create_dir_all(out).with_context(|| {
        format!("cannot make the directory {} (name another with --out)", out.display())
    })?;
    files.iter().try_for_each(|(name, bytes)| output::save(Some(&out.join(name)), bytes))?;
    Ok(out.join("index.html"))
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
