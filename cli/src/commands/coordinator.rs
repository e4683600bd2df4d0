//! `slelab coordinator`.

use std::time::Duration;

use anyhow::Result;
use slelab_ask::Place;
use slelab_coordinator::Coordinator;
use tracing::info;

use crate::args::{self, Serving};
use crate::{process, signals};

/// Keep a store, hand out its work and answer queries, until SIGTERM or Ctrl-C
///
/// It makes its own TLS certificate and tokens, and writes them with its addresses to access.json in
/// the store, where workers and other commands find them.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab coordinator                        for workers on this host
  slelab coordinator --listen 0.0.0.0:0     for workers on any host
  slelab coordinator --listen 0.0.0.0:7411 --advertise login1-ib,login1")]
pub struct Args {
    #[command(flatten)]
    serving: Serving,

    /// If another coordinator has the store, or its lock outlives it as on NFS, wait this long for it
    #[arg(long, value_name = "TIME", default_value = "0s", value_parser = args::time)]
    wait_for_lock: Duration,
}

pub async fn run(args: Args, store: &Place) -> Result<()> {
    process::allow_many_files();
    let shutdown = signals::shutdown()?;
    let starting = Coordinator::start_when_free(args.serving.config(store), args.wait_for_lock);
    if let Some(started) = shutdown.run_until_cancelled(starting).await {
        started?.run(shutdown).await?;
    }
    info!("stopped");
    Ok(())
}
