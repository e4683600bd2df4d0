//! The `slelab` binary: arguments in, one [command](commands) run, an exit status out.

mod analysis;
mod args;
mod campaign_file;
mod client;
mod commands;
mod failure;
mod follow;
mod input;
mod note;
mod output;
mod process;
mod recompute;
mod show;
mod signals;
mod subject;
mod table;

use std::io;
use std::process::ExitCode;

use clap::Parser;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::commands::Command;

/// Monte Carlo studies of SLE and the lattice curves that tend to it, on one machine or a cluster.
#[derive(Parser)]
#[command(
    name = "slelab",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  slelab init quick && slelab run quick.toml    a first campaign, in under a minute
  slelab export quick lerw --out lerw.csv       its samples
  slelab help run                               more on one command

Exit status: 0 done, 1 failed, 2 wrong call or wrong input."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    store: args::StoreArgs,

    /// What to log: off, error, warn, info or debug [default: info for coordinator and worker, else warn]
    #[arg(long, global = true, env = "SLELAB_LOG", value_name = "LEVEL", help_heading = args::COMMON)]
    log: Option<LevelFilter>,
}

fn main() -> ExitCode {
    process::prepare();
    let Cli { command, store, log } = Cli::parse();
    let level =
        log.unwrap_or(if command.is_service() { LevelFilter::INFO } else { LevelFilter::WARN });
    let format = tracing_subscriber::fmt::layer()
        .with_writer(io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    // Only our own events: the libraries' could show what is sent, tokens included.
    tracing_subscriber::registry()
        .with(format)
        .with(Targets::new().with_target("slelab", level))
        .init();

    let outcome = process::runtime(command.serves()).and_then(|runtime| {
        let outcome = runtime.block_on(async {
            signals::survive_large_files()?;
            command.run(&store).await
        });
        // A query that is still being worked out for a client must not keep the process alive.
        runtime.shutdown_background();
        outcome
    });
    outcome.map_or_else(|error| failure::report(&error), |()| ExitCode::SUCCESS)
}
