//! `slelab restore`.

use std::path::PathBuf;

use anyhow::Result;
use slelab_ask::Place;
use slelab_ask::note::note;

/// Make a store from a backup. Stop its coordinator first
///
/// The whole backup is checked before anything changes. A damaged store is set aside, not deleted.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  slelab restore monday.backup --store new-store")]
pub struct Args {
    /// The backup
    file: PathBuf,

    /// Also if the store holds campaigns. They are set aside
    #[arg(long)]
    replace: bool,
}

pub fn run(args: Args, store: &Place) -> Result<()> {
    if let Some(aside) = slelab_coordinator::restore(&store.directory, &args.file, args.replace)? {
        note(format!("the old store is kept in {}", aside.display()));
    }
    note(format!("restored {} to {}", args.file.display(), store.directory.display()));
    Ok(())
}
