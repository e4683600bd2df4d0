//! A campaign's dates, descriptions and priorities.

use std::time::{Duration, SystemTime};

use slelab_models::Parameters;
use slelab_proto::{CampaignDetails, JobDetails};

use super::job::Job;
use super::{Campaign, Ledger, Refusal};
use crate::record::CampaignId;
use crate::record::notes::{self, Notes};

/// Later dates have no spelling.
const YEAR_9999: f64 = 2.5e11;

impl Ledger {
    /// Tells it the date, which it only writes down.
    pub fn set_date(&mut self, date: SystemTime) {
        self.date =
            date.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs() as f64;
    }

    pub(super) fn date_start(&mut self, id: CampaignId) {
        self.stamp(id, notes::STARTED);
    }

    pub(super) fn date_change(&mut self, id: CampaignId) {
        self.stamp(id, notes::CHANGED);
        let is_undated = |campaign: &Campaign| !campaign.record.notes.contains_key(notes::FINISHED);
        // One that an earlier release finished has not been finished just now.
        let campaign = &self.campaigns[&id];
        if is_undated(campaign) && campaign.record.notes.contains_key(notes::STARTED) {
            self.date_end(id);
        }
    }

    /// Notes the date if the campaign is finished.
    pub(super) fn date_end(&mut self, id: CampaignId) {
        if self.campaigns.get(&id).is_some_and(|campaign| self.is_finished(campaign)) {
            self.stamp(id, notes::FINISHED);
        }
    }

    fn stamp(&mut self, id: CampaignId, name: &str) {
        if let Some(campaign) = self.campaigns.get_mut(&id) {
            campaign.record.notes.set(name, Some(self.date.into()));
            self.revised.insert(id);
        }
    }

    fn is_finished(&self, campaign: &Campaign) -> bool {
        self.jobs_of(campaign).all(|job| job.is_finished() || job.record.is_given_up())
    }

    /// Those of one campaign or of all, each with its id. Their room is for the store to say.
    pub fn details(
        &self,
        name: Option<&str>,
    ) -> Result<Vec<(CampaignId, CampaignDetails)>, Refusal> {
        let details = |campaign: &Campaign| {
            let own = &campaign.record.notes;
            let details = CampaignDetails {
                name: campaign.record.name.clone(),
                description: own.text(notes::DESCRIPTION),
                priority: own.priority(),
                started: date(own, notes::STARTED),
                changed: date(own, notes::CHANGED),
                finished: date(own, notes::FINISHED).filter(|_| self.is_finished(campaign)),
                bytes: 0,
                jobs: self.jobs_of(campaign).map(of_job).collect(),
            };
            (campaign.record.id, details)
        };
        Ok(self.one_or_all(name)?.into_iter().map(details).collect())
    }
}

fn of_job(job: &Job) -> JobDetails {
    let own = &job.record.notes;
    JobDetails {
        name: job.record.name.clone(),
        description: own.text(notes::DESCRIPTION),
        priority: own.priority(),
        started: date(own, notes::STARTED),
        in_file: !job.record.is_left_out(),
        stored: job.lanes.stored_samples(),
    }
}

fn date(notes: &Parameters, name: &str) -> Option<String> {
    let seconds = notes.number(name).filter(|seconds| (0.0..YEAR_9999).contains(seconds))?;
    let date = SystemTime::UNIX_EPOCH + Duration::from_secs(seconds as u64);
    Some(humantime::format_rfc3339_seconds(date).to_string())
}
