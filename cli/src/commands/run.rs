//! `slelab run`.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use bytesize::ByteSize;
use serde_json::json;
use slelab_ask::Place;
use slelab_ask::analysis::Results;
use slelab_ask::client::Client;
use slelab_ask::note::note;
use slelab_ask::output::{print, print_json};
use slelab_ask::{recompute, report, show};
use slelab_coordinator::Coordinator;
use slelab_proto::{CampaignStatus, State};
use slelab_worker::Machine;
use tokio_util::sync::CancellationToken;

use super::estimate;
use crate::args::{Serving, Simulating};
use crate::campaign_file::{CampaignFile, Dropping};
use crate::follow::{check_finished, follow};
use crate::{process, signals};

/// Run a campaign on this machine, print its results and write its report
///
/// This is a coordinator and a worker in one process. After Ctrl-C or a crash, the same command
/// carries on; after a rise in `samples`, it runs only the difference.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab run quick.toml
  slelab run paper.toml --estimate
  slelab run mine.toml --replace lerw       after a change to that job
  slelab run explorer.toml --program explorer=./explorer.py
  slelab run big.toml --listen 0.0.0.0:0    workers on other hosts may join in")]
pub struct Args {
    /// The campaign file
    file: PathBuf,

    #[command(flatten)]
    dropping: Dropping,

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

pub async fn run(args: Args, store: &Place) -> Result<()> {
    let file = CampaignFile::read(&args.file)?;
    let machine = args.simulating.machine.machine()?;
    for job in &file.campaign.jobs {
        recompute::check_program(&job.name, &job.study, &machine)?;
    }
    if args.estimate {
        return estimate::run(&file.campaign, &machine, args.simulating.threads(), args.json);
    }
    let store = store.own_store();
    let worker = slelab_worker::Config {
        campaign: Some(file.campaign.name.clone()),
        ..args.simulating.config(&store)
    };
    if let Some(job) =
        file.campaign.jobs.iter().find(|job| job.study.description.memory > worker.memory)
    {
        let need = ByteSize(job.study.description.memory);
        let have = ByteSize(worker.memory);
        bail!("job {:?} needs {need} of memory, and there is only {have}", job.name);
    }

    process::allow_many_files();
    let coordinator = Coordinator::start(args.serving.config(&store)).await?;
    let interrupt = signals::shutdown()?;
    let closing = CancellationToken::new();
    let campaign = async {
        let _closes = closing.clone().drop_guard();
        let client = Client::remote(&store).await?;
        let submitted = client.submit(file.request(&args.dropping, &machine.programs)).await?;
        submitted
            .changes
            .iter()
            .for_each(|change| note(format!("{}: {change}", submitted.campaign)));
        check_stored_programs(&client.campaign(&submitted.campaign).await?, &machine)?;
        let campaign =
            work(&store, &submitted.campaign, (worker, machine.clone()), &interrupt).await?;
        let out = args.out.unwrap_or_else(|| report::default_directory(&store, &campaign.name));
        let presented = interrupt
            .run_until_cancelled(present(
                &client,
                &campaign,
                &machine,
                &out,
                args.json.then_some(&submitted.changes),
            ))
            .await;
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

/// An error if a stored job would wait for ever for another program, or another version of one.
fn check_stored_programs(campaign: &CampaignStatus, machine: &Machine) -> Result<()> {
    let mut running = campaign.jobs.iter().filter(|job| job.state == State::Running.name());
    running.try_for_each(|job| recompute::recipe(campaign, job, machine).map(drop))
}

/// Works until the campaign ends. When interrupted, the worker first hands in what it has.
async fn work(
    store: &Place,
    name: &str,
    (worker, machine): (slelab_worker::Config, Machine),
    interrupt: &CancellationToken,
) -> Result<CampaignStatus> {
    let done = interrupt.child_token();
    let following = async {
        let _stops_the_worker = done.clone().drop_guard();
        done.run_until_cancelled(follow(store, name)).await
    };
    let working = async {
        let _stops_following = done.clone().drop_guard();
        slelab_worker::run_with(worker, machine.programs, done.clone()).await
    };
    let (campaign, worked) = tokio::join!(following, working);
    worked?;
    campaign.unwrap_or_else(|| Err(interrupted()))
}

async fn present(
    client: &Client,
    campaign: &CampaignStatus,
    machine: &Machine,
    out: &Path,
    json_of_changes: Option<&Vec<String>>,
) -> Result<()> {
    let results = Results::fetch(client, campaign).await?;
    let page = report::write(client, campaign, &results, machine, out).await;
    if let Some(changes) = json_of_changes {
        let mut document = results.json(campaign);
        document["changes"] = json!(changes);
        document["report"] = json!(page.as_ref().ok().map(|page| page.to_string_lossy()));
        print_json(&document)?;
    } else {
        print(show::summary::campaign(&campaign.jobs, &results))?;
    }
    note(format!("\nThe report is {}", page?.display()));
    Ok(())
}

fn interrupted() -> anyhow::Error {
    anyhow!("interrupted. What is finished is stored, and the same command carries on")
}
