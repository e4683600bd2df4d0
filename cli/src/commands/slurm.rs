//! `slelab slurm`.

use anyhow::Result;
use slelab_ask::Place;

use crate::launch::{self, Kind, Request};

/// The same as `slelab launch --scheduler slurm`
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab slurm --count 50 --cpus 16 --time 12h --partition batch
  slelab submit paper.toml && slelab slurm --coordinator --count 8 --cpus 32 --time 2-00:00:00
  slelab slurm --count 4 --print -- --qos=long --constraint=avx512 > workers.sbatch")]
pub struct Args {
    #[command(flatten)]
    request: Request,
}

pub async fn run(args: Args, store: &Place) -> Result<()> {
    launch::launch(Kind::Slurm, args.request, store).await
}
