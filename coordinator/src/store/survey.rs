//! Reading a store's directory: what it holds, and what is wrong with it.
//!
//! It writes nothing and needs no lock. A writer puts a record in its new place before it leaves
//! the old one, and notes progress only after the fact, so the files are read in the opposite order.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::contents::{Contents, File};
use super::{backup, frame, layout, pack};
use crate::Error;
use crate::record::{CampaignId, Entry, FORMAT, Plan, Progress, Record};

/// How often a survey starts again because a writer has moved a file.
const TRIES: u32 = 50;

/// How much of the packs is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    Indexes,
    Everything,
}

#[derive(Default)]
pub struct Survey {
    pub contents: Contents,
    /// What is wrong with its files, a clause for each.
    pub faults: Vec<String>,
    /// What it once held and now does not, a clause for each job.
    pub losses: Vec<String>,
    /// Campaigns whose two plans are not both whole and current.
    pub unsteady: Vec<CampaignId>,
    /// Damaged packs, and campaigns without a plan.
    pub spoilt: Vec<PathBuf>,
}

impl Survey {
    pub fn take(store: &Path, depth: Depth) -> Result<Self, Error> {
        let (mut tries, mut last_damage) = (0, None);
        loop {
            tries += 1;
            let mut survey = Self::default();
            match survey.read(store, depth) {
                Err(Error::Io { cause, .. }) if is_gone(&cause) && tries < TRIES => {}
                Err(error) => return Err(error),
                // Damage counts when it is seen twice: a listing may miss a file that is being moved.
                Ok(())
                    if survey.damage().is_some()
                        && survey.damage() != last_damage
                        && tries < TRIES =>
                {
                    last_damage = survey.damage();
                }
                Ok(()) => return Ok(survey),
            }
        }
    }

    /// All that is wrong, if anything is.
    pub fn damage(&self) -> Option<String> {
        const LISTED: usize = 10;
        let all = [&self.faults[..], &self.losses].concat();
        let mut text = all[..all.len().min(LISTED)].join("; ");
        if all.len() > LISTED {
            text += &format!("; and {} more such things", all.len() - LISTED);
        }
        (!all.is_empty()).then_some(text)
    }

    fn read(&mut self, store: &Path, depth: Depth) -> Result<(), Error> {
        let (backed_up, progress) = (backed_up_plans(store), self.read_progress(store)?);
        let mut sleds = read_sleds(store)?;
        let mut packs = Vec::new();
        for directory in layout::list(&store.join(layout::CAMPAIGNS))? {
            let Some(id) = layout::campaign_id(&directory) else { continue };
            let Some(plan) = self.read_plan(id, &directory)? else { continue };
            self.contents.set_plan(plan)?;
            for path in layout::files_of_kind(&directory, layout::PACK)? {
                let entries = self.read_pack(&path, depth)?;
                packs.push(pack::Pack { campaign: id, path, entries });
            }
        }
        // A checkpoint that was packed meanwhile rests on samples that have since come into sled.
        sleds.extend(read_sleds(store)?);
        let sled = |(path, entries)| (Arc::new(File { path, campaign: None, sled: None }), entries);
        let mut files: Vec<_> = sleds.into_iter().map(sled).collect();
        // A pack that was made of others takes over from them, if a crash has left both.
        packs.sort_by_cached_key(|pack| {
            pack.entries.iter().map(|e| u64::from(e.length)).sum::<u64>()
        });
        files.extend(packs.into_iter().map(pack::Pack::into_file));
        self.contents.add(files);

        for plan in backed_up {
            let stored = self.contents.plans.get(&plan.campaign.id);
            if stored.is_none_or(|stored| stored.revision < plan.revision) {
                let name = &plan.campaign.name;
                self.faults
                    .push(format!("the plan of campaign {name:?} is missing or out of date"));
            }
        }
        self.compare_with(progress);
        Ok(())
    }

    fn read_progress(&mut self, store: &Path) -> Result<Vec<Progress>, Error> {
        let unframe = |bytes: Vec<u8>| match frame::unframe(&bytes) {
            Some((Record::Progress(progress), _)) => Some(progress),
            _ => None,
        };
        let mut all = Vec::new();
        for path in layout::files_of_kind(store, layout::PROGRESS)? {
            // These are overwritten in place and never synced, so one that is torn means nothing.
            all.extend(unframe(read(&path)?).unwrap_or_default());
        }
        let path = store.join(layout::PROGRESS);
        match read_if_there(&path)?.map(unframe) {
            Some(None) => self.faults.push(format!("{} fails its checksum", path.display())),
            progress => all.extend(progress.flatten().unwrap_or_default()),
        }
        Ok(all)
    }

    fn read_plan(&mut self, id: CampaignId, directory: &Path) -> Result<Option<Plan>, Error> {
        let mut copies = Vec::new();
        for path in layout::PLANS.map(|name| directory.join(name)) {
            match read_if_there(&path)?.map(|bytes| frame::unframe(&bytes)) {
                Some(Some((Record::Plan(plan), _))) if plan.campaign.id == id => copies.push(plan),
                Some(_) => self.faults.push(format!("{} fails its checksum", path.display())),
                None => self.faults.push(format!("{} is missing", path.display())),
            }
        }
        match &copies[..] {
            [] => self.spoilt.push(directory.to_owned()),
            [first, second] if first.revision == second.revision => {}
            _ => self.unsteady.push(id),
        }
        Ok(copies.into_iter().max_by_key(|plan| plan.revision))
    }

    fn read_pack(&mut self, path: &Path, depth: Depth) -> Result<Vec<Entry>, Error> {
        let index = pack::index(path).map_err(Error::io("read", path))?;
        let bytes = match (index, depth) {
            (Some(entries), Depth::Indexes) => return Ok(entries),
            (Some(entries), Depth::Everything) => {
                let bytes = read(path)?;
                let is_whole = |entry: &Entry| {
                    let rest = bytes.get(entry.offset as usize..).unwrap_or_default();
                    rest.get(..entry.length as usize).and_then(frame::check).is_some()
                };
                if entries.iter().all(is_whole) {
                    return Ok(entries);
                }
                bytes
            }
            (None, _) => read(path)?,
        };
        self.faults.push(format!("{} fails its checksum", path.display()));
        self.spoilt.push(path.to_owned());
        Ok(frame::find_all(&bytes))
    }

    /// Takes each job's effort from its latest note, and sees whether it still has that much.
    fn compare_with(&mut self, mut noted: Vec<Progress>) {
        noted.sort_by_key(|progress| (progress.job, std::cmp::Reverse(progress.ticks)));
        noted.dedup_by_key(|progress| progress.job);
        for Progress { job: id, ticks, effort } in noted {
            let held = self.contents.progress(id).map_or(0, |progress| progress.ticks);
            let Some(job) = self.contents.jobs.get_mut(&id) else { continue };
            job.effort = effort;
            let plan = &self.contents.plans[&job.campaign];
            if let Some(record) = plan.jobs.iter().find(|job| job.id == id && held < ticks) {
                let (name, campaign, what) = (&record.name, &plan.campaign.name, job.tick_name());
                let lost = ticks - held;
                self.losses
                    .push(format!("job {name:?} of campaign {campaign:?} has lost {lost} {what}"));
            }
        }
    }
}

/// Whether a file has been removed, as seen on this host or on another.
pub fn is_gone(error: &std::io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::StaleNetworkFileHandle)
}

/// The plans in the automatic backup, as far as it can be read. One of format 1 is not heeded, as
/// it may hold campaigns that were deleted since.
fn backed_up_plans(store: &Path) -> Vec<Plan> {
    let reader = backup::Reader::open(&store.join(layout::BACKUP)).ok();
    let records = reader.filter(|reader| reader.format() == FORMAT).into_iter().flatten().skip(1);
    records
        .map_while(|record| if let Ok(Record::Plan(plan)) = record { Some(plan) } else { None })
        .collect()
}

fn read_sleds(store: &Path) -> Result<BTreeMap<PathBuf, Vec<Entry>>, Error> {
    let entries = |path: PathBuf| read(&path).map(|bytes| (path, frame::find_all(&bytes)));
    layout::files_of_kind(store, layout::SLED)?.into_iter().map(entries).collect()
}

fn read(path: &Path) -> Result<Vec<u8>, Error> {
    fs::read(path).map_err(Error::io("read", path))
}

fn read_if_there(path: &Path) -> Result<Option<Vec<u8>>, Error> {
    match read(path) {
        Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::NotFound => Ok(None),
        bytes => bytes.map(Some),
    }
}
