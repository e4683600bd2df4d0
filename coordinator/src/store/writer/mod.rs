//! The one process that changes a store.
//!
//! A commit need not be atomic: each of its records is true by itself. What matters is the order.
//! A record is on disk before it is acknowledged, and before the one that it replaces is removed.

mod absorb;
mod arrivals;
mod inspect;
mod mend;
mod plans;
mod tidy;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use slelab_shared::unit::JobId;
use tracing::warn;

use super::backup::Automatic;
use super::contents::File;
use super::directory::{self, Directory};
use super::lock::Role;
use super::pack::{LARGE_CHECKPOINT, Pack, Packer};
use super::reader::Store;
use super::recent::Recent;
use super::survey::{Depth, Survey};
use super::{format1, layout};
use crate::Error;
use crate::record::{Change, FORMAT, Label, Part, Progress, Record};

/// A commit with more numbers than this goes straight into packs, as sled would write it four times.
const MOST_VALUES_FOR_SLED: u64 = 1 << 15;

pub struct Writer {
    directory: Arc<Directory>,
    store: Arc<Store>,
    automatic: Arc<Automatic>,
    /// None until results come.
    recent: Option<Recent>,
    /// How far the jobs had got before the store was read afresh, until it has been mended.
    remembered: Vec<Progress>,
}

impl Writer {
    /// Locks a store, and makes or upgrades it if need be. It is then to be [reloaded](Self::reload).
    pub fn lock(path: &Path, role: Role) -> Result<Self, Error> {
        let directory = Directory::lock(path, role)?;
        match layout::format(path)? {
            Some(FORMAT) => format1::clear_away(&directory)?,
            Some(_) => format1::upgrade(&directory, None)?,
            None => directory::sync_ancestors(path)?,
        }
        match layout::stated_format(path)? {
            Some(FORMAT) => {}
            Some(older) => format1::switch_format(&directory, older)?,
            None => write_format(&directory, path)?,
        }
        for tombstone in layout::tombstones(path)? {
            // Or a power cut could give an empty directory its old name back.
            directory::sync(&path.join(layout::CAMPAIGNS))?;
            directory::empty(&tombstone)?;
        }
        Ok(Self::new(directory))
    }

    pub(super) fn new(directory: Directory) -> Self {
        let store = Store::empty(directory.path(), true);
        let directory = Arc::new(directory);
        let automatic = Arc::new(Automatic::new(directory.clone(), store.clone()));
        Self { directory, store, automatic, recent: None, remembered: Vec::new() }
    }

    pub fn directory(&self) -> &Arc<Directory> {
        &self.directory
    }

    pub fn store(&self) -> &Arc<Store> {
        &self.store
    }

    pub fn automatic(&self) -> &Arc<Automatic> {
        &self.automatic
    }

    /// Reads the store afresh, as it must after an error. That takes no room, unless files
    /// were taken from under it.
    pub fn reload(&mut self) -> Result<(), Error> {
        let survey = self.survey(Depth::Indexes)?;
        self.store.take_up(survey);
        Ok(())
    }

    /// Leaves sled, takes the lock again if it was lost, and sees what is on disk.
    fn survey(&mut self, depth: Depth) -> Result<Survey, Error> {
        let is_held = self.directory.confirm().is_ok();
        if !is_held {
            // Until it is read again, no backup may be made of what this process remembers.
            self.store.set_damage("another process has had the store meanwhile".to_owned());
        }
        self.directory.regain()?;
        self.turn_back()?;
        self.rescue(is_held)?;
        self.recent = None;
        // Nothing may come to rest on a name that a killed writer did not sync.
        for campaign in layout::list(&self.directory.path().join(layout::CAMPAIGNS))? {
            layout::campaign_id(&campaign).map(|_| self.sync_names(&campaign)).transpose()?;
        }
        Survey::take_knowing(self.directory.path(), depth, || self.remembered.clone())
    }

    /// Makes the changes, and returns once they are on disk.
    pub fn commit(&mut self, changes: Vec<Change>) -> Result<(), Error> {
        let mut records = Vec::new();
        let mut efforts = Vec::new();
        let mut has_dropped = false;
        for change in changes {
            match change {
                Change::Delete(campaign) => self.delete(campaign)?,
                Change::Plan(plan) => {
                    has_dropped |= self.would_drop(&plan);
                    self.revise(plan)?;
                }
                Change::Add(record) => records.push(record),
                Change::Effort(job, effort) => efforts.push((job, effort)),
            }
        }
        if !(records.is_empty() && efforts.is_empty()) {
            let mut contents = self.store.contents();
            for (job, effort) in &efforts {
                contents.jobs.entry(*job).and_modify(|job| job.effort = *effort);
            }
            // A campaign or a job may have been deleted in the same commit.
            records.retain(|record| {
                record.label().is_some_and(|label| contents.jobs.contains_key(&label.job))
            });
            drop(contents);
            self.add(records, efforts.into_iter().map(|(job, _)| job).collect())?;
        }
        if has_dropped && let Err(error) = self.clear_out() {
            warn!("the samples that were dropped take room until `slelab compact`: {error}");
        }
        self.directory.confirm()
    }

    /// Mends the store and starts sled, so that a failure shows before results come.
    pub fn get_ready(&mut self) -> Result<(), Error> {
        self.mend()?;
        self.recent().map(drop)
    }

    fn recent(&mut self) -> Result<&mut Recent, Error> {
        match &mut self.recent {
            Some(recent) => Ok(recent),
            none => Ok(none.insert(Recent::start(&self.directory)?)),
        }
    }

    /// Stores the blocks and checkpoints of these jobs.
    fn add(&mut self, records: Vec<Record>, jobs: BTreeSet<JobId>) -> Result<(), Error> {
        let is_bulk = self.values_in(&records) > MOST_VALUES_FOR_SLED;
        let (mut large, small): (Vec<_>, Vec<_>) = records.into_iter().partition(|record| {
            is_bulk || matches!(record, Record::Checkpoint(state) if state.checkpoint.len() >= LARGE_CHECKPOINT)
        });
        let mut files = Vec::new();
        if !small.is_empty() {
            let recent = self.recent()?;
            let path = recent.path().to_owned();
            let sled = Some(recent.db().clone());
            files.push((Arc::new(File { path, campaign: None, sled }), recent.add(&small)?));
        }
        large.sort_by_cached_key(|record| record.label().map(|label| self.order_of(&label)));
        let mut packer = Packer::new(&self.directory);
        large.into_iter().try_for_each(|record| self.pack(&mut packer, record))?;
        files.extend(packer.finish()?.into_iter().map(Pack::into_file));

        let mut contents = self.store.contents();
        let outgrown = contents.add(files);
        let progress: Vec<_> = jobs.into_iter().filter_map(|job| contents.progress(job)).collect();
        drop(contents);
        self.recent()?.note(progress)?;
        self.remove_unused(&outgrown)?;
        if self.recent()?.is_full() {
            self.pack_recent()?;
        } else if is_bulk {
            self.merge(tidy::Zeal::Little);
        }
        Ok(())
    }

    /// About how many numbers sled would have to take.
    fn values_in(&self, records: &[Record]) -> u64 {
        let contents = self.store.contents();
        let values = |record: &Record| match record {
            Record::Block(block) => {
                let width =
                    contents.jobs.get(&block.job).map_or(0, |job| block.width_among(&job.widths));
                (block.numbers().count() * width) as u64
            }
            Record::Checkpoint(state) if state.checkpoint.len() < LARGE_CHECKPOINT => {
                (state.checkpoint.len() / size_of::<f64>()) as u64
            }
            _ => 0,
        };
        records.iter().map(values).sum()
    }

    /// Sorts records so that each campaign has one pack, in which neighbours are joined.
    fn order_of(&self, label: &Label) -> impl Ord + use<> {
        let campaign = self.store.contents().jobs.get(&label.job).map(|job| job.campaign);
        let place = match &label.part {
            Part::Samples(numbers) => numbers.start,
            Part::Checkpoint { .. } => u64::MAX,
        };
        (campaign, label.job, label.lane, place)
    }

    /// Adds a block or a checkpoint to a pack, unless its job is gone.
    fn pack(&self, packer: &mut Packer<'_>, record: Record) -> Result<(), Error> {
        let job = record.label().map(|label| label.job);
        let found = job.and_then(|id| {
            self.store.contents().jobs.get(&id).map(|job| (job.campaign, job.widths.clone()))
        });
        let Some((campaign, widths)) = found else { return Ok(()) };
        match record {
            Record::Block(block) => {
                let misfit =
                    || Error::Damaged("a block of samples does not fit its job".to_owned());
                let rows =
                    block.rows(block.width_among(&widths), block.numbers()).ok_or_else(misfit)?;
                packer.rows(campaign, (block.job, block.lane), block.numbers().start, &rows)
            }
            Record::Checkpoint(state) => packer.checkpoint(campaign, state),
            _ => Ok(()),
        }
    }
}

/// Others may still hold the directory, to renew the backup, but can no longer write in it.
impl Drop for Writer {
    fn drop(&mut self) {
        self.directory.unlock();
    }
}

/// Marks `store` as one of the present format.
pub(super) fn write_format(directory: &Directory, store: &Path) -> Result<(), Error> {
    let text = format!("{}{FORMAT}\n", layout::FORMAT_WORDS);
    directory.write(&store.join(layout::FORMAT_FILE), text.as_bytes())?;
    directory::sync(store)
}
