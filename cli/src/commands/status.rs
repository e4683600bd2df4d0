//! `slelab status`.

use anyhow::Result;
use serde_json::json;
use slelab_coordinator::Local;

use crate::args::StoreArgs;
use crate::client::with_client;
use crate::output::{print, print_json};
use crate::show;

/// Show how far the campaigns are, or the jobs of one, and what holds them up
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  slelab status\n  slelab status paper --json")]
pub struct Args {
    /// The campaign's name
    campaign: Option<String>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub async fn run(args: Args, store: &StoreArgs) -> Result<()> {
    let name = args.campaign.as_deref();
    let (status, is_local) =
        with_client(store, async |client| Ok((client.status(name).await?, client.is_local)))
            .await?;
    if args.json {
        let mut value = serde_json::to_value(&status)?;
        value["coordinator"] = json!(!is_local);
        return print_json(&value);
    }
    let campaigns = match (name, status.campaigns.first()) {
        (Some(_), Some(campaign)) => show::status::campaign(campaign),
        _ => show::status::campaigns(&status),
    };
    let workforce = if is_local {
        match Local::coordinator_of(&store.directory) {
            Some(holder) => format!(
                "These figures are from the disk. The store is held by {holder}, which is out of reach."
            ),
            None => "No coordinator is running.".to_owned(),
        }
    } else {
        show::status::workforce(&status)
    };
    print(format!("{campaigns}\n{workforce}"))
}
