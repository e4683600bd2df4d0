//! `slelab completions`.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;
use slelab_ask::output;

use crate::start::Cli;

/// Print the completion script for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  slelab completions bash > ~/.local/share/bash-completion/completions/slelab"
)]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: Args) -> Result<()> {
    // clap_complete panics if it cannot write, so it is not given the pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "slelab", &mut script);
    output::save(None, &script)
}
