//! `slelab replay`.

use anyhow::Result;
use slelab_ask::Place;
use slelab_ask::client::{each, job_of, with_client};
use slelab_ask::failure::wrong;
use slelab_ask::output::print;
use slelab_ask::recompute;
use slelab_proto::CheckpointRequest;
use slelab_shared::unit::Checkpoint;

use crate::args::MachineArgs;

/// Run one unit again in this process, to reproduce a crash. Nothing is stored
#[derive(clap::Args)]
#[command(after_help = "Example:\n  slelab replay paper saw --chain 3 --from 5000000 --to 6000000")]
pub struct Args {
    /// The campaign's name
    campaign: String,

    /// The job's name
    job: String,

    /// The unit's chain
    #[arg(long, default_value_t = 0)]
    chain: u32,

    /// Its first sample or, of a chain, update
    #[arg(long)]
    from: u64,

    /// The one after its last
    #[arg(long)]
    to: u64,

    #[command(flatten)]
    machine: MachineArgs,
}

pub async fn run(
    Args { campaign, job, chain, from, to, machine }: Args,
    store: &Place,
) -> Result<()> {
    let machine = machine.machine()?;
    let mut checkpoint = Vec::new();
    let (recipe, wanted) = with_client(store, async |client| {
        let status = client.campaign(&campaign).await?;
        let found = job_of(&status, &job)?;
        let gather = |chunk: slelab_proto::Chunk| {
            checkpoint.extend(chunk.bytes);
            Ok(())
        };
        each(client.rpc().checkpoint(CheckpointRequest { campaign, job, chain }).await, gather)
            .await?;
        Ok((recompute::recipe(&status, found, &machine)?, found.wanted))
    })
    .await?;

    let layout = recipe.layout();
    if chain >= layout.lanes() {
        return Err(wrong(format!("--chain must be below {}", layout.lanes())));
    }
    if from >= to || to > layout.lane_end(chain, wanted) {
        return Err(wrong(format!(
            "--from must be below --to, and --to at most {}",
            layout.lane_end(chain, wanted)
        )));
    }
    let start = match Checkpoint::unseal(&checkpoint, &recipe.key, chain) {
        _ if !layout.is_chained() => from,
        Ok(stored) if stored.tick <= from => stored.tick,
        _ => 0,
    };
    let mut samples = 0;
    recipe.rows(&machine, (chain, start..to), checkpoint, |_| samples += 1)?;
    print(format!("It ran from {start} to {to} without a crash, and gave {samples} samples."))
}
