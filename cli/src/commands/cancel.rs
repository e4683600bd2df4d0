//! `slelab cancel`.

use anyhow::Result;
use serde_json::json;
use slelab_ask::Place;
use slelab_ask::client::{Purpose, reply, with_store};
use slelab_ask::output::{print, print_json};
use slelab_proto::CampaignName;

/// Stop a campaign and keep its samples. Submitting it again resumes it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  slelab cancel quick")]
pub struct Args {
    /// The campaign's name
    campaign: String,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub async fn run(Args { campaign, json }: Args, store: &Place) -> Result<()> {
    let name = CampaignName { campaign: campaign.clone() };
    with_store(store, Purpose::Change, async |client| reply(client.rpc().cancel(name).await))
        .await?;
    if json {
        print_json(&json!({ "cancelled": campaign }))
    } else {
        print(format!("{campaign}: cancelled"))
    }
}
