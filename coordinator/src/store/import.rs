//! Staging the campaigns of a backup, to be added to a store.
//!
//! They get new ids, so that they have nothing in common with any other copy of themselves.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use slelab_shared::suggest::hint;

use super::backup::Reader;
use super::contents::Contents;
use super::directory::{Directory, Staged};
use super::restore;
use super::survey::{Depth, Survey};
use crate::Error;
use crate::ledger::Refusal;
use crate::record::{CampaignId, Plan, Record};

/// What to take of a backup.
pub struct Wish {
    /// Empty for all.
    pub campaigns: Vec<String>,
    /// A new name for the only one.
    pub name: Option<String>,
    /// The names that the store has.
    pub taken: Vec<String>,
}

/// A store of its own within another, which is whole and on disk.
pub struct Arrival {
    pub(super) staged: Staged,
    pub(super) contents: Contents,
}

struct Sieve<'a> {
    wish: &'a Wish,
    /// Of every campaign so far, taken or not.
    names: BTreeMap<CampaignId, String>,
    /// Those of jobs that are taken.
    ids: HashMap<u64, u64>,
    last_id: u64,
    /// What is added to the id of a campaign.
    shift: u64,
    refusal: Option<String>,
}

impl Arrival {
    pub fn stage(
        directory: &Directory,
        backup: &Path,
        wish: &Wish,
    ) -> Result<Result<Self, Refusal>, Error> {
        let staged = directory.stage_directory()?;
        let mut sieve = Sieve {
            wish,
            names: BTreeMap::new(),
            ids: HashMap::new(),
            last_id: crate::random()?,
            shift: crate::random()?,
            refusal: None,
        };
        let records = Reader::open(backup)?.map_while(|record| {
            let record = record.map(|record| sieve.pass(record)).transpose();
            sieve.refusal.is_none().then_some(record)
        });
        let filled = restore::fill(staged.path(), records.flatten(), backup);
        if let Some(refusal) = sieve.refusal {
            return Ok(Err(Refusal::Invalid(refusal)));
        }
        filled?;
        let known = || sieve.names.values().map(String::as_str);
        if let Some(name) = wish.campaigns.iter().find(|&name| known().all(|own| own != name)) {
            let hint = hint(name, known());
            return Ok(Err(Refusal::Unknown(format!(
                "there is no campaign {name:?} to import: {hint}"
            ))));
        } else if sieve.names.is_empty() {
            return Ok(Err(Refusal::Unknown("there is no campaign to import".to_owned())));
        }
        let contents = Survey::take(staged.path(), Depth::Indexes)?.contents;
        Ok(Ok(Self { staged, contents }))
    }

    pub fn names(&self) -> Vec<String> {
        self.contents.plans.values().map(|plan| plan.campaign.name.clone()).collect()
    }
}

/// Why a campaign of this name cannot be imported.
pub fn clash(name: &str) -> String {
    format!(
        "the store already has a campaign {name:?}: import that one alone, with --campaign and --as NAME"
    )
}

impl Sieve<'_> {
    fn pass(&mut self, mut record: Record) -> Option<Record> {
        match &mut record {
            Record::Plan(plan) => self.pass_plan(plan)?,
            Record::Progress(all) => {
                all.retain_mut(|each| self.ids.get(&each.job).map(|&id| each.job = id).is_some())
            }
            Record::Block(block) => block.job = *self.ids.get(&block.job)?,
            Record::Checkpoint(state) => state.job = *self.ids.get(&state.job)?,
            _ => return None,
        }
        Some(record)
    }

    fn pass_plan(&mut self, Plan { campaign, jobs, .. }: &mut Plan) -> Option<()> {
        let Wish { campaigns, name, taken } = self.wish;
        let is_wanted = |name: &String| campaigns.is_empty() || campaigns.contains(name);
        self.names.insert(campaign.id, campaign.name.clone());
        if !is_wanted(&campaign.name) {
            return None;
        }
        campaign.name = name.clone().unwrap_or_else(|| campaign.name.clone());
        if name.is_some() && self.names.values().filter(|name| is_wanted(name)).count() > 1 {
            self.refusal = Some(
                "--as names one campaign, and there are several: choose with --campaign".to_owned(),
            );
        } else if taken.contains(&campaign.name) {
            self.refusal = Some(clash(&campaign.name));
        }
        campaign.id = campaign.id.wrapping_add(self.shift);
        for id in jobs.iter_mut().map(|job| &mut job.id).chain(&mut campaign.dropped) {
            self.last_id = self.last_id.wrapping_add(1);
            *id = *self.ids.entry(*id).or_insert(self.last_id);
        }
        Some(())
    }
}
