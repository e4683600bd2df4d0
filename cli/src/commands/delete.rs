//! `slelab delete`.

use anyhow::Result;
use serde_json::json;
use slelab_proto::CampaignName;

use crate::args::Place;
use crate::client::{reply, with_client};
use crate::output::{print, print_json};

/// Remove a campaign and all of its samples from the store
#[derive(clap::Args)]
#[command(after_help = "Example:\n  slelab delete quick")]
pub struct Args {
    /// The campaign's name
    campaign: String,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub async fn run(Args { campaign, json }: Args, place: &Place) -> Result<()> {
    let name = CampaignName { campaign: campaign.clone() };
    with_client(place, async |client| reply(client.rpc().delete(name).await)).await?;
    if json {
        print_json(&json!({ "deleted": campaign }))
    } else {
        print(format!("{campaign}: deleted"))
    }
}
