//! Holding workers in a scheduler's queue for as long as there is work for them.
//!
//! It keeps no file of its own. Its jobs in the [`queue`] are those with its name, which comes from the
//! store, the campaign and the partition, so it touches no others and finds its own after a restart. The
//! coordinator says how much work there is ([`demand`]) and which workers are at it, and the
//! [`roster`] decides.

mod demand;
mod log;
mod names;
mod queue;
mod roster;

use std::collections::BTreeSet;
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Result, anyhow, bail};
use slelab_ask::failure::{self, wrong};
use slelab_ask::note::{note, warn};
use slelab_ask::overview::Overview;
use slelab_ask::show;
use slelab_models::Simd;
use slelab_proto::WorkerStatus;
use slelab_worker::Machine;

use self::demand::Demand;
use self::names::{lock, name, task_of};
use self::queue::Queue;
use self::roster::Roster;
use super::scheduler::{State, TaskId};
use super::tool::Missing;
use super::{Launcher, warning};
use crate::follow::check_finished;
use crate::signals;

/// The coordinator is asked more often than the scheduler, so that each worker is seen at work.
const GLANCE: Duration = Duration::from_secs(5);

struct Keeper<'a> {
    launcher: &'a Launcher,
    queue: Queue<'a>,
    roster: Roster,
    /// What its workers can run.
    machine: Machine,
    /// The campaigns that it has seen running.
    campaigns: BTreeSet<String>,
    /// Its tasks that ran at the last poll.
    running: BTreeSet<TaskId>,
    /// The last that was said of what holds it up.
    trouble: String,
    cpu_seconds: f64,
    /// The last of its jobs that could not start, and why.
    stuck: Option<(u64, String)>,
}

pub async fn keep(launcher: &Launcher) -> Result<()> {
    let Launcher { scheduler, request, store } = launcher;
    if let Some(value) = scheduler.conflict(request) {
        return Err(wrong(format!(
            "--keep names its jobs and counts them itself: leave out the option that gives {value:?}"
        )));
    }
    let interrupt = signals::shutdown()?;
    let first = Overview::fetch(store, request.campaign.as_deref()).await?;
    let name = name(launcher)?;
    let _only_one = lock(&name)?;
    if first.has_coordinator && !request.coordinator {
        warning(request, store)?.inspect(|text| warn(text));
    }
    let queue = Queue::new(launcher, name.clone());
    let roster = Roster::new(request.poll);
    let mut keeper = Keeper {
        launcher,
        queue,
        roster,
        machine: Machine { simd: Simd::best(), programs: request.programs.open()? },
        campaigns: BTreeSet::new(),
        running: BTreeSet::new(),
        trouble: String::new(),
        cpu_seconds: f64::MAX,
        stuck: None,
    };
    say(format!(
        "keeping up to {} workers, as jobs named {name}; {} are there already",
        request.count,
        keeper.queue.tasks()?.len()
    ));
    let outcome = interrupt.run_until_cancelled(keeper.run()).await;
    outcome.unwrap_or_else(|| {
        say("stopped. The jobs go on, and the same command finds them again");
        Ok(())
    })
}

impl Keeper<'_> {
    async fn run(&mut self) -> Result<()> {
        let Launcher { request, store, .. } = self.launcher;
        let mut next_poll = Instant::now();
        loop {
            let mut pause = GLANCE;
            let outcome =
                Overview::fetch(store, request.campaign.as_deref()).await.and_then(|overview| {
                    self.observe(&overview);
                    // Reading the store itself is dearer than asking its coordinator.
                    pause = if overview.has_coordinator { GLANCE } else { request.poll };
                    let demand = demand::of(&overview.status, request, &self.machine, |_| false);
                    if demand.has_work && Instant::now() < next_poll {
                        return Ok(None);
                    }
                    next_poll = Instant::now() + request.poll;
                    self.step(&overview)
                });
            match outcome {
                Ok(Some(end)) => return end,
                Ok(None) => {}
                Err(error) if error.is::<Missing>() => return Err(error),
                Err(error) if failure::is_lasting(&error) => return self.end(Err(error)),
                // A scheduler or a coordinator may be away for hours.
                Err(error) => self.mention(failure::message(&error)),
            }
            let until_poll =
                next_poll.checked_duration_since(Instant::now()).unwrap_or(request.poll);
            tokio::time::sleep(pause.min(until_poll)).await;
        }
    }

    fn observe(&mut self, overview: &Overview) {
        let busy = overview.status.workers.iter().filter(|worker| worker.leases > 0);
        let busy: BTreeSet<_> = busy.filter_map(task_of).collect();
        // Where the coordinator is out of reach, all that shows is that the store has grown.
        let jobs = overview.status.campaigns.iter().flat_map(|campaign| &campaign.jobs);
        let before =
            std::mem::replace(&mut self.cpu_seconds, jobs.map(|job| job.cpu_seconds).sum());
        let has_grown = !overview.has_coordinator && self.cpu_seconds > before;
        self.roster.saw_working(|task| {
            busy.contains(&task) || (has_grown && self.running.contains(&task))
        });
        let campaigns = overview.status.campaigns.iter();
        let running =
            campaigns.filter(|campaign| campaign.state == slelab_proto::State::Running.name());
        self.campaigns.extend(running.map(|campaign| campaign.name.clone()));
    }

    /// Looks at the queue, and changes it. Gives the outcome, once there is one.
    fn step(&mut self, overview: &Overview) -> Result<Option<Result<()>>> {
        let tasks = self.queue.tasks()?;
        let request = &self.launcher.request;
        let listed: BTreeSet<_> = tasks.iter().map(|task| task.id).collect();
        let is_ours =
            |worker: &WorkerStatus| task_of(worker).is_some_and(|id| listed.contains(&id));
        let demand = demand::of(&overview.status, request, &self.machine, is_ours);
        if !demand.has_work {
            return Ok(Some(self.end(self.finished(overview, &demand))));
        }
        self.running =
            tasks.iter().filter(|task| task.state == State::Running).map(|task| task.id).collect();
        let connected: BTreeSet<_> = overview.status.workers.iter().filter_map(task_of).collect();
        if let Some(job) = self.queue.hidden_job(&tasks, &connected) {
            return Ok(Some(Err(anyhow!(
                "the scheduler does not list job {job} as {}, though its worker runs. Workers that \
                 cannot be counted cannot be kept: submit them without --keep",
                self.queue.name
            ))));
        }
        let is_served = overview.has_coordinator || overview.holder.is_some();
        let live: Vec<_> =
            tasks.iter().filter(|task| !matches!(task.state, State::Stuck(_))).collect();
        let has_own = live.iter().any(|task| task.name != self.queue.name);
        let lacks_coordinator = request.coordinator && !has_own && !is_served;
        let obstacle = match &overview.status.paused {
            Some(reason) if overview.has_coordinator => Some(reason.as_str()),
            _ if is_served || lacks_coordinator => None,
            _ if has_own => Some("the coordinator's job has yet to start"),
            _ => Some("no coordinator is running"),
        };
        // Workers that leave for want of a coordinator have not failed, and those that wait keep their places.
        let live = live.len() as u32;
        // The coordinator's task goes on when its own worker has left.
        let is_bare = overview.has_coordinator
            && tasks.iter().any(|task| {
                task.name != self.queue.name
                    && task.state == State::Running
                    && !connected.contains(&task.id)
            });
        let wanted = match obstacle {
            Some(_) => live,
            None if lacks_coordinator => live + 1,
            None => request.count.min(demand.workers + u32::from(is_bare)),
        };
        let queued =
            tasks.iter().filter(|task| task.state == State::Queued && self.running.is_empty());
        let pending = queued.filter_map(|task| task.reason.as_ref()).next();
        let pending = pending.map(|reason| {
            format!("none of its jobs has started, and the scheduler says: {reason}")
        });
        let obstacle = pending.or(obstacle.map(str::to_owned));
        self.mention(obstacle.map_or(String::new(), |reason| format!("waiting: {reason}")));

        let plan = self.roster.plan(&tasks, wanted, Instant::now());
        for task in &plan.remove {
            if let State::Stuck(reason) = &task.state
                && self.stuck.replace((task.id.0, reason.clone())) != self.stuck
            {
                say(format!("job {}_{} cannot start: {reason}", task.id.0, task.id.1));
            }
        }
        if let Some((job, index)) = plan.failed.last().filter(|_| !self.roster.gives_up()) {
            let count = plan.failed.len();
            let pause = self.pause();
            say(format!(
                "{count} ended without doing any work, the last of them job {job}_{index}: the next try is in {pause}"
            ));
        }
        self.queue.remove(&plan.remove)?;
        if plan.submit > 0 {
            self.submit(plan.submit, lacks_coordinator)?;
        }
        Ok(self.roster.gives_up().then(|| self.end(Err(self.last_words()))))
    }

    /// How it ends when nothing is left for its workers.
    fn finished(&self, overview: &Overview, demand: &Demand) -> Result<()> {
        if !demand.unfit.is_empty() {
            bail!("the work that is left is not for these workers: {}", demand.unfit.join("; "));
        }
        say("there is no work left");
        note(overview.text());
        let ours =
            overview.status.campaigns.iter().filter(|each| self.campaigns.contains(&each.name));
        ours.filter(|each| each.state == slelab_proto::State::Failed.name())
            .try_for_each(check_finished)
    }

    fn submit(&mut self, count: u32, runs_coordinator: bool) -> Result<()> {
        match self.queue.submit(count, runs_coordinator) {
            Ok(tasks) => self.roster.submitted(tasks.into_iter()),
            Err(error) if error.is::<Missing>() => return Err(error),
            Err(error) => {
                self.roster.refused(count, Instant::now());
                say(format!("{}. The next try is in {}", failure::message(&error), self.pause()));
            }
        }
        Ok(())
    }

    /// Clears the queue. The workers that run leave by themselves.
    fn end(&self, outcome: Result<()>) -> Result<()> {
        outcome.and(self.queue.clear())
    }

    fn last_words(&self) -> anyhow::Error {
        let Some(task) = self.roster.last_failure.filter(|_| self.roster.has_failed()) else {
            return anyhow!("giving up, as the scheduler refuses every job");
        };
        if let Some((_, reason)) = self.stuck.as_ref().filter(|(job, _)| *job == task.0) {
            return anyhow!(
                "giving up, as the scheduler takes job after job and cannot start it: {reason}"
            );
        }
        let Launcher { scheduler, request, .. } = self.launcher;
        let log = scheduler.log_of(request, task, &self.queue.name);
        let shown = match log::end_of(&log) {
            Ok(end) => format!("The end of {log}:\n{end}"),
            Err(cause) => format!("The last left no log that can be read at {log}: {cause}"),
        };
        anyhow!("giving up, as job after job ends without doing any work. {shown}")
    }

    fn pause(&self) -> String {
        show::duration(self.roster.pause(Instant::now()).as_secs_f64())
    }

    fn mention(&mut self, trouble: String) {
        if trouble != self.trouble && !trouble.is_empty() {
            say(&trouble);
        }
        self.trouble = trouble;
    }
}

fn say(text: impl std::fmt::Display) {
    note(format!("{} {text}", humantime::format_rfc3339_seconds(SystemTime::now())));
}
