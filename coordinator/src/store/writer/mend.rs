//! Putting right whatever a crash or a bad disk has left.
//!
//! Nothing is rolled back. Every record that is whole stays, the automatic backup gives what it has
//! of the rest, and what is still missing is said, and counts as not yet drawn.

use tracing::warn;

use super::Writer;
use crate::Error;
use crate::record::FORMAT;
use crate::store::survey::{Depth, Survey};
use crate::store::{backup, directory, layout};

impl Writer {
    /// Reads and checks all of the store, mends it, and leaves nothing in sled.
    pub fn mend(&mut self) -> Result<(), Error> {
        let mut survey = self.survey(Depth::Everything)?;
        if let Some(damage) = survey.damage() {
            warn!("the store is damaged: {damage}");
            let is_vouched_for = survey.knows_progress;
            survey = self.take_from_backup(survey)?;
            survey.losses.iter().for_each(|loss| warn!("{loss}, which will be drawn again"));
            match &survey.orphans {
                Some(orphans) => {
                    warn!("{orphans}: submit the campaign's file again, to draw them anew")
                }
                None if survey.losses.is_empty() && !is_vouched_for => {
                    warn!(
                        "nothing says how far the jobs had got: whatever they lack will be drawn again"
                    );
                }
                None if survey.losses.is_empty() => {
                    warn!("no sample is lost: the store's other copies make up for it");
                }
                None => {}
            }
        }
        let Survey { contents, unsteady, spoilt, .. } = survey;
        let plans: Vec<_> =
            unsteady.iter().filter_map(|id| contents.plans.get(id).cloned()).collect();
        self.store.take_up(Survey { contents, ..Survey::default() });
        plans.into_iter().try_for_each(|plan| self.write_plan(plan))?;
        self.set_aside(&spoilt)?;
        self.pack_recent()?;
        self.remembered.clear();
        Ok(())
    }

    /// Takes what the store lacks from the automatic backup, and gives the survey after that.
    fn take_from_backup(&self, survey: Survey) -> Result<Survey, Error> {
        let root = self.directory.path();
        self.store.take_up(survey);
        let path = root.join(layout::BACKUP);
        if layout::exists(&path)? {
            let outcome = match backup::Reader::open(&path) {
                Ok(reader) if reader.format() == FORMAT => self.absorb(reader)?.map(drop),
                opened => opened.map(drop),
            };
            match outcome {
                Err(error @ (Error::BadBackup { .. } | Error::Newer { .. })) => warn!("{error}"),
                outcome => outcome?,
            }
        }
        Survey::take_knowing(root, Depth::Everything, || self.remembered.clone())
    }

    /// Takes these files and campaigns out of the store, once all that it can use of them is copied.
    fn set_aside(&self, spoilt: &[std::path::PathBuf]) -> Result<(), Error> {
        if spoilt.is_empty() {
            return Ok(());
        }
        self.copy(spoilt)?;
        let aside = self.directory.make_aside("damaged")?;
        for path in spoilt {
            if layout::campaign_id(path).is_some() {
                warn!("a campaign has lost every copy of its plan, and must be submitted again");
            }
            directory::move_into(path, &aside)?;
            self.store.contents().files.remove(path);
        }
        warn!("the damaged files are kept in {}, which you may remove", aside.display());
        Ok(())
    }
}
