//! `slelab wait`.

use std::time::Duration;

use anyhow::{Context, Result};
use slelab_ask::Place;
use slelab_ask::output::{print, print_json};
use slelab_ask::show;

use crate::args::{self};
use crate::follow::{check_finished, follow};

/// Show a campaign's progress until it ends
///
/// The exit status is 1 if it fails or is cancelled.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  slelab wait paper && slelab report paper --out report")]
pub struct Args {
    /// The campaign's name
    campaign: String,

    /// Give up after this long
    #[arg(long, value_name = "TIME", value_parser = args::time)]
    timeout: Option<Duration>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub async fn run(args: Args, store: &Place) -> Result<()> {
    let waited = tokio::time::timeout(
        args.timeout.unwrap_or(Duration::MAX),
        until_done(store, &args.campaign, args.json),
    );
    waited.await.ok().with_context(|| format!("campaign {:?} is still running", args.campaign))?
}

/// Prints the campaign's status once it has ended.
pub async fn until_done(store: &Place, name: &str, json: bool) -> Result<()> {
    let campaign = follow(store, name).await?;
    let printed =
        if json { print_json(&campaign) } else { print(show::status::campaign(&campaign, None)) };
    check_finished(&campaign).and(printed)
}
