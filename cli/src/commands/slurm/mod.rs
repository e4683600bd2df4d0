//! `slelab slurm`.

mod script;
mod walltime;

use std::io::{ErrorKind, Seek, Write};
use std::net::SocketAddr;
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use bytesize::ByteSize;
use clap::value_parser;
use slelab_shared::MOST_THREADS;
use slelab_shared::access::Access;

use self::script::Script;
use self::walltime::Walltime;
use crate::args::{self, StoreArgs};
use crate::note::note;
use crate::output::print;

/// The largest job array that Slurm can be set up to take.
const MOST_TASKS: i64 = 4_000_001;

/// Submit workers to Slurm as a job array, and print its job ID
///
/// The compute nodes must see this program and the store (or the --access file) at the same paths.
/// Each worker learns its threads, memory and time from Slurm, and logs to slelab-JOB_TASK.log here.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab slurm --count 50 --cpus 16 --time 12h --partition batch
  slelab submit paper.toml && slelab slurm --coordinator --count 8 --cpus 32 --time 2-00:00:00
  slelab slurm --count 4 --print -- --qos=long --constraint=avx512 > workers.sbatch")]
pub struct Args {
    /// Workers, each a task of the array
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..=MOST_TASKS))]
    count: u32,

    /// CPUs for each worker
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..=MOST_THREADS.into()))]
    cpus: u32,

    /// The time for each worker: 12h, or as sbatch takes it (1-12:00:00, or minutes) [default: the partition's]
    #[arg(long, value_name = "TIME")]
    time: Option<Walltime>,

    /// Memory for each worker, such as 4GiB [default: the partition's]
    #[arg(long, value_name = "SIZE", value_parser = memory)]
    memory: Option<ByteSize>,

    /// Slurm's partition
    #[arg(long, value_name = "NAME")]
    partition: Option<String>,

    /// The account to charge
    #[arg(long, value_name = "NAME")]
    account: Option<String>,

    /// A worker gives its allocation back after this long without work
    #[arg(long, value_name = "TIME", default_value = "5m", value_parser = args::time)]
    exit_when_idle: Duration,

    /// Work for this campaign alone
    #[arg(long, value_name = "NAME")]
    campaign: Option<String>,

    #[command(flatten)]
    programs: args::ProgramArgs,

    /// Also run the coordinator, beside the first worker, until that has left and no campaign runs
    #[arg(long)]
    coordinator: bool,

    /// Where that coordinator listens
    #[arg(long, value_name = "IP:PORT", default_value = "0.0.0.0:0", requires = "coordinator")]
    listen: SocketAddr,

    /// Print the job script, and submit nothing
    #[arg(long, visible_alias = "dry-run")]
    print: bool,

    /// More options for sbatch. They override those above
    #[arg(last = true, value_name = "SBATCH_OPTIONS")]
    extra: Vec<String>,
}

pub fn run(args: Args, store: &StoreArgs) -> Result<()> {
    let store = if args.coordinator { store.own_store() } else { store.clone() };
    let script = Script::new(&args, &store)?;
    if let Some(warning) = warning(&args, &store)? {
        note(format!("warning: {warning}"));
    }
    if args.print {
        return print(script.text);
    }
    let job = submit(&script)?;
    note(format!(
        "Submitted job array {job}: `squeue -j {job}` shows it, `scancel {job}` ends it."
    ));
    if args.coordinator {
        note(format!(
            "If this host cannot reach the compute nodes, run commands beside the coordinator \
             while it lasts:\n  srun --overlap --jobid \"$(squeue -h -j {job}_0 -o %A)\" slelab status"
        ));
    }
    print(job)
}

/// Why the workers may find nothing to do, as far as the access file tells.
fn warning(args: &Args, store: &StoreArgs) -> Result<Option<String>> {
    let addresses = match Access::read(&store.access_file()) {
        Ok(access) => access.addresses,
        Err(error) if error.is_passing() || args.coordinator => Vec::new(),
        Err(error) => return Err(error.into()),
    };
    let (directory, at) = (store.directory.display(), addresses.join(", "));
    let remedy = "`slelab coordinator --listen 0.0.0.0:0`";
    Ok(match (args.coordinator, addresses.is_empty()) {
        (true, true) if store.directory.exists() => None,
        (true, true) => {
            Some(format!("there is no store at {directory} yet: `slelab submit` a campaign"))
        }
        (true, false) => Some(format!(
            "a coordinator seems to be running at {at}, and the job's will not start while it does"
        )),
        (false, true) => Some(format!(
            "no coordinator is running, and workers wait {} for one: start {remedy}, or give \
             --coordinator",
            humantime::format_duration(args.exit_when_idle)
        )),
        (false, false) if addresses.iter().all(|address| is_loopback(address)) => Some(format!(
            "the coordinator is on loopback only ({at}), which other nodes cannot reach: restart \
             it as {remedy}"
        )),
        (false, false) => None,
    })
}

fn is_loopback(address: &str) -> bool {
    address.starts_with("localhost:")
        || address.parse::<SocketAddr>().is_ok_and(|address| address.ip().is_loopback())
}

/// Gives the job's ID. What sbatch has to say goes straight to the user.
fn submit(script: &Script) -> Result<String> {
    let mut input = tempfile::tempfile().context("cannot make a temporary file")?;
    input.write_all(script.text.as_bytes()).context("cannot write the job script")?;
    input.rewind()?;
    // The options are in the script too, but there SBATCH_PARTITION and its like override them.
    let mut sbatch = Command::new("sbatch");
    sbatch.arg("--parsable").args(&script.options).stdin(input).stderr(Stdio::inherit());
    let output = match sbatch.output() {
        Err(cause) if cause.kind() == ErrorKind::NotFound => {
            bail!("there is no sbatch on PATH: run this on a login node, or give --print")
        }
        output => output.context("cannot run sbatch")?,
    };
    if !output.status.success() {
        bail!("sbatch refused the job ({}): --print shows the script", output.status);
    }
    let said = String::from_utf8_lossy(&output.stdout);
    // The line is ID or ID;CLUSTER, and a site's wrapper may print others.
    let mut ids =
        said.lines().filter_map(|line| line.split(';').next()?.trim().parse::<u64>().ok());
    match ids.next_back() {
        Some(job) => Ok(job.to_string()),
        None => {
            bail!("sbatch gave no job ID, so see whether `squeue` has the job. {}", said.trim())
        }
    }
}

/// sbatch would read a bare number as megabytes, and our other commands as bytes.
fn memory(text: &str) -> Result<ByteSize, String> {
    let size = text.parse().ok().filter(|size| *size >= ByteSize::mib(1));
    size.ok_or_else(|| "give a size with its unit, such as 4GiB, of at least 1MiB".to_owned())
}
