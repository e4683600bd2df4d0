//! `slelab import`.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;
use slelab_ask::Place;
use slelab_ask::output::{print, print_json};
use slelab_ask::transfer::{self, Choice};

/// Add the campaigns of a backup, or of another store, to this one
///
/// It takes all of them or none, also while a coordinator runs. A name that this store has is refused.
/// A campaign that is not finished goes on here, unless you cancel it.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab import monday.backup
  slelab import ../old-store --campaign paper --as paper-2025")]
pub struct Args {
    /// A backup, or the directory of a store, of any release
    source: PathBuf,

    /// Only this campaign. Give it again for more
    #[arg(long = "campaign", value_name = "NAME")]
    campaigns: Vec<String>,

    /// A new name for the only campaign. It changes no number
    #[arg(long = "as", value_name = "NAME")]
    name: Option<String>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub async fn run(Args { source, campaigns, name, json }: Args, store: &Place) -> Result<()> {
    let mut names = transfer::import(&source, store, Choice { campaigns, name }).await?;
    names.sort();
    if json {
        print_json(&json!({ "imported": names }))
    } else {
        print(names.iter().map(|name| format!("{name}: imported\n")).collect::<String>())
    }
}
