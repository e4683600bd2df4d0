//! Taking into a store what it lacks of other records: a backup's, or an older format's.

use std::collections::BTreeMap;

use super::Writer;
use crate::Error;
use crate::record::{Plan, Progress, Record};
use crate::store::frame;
use crate::store::pack::{Pack, Packer};
use crate::store::{directory, layout};

impl Writer {
    /// Takes records, plans first, up to the first error. What came before that is kept, and the
    /// error is the answer. The outer error is one of writing.
    pub fn absorb(
        &self,
        records: impl Iterator<Item = Result<Record, Error>>,
    ) -> Result<Result<Vec<Progress>, Error>, Error> {
        let mut packer = Packer::new(&self.directory);
        let mut outcome = Ok(BTreeMap::new());
        for record in records {
            match (record, &mut outcome) {
                (Ok(Record::Plan(plan)), _) if self.lacks_plan(&plan) => self.write_plan(plan)?,
                (Ok(Record::Progress(progress)), Ok(all)) => {
                    all.extend(progress.into_iter().map(|each| (each.job, each)))
                }
                (Ok(record), _)
                    if record.label().is_some_and(|label| self.store.contents().lacks(&label)) =>
                {
                    self.pack(&mut packer, record)?;
                }
                (Ok(_), _) => {}
                (Err(error), _) => {
                    outcome = Err(error);
                    break;
                }
            }
        }
        let packs = packer.finish()?.into_iter().map(Pack::into_file).collect();
        let mut contents = self.store.contents();
        contents.add(packs);
        let is_taken = |progress: &Progress| contents.jobs.contains_key(&progress.job);
        Ok(outcome.map(|all| all.into_values().filter(is_taken).collect()))
    }

    /// Notes how far the jobs should be, and their effort, for the next survey to go by.
    pub fn write_progress(&self, progress: Vec<Progress>) -> Result<(), Error> {
        let root = self.directory.path();
        let frame = frame::frame(&Record::Progress(progress));
        for name in [layout::PROGRESS, layout::PROGRESS_COPY] {
            self.directory.write(&root.join(name), &frame)?;
        }
        directory::sync(root)
    }

    fn lacks_plan(&self, plan: &Plan) -> bool {
        let contents = self.store.contents();
        match contents.plans.get(&plan.campaign.id) {
            Some(stored) => stored.revision < plan.revision,
            None => contents.plans.values().all(|other| other.campaign.name != plan.campaign.name),
        }
    }
}
