//! What a job's samples say, in a few numbers.

mod document;
mod fvar;
mod kappa;
pub mod loops;
mod moments;
mod sums;
mod warnings;

use serde::{Deserialize, Serialize};
use slelab_models::{Abilities, Observable, Role};

pub use self::fvar::{Fit, FvarRow, FvarSummary};
pub use self::kappa::bulk::{self, BulkFindings};
pub use self::kappa::{Estimate, KappaSummary, Method, Plotted, SleVerdict, Test};
pub use self::moments::Moments;
use self::moments::Sums;
use crate::tally::Tally;
use crate::{Error, RowSource};

/// A job's results. Every error is one standard error.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Analysis {
    /// What was measured.
    pub measure: String,
    /// The number of curves, short ones included.
    pub samples: u64,
    /// How many independent curves the measured ones are worth, for the slowest main observable.
    pub effective_samples: f64,
    /// Curves that ended too soon to be measured.
    pub short_curves: u64,
    /// SLE steps that were accepted only because they could be refined no further.
    pub floored_steps: u64,
    /// The main observables, and then the others.
    pub observables: Vec<Moments>,
    /// What only this measurement finds.
    pub findings: Findings,
    /// Reasons to doubt the results that show in the samples, a sentence for each.
    pub warnings: Vec<String>,
}

/// What one measurement finds beyond the moments of its observables.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "users match on it, so it cannot be boxed")]
pub enum Findings {
    /// Nothing.
    None,
    /// The slope of the variance of fractal variation.
    Fvar(FvarSummary),
    /// Whether the curves are SLE, and with which κ.
    Kappa(KappaSummary),
    /// The geometry of closed loops.
    Loops(loops::LoopsSummary),
}

/// What an [`Analyser`] gives.
struct Found {
    findings: Findings,
    warnings: Vec<String>,
    /// How many independent samples there are at most.
    worth: Option<f64>,
}

impl From<Findings> for Found {
    fn from(findings: Findings) -> Self {
        Self { findings, warnings: Vec::new(), worth: None }
    }
}

/// It is given the moments of the main observables, and the sums behind them.
type Analyser = fn(&Tally<'_>, &[Moments], &Sums) -> Result<Found, Error>;

/// The measurements that find more than the moments of their observables.
const ANALYSERS: &[(&str, Analyser)] = &[
    ("fvar", |tally, main, sums| {
        let summary = fvar::summarise(&tally.source.description().geometry, main, sums);
        Ok(Found { warnings: Vec::from_iter(summary.warning()), ..Findings::Fvar(summary).into() })
    }),
    ("kappa", |tally, _, _| {
        let (summary, warnings) = kappa::summarise(tally)?;
        Ok(Found { warnings, ..Findings::Kappa(summary).into() })
    }),
    ("bulk", |tally, _, _| sums::in_bulk(tally)),
    ("loops", |tally, _, _| sums::of_loops(tally)),
];

impl Analysis {
    /// What sets its measurement apart.
    pub fn abilities(&self) -> Abilities {
        Abilities::of(&self.measure)
    }

    /// The observable of this name.
    pub fn observable(&self, name: &str) -> Option<&Moments> {
        self.observables.iter().find(|each| each.name == name)
    }

    /// Those that are plotted and compared.
    pub fn main(&self) -> impl Iterator<Item = &Moments> + Clone {
        self.observables.iter().filter(|each| each.is_main)
    }

    /// What a job's `precision` is held against. It has the same bits on every platform.
    pub fn largest_error(&self) -> Option<f64> {
        match &self.findings {
            Findings::Kappa(summary) => summary.estimate("driving").map(|kappa| kappa.error),
            Findings::Loops(summary) => {
                Some(summary.methods.first()?.estimate.as_ref().ok()?.error)
            }
            _ => self.main().filter_map(|each| self.error_or_bound(each)).reduce(f64::max),
        }
    }

    /// A number of the user's that has not varied may be an event that has not yet come.
    fn error_or_bound(&self, moments: &Moments) -> Option<f64> {
        let is_unseen = self.abilities().is_users && moments.variance == Some(0.0);
        if is_unseen { Some(warnings::UNSEEN / self.effective_samples) } else { moments.mean_error }
    }

    /// Its warnings, but for those that are about another observable alone.
    #[doc(hidden)]
    pub fn warnings_of<'a>(&'a self, observable: &'a str) -> impl Iterator<Item = &'a String> {
        self.warnings.iter().filter(move |warning| {
            let about = warning.split_once(": ").and_then(|(name, _)| self.observable(name));
            about.is_none_or(|about| about.name == observable)
        })
    }

    /// The curves that were long enough to measure.
    pub fn measured(&self) -> u64 {
        self.samples.saturating_sub(self.short_curves)
    }
}

/// Estimates the means and variances of a job's observables, and looks for reasons to doubt them.
pub fn analyse(source: &dyn RowSource) -> Result<Analysis, Error> {
    let description = source.description();
    let observables = [Role::Main, Role::Extra].map(|role| description.of_role(role)).concat();
    let tally = Tally::take(source, observables.iter().map(unscaled).collect())?;
    let sums = Sums::gather(&tally)?;
    let moments = |(place, observable)| sums.moments(&tally, place, observable);
    let observables: Vec<_> = observables.iter().enumerate().map(moments).collect();
    let main = &observables[..observables.partition_point(|each| each.is_main)];

    let mut warnings = warnings::about_curves(&tally);
    let analyser = ANALYSERS.iter().find(|(measure, _)| *measure == description.measure);
    let found = analyser.map(|(_, analyser)| analyser(&tally, main, &sums)).transpose()?;
    let Found { findings, warnings: more, worth } = found.unwrap_or_else(|| Findings::None.into());
    warnings.extend(more);
    if description.abilities.is_users {
        warnings.extend(warnings::about_observables(&tally, &sums));
    }
    if tally.correlated() && !main.is_empty() {
        warnings.extend(warnings::about_chains(&tally, &sums, main));
    }
    let sizes = main.iter().filter_map(|each| each.effective_size);
    Ok(Analysis {
        measure: description.measure.to_owned(),
        samples: tally.samples,
        effective_samples: sizes.chain(worth).fold(tally.measured as f64, f64::min),
        short_curves: tally.samples - tally.measured,
        floored_steps: tally.floored_steps,
        observables,
        findings,
        warnings,
    })
}

/// The same as [`analyse`], but its warnings start with those about the job's settings.
pub fn analyse_with_warnings(source: &dyn RowSource) -> Result<Analysis, Error> {
    let mut analysis = analyse(source)?;
    analysis.warnings.splice(..0, source.description().warnings.iter().cloned());
    Ok(analysis)
}

impl Findings {
    /// Those of an fvar job.
    pub fn fvar(&self) -> Option<&FvarSummary> {
        if let Self::Fvar(summary) = self { Some(summary) } else { None }
    }

    /// Those of a kappa job, to be added to.
    #[doc(hidden)]
    pub fn kappa_mut(&mut self) -> Option<&mut KappaSummary> {
        if let Self::Kappa(summary) = self { Some(summary) } else { None }
    }

    /// Those of a loops job.
    pub fn loops(&self) -> Option<&loops::LoopsSummary> {
        if let Self::Loops(summary) = self { Some(summary) } else { None }
    }

    /// The estimates of a kappa, bulk or loops job.
    pub fn methods(&self) -> &[Method] {
        match self {
            Self::Kappa(summary) => &summary.methods,
            Self::Loops(summary) => &summary.methods,
            _ => &[],
        }
    }

    /// Those of a kappa job.
    pub fn kappa(&self) -> Option<&KappaSummary> {
        if let Self::Kappa(summary) = self { Some(summary) } else { None }
    }
}

/// Without its factor, so that sums of counts are exact.
pub(crate) fn unscaled(observable: &Observable) -> Observable {
    let mut observable = observable.clone();
    observable.factor = 1.0;
    observable
}
