//! `slelab launch`.

use anyhow::Result;
use slelab_ask::Place;

use crate::launch::{self, Kind, Request};

/// Ask Slurm, Grid Engine or PBS Pro for workers, once or for as long as there is work
///
/// It submits a job array and prints its ID. The compute nodes must see this program and the store
/// (or the --access file) at the same paths. Each worker logs to slelab-JOB_TASK.log. Only Slurm
/// tells a worker its memory and time, so elsewhere give them as --memory and --time.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab launch --scheduler slurm --count 50 --cpus 16 --time 12h
  nohup slelab launch --scheduler sge --keep --count 20 --time 4h --logs logs &
  slelab launch --scheduler pbs --setup 'module load python' --program mine=./mine.py --print")]
pub struct Args {
    /// The cluster's scheduler
    #[arg(long, value_enum, ignore_case = true)]
    scheduler: Kind,

    #[command(flatten)]
    request: Request,
}

pub async fn run(args: Args, store: &Place) -> Result<()> {
    launch::launch(args.scheduler, args.request, store).await
}
