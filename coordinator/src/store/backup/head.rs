//! What a backup says at its start, and whether it knows more than a store does.

use std::path::Path;

use super::Reader;
use crate::Error;
use crate::record::{FORMAT, Label, Plan, Progress, Record};
use crate::store::contents::Contents;

pub struct Head {
    pub format: u32,
    /// The rest is filled only for the present format.
    pub stamp: Option<u32>,
    plans: Vec<Plan>,
    pub progress: Vec<Progress>,
    rest: Reader,
}

impl Head {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let rest = Reader::open(path)?;
        let mut head = Self {
            format: rest.format(),
            stamp: None,
            plans: Vec::new(),
            progress: Vec::new(),
            rest,
        };
        while head.format == FORMAT {
            match head.rest.next().transpose()? {
                Some(Record::Stamp(stamp)) => head.stamp = Some(stamp),
                Some(Record::Plan(plan)) => head.plans.push(plan),
                Some(Record::Progress(progress)) => return Ok(Self { progress, ..head }),
                _ => break,
            }
        }
        Ok(head)
    }

    /// A clause about a plan of which a store lacks something.
    pub fn excess_of_plans(&self, contents: &Contents) -> Option<String> {
        let is_ahead = |plan: &&Plan| {
            contents
                .plans
                .get(&plan.campaign.id)
                .is_none_or(|stored| stored.revision < plan.revision)
                || plan.jobs.iter().any(|job| !contents.knows(job.id))
        };
        let name = &self.plans.iter().find(is_ahead)?.campaign.name;
        Some(format!("the plan of campaign {name:?} is missing or out of date"))
    }

    /// The same for its samples and checkpoints. It reads to the end, and fails unless the file is whole.
    pub fn excess_of_records(
        &mut self,
        is_lacking: impl Fn(&Label) -> bool,
    ) -> Result<Option<String>, Error> {
        let mut has_more = false;
        for record in &mut self.rest {
            has_more |= record?.label().is_some_and(|label| is_lacking(&label));
        }
        Ok(has_more.then(|| "samples are missing that its automatic backup has".to_owned()))
    }
}
