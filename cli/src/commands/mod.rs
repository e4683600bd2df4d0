//! The commands, one to a file. Each has its `Args`, whose doc comments are its `--help`, and `run`.
//! [`help`](crate::help) says under which task it is listed.

mod backup;
mod cancel;
mod compact;
mod compare;
mod completions;
mod contours;
mod coordinator;
mod curves;
mod delete;
mod draw;
mod estimate;
mod export;
mod fit;
mod import;
mod init;
mod kappa;
mod launch;
mod loops;
mod measure;
mod replay;
mod report;
mod restore;
mod results;
mod run;
mod show;
mod slurm;
mod status;
mod submit;
mod unzip;
mod verify;
mod wait;
mod worker;

use anyhow::Result;
use clap::Subcommand;
use slelab_ask::Place;

#[derive(Subcommand)]
pub enum Command {
    Init(init::Args),
    Run(run::Args),
    Coordinator(coordinator::Args),
    Worker(worker::Args),
    Launch(launch::Args),
    Slurm(slurm::Args),
    Submit(submit::Args),
    Status(status::Args),
    Show(show::Args),
    Wait(wait::Args),
    Cancel(cancel::Args),
    Delete(delete::Args),
    Results(results::Args),
    Compare(compare::Args),
    Fit(fit::Args),
    Export(export::Args),
    Report(report::Args),
    Draw(draw::Args),
    Curves(curves::Args),
    Measure(measure::Args),
    Unzip(unzip::Args),
    Kappa(kappa::Args),
    Loops(loops::Args),
    Contours(contours::Args),
    Compact(compact::Args),
    Backup(backup::Args),
    Restore(restore::Args),
    Import(import::Args),
    Verify(verify::Args),
    Replay(replay::Args),
    Completions(completions::Args),
}

impl Command {
    pub async fn run(self, store: &Place) -> Result<()> {
        match self {
            Self::Init(args) => init::run(args),
            Self::Run(args) => run::run(args, store).await,
            Self::Coordinator(args) => coordinator::run(args, store).await,
            Self::Worker(args) => worker::run(args, store).await,
            Self::Launch(args) => launch::run(args, store).await,
            Self::Slurm(args) => slurm::run(args, store).await,
            Self::Submit(args) => submit::run(args, store).await,
            Self::Status(args) => status::run(args, store).await,
            Self::Show(args) => show::run(args, store).await,
            Self::Wait(args) => wait::run(args, store).await,
            Self::Cancel(args) => cancel::run(args, store).await,
            Self::Delete(args) => delete::run(args, store).await,
            Self::Results(args) => results::run(args, store).await,
            Self::Compare(args) => compare::run(args, store).await,
            Self::Fit(args) => fit::run(args, store).await,
            Self::Export(args) => export::run(args, store).await,
            Self::Report(args) => report::run(args, store).await,
            Self::Draw(args) => draw::run(args, store).await,
            Self::Curves(args) => curves::run(args, store).await,
            Self::Measure(args) => measure::run(args, store).await,
            Self::Unzip(args) => unzip::run(&args),
            Self::Kappa(args) => kappa::run(args, store).await,
            Self::Loops(args) => loops::run(&args, store).await,
            Self::Contours(args) => contours::run(&args),
            Self::Compact(args) => compact::run(args, store).await,
            Self::Backup(args) => backup::run(args, store).await,
            Self::Restore(args) => restore::run(args, store),
            Self::Import(args) => import::run(args, store).await,
            Self::Verify(args) => verify::run(args, store).await,
            Self::Replay(args) => replay::run(args, store).await,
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
