//! `slelab delete`.

use anyhow::Result;
use serde_json::json;
use slelab_ask::Place;
use slelab_ask::client::{Client, Purpose, reply, with_store};
use slelab_ask::output::{print, print_json};
use slelab_coordinator::{Error, Local};
use slelab_proto::{CampaignName, JobName, JobSamples};

/// Remove a campaign or a job, with all of its samples, and give their room back
///
/// Deleting a whole campaign needs no room itself, so it also works over quota.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  slelab delete quick\n  slelab delete quick saw")]
pub struct Args {
    /// The campaign's name
    campaign: String,

    /// Only this job or sweep, with the comparisons and fits that need it
    job: Option<String>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub async fn run(Args { campaign, job, json }: Args, store: &Place) -> Result<()> {
    if let Some(job) = job {
        return delete_jobs(JobName { campaign, job, samples: None }, json, store).await;
    }
    let name = CampaignName { campaign: campaign.clone() };
    let delete = async |client: &Client| reply(client.rpc().delete(name).await);
    if let Err(error) = with_store(store, Purpose::Change, delete).await {
        let is_full = error.downcast_ref().is_some_and(Error::is_out_of_room);
        if !(is_full && Local::delete_before_upgrade(&store.directory, &campaign)?) {
            return Err(error);
        }
    }
    if json {
        print_json(&json!({ "deleted": campaign }))
    } else {
        print(format!("{campaign}: deleted"))
    }
}

async fn delete_jobs(name: JobName, json: bool, store: &Place) -> Result<()> {
    let campaign = name.campaign.clone();
    let delete = async |client: &Client| reply(client.changes().delete_jobs(name).await);
    let jobs = with_store(store, Purpose::Change, delete).await?.jobs;
    if json {
        return print_json(&json!({ "deleted": campaign, "jobs": jobs }));
    }
    let line = |JobSamples { name, samples }: &JobSamples| {
        let count = samples.map_or(String::new(), |count| format!("{count} "));
        format!("{campaign}: job {name:?} is deleted, with its {count}samples\n")
    };
    print(jobs.iter().map(line).collect::<String>())
}
