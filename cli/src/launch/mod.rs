//! Asking a cluster's scheduler for workers. It does all of the placing.
//!
//! A [`Request`] becomes a job [`script`] for one of the [`scheduler`]s, which is submitted once, or
//! again and again by [`keep`].

mod keep;
mod pbs;
mod request;
mod scheduler;
mod script;
mod sge;
mod slurm;
mod tool;
mod walltime;

use std::net::SocketAddr;
use std::path::Path;

use anyhow::{Context, Result};
use slelab_ask::Place;
use slelab_ask::note::{note, warn};
use slelab_ask::output::print;
use slelab_shared::access::Access;

pub use self::request::Request;
use self::scheduler::{Array, Job, Scheduler};
use self::script::Script;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Kind {
    /// Slurm
    Slurm,
    /// Grid Engine
    Sge,
    /// PBS Pro and OpenPBS
    Pbs,
}

/// All that it takes to submit workers.
struct Launcher {
    scheduler: &'static dyn Scheduler,
    request: Request,
    store: Place,
}

pub async fn launch(kind: Kind, request: Request, store: &Place) -> Result<()> {
    let scheduler: &dyn Scheduler = match kind {
        Kind::Slurm => &slurm::Slurm,
        Kind::Sge => &sge::GridEngine,
        Kind::Pbs => &pbs::Pbs,
    };
    if let Some(time) = request.time.filter(|time| time.may_mislead) {
        warn(format!(
            "--time with one colon is minutes:seconds, as in sbatch, so this is {} minutes. For hours, give such as 48h",
            time.minutes
        ));
    }
    let store = if request.coordinator { store.own_store() } else { store.clone() };
    let array =
        Array { name: "slelab", count: request.count, runs_coordinator: request.coordinator };
    let launcher = Launcher { scheduler, request, store };
    let script = Script::new(&launcher, array)?;
    if launcher.request.keep {
        return keep::keep(&launcher).await;
    }
    warning(&launcher.request, &launcher.store)?.inspect(|text| warn(text));
    if launcher.request.print {
        for directory in
            launcher.log_directories().iter().filter(|directory| !Path::new(directory).is_dir())
        {
            warn(format!("make the directory {directory} before you submit this"));
        }
        return print(script.text);
    }
    let job = launcher.submit(&script)?;
    note(scheduler.hints(&job, array));
    print(job.id)
}

impl Launcher {
    fn submit(&self, script: &Script) -> Result<Job> {
        // A job whose log has no directory fails without a word.
        for directory in self.log_directories() {
            std::fs::create_dir_all(&directory)
                .with_context(|| format!("cannot make the directory {directory}"))?;
        }
        let tool = self.scheduler.submission(&script.options).with_input(&script.text);
        let answer = if self.request.keep { tool } else { tool.unhurried() }.run()?;
        scheduler::submitted_job(self.scheduler, &answer)
    }

    /// Those that are the same for every job.
    fn log_directories(&self) -> Vec<String> {
        let logs = self.scheduler.logs(&self.request);
        let directories =
            logs.iter().filter_map(|log| log.rsplit_once('/')).map(|(directory, _)| directory);
        let is_fixed =
            |directory: &&str| !directory.is_empty() && !directory.contains(['%', '$', ':']);
        directories.filter(is_fixed).map(str::to_owned).collect()
    }
}

/// Why the workers may find nothing to do, as far as the access file tells.
fn warning(request: &Request, store: &Place) -> Result<Option<String>> {
    let addresses = match Access::read(&store.access_file()) {
        Ok(access) => access.addresses,
        Err(error) if error.is_passing() || request.coordinator => Vec::new(),
        Err(error) => return Err(error.into()),
    };
    let directory = store.directory.display();
    let at = addresses.join(", ");
    let remedy = "`slelab coordinator --listen 0.0.0.0:0`";
    Ok(match (request.coordinator, addresses.is_empty()) {
        (true, true) if store.directory.exists() => None,
        (true, true) => {
            Some(format!("there is no store at {directory} yet: `slelab submit` a campaign"))
        }
        (true, false) => Some(format!(
            "a coordinator seems to be running at {at}, and the job's will wait for it to stop"
        )),
        (false, true) => Some(format!(
            "no coordinator is running, and workers wait {} for one: start {remedy}, or give \
             --coordinator",
            humantime::format_duration(request.exit_when_idle)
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
