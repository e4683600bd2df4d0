//! What is kept: the records of a store, and of a backup.
//!
//! They are encoded with postcard, which knows variants and fields by their order. Any change here
//! is a new [`FORMAT`], and needs a migration. A new name among a plan's notes is no change.

mod block;
mod format2;
pub mod notes;

use std::collections::BTreeSet;
use std::ops::{Range, RangeInclusive};

use serde::{Deserialize, Serialize};
use slelab_models::{Column, Description, Parameters, Schedule, Study};
use slelab_shared::campaign::MOST_CHAINS;
use slelab_shared::unit::{JobId, Layout};

pub use self::block::Block;
use crate::Error;

/// The version of the store's and the backups' format.
pub const FORMAT: u32 = 3;
/// The first version whose files are read as they are.
pub const OLDEST_ALIKE: u32 = 2;

pub type CampaignId = u64;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Record {
    /// Opens a backup. It changes with the store's contents.
    Stamp(u32),
    /// It is read as a `Plan`, and never written.
    PlanOfFormat2(format2::Plan),
    Progress(Vec<Progress>),
    Block(Block),
    Checkpoint(ChainState),
    /// Closes a pack.
    Index(Vec<Entry>),
    Plan(Plan),
}

/// All that a campaign's samples can be drawn again from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// Of two plans of a campaign, the later has the higher revision. The store sets it.
    pub revision: u64,
    pub campaign: CampaignRecord,
    pub pairs: Vec<PairRecord>,
    pub jobs: Vec<JobRecord>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CampaignRecord {
    pub id: CampaignId,
    pub name: String,
    pub seed: u64,
    pub cancelled: bool,
    pub fits: Vec<FitRecord>,
    /// The jobs that were taken out of it. What is still stored of them is no sign of damage.
    pub dropped: Vec<JobId>,
    /// What else is known of it, by name. A release passes over the names that it does not know.
    pub notes: Parameters,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FitRecord {
    pub sweep: String,
    pub observable: String,
    pub corrections: Vec<f64>,
    pub towards_zero: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PairRecord {
    pub a: String,
    pub b: String,
    pub extrapolated: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct JobRecord {
    pub id: JobId,
    pub name: String,
    pub parameters: Parameters,
    pub kernel_version: u32,
    /// The names of the numbers in each of its rows.
    pub columns: Vec<String>,
    pub samples: u64,
    pub precision: Option<Precision>,
    /// Family, key and value.
    pub sweep: Option<(String, String, f64)>,
    pub failure: Option<String>,
    /// As those of a campaign.
    pub notes: Parameters,
}

/// How far a job with a `precision` has got.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Precision {
    pub target: f64,
    /// The number of samples at which the error is next looked at or, once `reached`, was.
    pub look: u64,
    pub reached: bool,
}

/// How much of a job was on disk at some time. A store that holds less has lost something.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    pub job: JobId,
    pub ticks: u64,
    pub effort: Effort,
}

/// What a job has cost. The recent figures are sums that fade with each unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Effort {
    pub cpu_seconds: f64,
    pub recent_ticks: f64,
    pub recent_seconds: f64,
    /// What a unit costs besides its ticks.
    pub setup_seconds: f64,
    pub checkpoint_bytes: u64,
}

/// A chain's sealed checkpoint.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ChainState {
    pub job: JobId,
    pub lane: u32,
    pub tick: u64,
    #[serde(with = "serde_bytes")]
    pub checkpoint: Vec<u8>,
}

/// A block or a checkpoint, and where in its file it lies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub label: Label,
    pub offset: u64,
    pub length: u32,
}

/// Says which block or checkpoint a record is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Label {
    pub job: JobId,
    pub lane: u32,
    pub part: Part,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Part {
    Samples(Range<u64>),
    Checkpoint { tick: u64 },
}

/// A change to the store.
#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    /// Removes a campaign and all that is stored of it.
    Delete(CampaignId),
    Plan(Plan),
    /// A block or a checkpoint.
    Add(Record),
    Effort(JobId, Effort),
}

/// Some campaigns, and those of their jobs whose samples are wanted.
#[derive(Debug, Default)]
pub struct Selection {
    pub campaigns: BTreeSet<CampaignId>,
    pub jobs: BTreeSet<JobId>,
}

/// What a ledger starts from.
#[derive(Debug, Default)]
pub struct Saved {
    pub plans: Vec<Plan>,
    pub efforts: Vec<(JobId, Effort)>,
    /// Job, lane, and ticks that are stored.
    pub done: Vec<(JobId, u32, Range<u64>)>,
}

impl CampaignRecord {
    pub fn new(id: CampaignId, name: String, seed: u64) -> Self {
        Self {
            id,
            name,
            seed,
            cancelled: false,
            fits: Vec::new(),
            dropped: Vec::new(),
            notes: Parameters::new(),
        }
    }
}

impl JobRecord {
    /// It is known even of a job that this release cannot read, so that its samples are kept.
    pub fn layout(&self) -> Layout {
        let whole = |key: &str| Some(self.parameters.get(key)?.number()? as u64);
        let schedule = |chains: u64| {
            let chains = chains.clamp(1, MOST_CHAINS.into()) as u32;
            Some(Schedule { chains, burn_in: whole("burn_in")?, every: whole("every")?.max(1) })
        };
        Layout::new(whole("chains").and_then(schedule))
    }

    /// How many numbers each of its rows may have.
    pub fn widths(&self) -> RangeInclusive<usize> {
        let is_ragged = self.columns.iter().any(|name| Column::holds_many(name));
        let width = self.columns.len();
        width..=width.max(if is_ragged { Description::WIDEST_RAGGED } else { 0 })
    }

    pub fn study(&self) -> Result<Study, Error> {
        Study::new(&self.parameters)
            .map_err(|cause| Error::Unsupported { job: self.name.clone(), cause })
    }
}

/// The names that a job's columns are stored under.
pub fn column_names(description: &Description) -> Vec<String> {
    description.columns.iter().map(|column| column.name.clone()).collect()
}

impl Record {
    /// The same in the present format.
    pub fn upgraded(self) -> Self {
        if let Self::PlanOfFormat2(plan) = self { Self::Plan(plan.into()) } else { self }
    }

    /// None unless it is a block or a checkpoint.
    pub fn label(&self) -> Option<Label> {
        match *self {
            Self::Block(ref block) => Some(Label {
                job: block.job,
                lane: block.lane,
                part: Part::Samples(block.numbers()),
            }),
            Self::Checkpoint(ChainState { job, lane, tick, .. }) => {
                Some(Label { job, lane, part: Part::Checkpoint { tick } })
            }
            _ => None,
        }
    }
}
