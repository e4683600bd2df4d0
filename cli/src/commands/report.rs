//! `slelab report`.

use std::path::PathBuf;

use anyhow::Result;
use slelab_ask::Place;
use slelab_ask::client::with_client;
use slelab_ask::output::print;
use slelab_ask::report;

use crate::args::MachineArgs;

/// Write a campaign's report: a page, with each figure and table also as a file
///
/// It opens with a picture of each model. For one of your own program, give --program.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  slelab report quick --out report")]
pub struct Args {
    /// The campaign's name
    campaign: String,

    /// The directory to write to [default: reports/CAMPAIGN in the store]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    #[command(flatten)]
    machine: MachineArgs,
}

pub async fn run(args: Args, store: &Place) -> Result<()> {
    let out = args.out.unwrap_or_else(|| report::default_directory(store, &args.campaign));
    let machine = args.machine.machine()?;
    let make = async |client: &_| report::make(client, &args.campaign, &machine, &out).await;
    print(with_client(store, make).await?.display())
}
