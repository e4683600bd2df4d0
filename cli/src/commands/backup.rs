//! `slelab backup`.

use std::path::PathBuf;

use anyhow::Result;
use bytesize::ByteSize;
use serde_json::json;
use slelab_ask::note::note;
use slelab_ask::output::print_json;
use slelab_ask::{Place, transfer};

/// Write the store, or some campaigns, to one checksummed file, also while they run
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  slelab backup monday.backup\n  slelab backup quick.backup --campaign quick"
)]
pub struct Args {
    /// The file to write. An older one is replaced only by a whole backup
    file: PathBuf,

    /// Only this campaign. Give it again for more
    #[arg(long = "campaign", value_name = "NAME")]
    campaigns: Vec<String>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub async fn run(Args { file, campaigns, json }: Args, store: &Place) -> Result<()> {
    let size = transfer::back_up(store, campaigns, &file).await?;
    if json && file.as_os_str() != "-" {
        return print_json(&json!({ "bytes": size }));
    }
    note(format!("wrote {} to {}", ByteSize(size), file.display()));
    Ok(())
}
