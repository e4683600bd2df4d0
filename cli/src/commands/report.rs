//! `slelab report`.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use slelab_proto::{CampaignStatus, JobName, State};
use slelab_report::{CampaignResults, JobResults, PairResults, Sweep};
use slelab_shared::campaign::FEWEST_TO_EXTRAPOLATE;
use slelab_shared::wire::values::receive_parameters;
use slelab_stats::{Analysis, Limit};

use crate::analysis;
use crate::args::StoreArgs;
use crate::client::{Client, document, with_client};
use crate::output::{self, print};

/// Write a campaign's report: index.html, each figure as SVG, and the tables as CSV and LaTeX
#[derive(clap::Args)]
#[command(after_help = "Example:\n  slelab report quick --out report")]
pub struct Args {
    /// The campaign's name
    campaign: String,

    /// The directory to write to [default: reports/CAMPAIGN in the store]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub async fn run(args: Args, store: &StoreArgs) -> Result<()> {
    let out = args.out.unwrap_or_else(|| default_directory(store, &args.campaign));
    let page = with_client(store, async |client| {
        let campaign = client.campaign(&args.campaign).await?;
        let analyses = analysis::analyses(client, &campaign).await?;
        write(client, &campaign, &analyses, &analysis::pairs(client, &campaign, &[]).await?, &out)
            .await
    });
    print(page.await?.display())
}

/// A directory of its own for every name, and always directly under `reports`.
pub fn default_directory(store: &StoreArgs, campaign: &str) -> PathBuf {
    let plain = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    let mut name: String = campaign.chars().map(|c| if plain(c) { c } else { '_' }).collect();
    if name != campaign {
        let hash = slelab_shared::job_key(0, campaign).0;
        name += &format!("-{:08x}", u32::from_be_bytes([hash[0], hash[1], hash[2], hash[3]]));
    }
    store.directory.join("reports").join(name)
}

/// Writes the report, and gives the path of its page.
pub async fn write(
    client: &Client,
    status: &CampaignStatus,
    analyses: &[Analysis],
    pairs: &[PairResults],
    out: &Path,
) -> Result<PathBuf> {
    let mut campaign = CampaignResults::default();
    (campaign.name, campaign.seed) = (status.name.clone(), status.seed);
    (campaign.version, campaign.pairs) = (slelab_shared::RELEASE.to_owned(), pairs.to_vec());
    for (job, analysis) in status.jobs.iter().zip(analyses) {
        let cdfs = document(client.tables().cdfs(analysis::name_of(status, job)).await)?;
        let mut results = JobResults::new(job.name.clone(), analysis.clone(), cdfs);
        results.parameters = receive_parameters(job.parameters.clone())?;
        (results.kernel_version, results.cpu_seconds) = (job.kernel_version, job.cpu_seconds);
        (results.wanted, results.finished) = (job.wanted, job.state == State::Finished.name());
        results.sweep = job.sweep.clone().map(|slelab_proto::Sweep { family, key, value }| Sweep {
            family,
            key,
            value,
        });
        campaign.jobs.push(results);
    }
    campaign.limits = limits(client, &status.name, &campaign.jobs).await?;

    save(&slelab_report::files(&campaign)?, out)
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
    campaign: &str,
    jobs: &[JobResults],
) -> Result<Vec<(String, Limit)>> {
    let midpoints = jobs.iter().filter(|job| job.analysis.measure == "midpoint");
    let sweeps = midpoints.filter_map(|job| job.sweep.as_ref()).filter(|sweep| sweep.key == "dx");
    let members: Vec<_> = sweeps.map(|sweep| &sweep.family).collect();
    let mut limits = Vec::new();
    for &family in members.iter().collect::<BTreeSet<_>>() {
        if members.iter().filter(|&&member| member == family).count() >= FEWEST_TO_EXTRAPOLATE {
            let name =
                JobName { campaign: campaign.to_owned(), job: family.clone(), samples: None };
            let limit = analysis::if_possible(
                document(client.rpc().extrapolate(name).await),
                &format!("limit of {family:?}"),
            )?;
            limits.extend(limit.map(|limit| (family.clone(), limit)));
        }
    }
    Ok(limits)
}
