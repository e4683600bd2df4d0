//! Making, changing and removing campaigns.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use tracing::warn;

use super::Writer;
use crate::Error;
use crate::record::{CampaignId, Plan, Record};
use crate::store::{directory, frame, layout};

impl Writer {
    /// Stores a campaign's plan as its next revision, if it differs from the last.
    pub(super) fn revise(&self, mut plan: Plan) -> Result<(), Error> {
        let stored = self.store.contents().plans.get(&plan.campaign.id).cloned();
        plan.revision = stored.as_ref().map_or(0, |stored| stored.revision);
        if stored.as_ref() == Some(&plan) && self.is_written_twice(&plan) {
            return Ok(());
        }
        plan.revision += 1;
        self.write_plan(plan)
    }

    /// A write that failed may have reached one copy alone.
    fn is_written_twice(&self, plan: &Plan) -> bool {
        let place = layout::campaign(self.directory.path(), plan.campaign.id);
        let frame = frame::frame(&Record::Plan(plan.clone()));
        layout::PLANS.iter().all(|name| fs::read(place.join(name)).is_ok_and(|text| text == frame))
    }

    /// Writes both copies of a plan, one after the other.
    pub(super) fn write_plan(&self, plan: Plan) -> Result<(), Error> {
        let place = layout::campaign(self.directory.path(), plan.campaign.id);
        let frame = frame::frame(&Record::Plan(plan.clone()));
        let write_in = |directory: &Path| {
            layout::PLANS
                .iter()
                .try_for_each(|name| self.directory.write(&directory.join(name), &frame))
        };
        if layout::exists(&place)? {
            write_in(&place)?;
        } else {
            let staged = self.directory.stage_directory()?;
            write_in(staged.path())?;
            directory::sync(staged.path())?;
            self.make_campaigns_directory()?;
            self.directory.place(staged.path(), &place)?;
        }
        self.sync_names(&place)?;
        self.store.contents().set_plan(plan);
        Ok(())
    }

    pub(super) fn make_campaigns_directory(&self) -> Result<PathBuf, Error> {
        let all = self.directory.path().join(layout::CAMPAIGNS);
        match fs::create_dir(&all) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
            made => made.map_err(Error::io("make", &all))?,
        }
        Ok(all)
    }

    /// Whether this plan takes a job out of the store.
    pub(super) fn would_drop(&self, plan: &Plan) -> bool {
        let contents = self.store.contents();
        plan.campaign.dropped.iter().any(|job| contents.jobs.contains_key(job))
    }

    /// Syncs the names in a campaign's directory, and those that lead to it.
    pub(super) fn sync_names(&self, campaign: &Path) -> Result<(), Error> {
        campaign.ancestors().take(3).try_for_each(directory::sync)
    }

    /// Removes a campaign. That takes no room.
    pub(super) fn delete(&mut self, id: CampaignId) -> Result<(), Error> {
        let root = self.directory.path().to_owned();
        let place = layout::campaign(&root, id);
        let tombstone = place.with_extension(layout::TOMBSTONE);
        directory::remove(&tombstone)?;
        self.directory.confirm()?;
        // The backup goes first, or the campaign would be taken for lost, and brought back from it.
        self.automatic.remove_and_then(|| {
            // Readers must know of it before the files go, or they would take that for damage.
            self.store.contents().remove_campaign(id);
            if layout::exists(&place)? {
                self.move_out(&place, &tombstone)?;
                directory::sync(&root.join(layout::CAMPAIGNS))?;
            }
            Ok(())
        })?;
        self.remembered.retain(|progress| self.store.contents().jobs.contains_key(&progress.job));
        directory::empty(&tombstone)?;
        if let Err(error) = self.pack_recent() {
            warn!("the campaign is deleted, but up to a few megabytes of it stay for now: {error}");
        }
        Ok(())
    }

    pub(super) fn move_out(&self, campaign: &Path, to: &Path) -> Result<(), Error> {
        match self.directory.place(campaign, to) {
            // On some file systems even a new name takes room.
            Err(error) if error.is_out_of_room() => {
                let packs = layout::files_of_kind(campaign, layout::PACK)?;
                packs.iter().try_for_each(|pack| directory::remove(pack))?;
                self.directory.place(campaign, to)
            }
            outcome => outcome,
        }
    }
}
