//! `slelab cancel`.

use anyhow::Result;
use serde_json::json;
use slelab_ask::Place;
use slelab_ask::client::{Client, Purpose, reply, with_store};
use slelab_ask::output::{print, print_json};
use slelab_proto::{CampaignName, JobName, JobSamples};

/// Stop a campaign or a job, and keep its samples. Submitting it again resumes it
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  slelab cancel quick\n  slelab cancel quick saw")]
pub struct Args {
    /// The campaign's name
    campaign: String,

    /// Only this job or sweep
    job: Option<String>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub async fn run(Args { campaign, job, json }: Args, store: &Place) -> Result<()> {
    let mut document = json!({ "cancelled": campaign });
    let cancel = async |client: &Client| {
        let Some(job) = job else {
            reply(client.rpc().cancel(CampaignName { campaign: campaign.clone() }).await)?;
            return Ok(format!("{campaign}: cancelled"));
        };
        let finished = format!("{campaign}: {job:?} is finished, so there is nothing to cancel");
        let name = JobName { campaign: campaign.clone(), job, samples: None };
        let jobs = reply(client.changes().cancel_jobs(name).await)?.jobs;
        document["jobs"] = json!(jobs);
        let line = |job: &JobSamples| {
            format!(
                "{campaign}: job {:?} is cancelled, and keeps its {} samples\n",
                job.name,
                job.samples()
            )
        };
        Ok(if jobs.is_empty() { finished } else { jobs.iter().map(line).collect() })
    };
    let text = with_store(store, Purpose::Change, cancel).await?;
    if json { print_json(&document) } else { print(text) }
}
