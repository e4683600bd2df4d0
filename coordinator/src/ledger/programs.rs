//! Which workers can run a job, and holding a job to one version of each of its programs.
//!
//! The first worker to get a unit records its programs' hashes in the job. Other hashes may take their
//! place only while the job has no sample and no unit out, as when a program that never ran is mended.

use std::collections::BTreeMap;

use slelab_models::{Program, Value};

use super::job::Job;
use super::workers::Profile;

impl Job {
    /// Whether a worker may be given a unit.
    pub fn suits(&self, worker: &Profile) -> bool {
        self.lack_of(worker).is_none()
            && self.programs.iter().all(|program| self.may_use(program, worker))
    }

    /// Whether a worker's samples are of the job's own kernels and programs.
    pub fn trusts(&self, worker: &Profile) -> bool {
        self.lack_of(worker).is_none()
            && self.programs.iter().all(|program| self.has_same(program, worker))
    }

    /// Records the hashes of the programs of a worker that it suits, and says whether that is new.
    pub fn adopt(&mut self, worker: &Profile) -> bool {
        let mut is_new = false;
        for program in &self.programs {
            let Some(hash) = worker.programs.get(&program.name).cloned().map(Value::Text) else {
                continue;
            };
            is_new |= self.record.parameters.insert(program.hash_key.to_owned(), hash.clone())
                != Some(hash);
        }
        is_new
    }

    /// What it waits for, if it suits none of these workers.
    pub fn waits_for<'a>(
        &self,
        workers: impl Iterator<Item = &'a Profile> + Clone,
    ) -> Option<String> {
        if workers.clone().any(|worker| self.suits(worker)) {
            return None;
        }
        let job = &self.record.name;
        let lacks: Option<Vec<_>> = workers.clone().map(|worker| self.lack_of(worker)).collect();
        if let Some((feature, version)) = lacks.as_deref().and_then(<[_]>::first) {
            return Some(format!(
                "job {job:?} waits for a worker of this release: none has version {version} of {feature:?}"
            ));
        }
        let flags: Vec<_> = self
            .programs
            .iter()
            .map(|program| format!("--program {}=PATH", program.name))
            .collect();
        let mut note = format!(
            "job {job:?} waits for a worker with {}",
            Some(flags.join(" ")).filter(|flags| !flags.is_empty())?
        );
        let is_missed =
            |program: &&Program| !workers.clone().any(|worker| self.may_use(program, worker));
        let Some(program) = self.programs.iter().find(is_missed) else { return Some(note) };
        if let Some(hash) = self.hash(program).filter(|_| self.lanes.done_ticks() > 0) {
            note += &format!(", of the file whose SHA-256 is {hash}");
        }
        if workers.clone().any(|worker| worker.programs.contains_key(&program.name)) {
            note += ". A worker has another file by that name: for a changed program, give the job a new name, or submit it with --replace";
        }
        Some(note)
    }

    /// A clause about a program that is not the one that its work so far is of.
    pub fn changed_program(&self, hashes: &BTreeMap<String, String>) -> Option<String> {
        self.programs.iter().filter(|_| self.lanes.done_ticks() > 0).find_map(|program| {
            let stored = self.hash(program)?;
            let given = hashes.get(&program.name).filter(|&given| given != stored)?;
            Some(format!(
                "its samples are of a program {:?} whose SHA-256 is {stored}, and that program now has {given}",
                program.name
            ))
        })
    }

    /// A feature that it needs and the worker does not have, with its version.
    fn lack_of(&self, worker: &Profile) -> Option<(&String, &u32)> {
        let features = worker.features.as_ref()?;
        self.needs.iter().find(|&(name, version)| features.get(name) != Some(version))
    }

    fn may_use(&self, program: &Program, worker: &Profile) -> bool {
        let is_open = self.lanes.done_ticks() == 0 && self.leases == 0;
        self.has_same(program, worker) || (is_open && worker.programs.contains_key(&program.name))
    }

    fn has_same(&self, program: &Program, worker: &Profile) -> bool {
        worker.programs.get(&program.name).is_some_and(|hash| Some(&**hash) == self.hash(program))
    }

    fn hash(&self, program: &Program) -> Option<&str> {
        match self.record.parameters.get(program.hash_key)? {
            Value::Text(hash) => Some(hash),
            _ => None,
        }
    }
}
