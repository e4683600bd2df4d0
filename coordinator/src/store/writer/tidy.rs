//! Keeping a store small: moving what sled holds into packs, and merging packs.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use tracing::debug;

use super::Writer;
use crate::Error;
use crate::record::{Label, Part};
use crate::store::contents::{Contents, File, FileContents};
use crate::store::pack::{LARGE_CHECKPOINT, Pack, Packer};
use crate::store::{directory, layout};

/// This many packs of a campaign that are about the same size are merged into one, …
const MERGED: usize = 8;
/// … if they are below one of these sizes. So a sample is copied only a few times.
const SIZES: [u64; 3] = [128 << 10, 1 << 20, 8 << 20];

/// How hard to look for room.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Zeal {
    /// Merge packs only when there are many.
    Little,
    /// Also write again those that are a quarter out of use.
    Usual,
    /// Leave nothing that is out of use, and few small packs.
    Utmost,
}

impl Writer {
    /// Moves what sled holds, or held before a crash, into packs, and removes its files.
    pub fn pack_recent(&mut self) -> Result<(), Error> {
        let root = self.directory.path();
        let mut sleds = layout::files_of_kind(root, layout::SLED)?;
        let mut notes = layout::files_of_kind(root, layout::PROGRESS)?;
        notes.retain(|path| !path.ends_with(layout::PROGRESS_COPY));
        // One that has been put there since the last survey has yet to be read.
        let is_own =
            |path: &PathBuf| self.recent.as_ref().is_some_and(|recent| recent.path() == path);
        sleds.retain(|path| self.store.contents().files.contains_key(path) || is_own(path));
        let own = self.recent.as_ref().map(|recent| recent.path().to_owned());
        sleds.extend(own.filter(|own| !sleds.contains(own)));
        // After this, none of them can be another writer's.
        self.directory.confirm()?;
        self.copy(&sleds)?;
        let progress = self.store.contents().all_progress();
        self.write_progress(progress)?;
        self.recent = None;
        // A note that outlived a loss would tell of it for ever.
        notes.iter().try_for_each(|path| directory::remove(path))?;
        self.remove(&sleds)?;
        directory::sync(self.directory.path())?;
        layout::tombstones(self.directory.path())?
            .iter()
            .try_for_each(|path| directory::remove(path))?;
        self.merge(Zeal::Usual);
        Ok(())
    }

    /// Gives back the room of jobs that were dropped.
    pub(super) fn clear_out(&mut self) -> Result<(), Error> {
        let packs = self.store.contents().packs_of_dropped_jobs();
        for pack in packs.chunks(1) {
            self.copy(pack)?;
            self.remove(pack)?;
        }
        self.pack_recent()
    }

    /// Gives back all the room that it can.
    pub fn compact(&mut self) -> Result<(), Error> {
        self.mend()?;
        self.try_merge(Zeal::Utmost)
    }

    /// A merge that fails, for lack of room perhaps, leaves the store as it was.
    pub(super) fn merge(&self, zeal: Zeal) {
        if let Err(error) = self.try_merge(zeal) {
            debug!("packs were not merged: {error}");
        }
    }

    fn try_merge(&self, zeal: Zeal) -> Result<(), Error> {
        let groups = worth_merging(&self.store.contents(), zeal);
        if zeal != Zeal::Little {
            let is_due = |path: &PathBuf| groups.iter().any(|group| group.contains(path));
            self.store
                .contents()
                .files
                .iter_mut()
                .for_each(|(path, file)| file.is_thinned &= is_due(path));
        }
        groups.iter().try_for_each(|group| self.copy(group).and_then(|()| self.remove(group)))
    }

    /// Removes those of these files that held one checkpoint, which has been replaced.
    pub(super) fn remove_unused(&self, files: &[Arc<File>]) -> Result<(), Error> {
        let contents = self.store.contents();
        let is_unused =
            |found: &&FileContents| is_lone_checkpoint(found) && contents.in_use(found).is_empty();
        let unused =
            files.iter().filter_map(|file| contents.files.get(&file.path)).filter(is_unused);
        let unused: Vec<_> = unused.map(|found| found.file.path.clone()).collect();
        drop(contents);
        self.remove(&unused)
    }

    /// Writes what is in use of these files into new packs, which take over from them.
    pub(super) fn copy(&self, paths: &[PathBuf]) -> Result<(), Error> {
        let contents = self.store.contents();
        let files = paths.iter().filter_map(|path| contents.files.get(path));
        let mut labels: Vec<_> = files.flat_map(|file| contents.in_use(file)).collect();
        drop(contents);
        labels.sort_by_cached_key(|label| self.order_of(label));

        let mut packer = Packer::new(&self.directory);
        let mut cursor = self.store.cursor();
        for Label { job, lane, part } in labels {
            let campaign = self.store.contents().jobs[&job].campaign;
            match part {
                Part::Samples(numbers) => cursor.rows(job, lane, numbers, |first, rows| {
                    packer.rows(campaign, (job, lane), first, rows)
                })?,
                Part::Checkpoint { .. } => {
                    let state = cursor.checkpoint(job, lane)?;
                    state.map(|state| packer.checkpoint(campaign, state)).transpose()?;
                }
            }
        }
        let packs = packer.finish()?.into_iter().map(Pack::into_file).collect();
        self.store.contents().add(packs);
        Ok(())
    }

    fn remove(&self, paths: &[PathBuf]) -> Result<(), Error> {
        for path in paths {
            directory::remove(path)?;
            self.store.contents().files.remove(path);
        }
        Ok(())
    }
}

/// Groups of packs, each of which is to become one.
fn worth_merging(contents: &Contents, zeal: Zeal) -> Vec<Vec<PathBuf>> {
    let mut groups = Vec::new();
    let mut by_size = BTreeMap::<_, Vec<_>>::new();
    for (path, found) in &contents.files {
        let Some(campaign) = found.file.campaign else { continue };
        let is_wasteful = match zeal {
            Zeal::Little => false,
            Zeal::Usual => found.is_thinned && 4 * contents.unused_bytes(found) >= found.bytes,
            Zeal::Utmost => found.entries.is_empty() || contents.unused_bytes(found) > 0,
        };
        if is_wasteful {
            groups.push(vec![path.clone()]);
        } else if let Some(size) = SIZES.iter().position(|&size| found.bytes < size)
            && !is_lone_checkpoint(found)
        {
            let size = if zeal == Zeal::Utmost { 0 } else { size };
            by_size.entry((campaign, size)).or_default().push(path.clone());
        }
    }
    let fewest = if zeal == Zeal::Utmost { 2 } else { MERGED };
    groups.extend(by_size.into_values().filter(|group| group.len() >= fewest));
    groups
}

fn is_lone_checkpoint(found: &FileContents) -> bool {
    let is_checkpoint =
        matches!(&found.entries[..], [one] if matches!(one.label.part, Part::Checkpoint { .. }));
    is_checkpoint && found.file.campaign.is_some() && found.bytes >= LARGE_CHECKPOINT as u64
}
