//! What a report is made from.

use slelab_models::Parameters;
use slelab_stats::{
    Analysis, Cdf, FvarSummary, Gaps, KappaSummary, Limit, LoopsSummary, Moments, PowerLaw,
    Towards, Verdict,
};

use crate::draw::Portrait;
use crate::text::rounded;

const OVERRULED: &str =
    "go by this row: resolution is the likely cause of the gaps at a finite `dx`";

/// A campaign's results so far.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CampaignResults {
    /// Its name.
    pub name: String,
    /// Its seed.
    pub seed: u64,
    /// The version of slelab.
    pub version: String,
    /// Its jobs, in the order of its file.
    pub jobs: Vec<JobResults>,
    /// Its comparisons.
    pub pairs: Vec<PairResults>,
    /// Its power laws.
    pub fits: Vec<FitResults>,
    /// The limit as dx → 0 of each sweep that has one, by family.
    pub limits: Vec<(String, Limit)>,
    /// What was wrong with its store.
    pub damage: Option<String>,
    /// A picture of each of its models.
    pub portraits: Vec<Portrait>,
    /// What its file says of it.
    pub description: Option<String>,
    /// A campaign file that gives the same numbers.
    pub file: Option<String>,
}

/// A job's results so far.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JobResults {
    /// Its name.
    pub name: String,
    /// Its estimates.
    pub analysis: Analysis,
    /// The CDF of each of its main observables.
    pub cdfs: Vec<Cdf>,
    /// Its parameters, with defaults filled in.
    pub parameters: Parameters,
    /// The version of the kernel that drew its samples.
    pub kernel_version: u32,
    /// The number of samples asked for.
    pub wanted: u64,
    /// Whether it has all the samples that it will get.
    pub finished: bool,
    /// The CPU time spent on it.
    pub cpu_seconds: f64,
    /// Its place in a sweep.
    pub sweep: Option<Sweep>,
    /// What its file says of it.
    pub description: Option<String>,
}

/// A job's place among jobs that differ in one key.
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    /// The name that they share: `sle6` for the job `sle6@dx=0.02`.
    pub family: String,
    /// The key that varies.
    pub key: String,
    /// Its value in this job.
    pub value: f64,
}

/// Two jobs side by side.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PairResults {
    /// The name of a job.
    pub a: String,
    /// The name of another, or of a family if `extrapolated`.
    pub b: String,
    /// The gaps between them.
    pub gaps: Gaps,
    /// Whether b is a sweep's limit as dx → 0.
    pub extrapolated: bool,
}

/// A power law, fitted to the means of a sweep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FitResults {
    /// The name of the sweep.
    pub sweep: String,
    /// The key that it is over.
    pub key: String,
    /// The name of what is averaged.
    pub observable: String,
    /// What was found.
    pub law: PowerLaw,
}

impl FitResults {
    /// Of this observable in this sweep, which is over `key`.
    pub fn new(sweep: String, key: String, observable: String, law: PowerLaw) -> Self {
        Self { sweep, key, observable, law }
    }

    /// The law that was fitted, such as `a·size^exponent·(1 + b/size)`.
    pub fn formula(&self) -> String {
        let key = &self.key;
        let operator = if self.law.towards == Towards::Zero { '·' } else { '/' };
        let term = |(&power, letter): (&f64, char)| match power {
            1.0 => format!(" + {letter}{operator}{key}"),
            _ => format!(" + {letter}{operator}{key}^{}", rounded(power)),
        };
        let terms: String = self.law.corrections.iter().zip('b'..).map(term).collect();
        if terms.is_empty() {
            format!("a·{key}^exponent")
        } else {
            format!("a·{key}^exponent·(1{terms})")
        }
    }
}

impl CampaignResults {
    pub(crate) fn loops(&self) -> Vec<(&str, &LoopsSummary)> {
        self.jobs
            .iter()
            .filter_map(|job| Some((job.name.as_str(), job.analysis.findings.loops()?)))
            .collect()
    }

    pub(crate) fn analyses(&self) -> Vec<(&str, &Analysis)> {
        self.jobs.iter().map(|job| (job.name.as_str(), &job.analysis)).collect()
    }

    pub(crate) fn job(&self, name: &str) -> Option<&JobResults> {
        self.jobs.iter().find(|job| job.name == name)
    }
}

impl JobResults {
    /// A finished job of which nothing else is known.
    pub fn new(name: String, analysis: Analysis, cdfs: Vec<Cdf>) -> Self {
        let (parameters, kernel_version, cpu_seconds, sweep) = Default::default();
        let wanted = analysis.samples;
        Self {
            name,
            analysis,
            cdfs,
            parameters,
            kernel_version,
            wanted,
            finished: true,
            cpu_seconds,
            sweep,
            description: None,
        }
    }

    /// Each main observable, with its CDF.
    pub(crate) fn laws(&self) -> impl Iterator<Item = (&Moments, &Cdf)> + Clone {
        self.analysis.main().zip(&self.cdfs)
    }

    pub(crate) fn law(&self, name: &str) -> Option<(&Moments, &Cdf)> {
        self.laws().find(|(moments, _)| moments.name == name)
    }

    pub(crate) fn kappa(&self) -> Option<&KappaSummary> {
        self.analysis.findings.kappa()
    }

    pub(crate) fn fvar(&self) -> Option<&FvarSummary> {
        self.analysis.findings.fvar()
    }
}

impl PairResults {
    /// Job `a` beside job `b`, or beside the limit of the sweep `b` if the gaps hold one.
    pub fn new(a: String, b: String, gaps: Gaps) -> Self {
        Self { a, b, extrapolated: gaps.limit.is_some(), gaps }
    }

    /// What b is called in tables and figures.
    pub(crate) fn b_label(&self) -> String {
        if self.extrapolated { format!("{}, dx → 0", self.b) } else { self.b.clone() }
    }

    /// Runs of neighbours that compare the same observables, and so share a table.
    pub fn tables(pairs: &[Self]) -> impl Iterator<Item = &[Self]> {
        pairs.chunk_by(|a, b| a.names().eq(b.names()))
    }

    /// What may explain the differences, each with its pair, and which limits to go by.
    pub fn notes(pairs: &[Self]) -> impl Iterator<Item = (&Self, &str)> {
        let limits = pairs.iter().filter(|limit| pairs.iter().any(|pair| limit.overrules(pair)));
        Self::causes(pairs).chain(limits.map(|limit| (limit, OVERRULED)))
    }

    /// What may explain the differences, each with its pair. Only the last row of a sweep counts.
    pub(crate) fn causes(pairs: &[Self]) -> impl Iterator<Item = (&Self, &str)> {
        let last_rows = pairs.chunk_by(|a, b| a.stems() == b.stems()).filter_map(<[Self]>::last);
        last_rows.flat_map(|pair| pair.gaps.notes.iter().map(move |note| (pair, note.as_str())))
    }

    /// Whether this is a sound limit that agrees, and `other` a job of its sweep that does not.
    pub(crate) fn overrules(&self, other: &Self) -> bool {
        let is_sound = self.gaps.limit.as_ref().is_some_and(|limit| limit.warnings.is_empty());
        // The rest of the name may have an `@` too, if another key is swept.
        let is_member = |job: &str, partner: &str| {
            job.rsplit_once('@').is_some_and(|(sweep, _)| sweep == self.b) && partner == self.a
        };
        is_sound
            && self.gaps.verdict == Verdict::Agree
            && other.gaps.verdict != Verdict::Agree
            && (is_member(&other.b, &other.a) || is_member(&other.a, &other.b))
    }

    /// Its jobs' names, without the values of any swept key.
    fn stems(&self) -> [&str; 2] {
        [&self.a, &self.b].map(|job| job.split_once('@').map_or(&**job, |(stem, _)| stem))
    }

    /// Those of its observables.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.gaps.observables.iter().map(|(name, _)| name.as_str())
    }
}
