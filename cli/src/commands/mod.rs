//! The commands, one to a file. Each has its `Args`, whose doc comments are its `--help`, and `run`.

mod backup;
mod cancel;
mod compact;
mod compare;
mod completions;
mod coordinator;
mod delete;
mod draw;
mod estimate;
mod export;
mod init;
mod measure;
mod replay;
mod report;
mod restore;
mod results;
mod run;
mod slurm;
mod status;
mod submit;
mod verify;
mod wait;
mod worker;

use anyhow::Result;
use clap::Subcommand;

use crate::args::Place;

#[derive(Subcommand)]
pub enum Command {
    Init(init::Args),
    Run(run::Args),
    Coordinator(coordinator::Args),
    Worker(worker::Args),
    Slurm(slurm::Args),
    Submit(submit::Args),
    Status(status::Args),
    Wait(wait::Args),
    Cancel(cancel::Args),
    Delete(delete::Args),
    Results(results::Args),
    Compare(compare::Args),
    Export(export::Args),
    Report(report::Args),
    Draw(draw::Args),
    Measure(measure::Args),
    Compact(compact::Args),
    Backup(backup::Args),
    Restore(restore::Args),
    Verify(verify::Args),
    Replay(replay::Args),
    Completions(completions::Args),
}

impl Command {
    pub async fn run(self, place: &Place) -> Result<()> {
        match self {
            Self::Init(args) => init::run(args),
            Self::Run(args) => run::run(args, place).await,
            Self::Coordinator(args) => coordinator::run(args, place).await,
            Self::Worker(args) => worker::run(args, place).await,
            Self::Slurm(args) => slurm::run(args, place),
            Self::Submit(args) => submit::run(args, place).await,
            Self::Status(args) => status::run(args, place).await,
            Self::Wait(args) => wait::run(args, place).await,
            Self::Cancel(args) => cancel::run(args, place).await,
            Self::Delete(args) => delete::run(args, place).await,
            Self::Results(args) => results::run(args, place).await,
            Self::Compare(args) => compare::run(args, place).await,
            Self::Export(args) => export::run(args, place).await,
            Self::Report(args) => report::run(args, place).await,
            Self::Draw(args) => draw::run(args, place).await,
            Self::Measure(args) => measure::run(args, place).await,
            Self::Compact(args) => compact::run(args, place).await,
            Self::Backup(args) => backup::run(args, place).await,
            Self::Restore(args) => restore::run(args, place),
            Self::Verify(args) => verify::run(args, place).await,
            Self::Replay(args) => replay::run(args, place).await,
            Self::Completions(args) => completions::run(args),
        }
    }

    /// Whether it runs a coordinator.
    pub fn serves(&self) -> bool {
        matches!(self, Self::Coordinator(_) | Self::Run(_))
    }

    /// Whether it runs unattended, so that its log is all there is to see.
    pub fn is_service(&self) -> bool {
        matches!(self, Self::Coordinator(_) | Self::Worker(_))
    }
}
