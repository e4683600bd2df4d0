//! `slelab backup`.

use std::path::PathBuf;

use anyhow::Result;
use bytesize::ByteSize;
use slelab_ask::Place;
use slelab_ask::client::{each, with_client};
use slelab_ask::note::note;
use slelab_ask::output::Sink;
use slelab_proto::BackupRequest;

/// Write the whole store to one checksummed file, also while campaigns run
#[derive(clap::Args)]
#[command(after_help = "Example:\n  slelab backup monday.backup")]
pub struct Args {
    /// The file to write. An older one is replaced only by a whole backup
    file: PathBuf,
}

pub async fn run(args: Args, store: &Place) -> Result<()> {
    let mut sink = Sink::open(Some(&args.file))?;
    let mut size = 0;
    let write = |chunk: slelab_proto::Chunk| {
        size += chunk.bytes.len() as u64;
        sink.put(&chunk.bytes)
    };
    with_client(store, async |client| {
        each(client.rpc().backup(BackupRequest {}).await, write).await
    })
    .await?;
    sink.finish()?;
    note(format!("wrote {} to {}", ByteSize(size), args.file.display()));
    Ok(())
}
