//! `slelab coordinator`.

use anyhow::Result;
use slelab_coordinator::Coordinator;
use tracing::info;

use crate::args::{Serving, StoreArgs};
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
}

pub async fn run(args: Args, store: &StoreArgs) -> Result<()> {
    process::allow_many_files();
    let shutdown = signals::shutdown()?;
    if let Some(started) =
        shutdown.run_until_cancelled(Coordinator::start(args.serving.config(store))).await
    {
        started?.run(shutdown).await?;
    }
    info!("stopped");
    Ok(())
}
