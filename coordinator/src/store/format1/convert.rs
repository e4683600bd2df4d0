//! From the records of format 1 to those of the present format.

use std::collections::BTreeMap;

use slelab_models::released::{facts_of, rows_of};
use slelab_models::{Key, Measure, Sample};
use slelab_shared::job_key;
use slelab_shared::unit::{Checkpoint, JobId};

use super::records::{self, Record as Old};
use crate::Error;
use crate::record::{
    Block, CampaignId, CampaignRecord, ChainState, Effort, JobRecord, Plan, Progress, Record,
    column_names,
};

/// Takes the catalogue first, and then the rest in any order that keeps a checkpoint together.
#[derive(Default)]
pub struct Converter {
    /// Those that are not yet handed out, each with the places of its jobs.
    plans: BTreeMap<CampaignId, (Plan, Vec<u32>)>,
    jobs: BTreeMap<JobId, Job>,
    /// The pieces so far of a checkpoint.
    checkpoint: Vec<u8>,
}

struct Job {
    key: Key,
    measure: Measure,
    progress: Progress,
}

impl Converter {
    pub fn convert(&mut self, old: Old) -> Result<Vec<Record>, Error> {
        match old {
            // It stands where a stamp does, and tells the later of two copies of a store.
            Old::Sequence(commits) => {
                return Ok(vec![Record::Stamp(commits.min(u32::MAX.into()) as u32)]);
            }
            Old::Campaign { id, name, seed, cancelled } => {
                let campaign = CampaignRecord { cancelled, ..CampaignRecord::new(id, name, seed) };
                let plan = Plan { revision: 1, campaign, pairs: Vec::new(), jobs: Vec::new() };
                self.plans.insert(plan.campaign.id, (plan, Vec::new()));
            }
            Old::Pair { campaign, pair, .. } => self.plan(campaign)?.0.pairs.push(pair),
            Old::Job(job) => self.add_job(job)?,
            result => {
                let mut records = self.take_plans();
                records.extend(self.convert_result(result).unwrap_or_default());
                return Ok(records);
            }
        }
        Ok(Vec::new())
    }

    /// The records that are still due at the end.
    pub fn finish(&mut self) -> Vec<Record> {
        let mut records = self.take_plans();
        let progress: Vec<_> = self.jobs.values().map(|job| job.progress).collect();
        records.extend((!progress.is_empty()).then_some(Record::Progress(progress)));
        records
    }

    fn take_plans(&mut self) -> Vec<Record> {
        std::mem::take(&mut self.plans).into_values().map(|(plan, _)| Record::Plan(plan)).collect()
    }

    fn plan(&mut self, campaign: CampaignId) -> Result<&mut (Plan, Vec<u32>), Error> {
        let stray = || Error::Damaged("a record belongs to no campaign".to_owned());
        self.plans.get_mut(&campaign).ok_or_else(stray)
    }

    fn add_job(&mut self, old: records::Job) -> Result<(), Error> {
        let mut record = JobRecord {
            id: old.id,
            name: old.name,
            parameters: old.parameters,
            kernel_version: old.kernel_version,
            columns: Vec::new(),
            samples: old.samples,
            precision: old.precision,
            sweep: old.sweep,
            failure: old.failure,
            notes: Default::default(),
        };
        let study = record.study()?;
        let strange =
            || Error::Damaged("a job has a measure that its format cannot hold".to_owned());
        let measure = facts_of(&study.description).ok_or_else(strange)?.measure;
        record.columns = column_names(&study.description);
        let (plan, places) = self.plan(old.campaign)?;
        let progress = Progress { job: old.id, ticks: 0, effort: Effort::default() };
        let job = Job { key: job_key(plan.campaign.seed, &record.name), measure, progress };
        let at = places.partition_point(|&place| place < old.place);
        places.insert(at, old.place);
        plan.jobs.insert(at, record);
        self.jobs.insert(old.id, job);
        Ok(())
    }

    /// None for what gives no record yet, and for what a deleted job has left.
    fn convert_result(&mut self, old: Old) -> Option<Vec<Record>> {
        match old {
            Old::Effort(job, effort) => self.jobs.get_mut(&job)?.progress.effort = effort,
            Old::Done { job, start, end, .. } => {
                let ticks = &mut self.jobs.get_mut(&job)?.progress.ticks;
                *ticks = ticks.saturating_add(end.saturating_sub(start));
            }
            Old::Block { job, lane, first, samples } if first < 1 << 62 => {
                let samples: Vec<_> = samples.into_iter().map(Sample::from).collect();
                let rows = rows_of(&self.jobs.get(&job)?.measure, &samples).ok()?;
                let blocks = Block::cut(job, lane, first, rows.width(), rows.values(0..rows.len()));
                return Some(blocks.map(Record::Block).collect());
            }
            Old::Checkpoint { job, lane, piece, pieces, bytes } => {
                if piece == 0 {
                    self.checkpoint.clear();
                }
                self.checkpoint.extend(bytes);
                if piece.checked_add(1) == Some(pieces) {
                    let checkpoint = std::mem::take(&mut self.checkpoint);
                    let tick =
                        Checkpoint::unseal(&checkpoint, &self.jobs.get(&job)?.key, lane).ok()?.tick;
                    return Some(vec![Record::Checkpoint(ChainState {
                        job,
                        lane,
                        tick,
                        checkpoint,
                    })]);
                }
            }
            _ => {}
        }
        None
    }
}
