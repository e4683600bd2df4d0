//! `slelab report`.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use slelab_proto::{CampaignStatus, JobName, State};
use slelab_report::{Campaign, Job, Row, Sweep};
use slelab_shared::campaign::FEWEST_TO_EXTRAPOLATE;
use slelab_shared::wire::values::receive_parameters;
use slelab_stats::{Estimates, Limit, Summary};

use crate::analysis;
use crate::args::Place;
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

pub async fn run(args: Args, place: &Place) -> Result<()> {
    let out = args.out.unwrap_or_else(|| default_directory(place, &args.campaign));
    let page = with_client(place, async |client| {
        let campaign = client.campaign(&args.campaign).await?;
        let summaries = analysis::summaries(client, &campaign).await?;
        write(client, &campaign, &summaries, &analysis::rows(client, &campaign).await?, &out).await
    });
    print(page.await?.display())
}

/// A directory of its own for every name, and always directly under `reports`.
pub fn default_directory(place: &Place, campaign: &str) -> PathBuf {
    let plain = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    let mut name: String = campaign.chars().map(|c| if plain(c) { c } else { '_' }).collect();
    if name != campaign {
        let hash = slelab_shared::job_key(0, campaign).0;
        name += &format!("-{:08x}", u32::from_be_bytes([hash[0], hash[1], hash[2], hash[3]]));
    }
    place.store.join("reports").join(name)
}

/// Writes the report, and gives the path of its page.
pub async fn write(
    client: &Client,
    status: &CampaignStatus,
    summaries: &[Summary],
    rows: &[Row],
    out: &Path,
) -> Result<PathBuf> {
    let mut jobs = Vec::new();
    for (job, summary) in status.jobs.iter().zip(summaries) {
        jobs.push(Job {
            name: job.name.clone(),
            parameters: receive_parameters(job.parameters.clone())?,
            kernel_version: job.kernel_version,
            wanted: job.wanted,
            finished: job.state == State::Finished.name(),
            cpu_seconds: job.cpu_seconds,
            sweep: job.sweep.clone().map(|sweep| Sweep {
                family: sweep.family,
                key: sweep.key,
                value: sweep.value,
            }),
            summary: summary.clone(),
            distributions: document(
                client.rpc().distributions(analysis::name_of(status, job)).await,
            )?,
        });
    }
    let limits = limits(client, &status.name, &jobs).await?;
    let version = slelab_shared::RELEASE.to_owned();
    let campaign = Campaign {
        name: status.name.clone(),
        seed: status.seed,
        version,
        jobs,
        rows: rows.to_vec(),
        limits,
    };

    let files = slelab_report::render(&campaign)?;
    fs::create_dir_all(out).with_context(|| {
        format!("cannot make the directory {} (name another with --out)", out.display())
    })?;
    files.iter().try_for_each(|(name, bytes)| output::save(Some(&out.join(name)), bytes))?;
    Ok(out.join("index.html"))
}

/// The limit dx → 0 of each sweep of midpoint jobs that is long enough.
async fn limits(client: &Client, campaign: &str, jobs: &[Job]) -> Result<Vec<(String, Limit)>> {
    let midpoints =
        jobs.iter().filter(|job| matches!(job.summary.estimates, Estimates::Midpoint(_)));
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
