//! What workers do: join, ask, hand in, crash, and leave.

use std::collections::{BTreeMap, VecDeque};
use std::time::Instant;

use slelab_models::features::Features;
use slelab_shared::unit::{JobId, LeaseId, Span, UnitRows};
use tracing::{info, warn};

use super::job::Job;
use super::{Ledger, Order, Verdict};

/// Names one connection of a worker.
pub type WorkerId = u64;

/// What a worker says of itself.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// The same for each connection of one process.
    pub instance: u64,
    pub name: String,
    pub threads: u32,
    pub memory: u64,
    pub deadline: Option<Instant>,
    pub campaign: Option<String>,
    /// What it can run. None if that is all that this release can.
    pub features: Option<Features>,
    /// The programs that it may run, with their hashes.
    pub programs: BTreeMap<String, String>,
}

pub struct Worker {
    pub profile: Profile,
    pub wants: u32,
    /// Oldest first, which is the order in which it starts them.
    pub held: VecDeque<Held>,
    heard: Instant,
    leaving: bool,
}

/// A lease, as the ledger remembers it.
pub struct Held {
    pub id: LeaseId,
    pub span: Span,
    pub memory: u64,
    /// The seconds that its campaign and job were charged.
    pub charged: f64,
    /// When it goes to another worker, however alive this one is.
    pub overdue: Option<Instant>,
}

impl Ledger {
    pub fn join(&mut self, id: WorkerId, profile: Profile, now: Instant) {
        // Its last connection may not have been seen to end yet.
        let earlier =
            self.workers.iter().find(|(_, worker)| worker.profile.instance == profile.instance);
        if let Some((&earlier, _)) = earlier {
            self.dismiss(earlier);
        }
        self.jobs.values_mut().for_each(|job| job.suspects.forgive(profile.instance));
        info!("worker {:?} joined, with {} threads", profile.name, profile.threads);
        self.threads += u64::from(profile.threads);
        self.workers.insert(
            id,
            Worker { profile, wants: 0, held: VecDeque::new(), heard: now, leaving: false },
        );
    }

    /// Any message shows that a worker is alive.
    pub fn heard(&mut self, id: WorkerId, now: Instant) {
        if let Some(worker) = self.workers.get_mut(&id) {
            worker.heard = now;
        }
    }

    pub fn want(&mut self, id: WorkerId, leases: u32) {
        let Some(worker) = self.workers.get_mut(&id).filter(|worker| !worker.leaving && leases > 0)
        else {
            return;
        };
        if worker.wants == 0 {
            self.waiting.push_back(id);
        }
        worker.wants = worker.wants.saturating_add(leases).min(2 * worker.profile.threads);
    }

    /// Takes a result, whether or not its lease still stands.
    pub fn finish(&mut self, id: WorkerId, result: &UnitRows) {
        // After a failed sync the ledger may count samples that are not on disk, and nothing may
        // be built on those. The worker gets no receipt, so it brings the result again.
        if self.paused.is_some() {
            return;
        }
        let sender = self.workers.get(&id).map(|worker| &worker.profile);
        let is_trusted =
            |job: &Job| sender.map_or(job.programs.is_empty(), |sender| job.trusts(sender));
        let was_finished = self.jobs.get(&result.span.job).is_none_or(Job::is_finished);
        let verdict = match self.jobs.get_mut(&result.span.job) {
            None => Verdict::Unneeded,
            Some(job) => {
                match result.check(&job.description, &job.key, job.record.most_samples()) {
                    Err(reason) => return self.refuse(id, result.lease, reason),
                    Ok(())
                        if job.outdated().is_none()
                            && is_trusted(job)
                            && job.accept(result, &mut self.decisions.changes) =>
                    {
                        self.units += 1;
                        Verdict::Stored
                    }
                    Ok(()) => Verdict::Unneeded,
                }
            }
        };
        self.end_lease(id, result.lease, result.wall_seconds);
        self.decisions.orders.push((id, Order::Receipt(result.lease, verdict)));
        if let Some(failure) = self.jobs.get_mut(&result.span.job).and_then(Job::take_futility) {
            self.give_up(result.span.job, failure);
        }
        self.review(result.span.job);
        let finished =
            self.jobs.get(&result.span.job).filter(|job| !was_finished && job.is_finished());
        if let Some(campaign) = finished.map(|job| job.campaign) {
            self.date_end(campaign);
        }
    }

    /// Answers a result whose job is gone.
    pub fn pass_over(&mut self, id: WorkerId, lease: LeaseId) {
        self.end_lease(id, lease, 0.0);
        self.decisions.orders.push((id, Order::Receipt(lease, Verdict::Unneeded)));
    }

    /// Turns a result away. Its unit is leased again.
    pub fn refuse(&mut self, id: WorkerId, lease: LeaseId, reason: String) {
        let name = self.workers.get(&id).map_or("", |worker| &worker.profile.name);
        warn!("refused a result of worker {name:?}: {reason}");
        self.end_lease(id, lease, 0.0);
        self.decisions.orders.push((id, Order::Receipt(lease, Verdict::Refused(reason))));
    }

    pub fn crashed(&mut self, id: WorkerId, lease: LeaseId, message: &str) {
        if let Some(span) = self.end_lease(id, lease, 0.0) {
            warn!("a unit crashed: {}", message.lines().next().unwrap_or_default());
            self.blame(&span, message);
        }
    }

    /// A unit has shown that none of its job's samples can be trusted.
    pub fn crashed_for_good(&mut self, id: WorkerId, lease: LeaseId, message: &str) {
        if let Some(span) = self.end_lease(id, lease, 0.0) {
            self.give_up(span.job, message.to_owned());
        }
    }

    /// The worker is about to leave in good order.
    pub fn goodbye(&mut self, id: WorkerId) {
        if let Some(worker) = self.workers.get_mut(&id) {
            (worker.leaving, worker.wants) = (true, 0);
        }
    }

    /// The worker's connection has ended.
    pub fn gone(&mut self, id: WorkerId, now: Instant) {
        let Some(Worker { profile, held, leaving, .. }) = self.remove_worker(id) else { return };
        if leaving {
            return info!("worker {:?} left", profile.name);
        }
        warn!("worker {:?} vanished: its {} units go to others", profile.name, held.len());
        // The leases after these were still waiting for a thread.
        let running = held.iter().take(profile.threads as usize).map(|held| &held.span);
        self.suspect(running, profile.instance, now);
    }

    /// Takes their leases from workers that are silent, and from units that never end.
    pub fn expire(&mut self, now: Instant) {
        let mut silent = Vec::new();
        let mut overdue = Vec::new();
        for (&id, worker) in &self.workers {
            if now.saturating_duration_since(worker.heard) > self.policy.worker_timeout {
                warn!(
                    "worker {:?} is silent: its {} units go to others",
                    worker.profile.name,
                    worker.held.len()
                );
                silent.push(id);
            }
            let late =
                worker.held.iter().filter(|held| held.overdue.is_some_and(|overdue| overdue < now));
            overdue.extend(late.map(|held| (id, held.id)));
        }
        silent.into_iter().for_each(|id| self.dismiss(id));
        for (id, lease) in overdue {
            // It is not revoked: whoever finishes first is right.
            let Some(span) = self.end_lease(id, lease, 0.0) else { continue };
            warn!("a unit is long overdue, and goes to another worker too");
            if self.jobs.get(&span.job).is_some_and(|job| job.effort.seconds_for(1).is_some()) {
                self.blame(&span, "it did not end");
            }
        }
    }

    /// Lets a worker go, through no fault of its units.
    pub fn dismiss(&mut self, id: WorkerId) {
        self.remove_worker(id);
        self.decisions.orders.push((id, Order::Dismiss));
    }

    /// Calls back every lease of a job.
    pub(super) fn revoke(&mut self, job: JobId) {
        let of_job = |(&id, worker): (&WorkerId, &Worker)| {
            worker
                .held
                .iter()
                .filter(|held| held.span.job == job)
                .map(|held| (id, held.id))
                .collect::<Vec<_>>()
        };
        for (id, lease) in self.workers.iter().flat_map(of_job).collect::<Vec<_>>() {
            self.end_lease(id, lease, 0.0);
            self.decisions.orders.push((id, Order::Revoke(lease)));
        }
    }

    fn remove_worker(&mut self, id: WorkerId) -> Option<Worker> {
        let worker = self.workers.remove(&id)?;
        self.threads -= u64::from(worker.profile.threads);
        worker.held.iter().for_each(|held| self.release(held, 0.0));
        Some(worker)
    }

    fn end_lease(&mut self, id: WorkerId, lease: LeaseId, seconds: f64) -> Option<Span> {
        let held = &mut self.workers.get_mut(&id)?.held;
        let held = held.remove(held.iter().position(|held| held.id == lease)?)?;
        self.release(&held, seconds);
        Some(held.span)
    }
}
