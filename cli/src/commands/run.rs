//! `slelab run`.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use bytesize::ByteSize;
use serde_json::json;
use slelab_coordinator::Coordinator;
use slelab_proto::CampaignStatus;
use tokio_util::sync::CancellationToken;

use super::{estimate, report};
use crate::args::{Place, Serving, Simulating};
use crate::campaign_file::CampaignFile;
use crate::client::Client;
use crate::follow::{check_finished, follow};
use crate::output::{note, print, print_json};
use crate::{analysis, process, show, signals};

/// Run a campaign on this machine, print its results and write its report
///
/// This is a coordinator and a worker in one process. After Ctrl-C or a crash, the same command
/// carries on; after a rise in `samples`, it runs only the difference.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab run quick.toml
  slelab run paper.toml --estimate
  slelab run big.toml --listen 0.0.0.0:0    workers on other hosts may join in")]
pub struct Args {
    /// The campaign file
    file: PathBuf,

    /// Only time a few samples, and print the core-hours, memory and disk that it would take
    #[arg(long)]
    estimate: bool,

    /// The directory for the report [default: reports/CAMPAIGN in the store]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Print JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    simulating: Simulating,

    #[command(flatten)]
    serving: Serving,
}

pub async fn run(args: Args, place: &Place) -> Result<()> {
    let file = CampaignFile::read(&args.file)?;
    if args.estimate {
        return estimate::run(&file.campaign, &args.simulating, args.json);
    }
    let place = place.own_store();
    let worker = slelab_worker::Config {
        campaign: Some(file.campaign.name.clone()),
        ..args.simulating.config(&place)
    };
    if let Some(job) =
        file.campaign.jobs.iter().find(|job| job.prepared.facts.memory > worker.memory)
    {
        let (need, have) = (ByteSize(job.prepared.facts.memory), ByteSize(worker.memory));
        bail!("job {:?} needs {need} of memory, and there is only {have}", job.name);
    }

    process::allow_many_files();
    let coordinator = Coordinator::start(args.serving.config(&place)).await?;
    let (interrupt, closing) = (signals::shutdown()?, CancellationToken::new());
    let campaign = async {
        let _closes = closing.clone().drop_guard();
        let client = Client::remote(&place).await?;
        let submitted = client.submit(&file).await?;
        submitted
            .changes
            .iter()
            .for_each(|change| note(format!("{}: {change}", submitted.campaign)));
        let campaign = work(&place, &submitted.campaign, worker, &interrupt).await?;
        let out = args.out.unwrap_or_else(|| report::default_directory(&place, &campaign.name));
        let presented =
            interrupt.run_until_cancelled(present(&client, &campaign, &out, args.json)).await;
        presented.unwrap_or_else(|| Err(interrupted()))?;
        check_finished(&campaign)
    };
    let (outcome, served) = tokio::join!(campaign, async {
        let served = coordinator.run(closing.clone()).await;
        interrupt.cancel();
        served
    });
    served?;
    outcome
}

/// Works until the campaign ends. When interrupted, the worker first hands in what it has.
async fn work(
    place: &Place,
    name: &str,
    worker: slelab_worker::Config,
    interrupt: &CancellationToken,
) -> Result<CampaignStatus> {
    let done = interrupt.child_token();
    let following = async {
        let _stops_the_worker = done.clone().drop_guard();
        done.run_until_cancelled(follow(place, name)).await
    };
    let working = async {
        let _stops_following = done.clone().drop_guard();
        slelab_worker::run(worker, done.clone()).await
    };
    let (campaign, worked) = tokio::join!(following, working);
    worked?;
    campaign.unwrap_or_else(|| Err(interrupted()))
}

async fn present(client: &Client, campaign: &CampaignStatus, out: &Path, json: bool) -> Result<()> {
    let summaries = analysis::summaries(client, campaign).await?;
    let rows = analysis::rows(client, campaign).await?;
    let page = report::write(client, campaign, &summaries, &rows, out).await;
    if json {
        let (jobs, compare) =
            (analysis::jobs_json(campaign, &summaries)?, analysis::rows_json(&rows)?);
        let report = page.as_ref().ok().map(|page| page.to_string_lossy());
        print_json(
            &json!({ "campaign": campaign.name, "jobs": jobs, "compare": compare, "report": report }),
        )?;
    } else {
        let comparisons = if rows.is_empty() {
            String::new()
        } else {
            show::comparison::comparisons(&rows) + "\n"
        };
        print(comparisons + &show::summary::jobs(&campaign.jobs, &summaries))?;
    }
    note(format!("\nThe report is {}", page?.display()));
    Ok(())
}

fn interrupted() -> anyhow::Error {
    anyhow!("interrupted. What is finished is stored, and the same command carries on")
}
