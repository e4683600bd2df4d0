//! Writing a backup.

use std::io::Write;

use super::MAGIC;
use crate::Error;
use crate::record::{CampaignId, FORMAT, Plan, Progress, Record, Selection};
use crate::store::frame;
use crate::store::reader::Store;

impl Store {
    /// Writes a backup, checks every record on the way, and says which campaigns it holds.
    ///
    /// Commits go on meanwhile. It holds at least what the store did when it began, but for what is
    /// deleted meanwhile.
    pub fn back_up(&self, out: &mut dyn Write) -> Result<Vec<CampaignId>, Error> {
        self.back_up_part(out, None)
    }

    /// The same for some of it.
    pub fn back_up_part(
        &self,
        out: &mut dyn Write,
        part: Option<&Selection>,
    ) -> Result<Vec<CampaignId>, Error> {
        self.check()?;
        let contents = self.contents();
        let stamp = contents.stamp();
        let mut plans = contents.plans.clone();
        let mut progress = contents.all_progress();
        drop(contents);
        if let Some(part) = part {
            plans.retain(|id, _| part.campaigns.contains(id));
            progress.retain(|each| part.jobs.contains(&each.job));
        }

        let mut writer = Writer { out, hasher: crc32fast::Hasher::new() };
        writer.bytes(MAGIC)?;
        writer.bytes(&FORMAT.to_le_bytes())?;
        writer.record(&frame::seal(&Record::Stamp(stamp)))?;
        for plan in plans.values() {
            writer.record(&frame::seal(&Record::Plan(plan.clone())))?;
        }
        writer.record(&frame::seal(&Record::Progress(progress.clone())))?;
        let mut deleted = Vec::new();
        for due in &progress {
            match self.back_up_job(due, &mut writer) {
                Err(error) if error.is_deleted() => deleted.push(Progress { ticks: 0, ..*due }),
                outcome => outcome?,
            }
        }
        // What is written cannot be taken back, so such a campaign is restored as one that was
        // cancelled. One that has only dropped a job has a later plan.
        let is_deleted = |plan: &&Plan| {
            plan.jobs.iter().any(|job| deleted.iter().any(|gone| gone.job == job.id))
        };
        for mut plan in plans.values().filter(is_deleted).cloned() {
            plan.campaign.cancelled = true;
            plan.revision += 1;
            let later = self.contents().plans.get(&plan.campaign.id).cloned();
            writer.record(&frame::seal(&Record::Plan(later.unwrap_or(plan))))?;
        }
        if !deleted.is_empty() {
            writer.record(&frame::seal(&Record::Progress(deleted)))?;
        }
        writer.record(&[])?;
        writer.bytes(&writer.hasher.clone().finalize().to_le_bytes())?;
        Ok(plans.into_keys().collect())
    }

    /// The checkpoints come first, so that the samples reach at least as far as they do.
    fn back_up_job(&self, due: &Progress, writer: &mut Writer<'_>) -> Result<(), Error> {
        let job = due.job;
        let mut cursor = self.cursor();
        // The store may be read afresh at any point, and then hold less than it did.
        let lost = || Error::Damaged("samples went missing while they were backed up".to_owned());
        let chains = self.look_at(job, |job| job.has_ticks(due.ticks).then(|| job.chains()))?;
        for lane in chains.ok_or_else(lost)? {
            writer.record(&cursor.sealed_checkpoint(job, lane)?.ok_or_else(lost)?)?;
        }
        let stored =
            self.look_at(job, |job| job.has_ticks(due.ticks).then(|| job.stored().collect()))?;
        let stored: Vec<_> = stored.ok_or_else(lost)?;
        for (lane, numbers) in stored {
            let mut next = numbers.start;
            while next < numbers.end {
                let (sealed, end) = cursor.sealed_block(job, lane, next)?;
                writer.record(&sealed)?;
                next = end;
            }
        }
        Ok(())
    }
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    hasher: crc32fast::Hasher,
}

impl Writer<'_> {
    fn record(&mut self, sealed: &[u8]) -> Result<(), Error> {
        self.bytes(&(sealed.len() as u32).to_le_bytes())?;
        self.bytes(sealed)
    }

    fn bytes(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.hasher.update(bytes);
        let written = self.out.write_all(bytes);
        written.map_err(|cause| Error::Io { action: "write the backup".to_owned(), cause })
    }
}
