//! `slelab submit`.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;
use slelab_ask::Place;
use slelab_ask::client::{Purpose, with_store};
use slelab_ask::note::note;
use slelab_ask::output::{print, print_json};

use super::wait;
use crate::campaign_file::CampaignFile;

/// Start a campaign, extend it, or resume it
///
/// Submitting the same file again is harmless. With larger `samples` or added jobs, only the
/// difference is run. Any other change to a stored job is refused.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  slelab submit quick.toml --wait && slelab compare quick")]
pub struct Args {
    /// The campaign file
    file: PathBuf,

    /// Then wait for it, as `slelab wait` does
    #[arg(long)]
    wait: bool,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub async fn run(args: Args, store: &Place) -> Result<()> {
    let file = CampaignFile::read(&args.file)?;
    let (reply, is_local) = with_store(store, Purpose::Create, async |client| {
        Ok((client.submit(&file.text).await?, client.is_local))
    })
    .await?;
    let changes =
        if reply.changes.is_empty() { "unchanged".to_owned() } else { reply.changes.join("; ") };
    let news = format!("{}: {changes}", reply.campaign);
    if is_local {
        note(format!(
            "No coordinator is running on {}: work starts when one does.",
            store.directory.display()
        ));
    }
    if args.wait {
        note(news);
        wait::until_done(store, &reply.campaign, args.json).await
    } else if args.json {
        print_json(&json!({ "campaign": reply.campaign, "changes": reply.changes }))
    } else {
        print(news)
    }
}
