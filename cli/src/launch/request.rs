//! The workers that the user asks for, whatever the scheduler.

use std::net::SocketAddr;
use std::time::Duration;

use bytesize::{ByteSize, MIB};
use clap::value_parser;
use slelab_shared::MOST_THREADS;

use super::walltime::Walltime;
use crate::args;

/// The largest job array that Slurm can be set up to take.
const MOST_TASKS: i64 = 4_000_001;

#[derive(clap::Args)]
pub struct Request {
    /// Workers, each a task of the array
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..=MOST_TASKS))]
    pub count: u32,

    /// CPUs for each worker
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..=MOST_THREADS.into()))]
    pub cpus: u32,

    /// The time for each worker: 12h, or as sbatch takes it (1-12:00:00, or minutes) [default: the partition's]
    #[arg(long, value_name = "TIME")]
    pub time: Option<Walltime>,

    /// Memory for each worker, such as 4GiB, or 4G for the same [default: the partition's]
    #[arg(long, value_name = "SIZE", value_parser = memory)]
    pub memory: Option<ByteSize>,

    /// The partition, or the queue
    #[arg(long, value_name = "NAME", visible_alias = "queue")]
    pub partition: Option<String>,

    /// The account to charge
    #[arg(long, value_name = "NAME")]
    pub account: Option<String>,

    /// A worker gives its allocation back after this long without work
    #[arg(long, value_name = "TIME", default_value = "5m", value_parser = args::time)]
    pub exit_when_idle: Duration,

    /// Work for this campaign alone
    #[arg(long, value_name = "NAME")]
    pub campaign: Option<String>,

    #[command(flatten)]
    pub programs: args::ProgramArgs,

    /// A line of shell to run before the worker, such as 'module load python'. If it fails, so does the job
    #[arg(long, value_name = "COMMAND")]
    pub setup: Vec<String>,

    /// The directory for the jobs' logs [default: this one]
    #[arg(long, value_name = "DIR", value_parser = logs)]
    pub logs: Option<String>,

    /// Stay, and hold up to --count workers queued or running for as long as there is work for them
    #[arg(long, conflicts_with = "print")]
    pub keep: bool,

    /// With --keep, the time between two looks at the scheduler's queue
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = args::positive_time, requires = "keep")]
    pub poll: Duration,

    /// Also run the coordinator, beside the first worker, until that has left and no campaign of its own runs
    #[arg(long)]
    pub coordinator: bool,

    /// Where that coordinator listens
    #[arg(long, value_name = "IP:PORT", default_value = "0.0.0.0:0", requires = "coordinator")]
    pub listen: SocketAddr,

    /// Print the job script, and submit nothing
    #[arg(long, visible_alias = "dry-run")]
    pub print: bool,

    /// More options for sbatch or qsub. They override those above
    #[arg(last = true, value_name = "SCHEDULER_OPTIONS")]
    pub extra: Vec<String>,
}

impl Request {
    pub fn mebibytes(&self) -> Option<u64> {
        self.memory.map(|size| size.0.div_ceil(MIB))
    }

    /// The path of a log with this name.
    pub fn log(&self, name: &str) -> String {
        self.logs
            .as_ref()
            .map_or(name.to_owned(), |logs| format!("{}/{name}", logs.trim_end_matches('/')))
    }

    /// The last value that the scheduler's own options give to one with any of these names. It may
    /// follow a blank or an equals sign, or a name of one letter directly.
    pub fn extra_value(&self, names: &[&str]) -> Option<&str> {
        let value = |(place, word): (usize, &'_ String)| {
            names.iter().find_map(|name| match word.strip_prefix(name)? {
                "" => Some((place + 1, 0)),
                rest if rest.starts_with('=') => Some((place, name.len() + 1)),
                _ => (name.len() == 2).then_some((place, 2)),
            })
        };
        let (place, start) = self.extra.iter().enumerate().rev().find_map(value)?;
        self.extra.get(place).map(|word| &word[start..])
    }

    /// The same where names are words with one dash, so that a value always follows a blank.
    pub fn extra_word(&self, name: &str) -> Option<&str> {
        self.extra.windows(2).rfind(|pair| pair[0] == name).map(|pair| pair[1].as_str())
    }
}

/// sbatch would read a bare number as megabytes, and our other commands as bytes. Its G is GiB.
fn memory(text: &str) -> Result<ByteSize, String> {
    let is_bare = text.to_uppercase().ends_with(['K', 'M', 'G', 'T']);
    let text = if is_bare { format!("{text}iB") } else { text.to_owned() };
    let size = text.parse().ok().filter(|size| *size >= ByteSize::mib(1));
    size.ok_or_else(|| "give a size with its unit, such as 4GiB, of at least 1MiB".to_owned())
}

/// Each scheduler reads some characters of a log's path in a way of its own.
fn logs(text: &str) -> Result<String, String> {
    let is_special = |c: char| c.is_control() || "%$:,^\\\"'".contains(c);
    let is_plain = !text.is_empty() && !text.contains(is_special);
    is_plain
        .then(|| text.to_owned())
        .ok_or_else(|| "give a path without any of % $ : , ^ \\ or quotes".to_owned())
}
