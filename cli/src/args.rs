//! Arguments that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use bytesize::ByteSize;
use clap::{Args, ValueEnum, value_parser};
use slelab_ask::Place;
use slelab_ask::failure::wrong;
use slelab_coordinator::{Policy, Settings, UnitSize};
use slelab_models::Simd;
use slelab_shared::{MOST_THREADS, unit};
use slelab_worker::{Machine, Programs, resources};

/// The heading in `--help` of the options that every command takes.
pub const COMMON: &str = "Common options";
const TUNING: &str = "Tuning (none of it changes a result)";
const LONGEST_TIME: Duration = Duration::from_secs(10 * 366 * 86_400);

/// Where the store is, or its coordinator.
#[derive(Args, Clone)]
#[command(next_help_heading = COMMON)]
pub struct StoreArgs {
    /// The store's directory
    #[arg(
        long = "store",
        global = true,
        env = "SLELAB_STORE",
        value_name = "DIR",
        default_value = "slelab-store"
    )]
    pub directory: PathBuf,

    /// A copy of the coordinator's access file, on a host that does not see the store
    #[arg(long, global = true, env = "SLELAB_ACCESS", value_name = "FILE")]
    pub access: Option<PathBuf>,
}

impl From<StoreArgs> for Place {
    fn from(StoreArgs { directory, access }: StoreArgs) -> Self {
        Self { directory, access }
    }
}

/// What a coordinator takes.
#[derive(Args)]
pub struct Serving {
    /// Where to listen. Port 0 is any that is free; 0.0.0.0 lets other hosts in
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:0", value_parser = address)]
    listen: String,

    /// Where workers should call, if not there. Give several, and they try each
    #[arg(long, value_name = "HOST[:PORT]", value_delimiter = ',')]
    advertise: Vec<String>,

    /// How long a unit of work should take
    #[arg(long, value_name = "TIME", default_value = "2s", value_parser = positive_time, help_heading = TUNING)]
    unit_time: Duration,

    /// Make units of so many samples instead
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=unit::MOST_SAMPLES), help_heading = TUNING)]
    unit_size: Option<u64>,

    /// Give a worker's units to others after this long without a word from it
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = positive_time, help_heading = TUNING)]
    worker_timeout: Duration,

    /// The time between automatic backups
    #[arg(long, value_name = "TIME", default_value = "5m", value_parser = positive_time, help_heading = TUNING)]
    backup_every: Duration,

    /// Pause when the store's disk has less free [default: 256MiB, or 5% of a small disk]
    #[arg(long, value_name = "SIZE", help_heading = TUNING)]
    reserve: Option<ByteSize>,
}

impl Serving {
    pub fn config(&self, store: &Place) -> slelab_coordinator::Config {
        let unit_size = self
            .unit_size
            .map_or(UnitSize::Seconds(self.unit_time.as_secs_f64()), UnitSize::Samples);
        let policy = Policy { unit_size, worker_timeout: self.worker_timeout };
        let settings = Settings {
            policy,
            backup_every: self.backup_every,
            reserve: self.reserve.map(|size| size.0),
        };
        let listen = self.listen.clone();
        let advertise = self.advertise.clone();
        slelab_coordinator::Config { store: store.directory.clone(), listen, advertise, settings }
    }
}

/// What simulating takes.
#[derive(Args)]
pub struct Simulating {
    /// Threads that simulate [default: the CPUs that affinity and cgroups allow]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=MOST_THREADS.into()))]
    threads: Option<u32>,

    /// Memory for all of them together, such as 4GiB [default: what the machine and cgroups allow]
    #[arg(long, value_name = "SIZE")]
    memory: Option<ByteSize>,

    #[command(flatten)]
    pub machine: MachineArgs,
}

/// What drawing curves takes.
#[derive(Args)]
pub struct MachineArgs {
    #[command(flatten)]
    programs: ProgramArgs,

    /// Vector instructions: auto, off, or one such as avx2. They change no result
    #[arg(long, env = "SLELAB_SIMD", value_name = "KIND", default_value = "auto")]
    simd: Simd,
}

/// The user's own programs.
#[derive(Args)]
pub struct ProgramArgs {
    /// Run the executable at PATH for jobs with program = "NAME" or observer = "NAME". No other program is ever run
    #[arg(long = "program", value_name = "NAME=PATH", value_parser = named_path)]
    pub programs: Vec<(String, PathBuf)>,

    /// How long a program may take for one curve, field, row or `advance` [default: 60s]
    #[arg(long, value_name = "TIME", value_parser = positive_time)]
    pub program_timeout: Option<Duration>,
}

impl MachineArgs {
    pub fn machine(&self) -> anyhow::Result<Machine> {
        Ok(Machine { simd: self.simd, programs: self.programs.open()? })
    }
}

impl ProgramArgs {
    pub fn open(&self) -> anyhow::Result<Programs> {
        let mut programs = Programs::new(self.program_timeout.unwrap_or(Programs::TIMEOUT));
        for (name, path) in &self.programs {
            programs.allow(name, path).map_err(wrong)?;
        }
        Ok(programs)
    }
}

impl Simulating {
    pub fn threads(&self) -> u32 {
        self.threads.unwrap_or_else(|| resources::threads().min(MOST_THREADS))
    }

    /// A worker without limits on its time or campaign.
    pub fn config(&self, store: &Place) -> slelab_worker::Config {
        slelab_worker::Config {
            access: store.access_file(),
            name: format!("{}:{}", slelab_shared::host_name(), std::process::id()),
            threads: self.threads(),
            memory: self.memory.map_or_else(resources::memory, |size| size.0),
            simd: self.machine.simd,
            time_limit: None,
            idle_limit: None,
            campaign: None,
        }
    }
}

/// The form of a table.
#[derive(Args)]
pub struct Tabular {
    /// Print JSON
    #[arg(long, conflicts_with = "format")]
    json: bool,

    /// The form of the table
    #[arg(long, value_enum, ignore_case = true, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Csv,
    Latex,
}

impl Tabular {
    pub fn format(&self) -> Format {
        if self.json { Format::Json } else { self.format }
    }
}

/// A number of seconds, or a time with units.
pub fn time(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let time = seconds
        .or_else(|| humantime::parse_duration(text).ok())
        .filter(|time| *time <= LONGEST_TIME);
    time.ok_or_else(|| "give a time such as 90s, 10m or 1h30m, of at most ten years".to_owned())
}

pub fn positive_time(text: &str) -> Result<Duration, String> {
    Some(time(text)?)
        .filter(|time| !time.is_zero())
        .ok_or_else(|| "give a time above zero".to_owned())
}

pub fn named_path(text: &str) -> Result<(String, PathBuf), String> {
    let (name, path) =
        text.split_once('=').ok_or("give a name and a path, such as explorer=./explorer.py")?;
    // A shell leaves a ~ alone after an equals sign.
    let at_home = path.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    Ok((name.to_owned(), at_home.unwrap_or_else(|| path.into())))
}

fn address(text: &str) -> Result<String, String> {
    let whole = text
        .rsplit_once(':')
        .is_some_and(|(host, port)| !host.is_empty() && port.parse::<u16>().is_ok());
    whole
        .then(|| text.to_owned())
        .ok_or_else(|| "give a host and a port, such as 0.0.0.0:7411".to_owned())
}
