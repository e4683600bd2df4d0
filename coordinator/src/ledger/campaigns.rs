//! What users do to campaigns: submit, cancel, delete.

use std::collections::BTreeSet;

use slelab_models::{Program, Value};
use slelab_shared::campaign::{self, CampaignSpec, FitSpec, JobSpec, MOST_JOBS};
use slelab_shared::unit::Layout;

use super::job::Job;
use super::suspects::Suspects;
use super::{Campaign, Ledger, Refusal};
use crate::record::{
    CampaignRecord, Change, FitRecord, JobRecord, PairRecord, Precision, column_names,
};

impl Ledger {
    /// Starts, extends or resumes a campaign, and says what changed. `spare_seed` is for a new
    /// campaign that names none.
    pub fn submit(&mut self, file: &CampaignSpec, spare_seed: u64) -> Result<Vec<String>, Refusal> {
        let record = match self.campaign(&file.name) {
            Ok(stored) => {
                self.check_against(stored, file).map_err(Refusal::Invalid)?;
                stored.record.clone()
            }
            Err(_) => CampaignRecord::new(
                self.next_id(),
                file.name.clone(),
                file.seed.unwrap_or(spare_seed),
            ),
        };
        let added = self.new_jobs(&record, file)?;

        let mut news = Vec::new();
        let campaign = self.campaigns.entry(record.id).or_insert_with(|| {
            news.push(format!("started, with seed {}", record.seed));
            Campaign::new(record.clone())
        });
        if std::mem::take(&mut campaign.record.cancelled) {
            news.push("resumed".to_owned());
        }
        for id in &campaign.jobs {
            let Some(job) = self.jobs.get_mut(id) else { continue };
            let given = file.jobs.iter().find(|given| given.name == job.record.name);
            if let Some(change) =
                extend(job, given.map_or(job.record.samples, |given| given.samples))
            {
                news.push(format!("job {:?} {change}", job.record.name));
            }
            match given {
                Some(_) => job.record.notes.remove(JobRecord::LEFT_OUT),
                None => job.record.notes.insert(JobRecord::LEFT_OUT.to_owned(), 1.0.into()),
            };
            if given.is_none() && job.is_running() {
                news.push(format!(
                    "job {:?} is no longer in the file, and goes on",
                    job.record.name
                ));
            }
        }
        let is_new = campaign.jobs.is_empty();
        if campaign.replace_pairs(&file.pairs) && !is_new {
            news.push("comparisons changed".to_owned());
        }
        if campaign.replace_fits(&file.fits) && !is_new {
            news.push("fits changed".to_owned());
        }
        for job in &added {
            news.extend((!is_new).then(|| format!("job {:?} added", job.record.name)));
            campaign.jobs.push(job.record.id);
        }
        self.jobs.extend(added.into_iter().map(|job| (job.record.id, job)));
        campaign.jobs.clone().into_iter().for_each(|job| self.revise(job));
        Ok(news)
    }

    fn check_against(&self, stored: &Campaign, file: &CampaignSpec) -> Result<(), String> {
        let name = &file.name;
        let seed = stored.record.seed;
        let way_out = format!("Use a new name, or delete campaign {name:?} first");
        if let Some(other) = file.seed.filter(|&other| other != seed) {
            return Err(format!(
                "`seed` of campaign {name:?} is {seed}, and cannot become {other}. {way_out}"
            ));
        }
        // A comparison would take the name for that of the sweep.
        let is_a_sweep = |job: &&JobSpec| {
            self.view(name, &job.name).is_err()
                && self.jobs_of(stored).any(|member| member.dx_in(&job.name).is_some())
        };
        if let Some(job) = file.jobs.iter().find(is_a_sweep) {
            return Err(format!("{:?} is already stored as a sweep over dx. {way_out}", job.name));
        }
        for job in &file.jobs {
            stored.check_readable(&job.name).map_err(|refusal| format!("{refusal}. {way_out}"))?;
        }
        for job in self.jobs_of(stored) {
            let given = file.jobs.iter().find(|given| given.name == job.record.name);
            if let Some(conflict) = given.and_then(|given| conflict(job, given)) {
                return Err(format!(
                    "job {:?} is already stored, and {conflict}. {way_out}",
                    job.record.name
                ));
            }
        }
        Ok(())
    }

    /// The file's jobs that the campaign does not have yet.
    fn new_jobs(
        &mut self,
        campaign: &CampaignRecord,
        file: &CampaignSpec,
    ) -> Result<Vec<Job>, Refusal> {
        let stored =
            self.campaigns.get(&campaign.id).into_iter().flat_map(|stored| self.jobs_of(stored));
        let stored: BTreeSet<_> = stored.map(|job| job.record.name.clone()).collect();
        let new: Vec<_> = file.jobs.iter().filter(|job| !stored.contains(&job.name)).collect();
        if stored.len() + new.len() > MOST_JOBS {
            return Err(Refusal::Invalid(format!(
                "the campaign would have more than {MOST_JOBS} jobs"
            )));
        }
        let make = |(job, place): (&JobSpec, u32)| {
            let version = Some(job.study.measure_version()).filter(|&version| version != 1);
            let record = JobRecord {
                id: self.next_id(),
                name: job.name.clone(),
                parameters: job.study.parameters.clone(),
                kernel_version: job.study.model.kernel_version,
                columns: column_names(&job.study.description),
                samples: job.samples,
                precision: job.precision.map(|target| {
                    Precision::new(target, Layout::new(job.study.description.schedule))
                }),
                sweep: job.sweep.clone().map(|sweep| (sweep.family, sweep.key, sweep.value)),
                failure: None,
                notes: version
                    .map(|version| {
                        (JobRecord::MEASURE_VERSION.to_owned(), f64::from(version).into())
                    })
                    .into_iter()
                    .collect(),
            };
            Job::new(record, campaign, place).map_err(Refusal::Invalid)
        };
        new.into_iter().zip(stored.len() as u32..).map(make).collect()
    }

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
}

impl Campaign {
    /// Says whether they differ from those it had.
    fn replace_fits(&mut self, fits: &[FitSpec]) -> bool {
        let record = |FitSpec { sweep, observable, corrections, .. }| FitRecord {
            sweep,
            observable,
            corrections,
        };
        let before =
            std::mem::replace(&mut self.record.fits, fits.iter().cloned().map(record).collect());
        before != self.record.fits
    }

    /// Says whether they differ from those it had.
    fn replace_pairs(&mut self, pairs: &[campaign::Pair]) -> bool {
        let record = |campaign::Pair { a, b, extrapolated }| PairRecord { a, b, extrapolated };
        let before =
            std::mem::replace(&mut self.pairs, pairs.iter().cloned().map(record).collect());
        before != self.pairs
    }
}

/// Why a stored job cannot become the one given.
fn conflict(job: &Job, given: &JobSpec) -> Option<String> {
    let describe = |key: &str, old: Option<&Value>, new: Option<&Value>| {
        let spell = |value: Option<&Value>| value.map_or("nothing".to_owned(), Value::to_string);
        (old != new)
            .then(|| format!("its `{key}` cannot change from {} to {}", spell(old), spell(new)))
    };
    let old = &job.record.parameters;
    let new = &given.study.parameters;
    // Defaults follow from the other keys, so all that differ are named.
    let keys: BTreeSet<_> = old
        .keys()
        .chain(new.keys())
        .filter(|key| !Program::HASH_KEYS.contains(&key.as_str()))
        .collect();
    let mut conflicts: Vec<_> =
        keys.into_iter().filter_map(|key| describe(key, old.get(key), new.get(key))).collect();
    let precision = job.record.precision.map(|precision| Value::Number(precision.target));
    conflicts.extend(describe(
        "precision",
        precision.as_ref(),
        given.precision.map(Value::Number).as_ref(),
    ));
    if given.samples < job.record.samples {
        conflicts.push(format!(
            "its `samples` cannot fall from {} to {}",
            job.record.samples, given.samples
        ));
    } else if given.samples > job.record.samples {
        conflicts.extend(job.outdated());
    }
    (!conflicts.is_empty()).then(|| conflicts.join("; "))
}

/// Raises a job's budget, and gives one that failed another try.
fn extend(job: &mut Job, samples: u64) -> Option<String> {
    let failed = job.record.failure.take().is_some();
    if failed {
        (job.suspects, job.resting_until) = (Suspects::default(), None);
    }
    match std::mem::replace(&mut job.record.samples, samples) {
        before if before < samples => Some(format!("raised from {before} to {samples} samples")),
        _ => failed.then(|| "is tried again".to_owned()),
    }
}
