//! `slelab compact`.

use anyhow::Result;
use bytesize::ByteSize;
use serde_json::json;
use slelab_ask::Place;
use slelab_ask::client::{Purpose, reply, with_store};
use slelab_ask::note::warn;
use slelab_ask::output::{print, print_json};
use slelab_proto::{CompactReply, CompactRequest};

/// Give back the room that the store does not need, and mend it if it is damaged
///
/// It checks every record, upgrades a store of an older format, and renews the automatic backup.
/// A running coordinator does it without stopping.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  slelab compact")]
pub struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub async fn run(args: Args, store: &Place) -> Result<()> {
    // Opening a store may already upgrade it, and closing it frees a little more.
    let size_here =
        || store.access.is_none().then(|| slelab_coordinator::store_size(&store.directory));
    let before_opening = size_here();
    let CompactReply { bytes_before, bytes_after } =
        with_store(store, Purpose::Change, async |client| {
            // A coordinator tells of the mending in its own log alone.
            if !client.is_local
                && let Some(damage) = client.damage(true).await?
            {
                warn(damage);
            }
            reply(client.stores().compact(CompactRequest {}).await)
        })
        .await?;
    let bytes_before = before_opening.unwrap_or(bytes_before);
    let bytes_after = size_here().unwrap_or(bytes_after);
    if args.json {
        return print_json(&json!({ "bytes_before": bytes_before, "bytes_after": bytes_after }));
    }
    let (before, after) = (ByteSize(bytes_before), ByteSize(bytes_after));
    print(format!("The store took {before}, and now takes {after}, its automatic backup included."))
}
