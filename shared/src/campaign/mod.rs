//! The campaign file, read once into types that cannot hold a bad job.
//!
//! ```
//! use slelab_shared::campaign::CampaignSpec;
//!
//! let campaign = CampaignSpec::parse(r#"
//!     name = "demo"
//!     [[job]]
//!     name = "perc"
//!     model = "percolation"
//!     measure = "midpoint"
//!     radius = [100, 200]
//!     samples = 1e4
//! "#)?;
//! assert_eq!(campaign.jobs[1].name, "perc@radius=200");
//! # Ok::<(), slelab_shared::campaign::Mistake>(())
//! ```

mod fits;
mod job;
mod pairs;
mod sweep;
mod table;

use std::collections::HashSet;
use std::fmt;

use slelab_models::{Invalid, Parameters, Study};

pub use self::fits::FitSpec;
use self::table::Table;
#[doc(hidden)]
pub use self::table::name;
#[allow(deprecated)]
pub use crate::released::campaign::{Campaign, Job};

/// The longest campaign file, in bytes.
pub const LONGEST_FILE: usize = 1 << 20;
/// The most jobs in a campaign, with sweeps expanded.
pub const MOST_JOBS: usize = 1000;
/// The most Markov chains in all the jobs of a campaign file.
pub const MOST_CHAINS: u32 = 1_000_000;
/// The most samples in a job.
pub const MOST_SAMPLES: u64 = 1_000_000_000_000;
/// The key whose sweeps have a limit.
pub const EXTRAPOLATED_KEY: &str = "dx";
/// The fewest jobs of a sweep from which a limit and its exponent can be fitted.
pub const FEWEST_TO_EXTRAPOLATE: usize = slelab_models::Bias::FEWEST_TO_EXTRAPOLATE;

/// A valid campaign.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CampaignSpec {
    /// Its name in the store.
    pub name: String,
    /// When absent, one is drawn at the first submission and recorded.
    pub seed: Option<u64>,
    /// Its jobs, with sweeps expanded. Their names differ.
    pub jobs: Vec<JobSpec>,
    /// The rows of its summary table.
    pub pairs: Vec<Pair>,
    /// The power laws that its results end with.
    pub fits: Vec<FitSpec>,
    /// What changes no number.
    pub about: About,
}

/// What a campaign or a job may say of itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct About {
    /// One line, for people.
    pub description: Option<String>,
    /// A higher one goes first. That of a job adds to its campaign's.
    pub priority: i32,
}

/// One study and its budget.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JobSpec {
    /// With the campaign's seed, it decides the random numbers.
    pub name: String,
    /// The `name` of its table, which the jobs of a sweep share.
    pub group: String,
    /// The model, the measurement and their parameters.
    pub study: Study,
    /// How many samples to draw; with `precision`, at most.
    pub samples: u64,
    /// The standard error of the means at which to stop.
    pub precision: Option<f64>,
    /// The sweep that it comes from.
    pub sweep: Option<Sweep>,
    /// What changes no number.
    pub about: About,
    /// Its parameters as the file has them, with its own value of each swept key.
    pub given: Parameters,
}

/// A job's place in a sweep: `sle6@dx=0.02` is of the family `sle6`.
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    /// The jobs of a family differ in one key only.
    pub family: String,
    /// That key.
    pub key: String,
    /// This job's value of it.
    pub value: f64,
}

/// Two jobs to compare.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pair {
    /// A job.
    pub a: String,
    /// A job, or when `extrapolated` a family.
    pub b: String,
    /// Whether `b` is a sweep over dx, to be taken at dx → 0.
    pub extrapolated: bool,
}

/// What is wrong with a campaign file, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Mistake {
    /// Counted from 1.
    pub line: usize,
    /// Names the key, and what would be valid.
    pub message: String,
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

/// Says why a study cannot be taken.
type Filter<'a> = &'a dyn Fn(&Study) -> Result<(), Invalid>;

impl CampaignSpec {
    /// Reads the text of a campaign file.
    pub fn parse(text: &str) -> Result<Self, Mistake> {
        Self::parse_with(text, &|_| Ok(()))
    }

    pub(crate) fn parse_with(text: &str, admits: Filter<'_>) -> Result<Self, Mistake> {
        if text.len() > LONGEST_FILE {
            let message = format!("a campaign file may hold at most {LONGEST_FILE} bytes");
            return Err(Mistake { line: 1, message });
        }
        let top = Table::parse(text)?;
        top.allow(
            &["name", "seed", "description", "priority", "job", "compare", "fit"],
            "at the top of a campaign",
        )?;
        let name = top.name("name")?;
        let seed = top.seed("seed")?;

        let mut groups = Vec::new();
        let mut names = HashSet::new();
        let mut count = 0;
        let mut chains = 0;
        let tables = top.tables("job")?;
        let titles: Vec<_> = tables.iter().filter_map(|table| table.name("name").ok()).collect();
        for table in &tables {
            let title = table.name("name").unwrap_or_default();
            let is_shared = titles.iter().filter(|&other| *other == title).count() > 1;
            let group = job::read(table, is_shared, MOST_JOBS - count, admits)?;
            count += group.jobs.len();
            let schedules = group.jobs.iter().filter_map(|job| job.study.description.schedule);
            chains += schedules.map(|schedule| schedule.chains).sum::<u32>();
            if chains > MOST_CHAINS {
                let message = format!("`chains` makes more than {MOST_CHAINS} in the campaign");
                return Err(table.mistake("chains", message));
            }
            let goes_on = groups.iter().any(|earlier| group.continues(earlier));
            let own = if goes_on { group.job_names() } else { group.names() };
            if let Some(twice) = own.into_iter().find(|&n| !names.insert(n.to_owned())) {
                let message = format!("`name` {twice:?} is used by another job: names must differ");
                return Err(table.mistake("name", message));
            }
            groups.push(group);
        }
        if groups.is_empty() {
            return Err(top.mistake("job", "there is no job: add a [[job]] table"));
        }
        let pairs = pairs::read(&top.tables("compare")?, &groups)?;
        let fits = fits::read(&top.tables("fit")?, &groups)?;
        let jobs = groups.into_iter().flat_map(|group| group.jobs).collect();
        Ok(Self { name, seed, jobs, pairs, fits, about: top.about()? })
    }
}
