//! Noticing what is taken from under a writer, and writing again what it alone still knows.

use std::fs;
use std::path::Path;

use tracing::warn;

use super::{Writer, write_format};
use crate::Error;
use crate::record::{FORMAT, Plan, Record};
use crate::store::{frame, layout};

impl Writer {
    /// A clause about a file that is not as this process left it. Packs are not read for that.
    pub fn inspect(&self) -> Result<Option<String>, Error> {
        let root = self.directory.path();
        let contents = self.store.contents();
        let plans: Vec<_> =
            contents.plans.values().map(|plan| (plan.campaign.id, plan.revision)).collect();
        let packs: Vec<_> = contents
            .files
            .iter()
            .filter(|(_, found)| found.file.campaign.is_some())
            .map(|(path, found)| {
                let end =
                    found.entries.last().map_or(0, |entry| entry.offset + u64::from(entry.length));
                (path.clone(), end)
            })
            .collect();
        drop(contents);

        let mut suspects = Vec::new();
        for (path, end) in packs {
            suspects.extend((length(&path)? <= end).then_some(path));
        }
        for &(id, revision) in &plans {
            for path in layout::PLANS.map(|name| layout::campaign(root, id).join(name)) {
                suspects.extend((revision_at(&path)? != Some(revision)).then_some(path));
            }
        }
        if layout::stated_format(root)? != Some(FORMAT) {
            suspects.push(root.join(layout::FORMAT_FILE));
        }
        for path in [layout::PROGRESS, layout::PROGRESS_COPY].map(|name| root.join(name)) {
            suspects.extend(record_at(&path)?.is_none().then_some(path));
        }
        suspects.extend(self.recent.iter().filter_map(|recent| recent.disturbed_file()));
        if let Some(path) = suspects.first() {
            return Ok(Some(format!(
                "{} was removed or changed by something else",
                path.display()
            )));
        }

        let is_own_sled =
            |path: &Path| self.recent.as_ref().is_some_and(|recent| recent.path() == path);
        let mut strangers = layout::files_of_kind(root, layout::SLED)?;
        strangers.retain(|path| !is_own_sled(path));
        let is_new = |path: &Path| {
            layout::campaign_id(path).is_some_and(|id| plans.iter().all(|plan| plan.0 != id))
        };
        strangers.extend(
            layout::list(&root.join(layout::CAMPAIGNS))?.into_iter().filter(|path| is_new(path)),
        );
        Ok(strangers
            .first()
            .map(|path| format!("{} was put there by something else", path.display())))
    }

    /// Before the store is read afresh: writes what would be forgotten, and notes how far the jobs
    /// had got. Unless the lock was `held` all along, a campaign that is gone may have been deleted.
    pub(super) fn rescue(&mut self, is_held: bool) -> Result<(), Error> {
        let root = self.directory.path();
        let plans: Vec<Plan> = self.store.contents().plans.values().cloned().collect();
        if plans.is_empty() {
            return Ok(());
        }
        if layout::stated_format(root)? != Some(FORMAT) {
            write_format(&self.directory, root)?;
        }
        for plan in plans {
            let id = plan.campaign.id;
            let place = layout::campaign(root, plan.campaign.id);
            if !is_held && !layout::exists(&place)? {
                warn!(
                    "campaign {:?} was removed while another process had the store",
                    plan.campaign.name
                );
                self.store.contents().remove_campaign(id);
                continue;
            }
            let [first, second] = layout::PLANS.map(|name| revision_at(&place.join(name)));
            if first?.max(second?) < Some(plan.revision) {
                warn!(
                    "the plan of campaign {:?} was removed or changed, and is written again",
                    plan.campaign.name
                );
                self.write_plan(plan)?;
            }
        }
        // sled still has in memory what its file has lost.
        if let Some(recent) =
            self.recent.as_ref().filter(|recent| recent.disturbed_file().is_some())
        {
            match self.copy(&[recent.path().to_owned()]) {
                Err(Error::Damaged(_)) => {}
                outcome => outcome?,
            }
        }
        let contents = self.store.contents();
        self.remembered.retain(|progress| contents.jobs.contains_key(&progress.job));
        self.remembered
            .retain(|old| contents.progress(old.job).is_some_and(|now| now.ticks < old.ticks));
        self.remembered.extend(contents.all_progress());
        Ok(())
    }
}

/// 0 if there is no such file.
fn length(path: &Path) -> Result<u64, Error> {
    if_there(path, path.metadata()).map(|found| found.map_or(0, |found| found.len()))
}

fn record_at(path: &Path) -> Result<Option<Record>, Error> {
    Ok(if_there(path, fs::read(path))?.and_then(|bytes| Some(frame::unframe(&bytes)?.0)))
}

fn revision_at(path: &Path) -> Result<Option<u64>, Error> {
    Ok(match record_at(path)? {
        Some(Record::Plan(plan)) => Some(plan.revision),
        _ => None,
    })
}

fn if_there<T>(path: &Path, outcome: std::io::Result<T>) -> Result<Option<T>, Error> {
    match outcome {
        Err(cause) if crate::store::survey::is_gone(&cause) => Ok(None),
        outcome => outcome.map(Some).map_err(Error::io("read", path)),
    }
}
