//! Which workers can run a job, and holding a job to one version of its program.
//!
//! The first worker to get a unit records its program's hash in the job. Another hash may take its
//! place only while the job has no sample and no unit out, as when a program that never ran is mended.

use slelab_models::{Program, Value};

use super::job::Job;
use super::workers::Profile;

impl Job {
    /// Whether a worker may be given a unit.
    pub fn suits(&self, worker: &Profile) -> bool {
        let Some(name) = &self.program else {
            return worker.knows_rows || self.suits_first_release;
        };
        let is_open = self.lanes.done_ticks() == 0 && self.leases == 0;
        worker.programs.get(name).is_some_and(|hash| is_open || Some(&**hash) == self.hash())
    }

    /// Whether a worker's samples are of the job's own program.
    pub fn trusts(&self, worker: &Profile) -> bool {
        self.program.as_ref().is_none_or(|name| {
            worker.programs.get(name).is_some_and(|hash| Some(&**hash) == self.hash())
        })
    }

    /// Records the hash of the program of a worker that it suits, and says whether that is new.
    pub fn adopt(&mut self, worker: &Profile) -> bool {
        let Some(hash) = self.program.as_ref().and_then(|name| worker.programs.get(name)) else {
            return false;
        };
        let hash = Value::Text(hash.clone());
        self.record.parameters.insert(Program::HASH_KEY.to_owned(), hash.clone()) != Some(hash)
    }

    /// What it waits for, if it suits none of these workers.
    pub fn waits_for<'a>(
        &self,
        mut workers: impl Iterator<Item = &'a Profile> + Clone,
    ) -> Option<String> {
        if workers.clone().any(|worker| self.suits(worker)) {
            return None;
        }
        let job = &self.record.name;
        let Some(name) = &self.program else {
            return workers
                .next()
                .map(|_| format!("job {job:?} waits for a worker of this release"));
        };
        let mut note = format!("job {job:?} waits for a worker with --program {name}=PATH");
        if let Some(hash) = self.hash().filter(|_| self.lanes.done_ticks() > 0) {
            note += &format!(", of the file whose SHA-256 is {hash}");
        }
        if workers.any(|worker| worker.programs.contains_key(name)) {
            note += ". A worker has another file by that name: for a changed program, give the job a new name";
        }
        Some(note)
    }

    fn hash(&self) -> Option<&str> {
        match self.record.parameters.get(Program::HASH_KEY)? {
            Value::Text(hash) => Some(hash),
            _ => None,
        }
    }
}
