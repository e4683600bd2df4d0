//! `slelab show`.

use anyhow::Result;
use slelab_ask::Place;
use slelab_ask::client::with_client;
use slelab_ask::output::print;

/// Print a campaign file that gives the same numbers, with the seed
#[derive(clap::Args)]
#[command(after_help = "Example:\n  slelab show quick > again.toml")]
pub struct Args {
    /// The campaign's name
    campaign: String,
}

pub async fn run(Args { campaign }: Args, store: &Place) -> Result<()> {
    print(with_client(store, async |client| client.file_of(&campaign).await).await?)
}
