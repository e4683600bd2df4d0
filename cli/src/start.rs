//! Arguments in, one [command](crate::commands) run, an exit status out.

use std::ffi::OsString;
use std::io;
use std::path::PathBuf;

use clap::{CommandFactory, FromArgMatches, Parser};
use slelab_ask::failure;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::commands::Command;
use crate::{args, help, process, signals};

/// Draw random planar curves, measure them, and test them for Schramm-Loewner evolution (SLE).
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
pub struct Cli {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    store: args::StoreArgs,

    /// What to log: off, error, warn, info or debug [default: info for coordinator and worker, else warn]
    #[arg(long, global = true, env = "SLELAB_LOG", value_name = "LEVEL", help_heading = args::COMMON)]
    log: Option<LevelFilter>,
}

/// Runs a command line, once in a process. `path` is the file by which job scripts can run slelab,
/// if that is not this process's own.
pub fn main(arguments: Vec<OsString>, path: Option<PathBuf>) -> u8 {
    process::prepare(path);
    let matches = help::by_task(Cli::command()).get_matches_from(arguments);
    let Cli { command, store, log } =
        Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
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
            command.run(&store.into()).await
        });
        // A query that is still being worked out for a client must not keep the process alive.
        runtime.shutdown_background();
        outcome
    });
    outcome.map_or_else(|error| failure::report(&error), |()| 0)
}
