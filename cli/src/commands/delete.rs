//! `slelab delete`.

use anyhow::Result;
use serde_json::json;
use slelab_ask::Place;
use slelab_ask::client::{Client, Purpose, reply, with_store};
use slelab_ask::output::{print, print_json};
use slelab_coordinator::{Error, Local};
use slelab_proto::CampaignName;

/// Remove a campaign and all of its samples from the store, and give their room back
///
/// It needs no room itself, so it also works over quota.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  slelab delete quick")]
pub struct Args {
    /// The campaign's name
    campaign: String,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub async fn run(Args { campaign, json }: Args, store: &Place) -> Result<()> {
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
