//! Adding staged campaigns to a store: all of them, or none.
//!
//! While the file [`layout::IMPORTING`] lists a campaign, no reader sees it, and the next writer
//! removes it. They all arrive at once when that file goes.

use super::Writer;
use crate::Error;
use crate::record::Saved;
use crate::store::import::Arrival;
use crate::store::pack::Pack;
use crate::store::{directory, layout};

impl Writer {
    /// Gives what the ledger is to take up.
    pub fn receive(&mut self, Arrival { staged, contents }: Arrival) -> Result<Saved, Error> {
        // Progress is noted only of what is in packs.
        self.pack_recent()?;
        let root = self.directory.path();
        let all = self.make_campaigns_directory()?;
        let list: String = contents.plans.keys().map(|id| format!("{id:016x}\n")).collect();
        self.directory.write(&all.join(layout::IMPORTING), list.as_bytes())?;
        [&all, root].into_iter().try_for_each(directory::sync)?;
        for &id in contents.plans.keys() {
            self.directory
                .place(&layout::campaign(staged.path(), id), &layout::campaign(root, id))?;
        }
        directory::sync(&all)?;
        let progress = [self.store.contents().all_progress(), contents.all_progress()].concat();
        self.write_progress(progress)?;
        self.directory.confirm()?;
        directory::remove(&all.join(layout::IMPORTING))?;
        directory::sync(&all)?;

        let saved = contents.saved();
        let packs = contents.files.into_iter().filter_map(|(path, found)| {
            let campaign = found.file.campaign?;
            let path = layout::campaign(root, campaign).join(path.file_name()?);
            Some(Pack { campaign, path, entries: found.entries }.into_file())
        });
        let mut own = self.store.contents();
        contents.plans.into_values().for_each(|plan| own.set_plan(plan));
        own.add(packs.collect());
        for (job, effort) in &saved.efforts {
            own.jobs.entry(*job).and_modify(|job| job.effort = *effort);
        }
        Ok(saved)
    }

    /// Deletes what an import that was cut off has left. That takes no room.
    pub(super) fn turn_back(&self) -> Result<(), Error> {
        let root = self.directory.path();
        let all = root.join(layout::CAMPAIGNS);
        let Some(ids) = layout::importing(root)? else { return Ok(()) };
        for place in ids.into_iter().map(|id| layout::campaign(root, id)) {
            if layout::exists(&place)? {
                self.move_out(&place, &place.with_extension(layout::TOMBSTONE))?;
            }
        }
        directory::sync(&all)?;
        directory::remove(&all.join(layout::IMPORTING))?;
        directory::sync(&all)?;
        layout::tombstones(root)?.iter().try_for_each(|tombstone| directory::empty(tombstone))
    }
}
