//! `slelab worker`.

use std::time::Duration;

use anyhow::{Result, bail};
use slelab_ask::Place;

use crate::args::{self, Simulating};
use crate::signals;

/// Simulate for a coordinator, until SIGTERM or Ctrl-C
///
/// It waits for a coordinator that is not there yet, and finds one that comes back elsewhere. When
/// it must leave, it hands in its finished samples first.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab worker --store /scratch/me/store
  slelab worker --access worker-access.json --threads 8 --exit-when-idle 10m")]
pub struct Args {
    #[command(flatten)]
    simulating: Simulating,

    /// Leave after this long without work
    #[arg(long, value_name = "TIME", value_parser = args::time, num_args = 0..=1, default_missing_value = "60s")]
    exit_when_idle: Option<Duration>,

    /// Be gone by the end of this time, and take only units that fit in it
    #[arg(long, value_name = "TIME", value_parser = args::time)]
    time_limit: Option<Duration>,

    /// Work for this campaign alone
    #[arg(long, value_name = "NAME")]
    campaign: Option<String>,

    /// What `status` calls it [default: HOST:PID]
    #[arg(long, env = "SLELAB_WORKER_NAME")]
    name: Option<String>,
}

pub async fn run(args: Args, store: &Place) -> Result<()> {
    let Args { simulating, exit_when_idle, time_limit, campaign, name } = args;
    let usual = simulating.config(store);
    let config = slelab_worker::Config {
        idle_limit: exit_when_idle,
        time_limit,
        campaign,
        name: name.unwrap_or(usual.name),
        ..usual
    };
    let programs = simulating.machine.machine()?.programs;
    match slelab_worker::run_with(config, programs, signals::shutdown()?).await {
        Err(slelab_worker::Error::Access(cause)) if cause.is_passing() => {
            bail!("this worker never reached a coordinator: {cause}")
        }
        outcome => Ok(outcome.map(drop)?),
    }
}
