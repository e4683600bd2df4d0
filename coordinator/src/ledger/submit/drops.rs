//! Which stored jobs a campaign file drops, and which changes are refused.

use std::collections::{BTreeMap, BTreeSet};

use slelab_models::{Program, Value};
use slelab_shared::campaign::{CampaignSpec, JobSpec};
use slelab_shared::suggest::{hint, set_apart};
use slelab_shared::unit::JobId;

use crate::ledger::job::Job;
use crate::ledger::sweeps::is_among;
use crate::ledger::{Campaign, Ledger};
use crate::record::JobRecord;

/// What a submission may drop, and what it knows of the programs.
#[derive(Default)]
pub struct Mending {
    /// Jobs and sweeps that lose their samples if they have changed.
    pub replace: Vec<String>,
    /// Whether the jobs that the file lacks are removed.
    pub prune: bool,
    /// Hashes by name.
    pub programs: BTreeMap<String, String>,
}

impl Mending {
    /// A name that the file lacks is a slip.
    pub(super) fn check(&self, file: &CampaignSpec) -> Result<(), String> {
        let has = |name: &str, job: &JobSpec| {
            job.name == name
                || (job.sweep.is_some() && is_among(&job.name, &job.study.parameters, name))
        };
        let unknown = self.replace.iter().find(|name| !file.jobs.iter().any(|job| has(name, job)));
        unknown.map_or(Ok(()), |name| {
            let mut names: Vec<_> = file.jobs.iter().map(|job| job.group.as_str()).collect();
            names.dedup();
            Err(format!("the file has no job {name:?} to replace: {}", hint(name, names)))
        })
    }

    pub(super) fn replaces(&self, job: &JobRecord) -> bool {
        self.replace.iter().any(|name| job.is_among(name))
    }
}

impl Ledger {
    /// The jobs that go, whether or not the file has one to take their place.
    pub(super) fn drops(
        &self,
        stored: &Campaign,
        file: &CampaignSpec,
        mending: &Mending,
    ) -> Result<BTreeSet<JobId>, String> {
        let name = &file.name;
        let seed = stored.record.seed;
        if let Some(other) = file.seed.filter(|&other| other != seed) {
            return Err(format!(
                "`seed` of campaign {name:?} is {seed}, and cannot become {other}. Use a new name, or delete campaign {name:?} first"
            ));
        }
        let mut drops = BTreeSet::new();
        for record in self.records_of(stored) {
            let goes = match file.jobs.iter().find(|given| given.name == record.name) {
                None => mending.prune || mending.replaces(record),
                Some(given) => self.gives_way(stored, record, given, mending)?,
            };
            drops.extend(goes.then_some(record.id));
        }
        // A comparison would take the name for that of the sweep.
        let kept = || self.jobs_of(stored).filter(|job| !drops.contains(&job.record.id));
        let is_a_sweep = |job: &&JobSpec| {
            kept().any(|member| member.dx_in(&job.name).is_some())
                && kept().all(|own| own.record.name != job.name)
        };
        match file.jobs.iter().find(is_a_sweep) {
            Some(job) => Err(format!(
                "{:?} is already stored as a sweep over dx. {}",
                job.name,
                way_out(job)
            )),
            None => Ok(drops),
        }
    }

    /// Whether a stored job is dropped for the one that the file gives.
    fn gives_way(
        &self,
        campaign: &Campaign,
        record: &JobRecord,
        given: &JobSpec,
        mending: &Mending,
    ) -> Result<bool, String> {
        let is_named = mending.replaces(record);
        let Some(job) = self.jobs.get(&record.id) else {
            let reasons = campaign.apart.iter().filter(|(apart, _)| apart.id == record.id);
            return match reasons.map(|(_, reason)| set_apart(&record.name, reason)).next() {
                Some(refusal) if !is_named => Err(format!("{refusal}. {}", way_out(given))),
                _ => Ok(true),
            };
        };
        let mut conflicts = changed_keys(record, given);
        conflicts.extend(job.changed_program(&mending.programs));
        conflicts.extend(job.outdated().filter(|_| is_named || given.samples > record.samples));
        let samples = job.lanes.stored_samples();
        if conflicts.is_empty() {
            Ok(is_named && may_have_changed(job, mending))
        } else if is_named || samples == 0 {
            Ok(true)
        } else {
            Err(format!(
                "job {:?} is already stored, with {samples} samples, and {}. {}",
                record.name,
                conflicts.join("; "),
                way_out(given)
            ))
        }
    }
}

fn way_out(job: &JobSpec) -> String {
    let name = shlex::try_quote(&job.group).unwrap_or_default();
    format!("To drop what is stored, give --replace {name}. To keep it, use a new name")
}

fn may_have_changed(job: &Job, mending: &Mending) -> bool {
    job.lanes.done_ticks() > 0
        && job.programs.iter().any(|program| !mending.programs.contains_key(&program.name))
}

/// Defaults follow from the other keys, so all that differ are named.
fn changed_keys(job: &JobRecord, given: &JobSpec) -> Vec<String> {
    let old = &job.parameters;
    let new = &given.study.parameters;
    let spell = |value: Option<&Value>| value.map_or("nothing".to_owned(), Value::to_string);
    let keys: BTreeSet<_> = old.keys().chain(new.keys()).collect();
    keys.into_iter()
        .filter(|&key| !Program::HASH_KEYS.contains(&key.as_str()) && old.get(key) != new.get(key))
        .map(|key| {
            format!(
                "its `{key}` cannot change from {} to {}",
                spell(old.get(key)),
                spell(new.get(key))
            )
        })
        .collect()
}
