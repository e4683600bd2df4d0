//! What a store holds, and where: an index in memory, without I/O.
//!
//! A sample is the same whoever drew it, so a store's contents are simply the union of its files.
//! A sample is stored if any file has it. A chain stands at its latest checkpoint whose samples are
//! all stored.

use std::collections::{BTreeMap, HashMap, HashSet, hash_map};
use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;
use std::sync::Arc;

use rangemap::{RangeMap, RangeSet};
use slelab_shared::unit::{JobId, Layout};

use super::frame;
use super::pack::Pack;
use crate::record::{CampaignId, Effort, Entry, Label, Part, Plan, Progress, Saved};

/// A lane, and a sample's number in it.
type Position = (u32, u64);

#[derive(Default)]
pub struct Contents {
    pub plans: BTreeMap<CampaignId, Plan>,
    pub jobs: HashMap<JobId, JobContents>,
    pub files: BTreeMap<PathBuf, FileContents>,
    /// The jobs that were taken out of its plans.
    dropped: HashSet<JobId>,
}

pub struct JobContents {
    pub campaign: CampaignId,
    pub widths: RangeInclusive<usize>,
    pub effort: Effort,
    layout: Layout,
    blocks: RangeMap<Position, Location>,
    stored: RangeSet<Position>,
    /// By lane, each with its tick.
    checkpoints: BTreeMap<u32, (u64, Location)>,
    ticks: u64,
}

/// A pack, or a file of sled's.
pub struct File {
    pub path: PathBuf,
    /// None for sled, which holds the results of all campaigns.
    pub campaign: Option<CampaignId>,
    /// The way to its records, if this process is writing it.
    pub sled: Option<sled::Db>,
}

pub struct FileContents {
    pub file: Arc<File>,
    pub entries: Vec<Entry>,
    /// Of all entries.
    pub bytes: u64,
    /// Whether it may have more out of use than when that was last looked at.
    pub is_thinned: bool,
}

/// Where a sealed record lies.
#[derive(Clone)]
pub struct Location {
    pub file: Arc<File>,
    pub offset: u64,
    pub length: u32,
}

impl PartialEq for Location {
    fn eq(&self, other: &Self) -> bool {
        self.offset == other.offset && self.file.path == other.file.path
    }
}

impl Eq for Location {}

impl Contents {
    /// Adds a campaign, or replaces its plan.
    pub fn set_plan(&mut self, plan: Plan) {
        for job in &plan.jobs {
            if let hash_map::Entry::Vacant(place) = self.jobs.entry(job.id) {
                place.insert(JobContents::new(plan.campaign.id, job.widths(), job.layout()));
            }
        }
        for job in &plan.campaign.dropped {
            self.jobs.remove(job);
            self.dropped.insert(*job);
        }
        self.plans.insert(plan.campaign.id, plan);
    }

    /// Whether a plan has this job, or says that it was dropped.
    pub fn knows(&self, job: JobId) -> bool {
        self.jobs.contains_key(&job) || self.dropped.contains(&job)
    }

    /// The packs that still have records of a job that was dropped.
    pub fn packs_of_dropped_jobs(&self) -> Vec<PathBuf> {
        let has_any = |found: &&FileContents| {
            found.file.campaign.is_some()
                && found.entries.iter().any(|entry| self.dropped.contains(&entry.label.job))
        };
        self.files.values().filter(has_any).map(|found| found.file.path.clone()).collect()
    }

    pub fn remove_campaign(&mut self, id: CampaignId) {
        self.plans.remove(&id);
        self.jobs.retain(|_, job| job.campaign != id);
        self.files.retain(|_, contents| contents.file.campaign != Some(id));
    }

    /// Takes up records of these files. Where two have a sample, the later is used. Gives the
    /// files whose checkpoints were replaced.
    pub fn add(&mut self, files: Vec<(Arc<File>, Vec<Entry>)>) -> Vec<Arc<File>> {
        let mut checkpoints = Vec::new();
        for (file, entries) in files {
            for Entry { label: Label { job, lane, part }, offset, length } in &entries {
                let location = Location { file: file.clone(), offset: *offset, length: *length };
                match (part, self.jobs.get_mut(job)) {
                    (Part::Samples(numbers), Some(job)) => job.add_block(*lane, numbers, location),
                    (Part::Checkpoint { tick }, _) => {
                        checkpoints.push((*job, *lane, *tick, location))
                    }
                    (_, None) => {}
                }
            }
            let new = || FileContents {
                file: file.clone(),
                entries: Vec::new(),
                bytes: 0,
                is_thinned: true,
            };
            let contents = self.files.entry(file.path.clone()).or_insert_with(new);
            contents.bytes += entries.iter().map(|entry| u64::from(entry.length)).sum::<u64>();
            contents.entries.extend(entries);
        }
        let add = |(job, lane, tick, location)| {
            Some(self.jobs.get_mut(&job)?.add_checkpoint(lane, tick, location)?.file)
        };
        let outgrown: Vec<_> = checkpoints.into_iter().filter_map(add).collect();
        for file in &outgrown {
            self.files.entry(file.path.clone()).and_modify(|contents| contents.is_thinned = true);
        }
        outgrown
    }

    /// What is in use of a file: whole checkpoints, and blocks or parts of them.
    pub fn in_use(&self, contents: &FileContents) -> Vec<Label> {
        let labels = |entry: &Entry| {
            let job = entry.label.job;
            let lane = entry.label.lane;
            self.parts_in_use(&contents.file, entry).into_iter().map(move |part| Label {
                job,
                lane,
                part,
            })
        };
        contents.entries.iter().flat_map(labels).collect()
    }

    /// The bytes of a file's records of which nothing is in use.
    pub fn unused_bytes(&self, contents: &FileContents) -> u64 {
        let unused = |entry: &&Entry| self.parts_in_use(&contents.file, entry).is_empty();
        contents.entries.iter().filter(unused).map(|entry| u64::from(entry.length)).sum()
    }

    fn parts_in_use(&self, file: &Arc<File>, Entry { label, offset, length }: &Entry) -> Vec<Part> {
        let here = Location { file: file.clone(), offset: *offset, length: *length };
        match (&label.part, self.jobs.get(&label.job)) {
            (Part::Samples(numbers), Some(job)) => {
                let found = job.blocks.overlapping(positions(label.lane, numbers));
                let found = found.filter(|(_, location)| **location == here);
                found.map(|(range, _)| Part::Samples(range.start.1..range.end.1)).collect()
            }
            (part, Some(job)) if job.checkpoint(label.lane).is_some_and(|(_, at)| *at == here) => {
                vec![part.clone()]
            }
            _ => Vec::new(),
        }
    }

    /// Whether this record is of one of its jobs, and would add something to it.
    pub fn lacks(&self, Label { job, lane, part }: &Label) -> bool {
        self.jobs.get(job).is_some_and(|job| match part {
            Part::Samples(numbers) => !job.has(*lane, numbers),
            Part::Checkpoint { tick } => {
                job.checkpoint(*lane).is_none_or(|(stored, _)| stored < tick)
            }
        })
    }

    pub fn progress(&self, job: JobId) -> Option<Progress> {
        self.jobs.get(&job).map(|found| Progress { job, ticks: found.ticks, effort: found.effort })
    }

    /// Of every job, in the order of the plans.
    pub fn all_progress(&self) -> Vec<Progress> {
        let jobs = self.plans.values().flat_map(|plan| &plan.jobs);
        jobs.filter_map(|job| self.progress(job.id)).collect()
    }

    /// A number that changes with the plans and the samples.
    pub fn stamp(&self) -> u32 {
        let revisions: Vec<_> = self.plans.iter().map(|(id, plan)| (id, plan.revision)).collect();
        let sealed = frame::seal(&(revisions, self.all_progress()));
        sealed.last_chunk().map_or(0, |sum| u32::from_le_bytes(*sum))
    }

    pub fn saved(&self) -> Saved {
        let mut saved = Saved { plans: self.plans.values().cloned().collect(), ..Saved::default() };
        for (&id, job) in &self.jobs {
            saved.efforts.push((id, job.effort));
            if job.layout.is_chained() {
                let chains = job.checkpoints.iter();
                saved.done.extend(chains.map(|(&lane, &(tick, _))| (id, lane, 0..tick)));
            } else {
                saved.done.extend(job.stored().map(|(lane, numbers)| (id, lane, numbers)));
            }
        }
        saved
    }
}

impl JobContents {
    fn new(campaign: CampaignId, widths: RangeInclusive<usize>, layout: Layout) -> Self {
        let blocks = RangeMap::new();
        let stored = RangeSet::new();
        let checkpoints = BTreeMap::new();
        let effort = Effort::default();
        Self { campaign, widths, effort, layout, blocks, stored, checkpoints, ticks: 0 }
    }

    fn add_block(&mut self, lane: u32, numbers: &Range<u64>, location: Location) {
        if numbers.is_empty() || lane >= self.layout.lanes() || numbers.end > 1 << 62 {
            return;
        }
        let range = positions(lane, numbers);
        if !self.layout.is_chained() {
            self.ticks += self.stored.gaps(&range).map(|gap| gap.end.1 - gap.start.1).sum::<u64>();
        }
        self.stored.insert(range.clone());
        self.blocks.insert(range, location);
    }

    /// Gives the checkpoint that it replaces.
    fn add_checkpoint(&mut self, lane: u32, tick: u64, location: Location) -> Option<Location> {
        let before = self.checkpoint(lane).map_or(0, |(tick, _)| *tick);
        let belongs = self.layout.is_chained() && lane < self.layout.lanes() && tick > 0;
        if !belongs || tick < before || !self.has(lane, &(0..self.layout.samples_by(tick))) {
            return None;
        }
        self.ticks = self.ticks.saturating_add(tick - before);
        self.checkpoints.insert(lane, (tick, location)).map(|(_, replaced)| replaced)
    }

    /// Whether all of these samples of a lane are stored.
    pub fn has(&self, lane: u32, numbers: &Range<u64>) -> bool {
        numbers.is_empty() || self.stored.gaps(&positions(lane, numbers)).next().is_none()
    }

    /// The block with this sample, and the first sample for which it is not the one to read.
    pub fn block(&self, lane: u32, number: u64) -> Option<(u64, &Location)> {
        self.blocks.get_key_value(&(lane, number)).map(|(range, location)| (range.end.1, location))
    }

    pub fn checkpoint(&self, lane: u32) -> Option<&(u64, Location)> {
        self.checkpoints.get(&lane)
    }

    /// The lanes that have a checkpoint.
    pub fn chains(&self) -> Vec<u32> {
        self.checkpoints.keys().copied().collect()
    }

    /// Whether it has got at least this far.
    pub fn has_ticks(&self, ticks: u64) -> bool {
        self.ticks >= ticks
    }

    /// Each stretch of stored samples, with its lane.
    pub fn stored(&self) -> impl Iterator<Item = (u32, Range<u64>)> {
        self.stored.iter().map(|range| (range.start.0, range.start.1..range.end.1))
    }

    /// What its ticks are, in the plural.
    pub fn tick_name(&self) -> &'static str {
        if self.layout.is_chained() { "updates of its chains" } else { "samples" }
    }
}

impl Pack {
    /// In the form that [`Contents::add`] takes.
    pub fn into_file(self) -> (Arc<File>, Vec<Entry>) {
        let file = File { path: self.path, campaign: Some(self.campaign), sled: None };
        (Arc::new(file), self.entries)
    }
}

fn positions(lane: u32, numbers: &Range<u64>) -> Range<Position> {
    (lane, numbers.start)..(lane, numbers.end)
}
