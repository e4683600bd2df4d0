//! Cancelling and deleting campaigns, or some of their jobs.

use slelab_proto::JobSamples;
use slelab_shared::campaign::{FEWEST_TO_EXTRAPOLATE, FitSpec, Sweep};
use slelab_shared::suggest::no_such_job;
use slelab_shared::unit::JobId;

use super::sweeps::is_among;
use super::{Campaign, Ledger, Refusal};
use crate::record::notes::{self, Notes};
use crate::record::{CampaignId, Change, FitRecord, JobRecord, PairRecord};

impl Ledger {
    /// Stops a campaign's work. Its samples stay.
    pub fn cancel(&mut self, name: &str) -> Result<(), Refusal> {
        let id = self.campaign(name)?.record.id;
        let Some(campaign) = self.campaigns.get_mut(&id) else { return Ok(()) };
        campaign.record.cancelled = true;
        self.revised.insert(id);
        campaign.jobs.clone().into_iter().for_each(|job| self.revoke(job));
        Ok(())
    }

    /// Removes a campaign and all that is stored of it.
    pub fn delete(&mut self, name: &str) -> Result<(), Refusal> {
        let id = self.campaign(name)?.record.id;
        let Some(campaign) = self.campaigns.remove(&id) else { return Ok(()) };
        for job in campaign.jobs {
            self.revoke(job);
            self.jobs.remove(&job);
        }
        self.decisions.changes.push(Change::Delete(id));
        Ok(())
    }

    /// Stops a job or a sweep, and gives those of its jobs that were not finished.
    pub fn cancel_jobs(&mut self, campaign: &str, name: &str) -> Result<Vec<JobSamples>, Refusal> {
        let mut cancelled = Vec::new();
        for id in self.jobs_called(self.campaign(campaign)?, name)? {
            let Some(job) = self.jobs.get_mut(&id).filter(|job| !job.is_finished()) else {
                continue;
            };
            job.record.notes.mark(notes::CANCELLED, true);
            let samples = Some(job.lanes.stored_samples());
            cancelled.push(JobSamples { name: job.record.name.clone(), samples });
            self.revise(id);
        }
        Ok(cancelled)
    }

    /// Removes a job or a sweep, with the comparisons and fits that cannot do without it.
    pub fn delete_jobs(&mut self, campaign: &str, name: &str) -> Result<Vec<JobSamples>, Refusal> {
        let stored = self.campaign(campaign)?;
        let id = stored.record.id;
        let jobs = self.jobs_called(stored, name)?;
        let dropped = jobs.into_iter().filter_map(|job| self.drop_job(id, job)).collect();

        let left: Vec<_> = self.jobs_of(&self.campaigns[&id]).map(|job| &job.record).collect();
        let names: Vec<_> = left.iter().map(|job| job.name.clone()).collect();
        let swept = left.iter().filter(|job| job.sweep.is_some() && !job.is_superseded());
        let sweeps: Vec<_> =
            swept.flat_map(|job| Sweep::all_of(&job.name, &job.parameters)).collect();
        let size = |family: &str| sweeps.iter().filter(|sweep| sweep.family == family).count();
        let can_be_made = |PairRecord { a, b, extrapolated }: &PairRecord| {
            names.contains(a)
                && if *extrapolated { size(b) >= FEWEST_TO_EXTRAPOLATE } else { names.contains(b) }
        };
        let can_be_fitted = |FitRecord { sweep, observable, corrections, .. }: &FitRecord| {
            FitSpec::new(sweep.clone(), observable.clone(), corrections.clone())
                .is_ok_and(|fit| size(sweep) >= fit.fewest_jobs())
        };
        if let Some(campaign) = self.campaigns.get_mut(&id) {
            campaign.pairs.retain(can_be_made);
            campaign.record.fits.retain(can_be_fitted);
        }
        self.date_change(id);
        Ok(dropped)
    }

    /// The job of this name or else the jobs of that sweep: at least one.
    fn jobs_called(&self, campaign: &Campaign, name: &str) -> Result<Vec<JobId>, Refusal> {
        let all = || self.records_of(campaign);
        let jobs: Vec<_> = match all().find(|job| job.name == name) {
            Some(job) => vec![job.id],
            None => all().filter(|job| job.is_among(name)).map(|job| job.id).collect(),
        };
        if jobs.is_empty() {
            let names = all().map(|job| (job.name.as_str(), None));
            return Err(Refusal::Unknown(no_such_job(&campaign.record.name, name, names)));
        }
        Ok(jobs)
    }

    /// Takes a job out of its campaign for good. Its id is never that of another, so a late result
    /// finds no job.
    pub(super) fn drop_job(&mut self, campaign: CampaignId, id: JobId) -> Option<JobSamples> {
        self.revoke(id);
        self.revised.insert(campaign);
        let campaign = self.campaigns.get_mut(&campaign)?;
        campaign.record.dropped.push(id);
        campaign.jobs.retain(|&job| job != id);
        if let Some(job) = self.jobs.remove(&id) {
            let samples = Some(job.lanes.stored_samples());
            return Some(JobSamples { name: job.record.name, samples });
        }
        let place = campaign.apart.iter().position(|(record, _)| record.id == id)?;
        Some(JobSamples { name: campaign.apart.remove(place).0.name, samples: None })
    }
}

impl JobRecord {
    /// Whether it has this name, or is of a sweep that has.
    pub(super) fn is_among(&self, name: &str) -> bool {
        self.name == name || (self.sweep.is_some() && is_among(&self.name, &self.parameters, name))
    }
}
