//! `slelab submit`.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;
use slelab_ask::Place;
use slelab_ask::client::{Purpose, with_store};
use slelab_ask::note::note;
use slelab_ask::output::{print, print_json};

use super::wait;
use crate::args::{ProgramArgs, named_path};
use crate::campaign_file::{CampaignFile, Dropping};

/// Start a campaign, extend it, or resume it
///
/// Submitting the same file again is harmless. With larger `samples` or added jobs, only the
/// difference is run. `samples` may fall too, and `precision` may change. Any other change to a job that
/// has samples is refused, unless --replace names it.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab submit quick.toml --wait && slelab compare quick
  slelab submit quick.toml --replace lerw --prune")]
pub struct Args {
    /// The campaign file
    file: PathBuf,

    #[command(flatten)]
    dropping: Dropping,

    /// Take a job whose samples are of another version of this program for changed
    #[arg(long = "program", value_name = "NAME=PATH", value_parser = named_path)]
    programs: Vec<(String, PathBuf)>,

    /// Then wait for it, as `slelab wait` does
    #[arg(long)]
    wait: bool,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub async fn run(args: Args, store: &Place) -> Result<()> {
    let file = CampaignFile::read(&args.file)?;
    let programs = ProgramArgs { programs: args.programs, program_timeout: None }.open()?;
    let (reply, is_local) = with_store(store, Purpose::Create, async |client| {
        Ok((client.submit(file.request(&args.dropping, &programs)).await?, client.is_local))
    })
    .await?;
    let changes = if reply.changes.is_empty() {
        "unchanged".to_owned()
    } else {
        reply.changes.join(&format!("\n{}: ", reply.campaign))
    };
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
