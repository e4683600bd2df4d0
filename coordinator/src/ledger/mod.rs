//! The ledger of budgets and leases: a plain state machine. Events go in, [`Decisions`] come out.
//!
//! It touches no socket, disk or clock. Its caller must store a batch of decisions' changes
//! before it sends any of their orders, or tells anyone of the ledger's state.

mod blame;
mod campaigns;
mod columns;
mod details;
mod dispatch;
mod fair;
mod job;
mod lanes;
mod programs;
mod sizing;
mod status;
mod submit;
mod suspects;
mod sweeps;
#[cfg(test)]
mod tests;
mod workers;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use slelab_models::{Description, Key};
use slelab_shared::suggest::{hint, no_such_job, set_apart};
use slelab_shared::unit::{JobId, Lease, LeaseId};

use self::columns::Places;
use self::fair::{Clock, Served};
use self::job::Job;
pub use self::sizing::UnitSize;
pub use self::submit::Mending;
use self::workers::Worker;
pub use self::workers::{Profile, WorkerId};
use crate::record::notes::Notes;
use crate::record::{
    CampaignId, CampaignRecord, Change, FitRecord, JobRecord, PairRecord, Plan, Saved, Selection,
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
    /// Jobs with the same one have the same random numbers.
    pub key: Key,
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
    /// In seconds since 1970.
    date: f64,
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
            date: 0.0,
            paused: None,
            revised: BTreeSet::new(),
            decisions: Decisions::default(),
        };
        ledger.take_up(saved);
        ledger
    }

    /// Adds campaigns that are stored.
    pub fn take_up(&mut self, saved: Saved) {
        let mut added = Vec::new();
        for Plan { campaign, pairs, jobs, .. } in saved.plans {
            let mut campaign = Campaign { pairs, ..Campaign::new(campaign) };
            for record in jobs {
                match Job::new(record.clone(), &campaign.record) {
                    Ok(job) => {
                        campaign.jobs.push(record.id);
                        self.jobs.insert(record.id, job);
                    }
                    Err(reason) => campaign.apart.push((record, reason)),
                }
            }
            let id = campaign.record.id;
            added.extend(&campaign.jobs);
            self.campaigns.insert(id, campaign);
            self.rank(id);
        }
        for (job, effort) in saved.efforts {
            self.jobs.entry(job).and_modify(|job| job.effort = effort);
        }
        for (job, lane, ticks) in saved.done {
            self.jobs.entry(job).and_modify(|job| {
                job.lanes.mark(lane, &ticks);
                job.short_so_far = None;
            });
        }
        added.into_iter().for_each(|job| self.review(job));
    }

    /// The decisions since the last call.
    pub fn decisions(&mut self) -> Decisions {
        let mut decisions = std::mem::take(&mut self.decisions);
        let revised = std::mem::take(&mut self.revised);
        let campaigns = revised.iter().filter_map(|id| self.campaigns.get(id));
        decisions.changes.extend(campaigns.map(|campaign| Change::Plan(self.plan(campaign))));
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

    pub fn names(&self) -> Vec<String> {
        self.campaigns.values().map(|campaign| campaign.record.name.clone()).collect()
    }

    /// These campaigns, with the jobs and sweeps of these names or, without any, with all.
    pub fn select(&self, campaigns: &[String], jobs: &[String]) -> Result<Selection, Refusal> {
        let mut selection = Selection::default();
        let is_wanted =
            |job: &&JobRecord| jobs.is_empty() || jobs.iter().any(|name| job.is_among(name));
        for name in campaigns {
            let campaign = self.campaign(name)?;
            selection.campaigns.insert(campaign.record.id);
            selection.jobs.extend(self.records_of(campaign).filter(is_wanted).map(|job| job.id));
        }
        Ok(selection)
    }

    /// The fits that a campaign's last file had.
    pub fn fits(&self, campaign: &str) -> Result<Vec<FitRecord>, Refusal> {
        Ok(self.campaign(campaign)?.record.fits.clone())
    }

    /// Takes the answer to one of [`Decisions::judgements`].
    pub fn judged(&mut self, view: &View, error: Result<Option<f64>, String>) {
        if let Some(job) = self.jobs.get_mut(&view.job) {
            job.judged(view.samples, error);
            let finished = job.is_finished().then_some(job.campaign);
            self.revise(view.job);
            finished.into_iter().for_each(|campaign| self.date_end(campaign));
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

    /// With those that this release cannot read.
    fn records_of<'a>(&'a self, campaign: &'a Campaign) -> impl Iterator<Item = &'a JobRecord> {
        let apart = campaign.apart.iter().map(|(record, _)| record);
        self.jobs_of(campaign).map(|job| &job.record).chain(apart)
    }

    /// In the order of their names.
    fn one_or_all(&self, name: Option<&str>) -> Result<Vec<&Campaign>, Refusal> {
        let mut campaigns = match name {
            Some(name) => vec![self.campaign(name)?],
            None => self.campaigns.values().collect(),
        };
        campaigns.sort_by_key(|campaign| &campaign.record.name);
        Ok(campaigns)
    }

    fn plan(&self, campaign: &Campaign) -> Plan {
        Plan {
            revision: 0,
            campaign: campaign.record.clone(),
            pairs: campaign.pairs.clone(),
            jobs: self.records_of(campaign).cloned().collect(),
        }
    }

    /// Gives each job of a campaign its place and its priority.
    fn rank(&mut self, id: CampaignId) {
        let campaign = &self.campaigns[&id];
        let priority = campaign.record.notes.priority();
        for (id, place) in campaign.jobs.iter().zip(0..) {
            if let Some(job) = self.jobs.get_mut(id) {
                job.place = place;
                job.priority = priority.saturating_add(job.record.notes.priority());
            }
        }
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
            key: job.key,
        }
    }
}
