//! Holding a store to what it is known to have had: by its notes of progress, by its automatic backup,
//! by its writer's memory, and by records that have lost their plan.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use slelab_shared::unit::JobId;

use super::{Depth, Survey, read, read_if_there};
use crate::Error;
use crate::record::{Entry, FORMAT, Part, Progress, Record};
use crate::store::backup::Head;
use crate::store::{frame, layout};

/// What is read before the store itself, as a writer changes it afterwards.
pub struct Claims {
    progress: Vec<Progress>,
    has_progress_file: bool,
    backup: Option<Result<Head, Error>>,
}

impl Survey {
    pub(super) fn read_claims(
        &mut self,
        store: &Path,
        mut progress: Vec<Progress>,
    ) -> Result<Claims, Error> {
        self.knows_progress = !progress.is_empty();
        let path = store.join(layout::BACKUP);
        let backup = match layout::exists(&path)?.then(|| Head::read(&path)) {
            Some(Err(error @ Error::Io { .. })) if !is_private(&error) => return Err(error),
            // One of format 1 is not heeded, as it may hold campaigns that were deleted since.
            Some(Ok(head)) if head.format != FORMAT => None,
            backup => backup,
        };
        let unframe = |bytes: Vec<u8>| match frame::unframe(&bytes) {
            Some((Record::Progress(progress), _)) => Some(progress),
            _ => None,
        };
        for path in layout::files_of_kind(store, layout::PROGRESS)? {
            // These are overwritten in place and never synced, so one that is torn means nothing.
            let noted = unframe(read(&path)?);
            self.knows_progress |= noted.is_some() && path.ends_with(layout::PROGRESS_COPY);
            progress.extend(noted.unwrap_or_default());
        }
        let path = store.join(layout::PROGRESS);
        let noted = read_if_there(&path)?.map(unframe);
        self.knows_progress |= matches!(noted, Some(Some(_)));
        if noted == Some(None) {
            self.faults.push(format!("{} fails its checksum", path.display()));
        }
        let has_progress_file = noted.is_some();
        progress.extend(noted.flatten().unwrap_or_default());
        Ok(Claims { progress, has_progress_file, backup })
    }

    /// `strays` are the records of campaigns that have no plan.
    pub(super) fn check_claims(
        &mut self,
        store: &Path,
        claims: Claims,
        strays: Vec<Entry>,
        depth: Depth,
    ) -> Result<(), Error> {
        let Claims { mut progress, has_progress_file, backup } = claims;
        let has_packs = self.contents.files.values().any(|found| found.file.campaign.is_some());
        if depth == Depth::Everything && !has_progress_file && has_packs {
            self.faults.push(format!("{} is missing", store.join(layout::PROGRESS).display()));
        }
        // A delete that is under way has yet to take its jobs out of the notes, and out of sled. An
        // import puts its jobs there before they count.
        let is_deleting =
            layout::importing(store)?.is_some() || !layout::tombstones(store)?.is_empty();
        let mut orphans = BTreeMap::<JobId, u64>::new();
        let unknown = |noted: &&Progress| !is_deleting && !self.contents.knows(noted.job);
        orphans.extend(progress.iter().filter(unknown).map(|noted| (noted.job, 0)));
        if let Some(backup) = backup {
            progress.extend(self.check_backup(store.join(layout::BACKUP), backup, depth)?);
        }
        self.check_progress(progress);

        let mut strays: Vec<_> = strays.into_iter().map(|entry| entry.label).collect();
        for (path, found) in self
            .contents
            .files
            .iter()
            .filter(|(_, found)| found.file.campaign.is_some() || !is_deleting)
        {
            let before = strays.len();
            let labels = found.entries.iter().map(|entry| &entry.label);
            strays.extend(labels.filter(|label| !self.contents.knows(label.job)).cloned());
            if strays.len() > before && !self.spoilt.contains(path) {
                self.spoilt.push(path.clone());
            }
        }
        let mut seen = HashSet::new();
        for label in strays {
            let samples = orphans.entry(label.job).or_default();
            // sled may have written a record several times.
            if let Part::Samples(numbers) = label.part
                && seen.insert((label.job, label.lane, numbers.start))
            {
                *samples = samples.saturating_add(numbers.end.saturating_sub(numbers.start));
            }
        }
        self.orphans = (!orphans.is_empty()).then(|| {
            let samples = orphans.values().copied().fold(0, u64::saturating_add);
            let jobs = if orphans.len() == 1 { "a job is".to_owned() } else { format!("{} jobs are", orphans.len()) };
            format!("{jobs} in no plan any more, and {samples} samples that are still there cannot be read without one")
        });
        Ok(())
    }

    /// Gives the progress that it claims.
    fn check_backup(
        &mut self,
        path: PathBuf,
        backup: Result<Head, Error>,
        depth: Depth,
    ) -> Result<Vec<Progress>, Error> {
        let (progress, excess) = match backup {
            Ok(mut head) => {
                let excess = match head.excess_of_plans(&self.contents) {
                    None if depth == Depth::Everything => {
                        head.excess_of_records(|label| self.contents.lacks(label))
                    }
                    excess => Ok(excess),
                };
                (head.progress, excess)
            }
            Err(_) if depth == Depth::Indexes => return Ok(Vec::new()),
            Err(error) => (Vec::new(), Err(error)),
        };
        let fault = match excess {
            Ok(None) => return Ok(progress),
            Ok(Some(excess)) => excess,
            Err(error @ (Error::BadBackup { .. } | Error::Newer { .. })) => error.to_string(),
            Err(error) => return Err(error),
        };
        self.faults.push(fault);
        self.spoilt.push(path);
        Ok(progress)
    }

    /// Takes each job's effort from its latest note, and sees whether it still has that much.
    fn check_progress(&mut self, mut noted: Vec<Progress>) {
        noted.sort_by_key(|progress| (progress.job, std::cmp::Reverse(progress.ticks)));
        noted.dedup_by_key(|progress| progress.job);
        for Progress { job: id, ticks, effort } in noted {
            let held = self.contents.progress(id).map_or(0, |progress| progress.ticks);
            let Some(job) = self.contents.jobs.get_mut(&id) else { continue };
            job.effort = effort;
            let plan = &self.contents.plans[&job.campaign];
            if let Some(record) = plan.jobs.iter().find(|job| job.id == id && held < ticks) {
                let name = &record.name;
                let campaign = &plan.campaign.name;
                let what = job.tick_name();
                let lost = ticks - held;
                self.losses
                    .push(format!("job {name:?} of campaign {campaign:?} has lost {lost} {what}"));
            }
        }
    }
}

/// The automatic backup is for its owner alone, and others may still query the store.
fn is_private(error: &Error) -> bool {
    matches!(error, Error::Io { cause, .. } if cause.kind() == std::io::ErrorKind::PermissionDenied)
}
