//! Choosing the next unit for each worker that wants one.

use std::cmp::{Ordering, Reverse};
use std::collections::VecDeque;
use std::time::{Duration, Instant};

use slelab_shared::unit::{JobId, Lease, Span, most_samples};

use super::job::Job;
use super::sizing::Demand;
use super::workers::{Held, Worker};
use super::{Ledger, Order, WorkerId};

/// A unit is overdue after this long, and [`OVERDUE_FACTOR`] times what it should have taken.
const OVERDUE_SECONDS: f64 = 3600.0;
const OVERDUE_FACTOR: f64 = 20.0;

impl Ledger {
    /// Gives the waiting workers a unit each, in turn, for as long as there are units that suit them.
    pub fn dispatch(&mut self, now: Instant) {
        if self.waiting.is_empty() {
            return;
        }
        let wanted = |job: &&Job| {
            job.is_running()
                && job.resting_until.is_none_or(|until| until <= now)
                && !self.campaigns[&job.campaign].record.cancelled
        };
        let mut open: Vec<_> = self.jobs.values().filter(wanted).map(|job| job.record.id).collect();
        let mut unserved = VecDeque::new();
        loop {
            open.retain(|job| self.jobs[job].lanes.free().is_some());
            let Some(id) = (!open.is_empty()).then(|| self.waiting.pop_front()).flatten() else {
                break;
            };
            let Some(worker) = self.workers.get(&id).filter(|worker| worker.wants > 0) else {
                continue;
            };
            let more = worker.wants > 1;
            match self.choose(worker, &open, now).and_then(|job| self.grant(id, job, now)) {
                Some(()) if more => self.waiting.push_back(id),
                Some(()) => {}
                None => unserved.push_back(id),
            }
        }
        unserved.into_iter().rev().for_each(|id| self.waiting.push_front(id));
    }

    /// The least served job of the least served campaign, of those with the highest priority that the
    /// worker can take.
    fn choose(&self, worker: &Worker, open: &[JobId], now: Instant) -> Option<JobId> {
        // No honest worker holds more: a unit for each thread, the next, and a result on its way.
        if worker.held.len() >= 3 * worker.profile.threads as usize {
            return None;
        }
        let held_memory =
            worker.held.iter().fold(0u64, |sum, held| sum.saturating_add(held.memory));
        let memory = worker.profile.memory.saturating_sub(held_memory);
        let campaign = |job: &Job| &self.campaigns[&job.campaign];
        let suits = |job: &&Job| {
            job.description.memory <= worker.profile.memory
                && job.suits(&worker.profile)
                && job.effort.fits(worker.seconds_left(now))
                && worker.works_for(&campaign(job).record.name)
        };
        let turn = |job: &Job| {
            (Reverse(job.priority), campaign(job).served, job.campaign, job.served, job.place)
        };
        let sooner = |a: &&Job, b: &&Job| turn(a).partial_cmp(&turn(b)).unwrap_or(Ordering::Equal);
        let jobs = || open.iter().map(|id| &self.jobs[id]);
        let chosen =
            jobs().filter(|job| job.description.memory <= memory).filter(suits).min_by(sooner)?;
        // Small units must not keep the memory from a job that goes before them.
        let held = worker.held.iter().filter_map(|held| self.jobs.get(&held.span.job));
        let served = held.map(|job| job.priority).fold(chosen.priority, i32::max);
        jobs().all(|job| job.priority <= served || !suits(&job)).then_some(chosen.record.id)
    }

    fn grant(&mut self, worker_id: WorkerId, job_id: JobId, now: Instant) -> Option<()> {
        let id = self.next_id();
        let worker = self.workers.get_mut(&worker_id)?;
        let job = self.jobs.get_mut(&job_id)?;
        let campaign = self.campaigns.get_mut(&job.campaign)?;
        let (lane, free) = job.lanes.free()?;

        if job.adopt(&worker.profile) {
            self.revised.insert(job.campaign);
        }

        let open_ticks = job.lanes.ticks_left().saturating_sub(job.leased_ticks);
        let demand =
            Demand { threads: self.threads, open_ticks, seconds_left: worker.seconds_left(now) };
        let size = self.policy.unit_size.size(job.layout(), &job.effort, &demand);
        let most = job.layout().every().saturating_mul(most_samples(&job.description));
        let ticks = size
            .ticks
            .min(most)
            .min(job.suspects.most_ticks(lane, free.start))
            .min(free.end - free.start);
        let span = Span { job: job_id, lane, ticks: free.start..free.start + ticks };
        let expected = job.effort.seconds_for(ticks);

        // A job of unknown speed is charged a little, so that each of them soon has its turn.
        let charged = expected.unwrap_or(0.1);
        campaign.served.charge(&mut self.clock, charged);
        job.served.charge(&mut campaign.clock, charged);
        job.lanes.take(lane, &span.ticks);
        job.leases += 1;
        job.leased_ticks += ticks;
        let patience = Duration::try_from_secs_f64(OVERDUE_SECONDS + OVERDUE_FACTOR * charged);
        let overdue = patience.ok().and_then(|patience| now.checked_add(patience));
        worker.held.push_back(Held {
            id,
            span: span.clone(),
            memory: job.description.memory,
            charged,
            overdue,
        });
        worker.wants -= 1;

        let needs_checkpoint = job.layout().is_chained() && span.ticks.start > 0;
        let lease = Lease {
            id,
            span,
            key: job.key,
            parameters: job.record.parameters.clone(),
            checkpoint: Vec::new(),
            limit_seconds: size.limit_seconds,
            expected_seconds: expected.unwrap_or(0.0),
        };
        self.decisions.orders.push((worker_id, Order::Lease { lease, needs_checkpoint }));
        Some(())
    }

    /// Undoes a grant, but for the `seconds` that were really spent on it.
    pub(super) fn release(&mut self, held: &Held, seconds: f64) {
        let Some(job) = self.jobs.get_mut(&held.span.job) else { return };
        job.lanes.release(held.span.lane, &held.span.ticks);
        job.leases -= 1;
        job.leased_ticks -= held.span.size();
        let correction =
            if (0.0..OVERDUE_SECONDS).contains(&seconds) { seconds - held.charged } else { 0.0 };
        job.served.correct(correction);
        if let Some(campaign) = self.campaigns.get_mut(&job.campaign) {
            campaign.served.correct(correction);
        }
    }
}

impl Worker {
    pub fn works_for(&self, campaign: &str) -> bool {
        self.profile.campaign.as_ref().is_none_or(|only| only == campaign)
    }

    fn seconds_left(&self, now: Instant) -> f64 {
        let left = |deadline: Instant| deadline.saturating_duration_since(now).as_secs_f64();
        self.profile.deadline.map_or(f64::INFINITY, left)
    }
}
