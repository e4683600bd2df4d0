//! Writing a backup.

use std::io::Write;

use slelab_shared::unit::JobId;

use super::MAGIC;
use crate::Error;
use crate::record::{CampaignId, FORMAT, Record};
use crate::store::frame;
use crate::store::reader::Store;

impl Store {
    /// Writes a backup, checks every record on the way, and says which campaigns it holds.
    ///
    /// Commits go on meanwhile. It holds at least what the store did when it began.
    pub fn back_up(&self, out: &mut dyn Write) -> Result<Vec<CampaignId>, Error> {
        self.check()?;
        let contents = self.contents();
        let (stamp, plans, progress) =
            (contents.stamp(), contents.plans.clone(), contents.all_progress());
        drop(contents);

        let mut writer = Writer { out, hasher: crc32fast::Hasher::new() };
        writer.bytes(MAGIC)?;
        writer.bytes(&FORMAT.to_le_bytes())?;
        writer.record(&frame::seal(&Record::Stamp(stamp)))?;
        for plan in plans.values() {
            writer.record(&frame::seal(&Record::Plan(plan.clone())))?;
        }
        writer.record(&frame::seal(&Record::Progress(progress.clone())))?;
        progress.iter().try_for_each(|progress| self.back_up_job(progress.job, &mut writer))?;
        writer.record(&[])?;
        writer.bytes(&writer.hasher.clone().finalize().to_le_bytes())?;
        Ok(plans.into_keys().collect())
    }

    /// The checkpoints come first, so that the samples reach at least as far as they do.
    fn back_up_job(&self, job: JobId, writer: &mut Writer<'_>) -> Result<(), Error> {
        let mut cursor = self.cursor();
        for lane in self.look_at(job, |job| job.chains().collect::<Vec<_>>())? {
            cursor
                .sealed_checkpoint(job, lane)?
                .map(|sealed| writer.record(&sealed))
                .transpose()?;
        }
        for (lane, numbers) in self.look_at(job, |job| job.stored().collect::<Vec<_>>())? {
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
