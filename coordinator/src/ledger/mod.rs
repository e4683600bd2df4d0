//! The ledger of budgets and leases: a plain state machine. Events go in, [`Decisions`] come out.
//!
//! It touches no socket, disk or clock. Its caller must store a batch of decisions' changes
//! before it sends any of their orders, or tells anyone of the ledger's state.

mod blame;
mod campaigns;
mod columns;
mod dispatch;
mod fair;
mod job;
mod lanes;
mod programs;
mod sizing;
mod status;
mod suspects;
mod sweeps;
#[cfg(test)]
mod tests;
mod workers;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use slelab_models::Description;
use slelab_shared::suggest::{hint, no_such_job, set_apart};
use slelab_shared::unit::{JobId, Lease, LeaseId};

use self::columns::Places;
use self::fair::{Clock, Served};
use self::job::Job;
pub use self::sizing::UnitSize;
use self::workers::Worker;
pub use self::workers::{Profile, WorkerId};
use crate::record::{
    CampaignId, CampaignRecord, Change, FitRecord, JobRecord, PairRecord, Plan, Saved,
};

/// The choices that a coordinator's user can make about leases.
#[derive(Clone, Copy, Debug)]
pub struct Policy {
    /// How large units are.
    pub unit_size: UnitSize,
    /// A worker that is silent for so long loses its leases.
    pub worker_timeout: Duration,
}

impl Default for Policy {
    fn default() -> Self {
        Self { unit_size: UnitSize::Seconds(2.0), worker_timeout: Duration::from_secs(60) }
    }
}

/// What follows from the events since the last time.
#[derive(Debug, Default)]
pub struct Decisions {
    pub changes: Vec<Change>,
    pub orders: Vec<(WorkerId, Order)>,
    /// Jobs whose error is to be worked out, and told to [`Ledger::judged`].
    pub judgements: Vec<View>,
}

/// What to tell a worker.
#[derive(Clone, Debug, PartialEq)]
pub enum Order {
    /// Its checkpoint is still to be read from the store.
    Lease {
        lease: Lease,
        needs_checkpoint: bool,
    },
    Receipt(LeaseId, Verdict),
    Revoke(LeaseId),
    /// Hang up. Its units are not to blame.
    Dismiss,
}

/// What became of a result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Stored,
    Unneeded,
    Refused(String),
}

/// Why a user's request is not met. Nothing has changed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("{0}")]
    Unknown(String),
    #[error("{0}")]
    Invalid(String),
}

/// What a query may read of a job. Those samples are stored, and never change.
#[derive(Clone, Debug)]
pub struct View {
    pub job: JobId,
    pub description: Arc<Description>,
    pub places: Places,
    pub samples: u64,
}

struct Campaign {
    record: CampaignRecord,
    pairs: Vec<PairRecord>,
    jobs: Vec<JobId>,
    /// Those that this release cannot read, each with the reason. They stay in the plan.
    apart: Vec<(JobRecord, String)>,
    served: Served,
    /// Shared by its jobs.
    clock: Clock,
}

pub struct Ledger {
    policy: Policy,
    campaigns: BTreeMap<CampaignId, Campaign>,
    jobs: BTreeMap<JobId, Job>,
    workers: BTreeMap<WorkerId, Worker>,
    /// The workers that want leases, longest waiting first.
    waiting: VecDeque<WorkerId>,
    /// Of all workers together.
    threads: u64,
    /// Shared by the campaigns.
    clock: Clock,
    last_id: u64,
    units: u64,
    /// Why no worker is let in.
    paused: Option<String>,
    /// The campaigns whose plans have changed since the last decisions.
    revised: BTreeSet<CampaignId>,
    decisions: Decisions,
}

impl Ledger {
    /// Takes up what a store holds. Ids count on from `first_id`, which should be random, so that
    /// none is used again after a restart or a restore.
    pub fn load(policy: Policy, first_id: u64, saved: Saved) -> Self {
        let mut ledger = Self {
            policy,
            campaigns: BTreeMap::new(),
            jobs: BTreeMap::new(),
            workers: BTreeMap::new(),
            waiting: VecDeque::new(),
            threads: 0,
            clock: Clock::default(),
            last_id: first_id,
            units: 0,
            paused: None,
            revised: BTreeSet::new(),
            decisions: Decisions::default(),
        };
        for Plan { campaign, pairs, jobs, .. } in saved.plans {
            let mut campaign = Campaign { pairs, ..Campaign::new(campaign) };
            for (record, place) in jobs.into_iter().zip(0..) {
                match Job::new(record.clone(), &campaign.record, place) {
                    Ok(job) => {
                        campaign.jobs.push(record.id);
                        ledger.jobs.insert(record.id, job);
                    }
                    Err(reason) => campaign.apart.push((record, reason)),
                }
            }
            ledger.campaigns.insert(campaign.record.id, campaign);
        }
        for (job, effort) in saved.efforts {
            ledger.jobs.entry(job).and_modify(|job| job.effort = effort);
        }
        for (job, lane, ticks) in saved.done {
            ledger.jobs.entry(job).and_modify(|job| {
                job.lanes.mark(lane, &ticks);
                job.short_so_far = None;
            });
        }
        let jobs: Vec<_> = ledger.jobs.keys().copied().collect();
        jobs.into_iter().for_each(|job| ledger.review(job));
        ledger
    }

    /// The decisions since the last call.
    pub fn decisions(&mut self) -> Decisions {
        let mut decisions = std::mem::take(&mut self.decisions);
        let revised = std::mem::take(&mut self.revised);
        let plan = |campaign: &Campaign| Plan {
            revision: 0,
            campaign: campaign.record.clone(),
            pairs: campaign.pairs.clone(),
            jobs: self
                .jobs_of(campaign)
                .map(|job| job.record.clone())
                .chain(campaign.apart.iter().map(|(record, _)| record.clone()))
                .collect(),
        };
        let campaigns = revised.iter().filter_map(|id| self.campaigns.get(id));
        decisions.changes.extend(campaigns.map(plan).map(Change::Plan));
        decisions
    }

    pub fn has_job(&self, job: JobId) -> bool {
        self.jobs.contains_key(&job)
    }

    pub fn description(&self, job: JobId) -> Option<&Description> {
        self.jobs.get(&job).map(|job| &*job.description)
    }

    pub fn policy(&self) -> Policy {
        self.policy
    }

    pub fn paused(&self) -> Option<&str> {
        self.paused.as_deref()
    }

    pub fn set_paused(&mut self, reason: Option<String>) {
        self.paused = reason;
    }

    /// What queries may read of a job.
    pub fn view(&self, campaign: &str, job: &str) -> Result<View, Refusal> {
        let stored = self.campaign(campaign)?;
        stored.check_readable(job)?;
        let jobs: Vec<_> = self.jobs_of(stored).collect();
        jobs.iter().find(|found| found.record.name == job).map(|job| View::of(job)).ok_or_else(
            || {
                let names = jobs.iter().map(|Job { record, .. }| {
                    (&*record.name, record.sweep.as_ref().map(|(family, ..)| &**family))
                });
                Refusal::Unknown(no_such_job(campaign, job, names))
            },
        )
    }

    /// The fits that a campaign's last file had.
    pub fn fits(&self, campaign: &str) -> Result<Vec<FitRecord>, Refusal> {
        Ok(self.campaign(campaign)?.record.fits.clone())
    }

    /// Takes the answer to one of [`Decisions::judgements`].
    pub fn judged(&mut self, view: &View, error: Result<Option<f64>, String>) {
        if let Some(job) = self.jobs.get_mut(&view.job) {
            job.judged(view.samples, error);
            self.revise(view.job);
        }
    }

    /// Takes up a change to a job's record.
    fn revise(&mut self, id: JobId) {
        if let Some(job) = self.jobs.get_mut(&id) {
            job.aim();
            self.revised.insert(job.campaign);
            self.review(id);
        }
    }

    /// Draws the consequences of a change to a job.
    fn review(&mut self, id: JobId) {
        let Some(job) = self.jobs.get_mut(&id) else { return };
        if job.needs_judging() {
            self.decisions.judgements.push(View::of(job));
        }
        if !job.is_running() && job.leases > 0 {
            self.revoke(id);
        }
    }

    fn campaign(&self, name: &str) -> Result<&Campaign, Refusal> {
        self.campaigns.values().find(|campaign| campaign.record.name == name).ok_or_else(|| {
            let hint =
                hint(name, self.campaigns.values().map(|campaign| campaign.record.name.as_str()));
            Refusal::Unknown(format!("the store has no campaign {name:?}: {hint}"))
        })
    }

    fn jobs_of<'a>(&'a self, campaign: &'a Campaign) -> impl Iterator<Item = &'a Job> {
        campaign.jobs.iter().map(|id| &self.jobs[id])
    }

    fn next_id(&mut self) -> u64 {
        self.last_id = self.last_id.wrapping_add(1);
        self.last_id
    }
}

impl Campaign {
    fn check_readable(&self, job: &str) -> Result<(), Refusal> {
        match self.apart.iter().find(|(record, _)| record.name == job) {
            Some((_, reason)) => Err(Refusal::Invalid(set_apart(job, reason))),
            None => Ok(()),
        }
    }

    fn new(record: CampaignRecord) -> Self {
        Self {
            record,
            pairs: Vec::new(),
            jobs: Vec::new(),
            apart: Vec::new(),
            served: Served::default(),
            clock: Clock::default(),
        }
    }
}

impl View {
    fn of(job: &Job) -> Self {
        Self {
            job: job.record.id,
            description: job.description.clone(),
            places: job.places.clone(),
            samples: job.samples(),
        }
    }
}
