//! Making a campaign what its file says. All is checked before anything changes.

mod drops;
mod jobs;

use std::collections::{BTreeMap, BTreeSet};

use slelab_proto::JobSamples;
use slelab_shared::campaign::{self, CampaignSpec, FitSpec, MOST_JOBS};
use slelab_shared::unit::JobId;

pub use self::drops::Mending;
use super::job::Job;
use super::{Campaign, Ledger, Refusal};
use crate::record::{CampaignId, CampaignRecord, FitRecord, PairRecord};

impl Ledger {
    /// Starts, changes or resumes a campaign, and says what changed. `spare_seed` is for a new
    /// campaign that names none.
    pub fn submit(
        &mut self,
        file: &CampaignSpec,
        mending: &Mending,
        spare_seed: u64,
    ) -> Result<Vec<String>, Refusal> {
        mending.check(file).map_err(Refusal::Invalid)?;
        let mut drops = BTreeSet::new();
        let record = match self.campaign(&file.name) {
            Ok(stored) => {
                drops = self.drops(stored, file, mending).map_err(Refusal::Invalid)?;
                stored.record.clone()
            }
            Err(_) => {
                let seed = file.seed.unwrap_or(spare_seed);
                CampaignRecord::new(self.next_id(), file.name.clone(), seed)
            }
        };
        let added = self.new_jobs(&record, file, &drops)?;

        let id = record.id;
        let is_new = !self.campaigns.contains_key(&id);
        let started = format!("started, with seed {}", record.seed);
        let mut news =
            self.campaigns.entry(id).or_insert_with(|| Campaign::new(record)).follow(file);
        news.extend(self.follow_jobs(id, file, &drops));
        let remarks = self.remarks(id, mending, &drops);
        news.extend(self.exchange_jobs(id, drops, added));
        if is_new {
            news = vec![started];
            self.date_start(id);
        }
        self.rank(id);
        self.campaigns[&id].jobs.clone().into_iter().for_each(|job| self.revise(job));
        if !news.is_empty() {
            self.date_change(id);
        }
        Ok([news, remarks].concat())
    }

    /// The file's jobs that the campaign does not have yet, or is about to drop.
    fn new_jobs(
        &mut self,
        campaign: &CampaignRecord,
        file: &CampaignSpec,
        drops: &BTreeSet<JobId>,
    ) -> Result<Vec<Job>, Refusal> {
        let stored = self.campaigns.get(&campaign.id).into_iter().flat_map(|own| self.jobs_of(own));
        let kept: BTreeSet<_> = stored
            .filter(|job| !drops.contains(&job.record.id))
            .map(|job| job.record.name.clone())
            .collect();
        let new: Vec<_> = file.jobs.iter().filter(|job| !kept.contains(&job.name)).collect();
        if kept.len() + new.len() > MOST_JOBS {
            return Err(Refusal::Invalid(format!(
                "the campaign would have more than {MOST_JOBS} jobs: --prune drops those that the file lacks"
            )));
        }
        let make = |job| {
            let record = jobs::record(self.next_id(), job, self.date);
            Job::new(record, campaign).map_err(Refusal::Invalid)
        };
        new.into_iter().map(make).collect()
    }

    fn follow_jobs(
        &mut self,
        id: CampaignId,
        file: &CampaignSpec,
        drops: &BTreeSet<JobId>,
    ) -> Vec<String> {
        let mut news = Vec::new();
        for id in self.campaigns[&id].jobs.iter().filter(|job| !drops.contains(job)) {
            let Some(job) = self.jobs.get_mut(id) else { continue };
            let changes = job.follow(file);
            news.extend(changes.iter().map(|change| format!("job {:?} {change}", job.record.name)));
        }
        news
    }

    /// What has not changed, though the user may expect it to.
    fn remarks(&self, id: CampaignId, mending: &Mending, drops: &BTreeSet<JobId>) -> Vec<String> {
        let remark = |job: &Job| {
            let name = &job.record.name;
            if job.record.is_left_out() && job.is_running() {
                return Some(format!(
                    "job {name:?} is no longer in the file, and goes on: `slelab cancel` stops it, and --prune drops it"
                ));
            }
            mending
                .replaces(&job.record)
                .then(|| format!("job {name:?} has not changed, and keeps its samples"))
        };
        let jobs = self.jobs_of(&self.campaigns[&id]);
        jobs.filter(|job| !drops.contains(&job.record.id)).filter_map(remark).collect()
    }

    /// A job that replaces another takes its place in the order.
    fn exchange_jobs(
        &mut self,
        id: CampaignId,
        drops: BTreeSet<JobId>,
        added: Vec<Job>,
    ) -> Vec<String> {
        let names = self.jobs_of(&self.campaigns[&id]).map(|job| job.record.name.clone());
        let places: BTreeMap<_, _> = names.zip(0..).collect();
        let dropped: Vec<_> = drops.into_iter().filter_map(|job| self.drop_job(id, job)).collect();
        let mut news = Vec::new();
        for JobSamples { name, samples } in &dropped {
            let is_replaced = added.iter().any(|job| job.record.name == *name);
            news.push(match (is_replaced, samples) {
                (true, Some(0)) => format!("job {name:?} had no samples, and is corrected"),
                (false, Some(0)) => format!("job {name:?} is dropped, and had no samples"),
                (true, Some(count)) => {
                    format!("job {name:?} is replaced, and its {count} samples are dropped")
                }
                (false, Some(count)) => {
                    format!("job {name:?} is dropped, with its {count} samples")
                }
                (_, None) => format!(
                    "job {name:?}, which this release cannot read, is dropped with its samples"
                ),
            });
        }
        let Some(campaign) = self.campaigns.get_mut(&id) else { return news };
        for job in added {
            let name = &job.record.name;
            if dropped.iter().all(|gone| gone.name != *name) {
                news.push(format!("job {name:?} added"));
            }
            campaign.jobs.push(job.record.id);
            self.jobs.insert(job.record.id, job);
        }
        campaign
            .jobs
            .sort_by_key(|job| places.get(&self.jobs[job].record.name).unwrap_or(&u32::MAX));
        news
    }
}

impl Campaign {
    /// Takes up all that the file says beside its jobs, and gives the changes.
    fn follow(&mut self, file: &CampaignSpec) -> Vec<String> {
        let pair = |campaign::Pair { a, b, extrapolated }| PairRecord { a, b, extrapolated };
        let fit = |FitSpec { sweep, observable, corrections, towards_zero, .. }| FitRecord {
            sweep,
            observable,
            corrections,
            towards_zero,
        };
        let pairs =
            std::mem::replace(&mut self.pairs, file.pairs.iter().cloned().map(pair).collect());
        let fits =
            std::mem::replace(&mut self.record.fits, file.fits.iter().cloned().map(fit).collect());
        let mut changed = jobs::note(&mut self.record.notes, &file.about);
        changed.extend((pairs != self.pairs).then_some("comparisons"));
        changed.extend((fits != self.record.fits).then_some("fits"));
        let resumed = std::mem::take(&mut self.record.cancelled).then(|| "resumed".to_owned());
        resumed.into_iter().chain(changed.iter().map(|what| format!("{what} changed"))).collect()
    }
}
